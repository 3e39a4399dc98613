"""A new user's first ten minutes, acted out inside the real QGIS desktop by test_desktop.py.

Each step is a generator that yields what it waits for, so that QGIS's own event loop runs. The
folder SEISGIS_WALK holds the plugin's zip, and gets the screenshots and walk.json.
"""

import gc
import json
import os
import sys
import time
import traceback
from pathlib import Path

import numpy as np
import processing
import pyplugin_installer
from osgeo import gdal
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent, QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget

FOLDER = Path(os.environ["SEISGIS_WALK"])
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN = Qt.KeyboardModifier.NoModifier
iface, project = utils.iface, QgsProject.instance()
window, canvas = iface.mainWindow(), iface.mapCanvas()
record = {"steps": [], "errors": [], "longest_pause": {}}


def desktop():
    return utils.plugins["seisgis"].desktop


def choose(text):
    next(each for each in desktop().menu.actions() if each.text().startswith(text)).trigger()


def layer(name):
    return next(
        (each for each in project.mapLayers().values() if each.name().startswith(name)), None
    )


def pause(seconds):
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end


def screenshot(name, widget=window):
    iface.messageBar().clearWidgets()
    utils.plugins["processing"].resultsDock.hide()
    yield pause(0.6)
    yield lambda: not canvas.isDrawing()
    widget.grab().save(str(FOLDER / f"{name}.png"))


def hover(widget, point):
    none = Qt.MouseButton.NoButton
    QApplication.sendEvent(
        widget, QMouseEvent(QEvent.Type.MouseMove, QPointF(point), none, none, PLAIN)
    )


def click_section(trace, sample, button=LEFT):
    view = desktop().panel.view
    QTest.mouseClick(view, button, PLAIN, view.pixel(trace, sample).toPoint())


def on_canvas(x, y):
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
    return QPoint(round(pixel.x()), round(pixel.y()))


def drop(path):
    data, action = QMimeData(), Qt.DropAction.CopyAction
    data.setUrls([QUrl.fromLocalFile(str(path))])
    QApplication.sendEvent(window, QDragEnterEvent(QPoint(300, 300), action, data, LEFT, PLAIN))
    QApplication.sendEvent(window, QDropEvent(QPointF(300, 300), action, data, LEFT, PLAIN))


def run_in_dialog(tool, **parameters):
    dialog = processing.createAlgorithmDialog(f"seisgis:{tool}", parameters)
    dialog.show()
    return (yield from run_dialog(dialog))


def run_dialog(dialog):
    dialog.runButton().click()
    yield dialog.wasExecuted
    results = dialog.results()
    dialog.close()
    return results


def engines():
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            is_ours = str(FOLDER).encode() in (command := (process / "cmdline").read_bytes())
        except OSError:
            continue
        found += [process] * (is_ours and b"_start_worker" in command)
    return found


def install_from_zip():
    window.resize(1400, 900)
    for name in ("Browser", "Browser2"):
        window.findChild(QDockWidget, name).hide()
    pyplugin_installer.instance().installFromZipFile(str(next(FOLDER.glob("*.zip"))))
    yield lambda: utils.isPluginLoaded("seisgis")
    assert not {"numba", "rasterio", "sklearn"} & set(sys.modules)


def install_the_engine_and_open_the_demo():
    choose("Open the demo")
    if not os.environ.get("SEISGIS_PYTHON"):
        dialog = desktop().engine_dialog
        assert dialog.isVisible()
        dialog.install_button.click()
        yield lambda: dialog.progress.value() > 15 or dialog.install_button.isEnabled()
        yield from screenshot("install", dialog)
        yield lambda: not dialog.isVisible() or dialog.install_button.isEnabled()
        assert not dialog.isVisible(), dialog.status.text() + dialog.log.toPlainText()
    yield lambda: desktop().panel and desktop().panel.view.images
    assert layer("demo_survey").bandCount() == 1
    assert project.crs().authid() == "EPSG:32631"
    yield pause(0.3)
    assert canvas.extent().contains(layer("demo_survey").extent())


def browse():
    panel, cube = desktop().panel, layer("demo_survey")
    whole = gdal.Open(cube.source().removesuffix(".slice.vrt")).ReadAsArray()
    panel.level.box.setValue(520)
    yield pause(0.3)
    assert np.array_equal(gdal.Open(cube.source()).ReadAsArray(), whole[130])

    panel.kind.setCurrentText("Crossline")
    panel.line.slider.setValue(100)
    yield lambda: panel.view.cut.cells[5].tolist() == [5, 100]
    hover(panel.view, panel.view.pixel(40, 130))
    place = panel.link.marker.center()
    assert panel.status.text().endswith(f"520 ms: {whole[130, 40, 100]:.4g}")
    assert place.distance(QgsPointXY(*panel.view.cut.track[40])) < 5
    hover(canvas.viewport(), on_canvas(*panel.view.cut.track[90]))
    assert abs(panel.view.cursor_trace - 90) <= 1

    panel.draw.click()
    centre = cube.extent().center()
    for east, north, button in (
        (-2400, -1500, LEFT),
        (0, 0, LEFT),
        (2600, 400, LEFT),
        (0, 0, RIGHT),
    ):
        QTest.mouseClick(
            canvas.viewport(), button, PLAIN, on_canvas(centre.x() + east, centre.y() + north)
        )
    yield lambda: panel.view.cut.size[0] > 200
    assert panel.kind.currentText() == "Drawn line"
    plain = panel.view.images[0]
    panel.gain.setValue(2)
    assert panel.view.images[0] != plain
    hover(panel.view, panel.view.pixel(120, 90))
    yield from screenshot("browse")
    panel.gain.setValue(0)
    panel.kind.setCurrentText("Inline")
    yield lambda: panel.view.cut.size[0] == 260


def pick_and_find_salt():
    panel = desktop().panel
    for mode, places in {
        "salt": [(130, 95), (110, 130), (150, 135), (100, 180), (130, 165), (160, 185)],
        "not_salt": [
            (20, 40),
            (130, 35),
            (235, 60),
            (40, 120),
            (215, 130),
            (25, 185),
            (230, 180),
            (9, 9),
        ],
    }.items():
        panel.picking.modes[mode].click()
        for place in places:
            click_section(*place)
    panel.picking.undo.click()
    panel.picking.modes["not_salt"].click()
    assert (
        sorted(each["class"] for each in layer("Salt examples").getFeatures()) == [0] * 7 + [1] * 6
    )
    assert len(panel.view.marks) == 13

    panel.picking.find_salt.click()
    yield from screenshot("find_salt_dialog", panel.picking.dialog)
    results = yield from run_dialog(panel.picking.dialog)
    assert results["ACCURACY"] == 1
    yield lambda: len(panel.view.images) == 2
    assert layer("Salt membership (demo_survey)").bandCount() == 1
    assert layer("Salt outline (demo_survey)").renderer().type() == "RuleRenderer"
    project.layerTreeRoot().findLayer(layer("Salt membership")).setItemVisibilityChecked(False)
    yield from screenshot("salt")
    for name in ("Salt outline", "Salt membership", "Salt examples"):
        project.removeMapLayer(layer(name))
    yield lambda: len(panel.view.images) == 1 and not panel.view.marks


def pick_faults_and_train():
    panel = desktop().panel
    survey = sys.modules["seisgis.seisgis_plugin.desktop"]._DEMO_SURVEY
    paths = {"OUTPUT": "TEMPORARY_OUTPUT", "TRUE_FAULTS": str(FOLDER / "true_faults.tif")}
    yield from run_in_dialog("synthetic_seismic", **survey, **paths)
    truth = gdal.Open(paths["TRUE_FAULTS"]).ReadAsArray()[:, panel.line.index]
    project.removeMapLayers([each.id() for each in project.mapLayersByName("true_faults")])
    panel.picking.modes["fault"].click()
    tops, bottoms = (np.flatnonzero(truth[sample]) for sample in (5, 75))
    for top, bottom in zip(tops, bottoms, strict=True):
        click_section(top, 5)
        click_section(bottom, 75)
        click_section(bottom, 75, RIGHT)
    panel.picking.modes["fault"].click()
    assert layer("Fault picks").featureCount() == len(tops) > 1
    panel.picking.train.click()
    results = yield from run_dialog(panel.picking.dialog)
    assert results["F_MEASURE"] > 0.7
    record["model"] = results["OUTPUT"]


def cancel_a_tool():
    parameters = {"INPUT": layer("demo_survey").id(), "OUTPUT": str(FOLDER / "cancelled.tif")}
    dialog = processing.createAlgorithmDialog("seisgis:gpr_faults", parameters)
    dialog.show()
    dialog.runButton().click()
    yield lambda: list(FOLDER.glob(".seisgis-partial-*"))
    assert engines()
    dialog.cancelButton().click()
    yield dialog.runButton().isEnabled
    assert not engines()
    assert not [*FOLDER.glob(".seisgis-partial-*"), *FOLDER.glob("cancelled*")]
    dialog.close()


def find_faults_with_the_model():
    cube = layer("demo_survey").id()
    results = yield from run_in_dialog(
        "find_faults", INPUT=cube, METHOD=2, MODEL=record["model"], MIN_DIP=64, MAX_DIP=76
    )
    assert results["COUNT"] >= 2
    desktop().panel.level.box.setValue(200)
    yield lambda: len(desktop().panel.view.images) == 2
    yield from screenshot("faults")


def open_a_model():
    assert len(desktop().models.actions()) == 5
    next(each for each in desktop().models.actions() if "Salt" in each.text()).trigger()
    modeler = desktop().modeler
    modeler.resize(1400, 800)
    assert len(modeler.model().childAlgorithms()) > 3
    yield from screenshot("model", modeler)
    modeler.close()


def save_and_reopen_the_project():
    assert project.write(str(FOLDER / "project.qgz"))
    iface.newProject(False)
    yield lambda: desktop().panel.view.cut is None
    assert project.read(str(FOLDER / "project.qgz"))
    yield lambda: desktop().panel.view.marks
    assert desktop().panel.level.box.value() == 200
    assert all(each.isValid() for each in project.mapLayers().values())
    iface.newProject(False)


def drop_a_line_with_no_crs():
    path = FOLDER / "line 7.sgy"
    yield from run_in_dialog(
        "synthetic_seismic", SALT=0, SAMPLES=400, PHASE=30, PHASE_SWING=50, OUTPUT=str(path)
    )
    path.write_bytes(b" " * 3200 + path.read_bytes()[3200:])
    drop(path)
    yield (lambda: len(desktop().windows) == 2 and desktop().windows[-1].open_button.isEnabled())
    dialog = desktop().windows[-1]
    assert "Choose it below" in dialog.facts.toPlainText()
    assert "400 traces" in dialog.facts.toPlainText()
    dialog.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:32631"))
    yield dialog.open_button.isEnabled
    assert "Choose it below" not in dialog.facts.toPlainText()
    assert dialog.output.filePath() == str(path.with_suffix(".tif"))
    dialog.output.setFilePath("line 7.tif")
    yield from screenshot("open_segy", dialog)
    dialog.open_button.click()
    yield lambda: desktop().panel.view.images
    assert layer("Track (line 7)").crs().authid() == "EPSG:32631"
    assert layer("Track (line 7)").providerType() == "ogr"
    assert desktop().panel.view.cut.size == (400, 400)
    desktop().panel.picking.modes["salt"].click()
    click_section(100, 200)
    desktop().panel.picking.modes["salt"].click()
    (pick,) = layer("Salt examples").getFeatures()
    assert pick.geometry().asPoint().distance(2500, -800) < 30
    project.removeMapLayer(layer("Salt examples"))


def correct_the_phase():
    yield from run_in_dialog("correct_phase", INPUT=layer("line 7").id())
    yield lambda: len(desktop().panel.view.images) > 1
    assert [each.name() for each in desktop().panel.overlays.layers] == ["Residual phase (line 7)"]
    yield from screenshot("phase")
    iface.newProject(False)
    desktop().panel.hide()


def find_a_gravity_source():
    yield from run_in_dialog("synthetic_gravity", NOISE=0.02)
    yield from run_in_dialog("worms", INPUT=layer("Gravity").id())
    yield from run_in_dialog("mse_depth", INPUT=layer("Gravity").id())
    assert layer("Worms").renderer().classAttribute() == "height"
    assert layer("Sources").labelsEnabled()
    canvas.zoomToFullExtent()
    yield from screenshot("gravity")


def unload_and_reload():
    def traces():
        menus = [each.text() for each in iface.pluginMenu().actions()]
        provider = QgsApplication.processingRegistry().providerById("seisgis")
        return (
            "SeisGIS" in menus,
            provider is not None,
            len(window.findChildren(QDockWidget, "SeisGISPanel")),
        )

    choose("Open the demo")
    yield lambda: desktop().panel.view.images
    drop(FOLDER / "line 7.sgy")
    yield engines
    desktop().panel.picking.find_salt.click()
    dialog = desktop().panel.picking.dialog
    items = len(canvas.scene().items())
    assert utils.unloadPlugin("seisgis")
    yield pause(0.5)
    gc.collect()
    assert sip.isdeleted(dialog) or not dialog.isVisible()
    assert traces() == (False, False, 0)
    assert len(canvas.scene().items()) == items - 3
    assert not engines()

    started = time.perf_counter()
    assert utils.loadPlugin("seisgis")
    assert utils.startPlugin("seisgis")
    record["seconds_to_reload"] = time.perf_counter() - started
    choose("Seismic panel")
    yield lambda: desktop().panel.view.images
    assert traces() == (True, True, 1)


STEPS = (
    install_from_zip,
    install_the_engine_and_open_the_demo,
    browse,
    pick_and_find_salt,
    pick_faults_and_train,
    cancel_a_tool,
    find_faults_with_the_model,
    open_a_model,
    save_and_reopen_the_project,
    drop_a_line_with_no_crs,
    correct_the_phase,
    find_a_gravity_source,
    unload_and_reload,
)


def walk():
    for step in STEPS:
        steps, started = step(), time.monotonic()
        for is_ready in steps:
            deadline = time.monotonic() + (1500 if "engine" in step.__name__ else 300)
            while not is_ready() and not record["errors"]:
                before = time.monotonic()
                if before > deadline:
                    steps.throw(TimeoutError())
                yield
                pauses = record["longest_pause"]
                pauses[step.__name__] = max(pauses.get(step.__name__, 0), time.monotonic() - before)
        record["steps"].append([step.__name__, round(time.monotonic() - started, 1)])


def advance():
    try:
        next(walking)
        if not record["errors"]:
            QTimer.singleShot(20, advance)
            return
    except StopIteration:
        pass
    except Exception:
        record["errors"].append(traceback.format_exc())
        QApplication.primaryScreen().grabWindow(0).save(str(FOLDER / "failure.png"))
    (FOLDER / "walk.json").write_text(json.dumps(record, indent=1))
    if record["errors"]:
        os._exit(1)
    project.setDirty(False)
    iface.actionExit().trigger()


# QGIS would show an exception in a slot in a window, and wait for a user to close it.
sys.excepthook = lambda *error: record["errors"].append("".join(traceback.format_exception(*error)))
walking = walk()
QTimer.singleShot(500, advance)
