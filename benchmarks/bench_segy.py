"""SEG-Y import beside segyio."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import segyio
from measure import command, measure, median, verdict

from seisgis.algorithms import run

PEER = """
import sys, segyio
with segyio.open(sys.argv[1], ignore_geometry=True) as source, open(sys.argv[2], "wb") as out:
    for start in range(0, source.tracecount, 4096):
        source.trace.raw[start : start + 4096].tofile(out)
"""


def import_speed(folder: Path) -> Iterator[str]:
    """An F3-sized cube (651 × 951 × 462), beside reading with segyio and writing the bytes."""
    survey = folder / "survey.sgy"
    run("synthetic_seismic", inlines=651, crosslines=951, samples=462, salt="none", output=survey)
    for name in ("IEEE", "IBM"):
        if name == "IBM":
            _rewrite_as_ibm(survey)
        ours, theirs = [], []
        for _ in range(5):
            theirs.append(measure([sys.executable, "-c", PEER, survey, folder / "peer.bin"]))
            (folder / "peer.bin").unlink()
            ours.append(measure(command("import_segy", input=survey, output=folder / "cube.tif")))
            (folder / "cube.tif").unlink()
        ratio = median(ours).seconds / median(theirs).seconds
        yield f"{name} floats, segyio:      {median(theirs)}"
        yield f"{name} floats, import_segy: {median(ours)}"
        yield f"{ratio:.2f} times the peer's time; the target of 2 is {verdict(ratio <= 2)}"


def _rewrite_as_ibm(path: Path) -> None:
    with segyio.open(path, "r+", ignore_geometry=True) as file:
        traces = np.array(file.trace.raw[:])
        file.bin[segyio.BinField.Format] = 1
    with segyio.open(path, "r+", ignore_geometry=True) as file:
        file.trace.raw[:] = traces


BENCHMARKS = (import_speed,)
