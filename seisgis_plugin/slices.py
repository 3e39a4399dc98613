"""Keeps every cube in the project on one time or depth."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import (
    QgsDataProvider,
    QgsExpressionContextUtils,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..processing_provider.loading import apply_raster_style
from ..processing_provider.seismic import Seismic, read_seismic, slice_band, write_slice
from ..processing_provider.vector_styles import SLICE_VARIABLE


def seismic_of(layer: QgsMapLayer | None) -> Seismic | None:
    """Return the cube or section that a layer shows, if any."""
    if isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal" and layer.isValid():
        return read_seismic(layer.source())
    return None


def shown_level() -> float | None:
    """Return the time or depth that the map shows, which is saved with the project."""
    value = QgsProject.instance().customVariables().get(SLICE_VARIABLE)
    try:
        return None if value is None else float(value)
    except (TypeError, ValueError):
        return None


def show_level(level: float, unit: str) -> None:
    """Move the cubes whose vertical axis has this unit, and the features that follow them."""
    project = QgsProject.instance()
    if level != shown_level():
        QgsExpressionContextUtils.setProjectVariable(project, SLICE_VARIABLE, level)
    for layer in project.mapLayers().values():
        if isinstance(layer, QgsVectorLayer) and "z" in layer.fields().names():
            layer.triggerRepaint()
        elif (cube := seismic_of(layer)) and cube.is_cube and cube.vertical.unit == unit:
            _show(layer, cube, cube.vertical.nearest(level))


def adopt(layers: Iterable[QgsMapLayer]) -> None:
    """Show newly added cubes by one band, at the level of the others."""
    for layer in layers:
        cube = seismic_of(layer)
        if cube is None or not cube.is_cube:
            continue
        level, is_whole = shown_level(), layer.bandCount() > 1
        if is_whole or level is not None:
            _show(
                layer, cube, cube.shape[0] // 2 if level is None else cube.vertical.nearest(level)
            )
        if is_whole:
            apply_raster_style(layer, cube.path)


def _show(layer: QgsRasterLayer, cube: Seismic, band: int) -> None:
    if layer.bandCount() == 1 and layer.customProperty("seisgis/band") == band == slice_band(
        layer.source()
    ):
        return
    # A reload is not enough: a drawing that is under way would hand its old dataset back.
    crs, options = layer.crs(), QgsDataProvider.ProviderOptions()
    layer.setDataSource(str(write_slice(cube, band)), layer.name(), "gdal", options)
    layer.setCrs(crs)
    layer.setCustomProperty("seisgis/band", band)
    layer.triggerRepaint()
