"""Reading and writing rasters and SEG-Y, with the geometry that places them.

with open_raster("survey.sgy") as cube:
    amplitudes = cube.read()  # float32, (sample, inline, crossline), NaN for nodata
    write_raster("envelope.tif", abs(amplitudes), cube.geometry)
"""

from ._geometry import Axis, Geometry
from ._open import open_raster
from ._raster import Raster
from ._writer import write_raster

__all__ = ["Axis", "Geometry", "Raster", "open_raster", "write_raster"]
