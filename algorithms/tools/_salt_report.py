"""The report of find_salt."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from .._arrays import Array
from .._job import Job
from ..io import Raster
from ..io._plots import ACCENT, Picture, middle_views, new_figure
from ..io._report import Report


def write_salt_report(
    job: Job,
    seismic: Raster,
    evidence: Mapping[str, Raster],
    membership: Raster,
    mask: Raster,
    sample: Array,
    threshold: float,
    path: Path,
) -> None:
    grid = seismic.geometry
    report = Report(job, f"Salt in {seismic.path.name}")
    report.facts(
        {
            "Threshold": f"{threshold:.3f}",
            "Share of the data above it": f"{np.mean(sample >= threshold):.0%}",
        }
    )

    report.heading("The outline")
    for name, axis in middle_views(grid).items():
        amplitudes, edge = Picture.middle(seismic, axis), Picture.middle(mask, axis)
        figure, (first, second) = (
            new_figure(1, 2) if amplitudes.is_map else new_figure(2, height=3.8)
        )
        amplitudes.draw_amplitudes(first)
        image = Picture.middle(membership, axis).draw(second, cmap="viridis", vmin=0, vmax=1)
        figure.colorbar(image, ax=second, label="Salt membership", pad=0.01)
        for axes in (first, second):
            edge.draw_edge(axes)
        report.figure(
            figure,
            f"{name} with the outline in red, and its membership. Salt has a strong reflection at "
            "its top and no continuous layers inside. An outline that follows the layers has found "
            "quiet sediment instead.",
        )

    report.heading("The threshold")
    figure, (axes,) = new_figure(height=2.4)
    axes.hist(sample, bins=100, range=(0, 1), color="#5b7fa6")
    axes.axvline(threshold, color=ACCENT)
    axes.set(xlabel="Salt membership", yticks=[], xlim=(0, 1))
    report.figure(
        figure,
        "Two separate humps mean that the data has two kinds of texture. With one hump the "
        "threshold is arbitrary, and there may be no salt at all.",
    )

    report.heading("The evidence")
    figure, panels = new_figure(math.ceil(len(evidence) / 2), 2, height=2.2)
    for axes in panels:
        axes.set_axis_off()
    for axes, (name, layer) in zip(panels, evidence.items(), strict=False):
        Picture.middle(layer).draw(axes, cmap="viridis", vmin=0, vmax=1)
        axes.set_title(name.replace("_", " "), fontsize=10)
    report.figure(
        figure, "Each attribute as a membership, on the same scale: yellow speaks for salt."
    )
    report.write(path)
