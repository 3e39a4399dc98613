"""Picks on a section, kept in layers that train_mlp and find_salt take."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ..processing_provider.loading import open_layer
from ..processing_provider.seismic import GRID_PROPERTY, Seismic
from ..processing_provider.vector_styles import style_features

_KINDS = {
    "salt": ("Point", "Salt examples", "examples"),
    "faults": ("LineString", "Fault picks", "fault_picks"),
}
_PROPERTY = "seisgis/picks"


class PickError(Exception):
    """A pick could not be stored."""


class Picks:
    """The picks on one cube or section.

    Each is saved at once, in a GeoPackage beside the seismic. Where that is a temporary file or
    lies in a read-only folder they go to a scratch layer, which QGIS warns about before closing.
    """

    def __init__(self, seismic: Seismic, name: str, crs: QgsCoordinateReferenceSystem) -> None:
        self._seismic, self._name = seismic, name
        self._crs = crs if seismic.is_cube else QgsCoordinateReferenceSystem()
        self._history: list[tuple[str, int]] = []

    def layer(self, kind: str) -> QgsVectorLayer | None:
        """Return the project's layer of `salt` examples or `faults`, if it has one."""
        for layer in QgsProject.instance().mapLayers().values():
            is_file = Path(layer.source().partition("|")[0]) == self._file(kind)
            if is_file or layer.customProperty(_PROPERTY) == str(self._file(kind)):
                return layer
        return None

    def stored(self, kind: str) -> QgsVectorLayer | None:
        """Return that layer, after opening it if only its file has the picks."""
        layer = self.layer(kind)
        return self._open(kind) if layer is None and self._file(kind).exists() else layer

    def add(self, kind: str, vertices: Sequence[tuple[float, ...]], value: int = 1) -> None:
        layer = self.layer(kind)
        layer = self._open(kind) if layer is None else layer
        points = [QgsPoint(*each) for each in vertices]
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry(points[0] if kind == "salt" else QgsLineString(points)))
        if "class" in layer.fields().names():
            feature["class"] = value
        if layer.isEditable():  # Then the pick is one of the user's edits, to save or discard.
            saved, features = layer.addFeature(feature), [feature]
        else:
            saved, features = layer.dataProvider().addFeatures([feature])
        if not saved:
            raise PickError(
                f"{layer.name()} did not take the pick. Check that its file can be written."
            )
        self._history.append((layer.id(), features[0].id()))
        _refresh(layer)

    def undo(self) -> None:
        if self._history:
            layer_id, feature_id = self._history.pop()
            if (layer := QgsProject.instance().mapLayer(layer_id)) is not None:
                (layer if layer.isEditable() else layer.dataProvider()).deleteFeatures([feature_id])
                _refresh(layer)

    def _file(self, kind: str) -> Path:
        return self._seismic.path.with_name(f"{self._seismic.path.stem}_{kind}_picks.gpkg")

    def _open(self, kind: str) -> QgsVectorLayer:
        (geometry, title, style), path = _KINDS[kind], self._file(kind)
        name, project = f"{title} ({self._name})", QgsProject.instance()
        definition = f"{geometry}{'Z' * self._seismic.is_cube}?field=class:integer"
        options = QgsVectorLayer.LayerOptions()
        options.skipCrsValidation = True
        layer = QgsVectorLayer(definition, name, "memory", options)
        layer.setCrs(self._crs)
        is_lasting = Path(QgsProcessingUtils.tempFolder()) not in path.parents
        if is_lasting and not path.exists() and os.access(path.parent, os.W_OK):
            saving = QgsVectorFileWriter.SaveVectorOptions()
            QgsVectorFileWriter.writeAsVectorFormatV3(
                layer, str(path), project.transformContext(), saving
            )
        if path.exists():
            layer = open_layer(path, name, style)
            if not layer.isValid():
                raise PickError(f"{path} is damaged. Move it away, and pick again.")
        else:
            style_features(layer, style)
            layer.setCustomProperty(_PROPERTY, str(path))
        layer.setCustomProperty(GRID_PROPERTY, self._seismic.grid)
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer)
        return layer


def _refresh(layer: QgsVectorLayer) -> None:
    layer.updateExtents()
    layer.triggerRepaint()
