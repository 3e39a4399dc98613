"""Memory and time as a cube grows past the budget, and what a cluster adds."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from local_cluster import local_cluster
from measure import Cost, command, measure

from seisgis.algorithms import run

_BUDGET = 700
_SIZES = ((250, 256, 320), (250, 800, 1024))
"""Samples, inlines and crosslines: 82 MB, and ten times that."""


def _cube(folder: Path, samples: int, inlines: int, crosslines: int) -> None:
    faults = crosslines // 80
    size: dict[str, Any] = {"samples": samples, "inlines": inlines, "crosslines": crosslines}
    run("synthetic_seismic", **size, faults=faults, output=folder / "cube.sgy")


def _jobs(folder: Path) -> dict[str, dict[str, Any]]:
    cube, out, features = folder / "cube.tif", folder / "out.tif", folder / "out.gpkg"
    return {
        "import_segy": {"input": folder / "cube.sgy", "output": cube},
        "find_salt": {"input": cube, "output": out, "outline": features, "top": folder / "top.tif"},
        "outline": {"input": out, "output": features},
        "correct_phase": {"input": cube, "output": out},
        "find_faults": {"input": cube, "output": out, "lines": features},
    }


def growth(folder: Path) -> Iterator[str]:
    """Under a budget of 700 MB. It takes about a quarter of an hour, and 8 GB of disk."""
    costs: dict[str, list[Cost]] = {}
    for size in _SIZES:
        _cube(folder, *size)
        for tool, job in _jobs(folder).items():
            costs.setdefault(tool, []).append(measure(command(tool, **job, memory=_BUDGET)))
    cells = _SIZES[1][0] * _SIZES[1][1] * _SIZES[1][2]
    for tool, (small, large) in costs.items():
        yield (
            f"{tool}: {small}; then {large}: {large.seconds / small.seconds:.1f} times the time, "
            f"{1e6 * large.cpu_seconds / cells:.2f} µs of CPU a sample"
        )


def cluster_cost(folder: Path) -> Iterator[str]:
    """Two threads here, and two workers of one thread on loopback. CPU is this process's alone."""
    _cube(folder, *_SIZES[0])
    with local_cluster(folder, 2) as (address, _):
        for tool, job in _jobs(folder).items():
            here, there = (
                measure(command(tool, **job, **extra)) for extra in ({}, {"scheduler": address})
            )
            yield f"{tool}: here {here}; on the cluster {there}"


BENCHMARKS = (growth, cluster_cost)
