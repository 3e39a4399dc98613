"""Writing GeoTIFFs by window."""

from __future__ import annotations

import errno
import math
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import RasterioIOError

from .._arrays import Array, Window
from .._blocks import TILE, whole_window
from .._staging import Staging
from ..catalogue import VERSION, InputError
from ._geometry import Geometry
from ._tags import HEADERS_DOMAIN, geometry_tags

MASK_NODATA = 255


def write_raster(path: str | os.PathLike[str], values: Array, geometry: Geometry) -> None:
    """Write an array as a GeoTIFF that the tools can read: uint8 if boolean, else float32.

    The file appears only when it is complete.
    """
    if values.shape != geometry.shape:
        raise InputError(f"The array is {values.shape}, but the geometry is {geometry.shape}.")
    with Staging() as staging:
        staged, tags = staging.file(Path(path).absolute()), {"SEISGIS_VERSION": VERSION}
        with RasterWriter(staged, geometry, tags, mask=values.dtype == bool) as writer:
            writer.write(whole_window(values.shape), values)
        staging.commit()


def check_room(path: Path, size: int) -> None:
    """Refuse to start a file that the disk has no room for."""
    free = shutil.disk_usage(path.parent).free
    if size > free:
        reason = f"{path.name} needs {size / 1e6:,.1f} MB, and {free / 1e6:,.1f} MB are free"
        raise OSError(errno.ENOSPC, reason)


class RasterWriter:
    """A GeoTIFF being written. A mask takes 0, 1 and NaN, and is stored as uint8."""

    def __init__(
        self, path: Path, geometry: Geometry, tags: Mapping[str, str], mask: bool = False
    ) -> None:
        self._path, self._mask = path, mask
        self.has_data = False
        """Whether anything but nodata has been written."""
        *depth, height, width = geometry.shape
        count = depth[0] if depth else 1
        # TIFF tiles are multiples of 16, and are stored whole even at the edges.
        tile = [16 * math.ceil(min(length, TILE) / 16) for length in (height, width)]
        self._size = count * (1 if mask else 4)
        for length, side in zip((height, width), tile, strict=True):
            self._size *= side * math.ceil(length / side)
        if count > 65535:
            raise InputError(f"A cube can have 65,535 samples a trace, and this has {count:,}.")
        check_room(path, self._size)
        with self._as_full_disk():
            self._dataset = rasterio.open(
                path,
                "w",
                driver="GTiff",
                count=count,
                height=height,
                width=width,
                dtype="uint8" if mask else "float32",
                nodata=MASK_NODATA if mask else np.nan,
                transform=geometry.transform,
                crs=geometry.layer_crs,
                tiled=True,
                blockysize=tile[0],
                blockxsize=tile[1],
                interleave="band",
                photometric="minisblack",
                bigtiff="if_safer",
            )
        self._dataset.update_tags(**tags, **geometry_tags(geometry))
        if geometry._headers:
            self._dataset.update_tags(ns=HEADERS_DOMAIN, HEADERS=geometry._headers)
        if depth and geometry.vertical:
            self._dataset.descriptions = [geometry.vertical.label(band) for band in range(count)]

    def write(self, window: Window, values: Array) -> None:
        *depth, rows, columns = window
        self.has_data = self.has_data or not np.isnan(values).all()
        if self._mask:
            values = np.where(np.isnan(values), MASK_NODATA, values).astype(np.uint8)
        with self._as_full_disk():
            self._dataset.write(
                values if self._mask else values.astype(np.float32, copy=False),
                indexes=list(range(depth[0].start + 1, depth[0].stop + 1)) if depth else 1,
                window=((rows.start, rows.stop), (columns.start, columns.stop)),
            )

    def __enter__(self) -> RasterWriter:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._as_full_disk():
            self._dataset.close()
            if failure is None:
                # GDAL only logs what fails while closing, so the file has to be looked at.
                rasterio.open(self._path).close()
                if self._path.stat().st_size < self._size:
                    raise RasterioIOError

    @contextmanager
    def _as_full_disk(self) -> Iterator[None]:
        try:
            yield
        except RasterioIOError as error:
            reason = f"the disk did not take all of {self._path.name}"
            raise OSError(errno.ENOSPC, reason) from error
