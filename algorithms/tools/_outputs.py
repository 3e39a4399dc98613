"""Writing that several tools share."""

from pathlib import Path

from .._blocks import POINTWISE, Needs, unchanged, write_blocks
from .._feedback import Feedback
from .._job import Job
from ..io import Raster
from ..io._writer import RasterWriter


def save(
    job: Job,
    raster: Raster,
    path: Path,
    feedback: Feedback,
    needs: Needs = POINTWISE,
    mask: bool = False,
) -> bool:
    """Write a raster or a view as a GeoTIFF, and say whether it holds any data."""
    with RasterWriter(path, raster.geometry, job.provenance, mask) as writer:
        write_blocks(unchanged, [raster], [writer], feedback, needs)
    return writer.has_data
