"""The models that come with the plugin. `scripts/write_models.py` writes their files."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingModelAlgorithm


def shipped_models() -> list[QgsProcessingModelAlgorithm]:
    """Return a new copy of each model."""
    models = []
    for path in sorted(Path(__file__).parent.glob("*.model3")):
        model = QgsProcessingModelAlgorithm()
        if model.fromFile(str(path)):
            models.append(model)
    return models
