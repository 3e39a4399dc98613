"""The menu, and what its entries and dropped files open. Windows are imported when first shown."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.gui import QgsCustomDropHandler, QgsProcessingAlgorithmDialogBase
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMenu, QPushButton

from ..algorithms.catalogue._seismic import SEGY_EXTENSIONS
from ..processing_provider import engine
from ..processing_provider.algorithm import ICON
from ..processing_provider.loading import drawable, open_layer, reopen
from ..processing_provider.seismic import read_seismic
from ..processing_provider.vector_styles import style_features
from . import background, slices

_TITLE = "SeisGIS"
_DEMO_SURVEY = {"INLINES": 140, "CROSSLINES": 260, "SAMPLES": 200, "FAULTS": 4, "NOISE": 0.25}


class Desktop:
    """`remove` undoes all that the constructor and the menu's entries do to QGIS."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.panel: Any = None
        self.engine_dialog: Any = None
        self.windows: list[Any] = []
        self._after_install: Callable[[], None] | None = None
        self._offer: Any = None

        self.menu = QMenu(_TITLE, iface.mainWindow())
        self.menu.setIcon(QIcon(str(ICON)))
        self.menu.addAction("Open SEG-Y…", self._choose_segy)
        self.menu.addAction("Open the demo survey", self.open_demo)
        self._panel_action = self.menu.addAction(QIcon(str(ICON)), "Seismic panel", self.show_panel)
        self.models = self.menu.addMenu("Edit a model")
        for algorithm in QgsApplication.processingRegistry().providerById("seisgis").algorithms():
            if algorithm.group() == "Models":
                self.models.addAction(
                    algorithm.displayName(), partial(self.edit_model, algorithm.name())
                )
        self.menu.addSeparator()
        self.menu.addAction("Install the engine…", self.install_engine)
        iface.pluginMenu().addMenu(self.menu)
        iface.addToolBarIcon(self._panel_action)
        self.drop_handler = _DropHandler(self.open_file)
        iface.registerCustomDropHandler(self.drop_handler)
        QgsProject.instance().layersAdded.connect(slices.adopt)
        if problem := engine.problem():
            self._offer_engine(problem)

    def remove(self) -> None:
        background.cancel_all()
        _close_tool_dialogs()
        QgsProject.instance().layersAdded.disconnect(slices.adopt)
        self._iface.unregisterCustomDropHandler(self.drop_handler)
        self._iface.removeToolBarIcon(self._panel_action)
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        self._withdraw_offer()
        if self.engine_dialog is not None:
            self.engine_dialog.shut_down()
        if self.panel is not None:
            self.panel.remove()
            self._iface.removeDockWidget(self.panel)
        for window in (*self.windows, self.engine_dialog, self.panel, self.menu):
            if window is not None and not sip.isdeleted(window):
                window.close()
                window.deleteLater()

    def show_panel(self) -> None:
        if self.panel is None:
            from .panel import SeismicPanel

            window = self._iface.mainWindow()
            self.panel = SeismicPanel(self._iface.mapCanvas(), window)
            self._iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.panel)
            window.resizeDocks(
                [self.panel], [round(0.42 * window.height())], Qt.Orientation.Vertical
            )
        self.panel.setUserVisible(True)

    def install_engine(self) -> None:
        if self.engine_dialog is None:
            from .engine_dialog import EngineDialog

            self.engine_dialog = EngineDialog(self._iface.mainWindow())
            self.engine_dialog.installed.connect(self._resume)
        self.engine_dialog.show()
        self.engine_dialog.raise_()

    def open_file(self, path: Path) -> bool:
        """Open a SEG-Y file or a cube, and say whether it was either."""
        if path.suffix.lower()[1:] in SEGY_EXTENSIONS:
            self._with_engine(partial(self._open_segy, path))
            return True
        seismic = read_seismic(path)
        if seismic and seismic.is_cube:  # QGIS would first take statistics of its warped bands.
            self._add_survey(seismic.path, None)
        return bool(seismic and seismic.is_cube)

    def open_demo(self) -> None:
        folder = Path(QgsApplication.qgisSettingsDirPath(), "seisgis", "demo")
        segy, cube = folder / "demo_survey.sgy", folder / "demo_survey.tif"

        def run(tool: str, parameters: dict[str, Any], then: Callable[[], None]) -> None:
            def finish(results: dict[str, Any] | None, log: background.Log) -> None:
                if results is None:
                    self._iface.messageBar().pushCritical(_TITLE, html.escape(" ".join(log.errors)))
                else:
                    then()

            background.Run(tool, parameters, finish)

        def make() -> None:
            self._iface.messageBar().pushInfo(
                _TITLE, "Making the demo survey. This takes a few seconds."
            )
            load = partial(run, "import_segy", {"INPUT": str(segy), "OUTPUT": str(cube)}, show)
            run("synthetic_seismic", {**_DEMO_SURVEY, "OUTPUT": str(segy)}, load)

        show = partial(self._add_survey, cube, None)
        if read_seismic(cube):
            show()
        else:
            self._with_engine(make)

    def edit_model(self, name: str) -> None:
        """Open a copy of a shipped model in the modeler, to be saved under another name."""
        from processing.modeler.ModelerDialog import ModelerDialog

        from ..processing_provider.models import editable_copy

        self.modeler = ModelerDialog.create(editable_copy(name))
        self.modeler.show()
        self.windows.append(self.modeler)

    def _choose_segy(self) -> None:
        patterns = " ".join(f"*.{each} *.{each.upper()}" for each in SEGY_EXTENSIONS)
        kinds = f"SEG-Y ({patterns});;All files (*)"
        chosen, _ = QFileDialog.getOpenFileName(self._iface.mainWindow(), "Open SEG-Y", "", kinds)
        if chosen:
            self._with_engine(partial(self._open_segy, Path(chosen)))

    def _open_segy(self, path: Path) -> None:
        from .open_segy import OpenSegyDialog

        dialog = OpenSegyDialog(path, self._iface.mainWindow())
        dialog.opened.connect(self._add_survey)
        dialog.show()
        self.windows.append(dialog)

    def _add_survey(self, path: Path, footprint: QgsVectorLayer | None) -> None:
        project, canvas = QgsProject.instance(), self._iface.mapCanvas()
        layers = project.mapLayers().values()
        layer = next((e for e in layers if (s := slices.seismic_of(e)) and s.path == path), None)
        if layer is None:
            layer = project.addMapLayer(open_layer(path, path.stem))
        else:  # Its file may have been replaced.
            reopen(layer, str(drawable(path)))
        on_map, seismic = layer, slices.seismic_of(layer)
        if footprint is not None and seismic and not seismic.is_cube:
            # A section has no place on the map, but its track does.
            on_map = project.addMapLayer(_saved_track(footprint, path))
            project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
        self.show_panel()
        self.panel.show_layer(layer)

        def zoom() -> None:
            extent = canvas.mapSettings().layerExtentToOutputExtent(on_map, on_map.extent())
            canvas.setExtent(extent.buffered(max(extent.width(), extent.height()) / 30))
            canvas.refresh()

        QTimer.singleShot(0, zoom)  # By then the project has taken a first layer's CRS.

    def _with_engine(self, action: Callable[[], None]) -> None:
        if engine.problem():
            self._after_install = action
            self.install_engine()
        else:
            action()

    def _resume(self) -> None:
        self._withdraw_offer()
        action, self._after_install = self._after_install, None
        if action:
            self.engine_dialog.hide()
            action()

    def _offer_engine(self, problem: str) -> None:
        bar = self._iface.messageBar()
        self._offer = bar.createMessage(_TITLE, html.escape(problem))
        button = QPushButton("Install the engine…")
        button.clicked.connect(self.install_engine)
        self._offer.layout().addWidget(button)
        bar.pushWidget(self._offer)

    def _withdraw_offer(self) -> None:
        if self._offer is not None and not sip.isdeleted(self._offer):
            self._iface.messageBar().popWidget(self._offer)
        self._offer = None


def _saved_track(footprint: QgsVectorLayer, section: Path) -> QgsVectorLayer:
    path, options = (
        section.with_name(f"{section.stem}_track.gpkg"),
        QgsVectorFileWriter.SaveVectorOptions(),
    )
    transforms = QgsProject.instance().transformContext()
    QgsVectorFileWriter.writeAsVectorFormatV3(footprint, str(path), transforms, options)
    track = open_layer(path, f"Track ({section.stem})")
    style_features(track, "auto")
    return track


def _close_tool_dialogs() -> None:
    """One that outlived the provider would crash QGIS when it was next run."""
    for window in QApplication.topLevelWidgets():
        if isinstance(window, QgsProcessingAlgorithmDialogBase) and window.algorithm():
            provider = window.algorithm().provider()
            if provider is not None and provider.id() == "seisgis":
                window.cancelButton().click()
                window.close()


class _DropHandler(QgsCustomDropHandler):
    def __init__(self, open_file: Callable[[Path], bool]) -> None:
        super().__init__()
        self._open_file = open_file

    def handleFileDrop(self, file: str) -> bool:
        return self._open_file(Path(file))
