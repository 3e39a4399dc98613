"""Attributes of sections, maps and cubes: arrays in, arrays out."""

from ._curvature import curvatures, polar_dip
from ._discontinuity import coherence, enhance_faults, semblance, similarity, variance
from ._gabor import gabor
from ._glcm import glcm, quantise
from ._gradients import balanced_sobel, directionality, edge_content, hog, smoothness, sobel
from ._inversion import coloured_inversion
from ._mutes import live_samples
from ._scan import scanned_slopes
from ._slopes import slopes
from ._texture_gradient import gradient_of_texture

__all__ = [
    "balanced_sobel",
    "coherence",
    "coloured_inversion",
    "curvatures",
    "directionality",
    "edge_content",
    "enhance_faults",
    "gabor",
    "glcm",
    "gradient_of_texture",
    "hog",
    "live_samples",
    "polar_dip",
    "quantise",
    "scanned_slopes",
    "semblance",
    "similarity",
    "slopes",
    "smoothness",
    "sobel",
    "variance",
]
