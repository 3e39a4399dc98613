"""The choice of results to draw over the section."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QMenu, QToolButton

from ..processing_provider.loading import has_real_crs
from ..processing_provider.seismic import GRID_PROPERTY, Seismic
from .drawings import is_grey, is_opaque
from .slices import seismic_of

_MOST_AT_ONCE = 3
"""When more rasters than this arrive together, they are attributes to go through one by one."""


class OverlayList(QToolButton):
    """Offers the rasters on the seismic's grid and, for a section, features with no CRS."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.setText("Overlays")
        self.setToolTip("Results to draw over the section, in the colours of their layers")
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setMenu(QMenu(self))
        self._offered: list[str] = []
        self._chosen: set[str] = set()
        self._chosen_by_grid: dict[str, set[str]] = {}

    @property
    def layers(self) -> list[QgsMapLayer]:
        """The chosen layers, lowest first."""
        found = (
            QgsProject.instance().mapLayer(each) for each in self._offered if each in self._chosen
        )
        return [layer for layer in found if layer is not None][::-1]

    def offer(
        self, seismic: Seismic | None, added: Sequence[str], skipped: Sequence[QgsMapLayer]
    ) -> None:
        """List what fits this seismic. Results that were just added replace those on show."""
        tree = QgsProject.instance().layerTreeRoot()
        layers = [node.layer() for node in tree.findLayers()] if seismic else []
        layers = [
            each for each in layers if each not in skipped and seismic and _fits(each, seismic)
        ]
        self._offered = [layer.id() for layer in layers]
        self._chosen = self._chosen_by_grid.setdefault(seismic.grid if seismic else "", set())
        new = [each for each in layers if each.id() in added and not is_grey(each)]
        features = [each.id() for each in new if each.customProperty(GRID_PROPERTY)]
        rasters = sorted((each for each in new if isinstance(each, QgsRasterLayer)), key=is_opaque)
        if len(rasters) <= _MOST_AT_ONCE and (rasters or features):
            self._chosen.clear()
            self._chosen.update(features, [each.id() for each in rasters[:1]])
        self.menu().clear()
        for layer in layers:
            action = self.menu().addAction(layer.name().replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(layer.id() in self._chosen)
            action.toggled.connect(partial(self._toggle, layer.id()))
        self.setEnabled(bool(layers))

    def _toggle(self, layer_id: str, _: bool) -> None:
        self._chosen ^= {layer_id}
        self.changed.emit()


def _fits(layer: QgsMapLayer | None, seismic: Seismic) -> bool:
    if isinstance(layer, QgsVectorLayer):
        could_be = (layer.customProperty(GRID_PROPERTY) or seismic.grid) == seismic.grid
        return could_be and not seismic.is_cube and layer.isSpatial() and not has_real_crs(layer)
    other = seismic_of(layer)
    return other is not None and other.path != seismic.path and other.grid == seismic.grid
