"""What the plugin costs QGIS: loading it, and drawing a slice of a large cube."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from measure import SkippedError, verdict

from seisgis.algorithms import run

sys.path.append(str(Path(__file__).parents[1] / "scripts"))


def desktop_speed(folder: Path) -> Iterator[str]:
    """In QGIS's own Python, on a rotated cube of F3's size."""
    import build_zip
    import qgis_process

    if not qgis_process.find_program():
        raise SkippedError("QGIS is not installed")
    qgis = qgis_process.QgisProcess(folder, build_zip.build(folder), Path(sys.executable))
    run(
        "synthetic_seismic",
        inlines=651,
        crosslines=951,
        samples=462,
        salt="none",
        faults=0,
        output=folder / "a.sgy",
    )
    run("import_segy", input=folder / "a.sgy", output=folder / "cube.tif")
    found = json.loads(qgis.run_script(Path(__file__).with_name("in_qgis.py"), folder / "cube.tif"))
    yield f"loading the plugin: {found['load']:.3f} s ({verdict(found['load'] < 0.2)})"
    yield f"showing another slice: {found['slice']:.3f} s ({verdict(found['slice'] < 0.5)})"
    yield f"the same band of the cube as QGIS would open it: {found['plain']:.1f} s"
    yield f"reading an inline for the panel: {found['inline']:.3f} s"


BENCHMARKS = (desktop_speed,)
