"""Data whose truth is known."""

from ._seismic import SeismicModel

__all__ = ["SeismicModel"]
