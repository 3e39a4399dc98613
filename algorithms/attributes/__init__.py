"""Attributes of sections, maps and cubes: arrays in, arrays out."""

from ._curvature import curvatures, polar_dip
from ._discontinuity import coherence, enhance_faults, semblance, similarity, variance
from ._glcm import glcm, quantise
from ._inversion import coloured_inversion
from ._mutes import live_samples
from ._slopes import slopes

__all__ = [
    "coherence",
    "coloured_inversion",
    "curvatures",
    "enhance_faults",
    "glcm",
    "live_samples",
    "polar_dip",
    "quantise",
    "semblance",
    "similarity",
    "slopes",
    "variance",
]
