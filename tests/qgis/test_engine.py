"""The engine process, as QGIS meets it: missing, broken, crashing and cancelled."""

import os
import sys
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException

SLOW_JOB = {"inlines": 400, "crosslines": 400, "output": "survey.sgy"}


def engines():
    children = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
    return [
        int(pid) for pid in children if "_start_worker" in Path(f"/proc/{pid}/cmdline").read_text()
    ]


def test_without_an_engine_a_tool_says_how_to_get_one(run, monkeypatch):
    monkeypatch.delenv("SEISGIS_PYTHON")
    with pytest.raises(QgsProcessingException, match=r"(?s)no engine yet.*seisgis:install_engine"):
        run("synthetic_seismic", output="a.sgy")


def test_the_setting_names_the_engine_when_the_environment_does_not(run, monkeypatch):
    from processing.core.ProcessingConfig import ProcessingConfig

    monkeypatch.setattr(
        ProcessingConfig.settings["SEISGIS_PYTHON"], "value", os.environ["SEISGIS_PYTHON"]
    )
    monkeypatch.delenv("SEISGIS_PYTHON")
    assert Path(run("synthetic_seismic", output="a.sgy")["OUTPUT"]).exists()


def test_a_python_without_the_libraries_is_explained(run, monkeypatch):
    monkeypatch.setenv("SEISGIS_PYTHON", sys.executable)
    with pytest.raises(QgsProcessingException, match=r"(?s)lacks the library.*SEISGIS_PYTHON"):
        run("synthetic_seismic", output="a.sgy")


def test_qgiss_own_paths_and_missing_streams_do_not_reach_the_engine(run, monkeypatch):
    for name in ("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA"):
        monkeypatch.setenv(name, "/nowhere")
    monkeypatch.setenv("GDAL_SKIP", "GTiff")
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    run("synthetic_seismic", output="a.sgy", true_salt="a.tif")
    assert Path("a.tif").exists()


def test_cancel_stops_the_engine_at_once_and_keeps_the_earlier_output(run, log):
    Path("survey.sgy").write_text("earlier")
    log.progressChanged.connect(lambda percent: percent > 45 and log.cancel())
    assert run("synthetic_seismic", **SLOW_JOB) == {}
    assert max(log.fractions) < 60
    assert engines() == []
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [
        ("survey.sgy", "earlier")
    ]


@pytest.mark.parametrize(
    ("signal", "message"), [(11, "stopped unexpectedly.*Segmentation fault"), (9, "memory ran out")]
)
def test_a_crash_is_a_message_and_leaves_nothing_behind(run, log, signal, message):
    log.progressChanged.connect(
        lambda percent: percent > 45 and [os.kill(pid, signal) for pid in engines()]
    )
    with pytest.raises(QgsProcessingException, match=f"(?s){message}"):
        run("synthetic_seismic", **SLOW_JOB)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("setting", "value", "message"),
    [("SEISGIS_MEMORY", "12", "memory budget is '12'"), ("SEISGIS_SCHEDULER", "bad://", "Dask")],
)
def test_the_memory_and_scheduler_settings_reach_the_engine(
    run, monkeypatch, setting, value, message
):
    from processing.core.ProcessingConfig import ProcessingConfig

    monkeypatch.setattr(ProcessingConfig.settings[setting], "value", value)
    with pytest.raises(QgsProcessingException, match=message):
        run("synthetic_seismic", output="a.sgy")
