"""Phase: accuracy of the four methods, and speed beside a sparse LU for each angle."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import phase_models
from bench_faults import quietly, read
from measure import command, field_data, measure, median, verdict

from seisgis.algorithms import io, phase, run
from seisgis.algorithms.synthetic import SeismicModel


def phase_errors(folder: Path) -> Iterator[str]:
    """Mean error for a swing of ±60° in time and across, at signal-to-noise 4; five seeds."""
    sections = [phase_models.section(seed) for seed in range(100, 105)]
    for method in ("one_system", "two_systems", "windowed", "constant"):
        started = time.perf_counter()
        found = [phase.estimate_phase(values, method)[0] for values, _ in sections]
        seconds = (time.perf_counter() - started) / len(sections)
        error = np.mean(
            [phase_models.error(f, truth) for f, (_, truth) in zip(found, sections, strict=True)]
        )
        target = f"; the target of 5° is {verdict(error <= 5)}" if method == "one_system" else ""
        yield f"1000 × 200, {method}: {error:.1f}° in {seconds:.2f} s{target}"
    cases = {
        "1000 × 60": [phase_models.section(seed, (1000, 60)) for seed in range(100, 105)],
        "one trace": [phase_models.section(seed, (1000, 1), 0.03) for seed in range(100, 105)],
    }
    models = [
        SeismicModel((1000, 400), "none", noise=0.5, phase_swing=60, seed=n)
        for n in range(100, 105)
    ]
    cases["1000 × 400 of the same layers"] = [(m.amplitudes(), m.true_phase()) for m in models]
    for name, pairs in cases.items():
        errors = [
            phase_models.error(phase.estimate_phase(values)[0], truth) for values, truth in pairs
        ]
        yield f"{name}, one_system: {np.mean(errors):.1f}°"


def phase_on_penobscot(folder: Path) -> Iterator[str]:
    """Ramps of ±80° put into the Penobscot line; correcting twice; and the time."""
    line = field_data() / "segy" / "penobscot_xl1155.sgy"
    job = command("correct_phase", input=line, output=folder / "once.tif", phase=folder / "own.tif")
    cost = median([measure(job) for _ in range(3)])
    yield f"{cost}; the target of 5 s is {verdict(cost.seconds <= 5)}"
    yield f"mean confidence {cost.results['MEAN_CONFIDENCE']:.2f}"

    def estimate(source: Path) -> np.ndarray:
        return read(
            quietly("correct_phase", input=source, output=folder / "a.tif", phase=folder / "p.tif")[
                "PHASE"
            ]
        )

    again = np.nanmean(np.abs(estimate(folder / "once.tif")))
    yield f"a second correction turns it by {again:.1f}°"
    with io.open_raster(folder / "own.tif") as own:
        untouched, grid = own.read(), own.geometry
    for name, index in zip(("in time", "along the line"), np.indices(grid.shape), strict=True):
        errors = []
        for span in (80, -80):
            ramp, turned = span * (index / index.max() - 0.5), folder / "turned.tif"
            io.write_raster(folder / "ramp.tif", ramp, grid)
            quietly("rotate_phase", input=line, phase=folder / "ramp.tif", output=turned)
            errors.append(np.nanmean(np.abs((estimate(turned) - untouched - ramp + 90) % 180 - 90)))
        figures = " and ".join(f"{each:.1f}°" for each in errors)
        yield f"ramps {name}: off by {figures}; the target of 8° is {verdict(max(errors) <= 8)}"


def phase_speed(folder: Path) -> Iterator[str]:
    """A 600 × 120 section beside a SciPy sparse LU at each of 61 angles; then growing cubes."""
    values = phase_models.section(0, (600, 120))[0]
    started = time.perf_counter()
    phase_models.direct_kurtosis(values, np.arange(-90, 91, 3).tolist(), (33, 10))
    theirs, times = time.perf_counter() - started, []
    for _ in range(5):
        started = time.perf_counter()
        phase.rotate(values, -phase.estimate_phase(values)[0])
        times.append(time.perf_counter() - started)
    ratio = theirs / np.median(times)
    yield f"SciPy {theirs:.1f} s, ours {np.median(times):.3f} s"
    yield f"{ratio:.0f} times faster; the target of 100 is {verdict(ratio >= 100)}"
    for inlines in (50, 200):
        run(
            "synthetic_seismic",
            inlines=inlines,
            crosslines=300,
            samples=500,
            phase_swing=40,
            output=folder / "a.sgy",
        )
        cost = measure(command("correct_phase", input=folder / "a.sgy", output=folder / "a.tif"))
        yield f"{inlines} × 300 × 500: {cost}"


BENCHMARKS = (phase_errors, phase_on_penobscot, phase_speed)
