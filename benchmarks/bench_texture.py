"""GLCM beside Orfeo ToolBox."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from measure import SkippedError, command, measure, median, verdict

from seisgis.algorithms import io, run
from seisgis.algorithms.synthetic import SeismicModel


def glcm_speed(folder: Path) -> Iterator[str]:
    """Eight attributes of a 2000 × 2000 section, window 21, 32 levels."""
    peer = shutil.which("otbcli_HaralickTextureExtraction")
    if peer is None:
        raise SkippedError("Orfeo ToolBox is not installed")
    section = folder / "section.tif"
    values = SeismicModel((2000, 2000), salt="chaotic").amplitudes()
    io.write_raster(section, values, io.Geometry.section(values.shape, io.Axis(0, 4, "ms")))
    ours_command = command("glcm", input=section, output=folder / "ours")
    limits = measure(ours_command).results  # This run also fills numba's cache.
    ours = median([measure(ours_command) for _ in range(3)])
    settings = {"xrad": 10, "yrad": 10, "nbbin": 32, "min": limits["LOW"], "max": limits["HIGH"]}
    arguments = [
        part for name, value in settings.items() for part in (f"-parameters.{name}", value)
    ]
    theirs = measure([peer, "-in", section, "-out", folder / "peer.tif", *arguments])
    for name, cost in (
        ("Orfeo ToolBox, one direction:", theirs),
        ("glcm, four directions:       ", ours),
    ):
        yield f"{name} {cost}; {cost.cpu_seconds / values.size * 1e6:.2f} µs of CPU a pixel"
    ratio = theirs.cpu_seconds / ours.cpu_seconds
    yield f"{ratio:.0f} times faster by CPU time; the target of 30 is {verdict(ratio >= 30)}"


def glcm_cube(folder: Path) -> Iterator[str]:
    """The same attributes in 13 directions, on a 200 × 250 × 300 cube."""
    run("synthetic_seismic", output=folder / "cube.sgy", inlines=200, crosslines=250, samples=300)
    run("import_segy", input=folder / "cube.sgy", output=folder / "cube.tif")
    cost = measure(command("glcm", input=folder / "cube.tif", output=folder / "ours"))
    yield f"{cost}; {cost.cpu_seconds / (200 * 250 * 300) * 1e6:.2f} µs of CPU a sample"


BENCHMARKS = (glcm_speed, glcm_cube)
