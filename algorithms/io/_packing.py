"""Bytes and slowly changing integers as short text, for a raster's tags."""

import base64
import zlib

import numpy as np

from .._arrays import Array


def pack_bytes(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 1)).decode("ascii")


def unpack_bytes(text: str) -> bytes:
    try:
        return zlib.decompress(base64.b64decode(text))
    except zlib.error as error:
        raise ValueError(str(error)) from error


def pack_integers(values: Array, dtype: str = "<i8") -> str:
    """Pack the differences between neighbours, which wrap around exactly in `dtype`."""
    flat = values.astype(dtype).ravel()
    flat[1:] = flat[1:] - flat[:-1]
    return pack_bytes(flat.tobytes())


def unpack_integers(text: str, dtype: str = "<i8") -> Array:
    return np.cumsum(np.frombuffer(unpack_bytes(text), dtype), dtype=dtype)
