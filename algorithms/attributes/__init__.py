"""Attributes of sections, maps and cubes: arrays in, arrays out."""

from ._glcm import glcm, quantise
from ._mutes import live_samples

__all__ = ["glcm", "live_samples", "quantise"]
