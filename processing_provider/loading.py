"""Giving an output its name and style: in files beside it, and when QGIS opens it."""

from __future__ import annotations

import contextlib
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from .raster_styles import raster_style
from .seismic import GRID_PROPERTY, read_seismic, write_slice
from .vector_styles import style_features

_OURS = "<!-- Written by SeisGIS, which will replace it while this line is here. -->\n"


def has_real_crs(layer: QgsMapLayer) -> bool:
    """A GeoPackage cannot say "no CRS", and QGIS 3.22 takes its placeholder for a real one."""
    return layer.crs().isValid() and "Undefined" not in layer.crs().toWkt()[:40]


def stored_style(path: Path) -> str | None:
    """Return the style in the file beside a raster, if there is one."""
    with contextlib.suppress(OSError, ValueError):
        text = path.with_suffix(".qml").read_text("utf-8")
        return text if "<rasterrenderer" in text else None
    return None


def save_raster_style(path: Path, style: str, source: Path | None = None) -> None:
    """Write a raster's style beside it. The style `same` is that of `source`."""
    inherited = stored_style(source) if style == "same" and source else None
    _save_beside(path, (inherited or raster_style(path, style)).replace(_OURS, ""))


def save_vector_style(path: Path, style: str) -> None:
    layer = QgsVectorLayer(str(path), path.stem, "ogr", QgsVectorLayer.LayerOptions(False))
    if not layer.isValid():
        return
    style_features(layer, style)
    if not any(path.with_suffix(suffix).exists() for suffix in (".tif", ".tiff")):
        document = QDomDocument("qgis")
        layer.exportNamedStyle(document)
        _save_beside(path, document.toString())
    elif path.suffix.lower() == ".gpkg":  # salt.qml belongs to salt.tif.
        layer.saveStyleToDatabase(path.stem, "", True, "")


def _save_beside(path: Path, style: str) -> None:
    """A style that the user has saved there stays, and a result is no failure for lacking one."""
    sidecar = path.with_suffix(".qml")
    with contextlib.suppress(OSError):
        if not sidecar.exists() or _OURS in sidecar.read_text("utf-8", "replace"):
            sidecar.write_text(style + _OURS, "utf-8")


def drawable(path: Path) -> Path:
    """Return the file through which to show a raster: for a cube, its middle slice."""
    cube = read_seismic(path)
    return write_slice(cube, cube.shape[0] // 2) if cube and cube.is_cube else path


def apply_raster_style(layer: QgsRasterLayer, path: Path) -> None:
    document = QDomDocument()
    document.setContent(stored_style(path) or raster_style(path, "auto"))
    layer.importNamedStyle(document)


def reopen(layer: QgsRasterLayer, source: str) -> None:
    """A reload is not enough: a drawing that is under way would hand its old dataset back."""
    layer.setDataSource(source, layer.name(), "gdal", QgsDataProvider.ProviderOptions())


def open_layer(path: Path, name: str, style: str = "auto") -> QgsMapLayer:
    """Open a result as Processing would have."""
    if path.suffix.lower() in (".tif", ".tiff"):
        layer = QgsRasterLayer(str(drawable(path)), name, "gdal")
        apply_raster_style(layer, path)
        return layer
    layer = QgsVectorLayer(str(path), name, "ogr")
    if style != "auto":
        style_features(layer, style)
    drop_placeholder_crs(layer)
    return layer


def drop_placeholder_crs(layer: QgsMapLayer) -> None:
    """This lets features that were found on a section be drawn on it, with no reprojection."""
    if not has_real_crs(layer):
        layer.setCrs(QgsCoordinateReferenceSystem())


class Finisher(QgsProcessingLayerPostProcessorInterface):
    """Styles one output as QGIS opens it. Processing itself reads no style files."""

    # QGIS owns the C++ half of each, and the Python half must live as long.
    _waiting: set[Finisher] = set()  # noqa: RUF012

    def __init__(self, style: str, raster: Path | None, source: Path | None) -> None:
        super().__init__()
        self._style, self._raster, self._source = style, raster, source

    @classmethod
    def attach(
        cls,
        destination: str,
        context: QgsProcessingContext,
        style: str,
        is_raster: bool,
        name: str | None,
        source: Path | None = None,
    ) -> None:
        """Do so if the destination is to be opened, and give it this name if it has no other."""
        pending = context.layersToLoadOnCompletion()
        if destination not in pending:
            return
        raster, shown = Path(destination) if is_raster else None, destination
        if raster and (view := drawable(raster)) != raster:  # A cube opens as its slice.
            shown, name = str(view), name or raster.stem
            pending[shown] = pending.pop(destination)
            context.setLayersToLoadOnCompletion(pending)
        details = context.layerToLoadOnCompletionDetails(shown)
        if name:
            details.name, details.forceName = name, True
        finisher = cls(style, raster, source)
        cls._waiting.add(finisher)
        details.setPostProcessor(finisher)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._waiting.discard(self)
        # A layer that was open on this file before the run is used again, with what it had read.
        if self._raster:
            reopen(layer, layer.source())
            apply_raster_style(layer, self._raster)
        else:
            layer.reload()
            layer.updateExtents()
            style_features(layer, self._style)
            drop_placeholder_crs(layer)
            if self._source and (seismic := read_seismic(self._source)):
                layer.setCustomProperty(GRID_PROPERTY, seismic.grid)
        layer.triggerRepaint()
