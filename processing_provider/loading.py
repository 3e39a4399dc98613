"""What happens to an output when QGIS opens it in the project."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
)


def has_real_crs(layer: QgsMapLayer) -> bool:
    """A GeoPackage cannot say "no CRS", and QGIS 3.22 takes its placeholder for a real one."""
    return layer.crs().isValid() and "Undefined" not in layer.crs().toWkt()[:40]


class Finisher(QgsProcessingLayerPostProcessorInterface):
    """Lets features that were found on a section be drawn on it, with no reprojection."""

    # QGIS owns the C++ half of each, and the Python half must live as long.
    _waiting: set[Finisher] = set()  # noqa: RUF012

    @classmethod
    def attach(cls, destination: str, context: QgsProcessingContext) -> None:
        if context.willLoadLayerOnCompletion(destination):
            finisher = cls()
            cls._waiting.add(finisher)
            context.layerToLoadOnCompletionDetails(destination).setPostProcessor(finisher)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._waiting.discard(self)
        if not has_real_crs(layer):
            layer.setCrs(QgsCoordinateReferenceSystem())
