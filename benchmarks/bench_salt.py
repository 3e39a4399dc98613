"""How well find_salt finds salt."""

from collections.abc import Iterator
from pathlib import Path

from measure import field_data

from seisgis.algorithms import run


def _scores(folder: Path, seismic: Path, truth: Path) -> str:
    salt = run("find_salt", input=seismic, output=folder / "salt.tif")
    run("outline", input=salt["OUTPUT"], output=folder / "salt.gpkg", mask=folder / "mask.tif")
    auc = run("score", input=salt["OUTPUT"], truth=truth)["ROC_AUC"]
    iou = run("score", input=folder / "mask.tif", truth=truth)["IOU"]
    return f"ROC AUC {auc:.3f}, IoU of the outline {iou:.3f}"


def salt_on_f3(folder: Path) -> Iterator[str]:
    """find_salt at its defaults against the interpreters' masks."""
    for truth in sorted((field_data() / "salt").glob("*_salt.tif")):
        seismic = truth.with_name(truth.name.replace("_salt", ""))
        yield f"{seismic.stem}: {_scores(folder, seismic, truth)}"


def salt_on_synthetics(folder: Path) -> Iterator[str]:
    """find_salt at its defaults on synthetic_seismic's default line."""
    for kind in ("quiet", "chaotic"):
        run(
            "synthetic_seismic",
            salt=kind,
            output=folder / "line.sgy",
            true_salt=folder / "true.tif",
        )
        yield f"{kind}: {_scores(folder, folder / 'line.sgy', folder / 'true.tif')}"


BENCHMARKS = (salt_on_f3, salt_on_synthetics)
