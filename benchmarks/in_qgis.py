"""The timings of bench_desktop.py, which runs this on QGIS's own Python."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import Mock

from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsSingleBandGrayRenderer,
)
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QMainWindow


def seconds(action: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - started


def draw(layer: QgsRasterLayer) -> None:
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(1600, 1000))
    settings.setExtent(layer.extent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()


def measure(cube: Path) -> dict[str, float]:
    # The desktop has loaded Processing before it comes to any other plugin.
    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    Processing.initialize()
    window, plugins = QMainWindow(), []
    iface = Mock(mainWindow=lambda: window, messageBar=QgsMessageBar)

    def load() -> None:
        import seisgis

        plugin: Any = seisgis.classFactory(iface)
        plugin.initGui()
        plugins.append(plugin)

    found = {"load": seconds(load)}
    from seisgis.processing_provider.loading import open_layer
    from seisgis.seisgis_plugin import sections, slices

    layer = QgsProject.instance().addMapLayer(open_layer(cube, "cube"))
    seismic = slices.seismic_of(layer)
    if seismic is None:
        raise SystemExit(f"{cube} is not a cube.")

    def move(level: float) -> None:
        slices.show_level(level, "ms")
        draw(layer)

    def as_qgis_would() -> None:
        whole = QgsRasterLayer(str(cube))
        whole.setRenderer(QgsSingleBandGrayRenderer(whole.dataProvider(), 200))
        draw(whole)

    found["slice"] = max(seconds(move, level) for level in range(100, 1800, 200))
    found["inline"] = seconds(sections.Cut.line(seismic, 1, 300).read, cube)
    plugins[0].unload()
    QgsProject.instance().clear()
    return {**found, "plain": seconds(as_qgis_would)}


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    print(json.dumps(measure(Path(sys.argv[1]))), flush=True)
    application.exitQgis()
