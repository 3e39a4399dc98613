"""Geosoft's binary grids (.grd, version 2), which GDAL cannot read."""

import math
import re
import struct
import zlib
from pathlib import Path

import numpy as np
from rasterio import Affine
from rasterio.crs import CRS
from rasterio.errors import CRSError

from ..catalogue import InputError
from ._geometry import Geometry
from ._raster import ArrayRaster, as_float32

_HEADER_SIZE = 512
_HEADER = struct.Struct("<5i7d")
_COMPRESSED = 1024
# By bytes per cell and the header's sign flag: the number type, and its nodata marker.
_TYPES = {
    (1, 0): ("u1", 255),
    (1, 1): ("i1", -127),
    (2, 0): ("<u2", 65535),
    (2, 1): ("<i2", -32767),
    (4, 0): ("<u4", 4294967295),
    (4, 1): ("<i4", -2147483647),
    (4, 2): ("<f4", -1e32),
    (8, 2): ("<f8", -1e32),
}


def is_geosoft(path: Path) -> bool:
    """Tell a Geosoft grid from the Surfer and GMT grids that share its extension."""
    if path.suffix.lower() != ".grd":
        return False
    with path.open("rb") as file:
        start = file.read(4)
    return int.from_bytes(start, "little") & ~_COMPRESSED in (1, 2, 4, 8)


def read_geosoft(path: Path) -> ArrayRaster:
    """Return the grid, with its northernmost row first."""
    try:
        return _read(path, path.read_bytes())
    except (ValueError, struct.error, zlib.error) as error:
        raise InputError(
            f"{path} cannot be read as a Geosoft grid: {error}. Export it again, as an "
            "uncompressed grid of values or as GXF."
        ) from error


def _read(path: Path, data: bytes) -> ArrayRaster:
    size, sign, elements, vectors, sense, *numbers = _HEADER.unpack_from(data)
    element_step, vector_step, x, y, degrees, base, multiplier = numbers
    if (size & ~_COMPRESSED, sign) not in _TYPES:
        raise ValueError("it holds colours or an unknown kind of number")
    if sense not in (1, -1):
        raise ValueError(f"its storage order is {sense}, and only 1 and -1 are known")
    if min(elements, vectors, element_step, vector_step) <= 0 or multiplier == 0:
        raise ValueError("its header gives no size")
    if not np.isfinite(numbers).all():
        raise ValueError("its header is damaged")
    dtype, marker = _TYPES[size & ~_COMPRESSED, sign]
    expected = elements * vectors * np.dtype(dtype).itemsize
    body = _decompress(data, expected) if size & _COMPRESSED else data[_HEADER_SIZE:]
    if len(body) < expected:
        raise ValueError(f"it holds {len(body):,} bytes of values where {expected:,} are expected")

    stored = np.frombuffer(body, dtype, elements * vectors).reshape(vectors, elements)
    with np.errstate(over="ignore", invalid="ignore"):
        missing = stored == np.array(marker, dtype)
        values = as_float32(np.where(missing, np.nan, stored / multiplier + base))
    x_step, y_step = element_step, vector_step
    if sense == -1:  # The vectors run north, not east.
        values, x_step, y_step = values.T, vector_step, element_step

    # The origin is the centre of the lower left cell, and the grid turns anticlockwise about it.
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    left, top = -x_step / 2, (len(values) - 0.5) * y_step
    transform = Affine(
        *(cos * x_step, sin * y_step, x + cos * left - sin * top),
        *(sin * x_step, -cos * y_step, y + sin * left + cos * top),
    )
    return ArrayRaster(path, Geometry("image", values.shape, transform, _crs(path)), values[::-1])


def _decompress(data: bytes, expected: int) -> bytes:
    (blocks,) = struct.unpack_from("<i", data, _HEADER_SIZE + 8)
    if not 0 < blocks <= len(data) // 12:
        raise ValueError("its table of compressed blocks is damaged")
    table = struct.unpack_from(f"<{blocks}q{blocks}i", data, _HEADER_SIZE + 16)
    body = bytearray()
    for offset, size in zip(table[:blocks], table[blocks:], strict=True):
        if len(body) < expected:  # Each block has 16 bytes of its own before the zlib stream.
            stream = data[offset + 16 : offset + size + 16]
            body += zlib.decompressobj().decompress(stream, expected - len(body))
    return bytes(body)


def _crs(path: Path) -> CRS | None:
    """Return the EPSG system that the grid's XML companion names, if any."""
    companion = path.with_name(f"{path.name}.xml")
    text = companion.read_text("utf-8", "replace") if companion.is_file() else ""
    code = re.search(r'wellknown_epsg="(\d+)"', text)
    try:
        return CRS.from_epsg(int(code[1])) if code else None
    except CRSError:
        return None
