"""Keeps every cube in the project on one time or depth."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import (
    QgsExpressionContextUtils,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..processing_provider.loading import (
    apply_raster_style,
    drop_placeholder_crs,
    has_real_crs,
    reopen,
)
from ..processing_provider.seismic import Seismic, read_seismic, slice_band, write_slice
from ..processing_provider.vector_styles import SLICE_VARIABLE


def seismic_of(layer: QgsMapLayer | None) -> Seismic | None:
    """Return the cube or section that a layer shows, if any."""
    if isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal" and layer.isValid():
        return read_seismic(layer.source())
    return None


def shown_level(unit: str) -> float | None:
    """Return the time or depth that the map shows, which is saved with the project."""
    value = QgsProject.instance().customVariables().get(f"{SLICE_VARIABLE}_{unit}")
    try:
        return None if value is None else float(value)
    except (TypeError, ValueError):
        return None


def show_level(level: float, unit: str) -> None:
    """Move the cubes whose vertical axis has this unit, and the features that follow them."""
    _remember(level, unit)
    for layer in QgsProject.instance().mapLayers().values():
        if isinstance(layer, QgsVectorLayer) and "z" in layer.fields().names():
            layer.triggerRepaint()
        elif (cube := seismic_of(layer)) and cube.is_cube and cube.vertical.unit == unit:
            _show(layer, cube, cube.vertical.nearest(level))


def _remember(level: float, unit: str) -> None:
    project = QgsProject.instance()
    for name in (SLICE_VARIABLE, f"{SLICE_VARIABLE}_{unit}"):
        if str(project.customVariables().get(name)) not in (str(level), f"{level:g}"):
            QgsExpressionContextUtils.setProjectVariable(project, name, level)


def adopt(layers: Iterable[QgsMapLayer]) -> None:
    """Show new cubes by one band, at the others' level, and a section's features with no CRS."""
    for layer in layers:
        if layer.crs().isValid() and not has_real_crs(layer) and _is_ours(layer):
            drop_placeholder_crs(layer)
        cube = seismic_of(layer)
        if cube is None or not cube.is_cube:
            continue
        axis, is_whole = cube.vertical, layer.bandCount() > 1
        level = shown_level(axis.unit)
        if level is None:  # The first cube sets the level, which features need too.
            level = axis.at(axis.length // 2 if is_whole else slice_band(layer.source()))
            _remember(level, axis.unit)
        _show(layer, cube, axis.nearest(level))
        if is_whole:
            apply_raster_style(layer, cube.path)


def _is_ours(layer: QgsMapLayer) -> bool:
    path = layer.source().partition("|")[0]
    if path.endswith("_picks.gpkg"):
        return True
    from osgeo import ogr

    dataset = ogr.Open(path) if path.endswith(".gpkg") and layer.isValid() else None
    return dataset is not None and "SEISGIS_FORMAT" in dataset.GetLayer(0).GetMetadata()


def _show(layer: QgsRasterLayer, cube: Seismic, band: int) -> None:
    if layer.bandCount() == 1 and layer.customProperty("seisgis/band") == band == slice_band(
        layer.source()
    ):
        return
    crs = layer.crs()
    reopen(layer, str(write_slice(cube, band)))
    layer.setCrs(crs)
    layer.setCustomProperty("seisgis/band", band)
    layer.triggerRepaint()
