"""Small Geosoft grids, written byte by byte and without the code under test."""

import struct
import zlib


def write(path, values, compressed=False, shape=None, step=25, multiplier=1):
    """Write rows, the northernmost first. `shape` is what the header claims."""
    rows, columns = shape or values.shape
    numbers = step, 2 * step, 1000, 5000, 0, 0, multiplier
    header = struct.pack("<5i7d", 4 + 1024 * compressed, 2, columns, rows, 1, *numbers)
    body = values[::-1].astype("<f4").tobytes()
    if compressed:
        stream = zlib.compress(body)
        body = struct.pack("<4iqi16x", 0, 2, 1, rows, 540, len(stream) + 16) + stream
    path.write_bytes(header.ljust(512, b"\0") + body)
    return path
