"""Grey-level co-occurrence attributes in a moving window."""

import itertools
from collections.abc import Sequence

import numpy as np

from .._arrays import Array, Window
from .._blocks import whole_window
from ..catalogue import InputError
from ..catalogue._attributes import GLCM_ATTRIBUTES, GLCM_DIRECTIONS, PUBLISHED_GLCM_ATTRIBUTES

LARGEST_WINDOW = 81
"""Beyond this, the kernel's 16-bit counts could overflow in a cube."""


def quantise(values: Array, low: float, high: float, levels: int = 32) -> Array:
    """Sort values into equal classes from `low` to `high`, as int16, with −1 for NaN.

    Values beyond the limits go to the end classes.
    """
    if not low < high:
        raise InputError(f"The low limit ({low:g}) must be less than the high limit ({high:g}).")
    scaled = (values.astype(float) - low) * levels / (high - low)
    return np.nan_to_num(np.clip(scaled, 0, levels - 1), copy=False, nan=-1).astype(np.int16)


def glcm(
    grey: Array,
    attributes: Sequence[str] = PUBLISHED_GLCM_ATTRIBUTES,
    *,
    levels: int = 32,
    window: int = 21,
    directions: Sequence[str] = GLCM_DIRECTIONS,
    distance: int = 1,
    region: Window | None = None,
) -> dict[str, Array]:
    """Return texture attributes, by name, of grey levels from `quantise` in 2D or 3D.

    Around each cell, the pairs of cells that lie `distance` apart in any of `directions` are
    counted into one symmetric matrix, normalised to p(i, j). A pair counts if both of its
    cells are in the window and neither is nodata, so windows shrink at the edges.

        energy         √Σp²              similarity          Σp / (1 + |i − j|)
        entropy        −Σp ln p          dissimilarity       Σ|i − j| p
        variance       Σ(i − μ)² p       contrast            Σ(i − j)² p
        intensity      Σ i j p           cluster_shade       Σ(i + j − 2μ)³ p
        correlation    Σ(i − μ)(j − μ) p / variance, or 1 in a flat window
        cluster_prominence               Σ(i + j − 2μ)⁴ p

    With `region`, only that part is computed and returned.
    """
    from ._glcm_kernel import sweep

    _check(grey, attributes, levels, window, directions, distance)
    region = region or whole_window(grey.shape)
    offsets = _offsets(grey.ndim, directions) * distance
    if grey.ndim == 2:  # A cube that is one cell thick.
        offsets = np.pad(offsets, ((0, 0), (1, 0)))
    volume = grey.reshape((1, *grey.shape)[-3:])
    bounds = np.array([(0, 1), *((part.start, part.stop) for part in region)][-3:])

    slots = np.array([attributes.index(n) if n in attributes else -1 for n in GLCM_ATTRIBUTES])
    out = np.empty((len(attributes), *np.diff(bounds).ravel()), np.float32)
    sweep(
        np.maximum(volume, -1, dtype=np.int16, casting="unsafe", order="C"),
        levels,
        offsets,
        window // 2,
        bounds,
        slots,
        out,
    )
    return {
        name: out[attributes.index(name)].reshape(out.shape[-grey.ndim :]) for name in attributes
    }


def _offsets(dimensions: int, directions: Sequence[str]) -> Array:
    """Return one of each opposite pair of steps to a neighbour: 4 in 2D and 13 in 3D."""
    names = {0: "horizontal", -1: "rising", 1: "falling"}
    offsets = [(1,) + (0,) * (dimensions - 1)] if "vertical" in directions else []
    for down, *across in itertools.product((-1, 0, 1), repeat=dimensions):
        if across > [0] * len(across) and names[down] in directions:
            offsets.append((down, *across))
    return np.array(offsets)


def _check(
    grey: Array,
    attributes: Sequence[str],
    levels: int,
    window: int,
    directions: Sequence[str],
    distance: int,
) -> None:
    for chosen, known in ((attributes, GLCM_ATTRIBUTES), (directions, GLCM_DIRECTIONS)):
        if not chosen or not set(chosen) <= set(known):
            raise InputError(f"Choose from {', '.join(known)}; not {chosen}.")
    if grey.ndim not in (2, 3) or grey.dtype.kind not in "iu" or not grey.size:
        raise InputError("The grey levels must be a 2D or 3D array of integers: use quantise.")
    if not 2 <= levels <= 256 or grey.max() >= levels:
        raise InputError(f"`LEVELS` is {levels}, but must be 2 to 256 and above every grey level.")
    if window % 2 == 0 or not 3 <= window <= LARGEST_WINDOW:
        raise InputError(f"`WINDOW` is {window}, but must be odd, from 3 to {LARGEST_WINDOW}.")
    if not 1 <= distance < window:
        raise InputError(f"`DISTANCE` is {distance}, but must be less than `WINDOW` ({window}).")
