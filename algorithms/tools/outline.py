"""outline."""

import math
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from rasterio import Affine
from rasterio.features import shapes
from scipy import ndimage

from .. import fusion
from .._arrays import Array
from .._blocks import Block, Needs, run_blocks
from .._feedback import Feedback
from .._job import Job, Results
from ..io import Raster, open_raster
from ..io._vectors import Features, write_features
from ..io._writer import RasterWriter
from ._inputs import at_least, summary_with_data, varying_summary


@dataclass(frozen=True)
class Cleaning:
    """How a raster becomes a mask. See the parameters of `outline`."""

    threshold: float
    smoothing: int = 2
    minimum_size: int | None = None


class _Patch(NamedTuple):
    polygon: shapely.Polygon
    band: int
    cells: int
    mean: float


def outline(
    job: Job,
    *,
    input: Path,
    threshold: float | None,
    smoothing: int,
    minimum_size: int | None,
    output: Path,
    mask: Path | None,
) -> Results:
    measuring, drawing = job.feedback.split(1, 4)
    with open_raster(input, job.feedback) as raster:
        if threshold is None:
            threshold = fusion.otsu_threshold(varying_summary(raster, measuring).spanning_sample)
        else:
            summary_with_data(raster, measuring)
        cleaning = Cleaning(threshold, smoothing, minimum_size)
        count = write_outline(job, raster, cleaning, output, mask, drawing)
    return {"THRESHOLD": threshold, "COUNT": count}


def write_outline(
    job: Job,
    raster: Raster,
    cleaning: Cleaning,
    polygons: Path | None,
    mask: Path | None,
    feedback: Feedback,
    decider: Raster | None = None,
) -> int:
    """Write the polygons, the mask or both, and return the number of polygons.

    With a `decider`, that is cut at the threshold, and `raster` only gives the polygons' means.
    """
    grid = raster.geometry
    is_cube = grid.kind == "cube"
    # Whether a patch is small cannot be told from a part of it, so maps and slices stay whole.
    needs = Needs(cleaning.smoothing, whole=(1, 2) if is_cube else (0, 1))
    sources = [raster, decider] if decider and decider is not raster else [raster]
    patches: list[_Patch] = []
    with ExitStack() as stack:
        writer = mask and stack.enter_context(RasterWriter(mask, grid, job.provenance, mask=True))
        operation = partial(_outline_block, cleaning, grid.transform)
        for block, (inside, found) in run_blocks(operation, sources, feedback, needs):
            patches += found
            if writer:
                writer.write(block.window, inside)
    if not patches:
        feedback.warn(
            "No large patch reaches the threshold, so the outline is empty. Try a lower "
            "`THRESHOLD`."
        )
    if polygons:
        patches.sort(key=lambda patch: (patch.band, -patch.cells))
        fields = {
            "id": np.arange(1, len(patches) + 1),
            "cells": np.array([patch.cells for patch in patches], np.int64),
            "mean": np.array([patch.mean for patch in patches], float),
        }
        if is_cube:
            fields["z"] = grid.samples.at(np.array([patch.band for patch in patches], float))
        geometries = np.array([patch.polygon for patch in patches], object)
        write_features(
            polygons, Features(geometries, grid.layer_crs, fields), "Polygon", job.provenance
        )
    return len(patches)


def _outline_block(
    cleaning: Cleaning, transform: Affine, block: Block, values: Array, decider: Array | None = None
) -> tuple[Array, list[_Patch]]:
    inside = at_least(values if decider is None else decider, cleaning.threshold)
    if cleaning.smoothing:
        inside = fusion.majority(inside, cleaning.smoothing)[block.core]
    plane = values.shape[-2:]
    size = math.prod(plane) // 1000 if cleaning.minimum_size is None else cleaning.minimum_size
    first_band = block.window[0].start if values.ndim == 3 else 0
    planes = zip(inside.reshape(-1, *plane), values[block.core].reshape(-1, *plane), strict=True)
    patches = []
    for band, (mask, scores) in enumerate(planes, first_band):
        if size > 1:
            mask[:] = fusion.remove_small(mask, size)
        if not (mask == 1).any():
            continue
        labels, _ = ndimage.label(mask == 1)
        cells, sums = np.bincount(labels.ravel()), np.bincount(labels.ravel(), scores.ravel())
        for shape, value in shapes(labels, labels > 0, transform=transform):
            label = int(value)
            polygon = shapely.geometry.shape(shape)
            patches.append(_Patch(polygon, band, int(cells[label]), sums[label] / cells[label]))
    return inside, patches
