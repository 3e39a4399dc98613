"""The GLCM sweep, whose cost per cell hardly depends on the window.

Each column of the data keeps a histogram of the pairs that it has in the window. Moving down
a row changes a column by the pairs that enter and leave. Moving along a row changes the
window by whole columns, which is a few vector additions. The counts are integers, so the
result at a cell does not depend on where the sweep began.
"""

import math

import numpy as np
from numba import njit

from .._arrays import Array


def sweep(
    grey: Array, levels: int, offsets: Array, radius: int, bounds: Array, slots: Array, out: Array
) -> None:
    """Fill `out[slots[k]]` with the k-th attribute, for the cells of `grey` within `bounds`."""
    # The matrix is symmetric, so one bin serves (i, j) and (j, i). One more takes nodata,
    # whose grey level of −1 indexes the last row and column of `bins`.
    i, j = np.triu_indices(levels)
    bins = np.full((levels + 1, levels + 1), len(i), np.uint16)
    bins[i, j] = bins[j, i] = np.arange(len(i))
    # i + j is centred, so that its fourth power stays small.
    properties = np.array([i + j - (levels - 1), j - i, 1 / (1 + j - i)])
    side = 2 * radius + 1
    tallies = np.arange(len(offsets) * min(side, len(grey)) * side**2 + 1.0)
    n_log_n = tallies * np.log(np.maximum(tallies, 1))

    # Each pair's bin, as (direction, row, column, plane) of the first corner of its box.
    codes = np.full((len(offsets), *grey.shape[1:], len(grey)), len(i), np.uint16)
    for offset, out_codes in zip(offsets, codes, strict=True):
        _pair_codes(grey, bins, np.maximum(-offset, 0), np.maximum(offset, 0), out_codes)
    columns = np.empty((2, grey.shape[2] + 1, len(i) + 1), np.uint16)
    window, values = np.empty(len(i), np.int32), np.empty(len(slots))
    plane_out = np.empty_like(out[:, 0], order="C")
    for plane in range(*bounds[0]):
        columns[:] = 0
        _sweep_plane(
            codes, np.abs(offsets), radius, plane, bounds, columns, window,
            properties, n_log_n, levels, values, slots, plane_out,
        )  # fmt: skip
        out[:, plane - bounds[0, 0]] = plane_out
    out[:, grey[tuple(slice(*bound) for bound in bounds)] < 0] = np.nan


@njit(cache=True, nogil=True)
def _pair_codes(grey: Array, bins: Array, first: Array, second: Array, out: Array) -> None:
    for row in range(grey.shape[1] - first[1] - second[1]):
        for plane in range(len(grey) - first[0] - second[0]):
            one = grey[plane + first[0], row + first[1]]
            other = grey[plane + second[0], row + second[1]]
            for column in range(len(one) - first[2] - second[2]):
                out[row, column, plane] = bins[one[column + first[2]], other[column + second[2]]]


@njit(cache=True, nogil=True)
def _sweep_plane(
    codes: Array,
    extents: Array,
    radius: int,
    plane: int,
    bounds: Array,
    columns: Array,
    window: Array,
    properties: Array,
    n_log_n: Array,
    levels: int,
    values: Array,
    slots: Array,
    out: Array,
) -> None:
    height, width = codes.shape[1], codes.shape[2]
    first_row, first_column = bounds[1, 0], bounds[2, 0]
    top, left = max(first_row - radius, 0), max(first_column - radius, 0)
    # A pair belongs to its leftmost column. One that reaches across columns fits in the window
    # `reach` columns later than one that does not, so the two kinds are counted apart.
    reach = 0
    for direction in range(len(extents)):
        reach = max(reach, extents[direction, 2])
    nothing = width  # A column that stays empty.
    for row in range(first_row - 2 * radius, bounds[1, 1]):
        for direction in range(len(extents)):
            kind = columns[min(extents[direction, 2], 1)]
            start, stop = max(plane - radius, 0), plane + radius - extents[direction, 0] + 1
            entering, leaving = row + radius - extents[direction, 1], row - radius - 1
            if top <= entering < height:
                _tally(kind, codes[direction, entering], start, max(stop, 0), 1)
            if top <= leaving:
                _tally(kind, codes[direction, leaving], start, max(stop, 0), -1)
        if row < first_row:
            continue

        for k in range(len(window)):
            window[k] = 0
        for column in range(first_column - 2 * radius, bounds[2, 1]):
            near, far, old = column + radius, column + radius - reach, column - radius - 1
            old = old if old >= left else nothing
            _slide(
                window,
                columns[0, near if left <= near < width else nothing],
                columns[1, far if left <= far < width else nothing],
                columns[0, old],
                columns[1, old],
            )
            if column >= first_column:
                _attributes(window, properties, n_log_n, levels, values)
                for k in range(len(slots)):
                    if slots[k] >= 0:
                        out[slots[k], row - first_row, column - first_column] = values[k]


@njit(cache=True, nogil=True, inline="always")
def _tally(columns: Array, codes: Array, start: int, stop: int, change: int) -> None:
    # Unsigned indices spare numba's check for negative ones.
    first, last = np.uint64(start), np.uint64(min(stop, codes.shape[1]))
    for column in range(np.uint64(len(codes))):
        for plane in range(first, last):
            columns[column, codes[column, plane]] += change


@njit(cache=True, nogil=True, inline="always")
def _slide(window: Array, near: Array, far: Array, old_near: Array, old_far: Array) -> None:
    for k in range(len(window)):
        window[k] += (
            np.int32(near[k]) + np.int32(far[k]) - np.int32(old_near[k]) - np.int32(old_far[k])
        )


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def _attributes(
    window: Array,
    properties: Array,
    n_log_n: Array,
    levels: int,
    values: Array,
) -> None:
    """Fill `values` in the order of the catalogue's GLCM attributes."""
    sums, differences, closeness = properties[0], properties[1], properties[2]
    total = s1 = s2 = s3 = s4 = d1 = d2 = similarity = squares = logs = 0.0
    for k in range(len(window)):
        n, s, d = float(window[k]), sums[k], differences[k]
        total += n
        s1 += n * s
        s2 += n * s * s
        s3 += n * s * s * s
        s4 += n * s * s * s * s
        d1 += n * d
        d2 += n * d * d
        similarity += n * closeness[k]
        squares += n * n
    for k in range(len(window)):
        logs += n_log_n[np.uint32(window[k])]
    if total == 0:
        for k in range(len(values)):
            values[k] = np.nan
        return
    # A bin off the diagonal stands for two cells of the matrix, each with half of its count.
    diagonal = diagonal_squares = 0.0
    k = 0
    for i in range(levels):
        diagonal += window[k]
        diagonal_squares += float(window[k]) ** 2
        k += levels - i

    # With s = i + j and d = i − j: i j = (s² − d²) / 4, and var(i) = (var(s) + E[d²]) / 4.
    mean, m2, m3, m4, contrast = s1 / total, s2 / total, s3 / total, s4 / total, d2 / total
    spread = (total * s2 - s1 * s1) / total**2
    centre = levels - 1
    values[0] = math.sqrt((squares + diagonal_squares) / 2) / total
    values[1] = max(m4 - 4 * mean * m3 + 6 * mean**2 * m2 - 3 * mean**4, 0) if spread else 0
    values[2] = max((n_log_n[int(total)] - logs + math.log(2) * (total - diagonal)) / total, 0)
    values[3] = (spread + contrast) / 4
    values[4] = similarity / total
    values[5] = d1 / total
    values[6] = (s2 + 2 * centre * s1 + centre**2 * total - d2) / total / 4
    values[7] = contrast
    values[8] = (spread - contrast) / (spread + contrast) if spread + contrast else 1
    values[9] = m3 - 3 * mean * m2 + 2 * mean**3 if spread else 0
