"""Faults as features: sticks on a section, and traces and surfaces on the map."""

from pathlib import Path

import numpy as np
import shapely

from .._arrays import Array
from .._job import Job
from ..faults._bodies import chain_links, chains, fitted_normals
from ..faults._ridges import Ridges
from ..faults._surfaces import triangulate
from ..io import Geometry
from ..io._vectors import Features, write_features
from ._attitude import azimuth, grid_dip, map_gradient, strike_and_dip

_STRAIGHTEN = 0.8
"""A line may pass this many cells from its ridge, which removes the staircase."""
_SHORTEST_TRACE = 4


def fault_fields(
    grid: Geometry, ridges: Ridges, numbers: Array, velocity: float
) -> dict[str, Array]:
    """Return one row for each fault, in the order of their numbers."""
    sizes = np.bincount(numbers, minlength=1)[1:]
    normals = fitted_normals(ridges.cells, numbers)
    strike, dip = strike_and_dip(grid, normals, velocity)
    in_grid = grid_dip(normals)
    if grid.kind == "map":  # A line on a map shows its trend alone.
        strike = (azimuth(*map_gradient(grid, normals[:, 0], normals[:, 1])) + 90) % 180
        dip = in_grid = np.full(len(sizes), np.nan)
    return {
        "id": np.arange(1, len(sizes) + 1),
        "size": sizes,
        "strike": strike.round(1),
        "dip": dip.round(1),
        "grid_dip": in_grid.round(1),
        "likelihood": (np.bincount(numbers, ridges.likelihood, 1)[1:] / sizes).round(4),
    }


def write_lines(
    job: Job, grid: Geometry, ridges: Ridges, numbers: Array, velocity: float, path: Path
) -> None:
    is_cube = grid.kind == "cube"
    first, second = chain_links(ridges.cells, ridges.normals, 2 if is_cube else 3)
    same = numbers[first] == numbers[second]
    found = [
        each
        for each in chains(len(ridges), (first[same], second[same]))
        if len(each) >= _SHORTEST_TRACE
    ]
    found.sort(key=lambda chain: numbers[chain[0]])
    starts = np.array([chain[0] for chain in found], int)
    lines = np.array([shapely.LineString(ridges.cells[chain, -2:]) for chain in found], object)
    lines = shapely.simplify(lines, _STRAIGHTEN, preserve_topology=False)
    lines = shapely.transform(
        lines, lambda cells: np.column_stack(grid.coordinates(cells[:, 0], cells[:, 1]))
    )
    fields = {
        name: column[numbers[starts] - 1]
        for name, column in fault_fields(grid, ridges, numbers, velocity).items()
    }
    if is_cube:
        fields["z"] = grid.samples.at(ridges.cells[starts, 0].astype(float))
        lines = shapely.force_3d(lines, -fields["z"])
    kind = "LineString Z" if is_cube else "LineString"
    write_features(path, Features(lines, grid.layer_crs, fields), kind, job.provenance)


def write_surfaces(
    job: Job, grid: Geometry, ridges: Ridges, numbers: Array, velocity: float, path: Path
) -> None:
    fields = fault_fields(grid, ridges, numbers, velocity)
    bodies = np.split(ridges.cells[np.argsort(numbers, kind="stable")], np.cumsum(fields["size"]))
    surfaces = []
    for cells, normal in zip(bodies, fitted_normals(ridges.cells, numbers), strict=False):
        samples, rows, columns = np.moveaxis(triangulate(cells, normal), 2, 0)
        corners = np.stack([*grid.coordinates(rows, columns), -grid.samples.at(samples)], axis=-1)
        surfaces.append(shapely.multipolygons(shapely.polygons(corners)) if len(corners) else None)
    write_features(
        path,
        Features(np.array(surfaces, object), grid.crs, fields),
        "MultiPolygon Z",
        job.provenance,
    )
