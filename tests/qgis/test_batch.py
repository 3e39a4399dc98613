"""Processing's own batch dialog, filled in and run."""

import time

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsApplication, QgsProject, QgsRasterLayer


@pytest.fixture
def run_batch(plugin, qgis_iface, context, monkeypatch):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    # The stand-in for QGIS's window has no layer tree.
    monkeypatch.setattr("processing.gui.Postprocessing.iface", None, raising=False)

    def run_batch(name, *rows):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"seisgis:{name}")
        dialog = BatchAlgorithmDialog(algorithm, qgis_iface.mainWindow())
        dialog.show()  # A hidden one deletes itself when it has run.
        panel = dialog.mainWidget()
        while panel.batchRowCount() < len(rows):
            panel.addRow()
        for number, row in enumerate(rows):
            for parameter, value in row.items():
                column = panel.parameter_to_column[parameter]
                if algorithm.parameterDefinition(parameter).isDestination():
                    panel.tblParameters.cellWidget(number + 1, column).setValue(str(value))
                else:
                    panel.wrappers[number][column].setParameterValue(value, context)
        panel.checkLoadLayersOnCompletion.setChecked(True)
        dialog.runAlgorithm()
        # Newer versions run the rows as tasks. Even 3.22 has one for progress, which ends only
        # through the event loop, and QGIS cannot exit before it does.
        deadline = time.monotonic() + 300
        while QgsApplication.taskManager().countActiveTasks():
            assert time.monotonic() < deadline
            time.sleep(0.01)
            QgsApplication.processEvents()
        QgsApplication.processEvents()
        dialog.close()

    return run_batch


def values(path):
    return gdal.Open(str(path)).ReadAsArray()


def test_a_tool_runs_each_row_with_its_own_values(run_batch, survey, tmp_path):
    cube = QgsProject.instance().addMapLayer(QgsRasterLayer(str(survey / "cube.tif"), "cube"))
    run_batch(
        "extract_slice",
        {"INPUT": cube.id(), "POSITION": 40, "OUTPUT": tmp_path / "a.tif"},
        {"INPUT": str(survey / "cube.tif"), "KIND": 1, "OUTPUT": tmp_path / "b.tif"},
    )
    assert np.array_equal(values("a.tif"), values(survey / "cube.tif")[10])
    assert np.array_equal(values("b.tif"), values(survey / "inline.tif"))
    assert len(QgsProject.instance().mapLayers()) == 3


def test_a_model_runs_each_row_with_its_own_values(run_batch, survey, tmp_path):
    section = str(survey / "inline.tif")
    run_batch(
        "phase_then_faults",
        {"INPUT": section, "OUTPUT": tmp_path / "a.tif"},
        {"INPUT": section, "MIN_LENGTH": 1000, "OUTPUT": tmp_path / "b.tif"},
    )
    assert (values("a.tif") == 1).any()
    assert not (values("b.tif") == 1).any()
