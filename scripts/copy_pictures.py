"""Copy the screenshots that the manual shows from build/desktop, with fewer colours."""

import re
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    pages = "".join(
        path.read_text("utf-8") for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
    )
    for name in sorted(set(re.findall(r"pictures/(\w+\.png)", pages))):
        with Image.open(ROOT / "build" / "desktop" / name) as picture:
            small = picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
        small.save(ROOT / "docs" / "pictures" / name, optimize=True)
