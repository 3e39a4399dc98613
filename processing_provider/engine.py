"""QGIS's end of the engine process. The protocol is described in algorithms/_worker.py."""

from __future__ import annotations

import contextlib
import json
import os
import queue
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingFeedback

from ..algorithms.catalogue import InputError

INTERPRETER_SETTING = "SEISGIS_PYTHON"
INTERPRETER_SETTING_LABEL = "Python of the engine"

_PLUGIN = Path(__file__).resolve().parents[1]
_WORKER = _PLUGIN / "algorithms" / "_start_worker.py"
# These point at QGIS's own Python and libraries, which the engine's must not mix with.
_NOT_INHERITED = ("PYTHON", "PROJ_", "GDAL_", "GEOTIFF_", "QT_")
_SECONDS_BETWEEN_CANCEL_CHECKS = 0.05


class EngineError(Exception):
    """The engine is missing, or ended without an answer."""


def interpreter() -> str:
    """Return the engine's Python: from the environment, else from the Processing setting."""
    chosen = os.environ.get(INTERPRETER_SETTING) or ProcessingConfig.getSetting(INTERPRETER_SETTING)
    if not chosen:
        raise EngineError(f"SeisGIS has no engine yet. {_how_to_install()}")
    found = shutil.which(str(Path(chosen).expanduser()))
    if found is None:
        raise EngineError(f"The engine's Python, {chosen}, is no program. {_how_to_install()}")
    return found


def _how_to_install() -> str:
    python = Path("seisgis-engine", "Scripts" if sys.platform == "win32" else "bin", "python")
    return (
        "The tools compute in a Python environment of their own. Make one in a terminal, with "
        "Python 3.10 or later:\n"
        "    python3 -m venv seisgis-engine\n"
        f'    {python} -m pip install "{_PLUGIN}"\n'
        f"Then give the full path of {python} under Settings > Options > Processing > Providers > "
        f"SeisGIS > {INTERPRETER_SETTING_LABEL}, or in the environment variable "
        f"{INTERPRETER_SETTING}."
    )


def run_job(
    python: str,
    tool_id: str,
    parameters: Mapping[str, Any],
    feedback: QgsProcessingFeedback,
    reword: Callable[[str], str],
) -> dict[str, Any] | None:
    """Run a tool and return its results, or None if it was cancelled."""
    folders: list[str] = []
    handlers: dict[str, Callable[[Any], object]] = {
        "progress": lambda fraction: feedback.setProgress(100 * fraction),
        "info": lambda message: feedback.pushInfo(reword(message)),
        "warning": lambda message: feedback.pushWarning(reword(message)),
        "folder": folders.append,
    }
    with tempfile.TemporaryFile() as log:
        process = _start(python, log)
        lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=_forward, args=(process.stdout, lines), daemon=True).start()
        try:
            _send(process, json.dumps({"tool": tool_id, "parameters": parameters}, default=str))
            for event, value in _events(lines, feedback.isCanceled):
                if event == "results":
                    return dict(value)
                if event == "error":
                    raise InputError(value)
                handlers[event](value)
            if feedback.isCanceled():
                return None
            process.wait()
            log.seek(0)
            raise EngineError(
                _crash(python, process.returncode, log.read().decode("utf-8", "replace"))
            )
        finally:
            # Killing is safe at any moment: the engine writes only into its hidden folders.
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin.close()  # type: ignore[union-attr]
            unread = _events(lines, lines.empty)
            for folder in folders + [value for event, value in unread if event == "folder"]:
                shutil.rmtree(folder, ignore_errors=True)


def _start(python: str, log: IO[bytes]) -> subprocess.Popen[bytes]:
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)
    }
    try:
        return subprocess.Popen(
            [python, "-I", "-X", "utf8", str(_WORKER)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise EngineError(
            f"The engine's Python, {python}, did not start: {error.strerror}. {_how_to_install()}"
        ) from error


def _send(process: subprocess.Popen[bytes], job: str) -> None:
    with contextlib.suppress(OSError):  # An engine that is already gone is reported as a crash.
        process.stdin.write(job.encode() + b"\n")  # type: ignore[union-attr]
        process.stdin.flush()  # type: ignore[union-attr]


def _forward(stream: IO[bytes], lines: queue.SimpleQueue[bytes | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line)
    lines.put(None)


def _events(
    lines: queue.SimpleQueue[bytes | None], stop: Callable[[], bool]
) -> Iterator[tuple[str, Any]]:
    """Yield events until the engine's output ends or `stop` says so."""
    while not stop():
        try:
            line = lines.get(timeout=_SECONDS_BETWEEN_CANCEL_CHECKS)
        except queue.Empty:
            continue
        if line is None:
            return
        try:
            message = json.loads(line)
            event, value = message["event"], message["value"]
        except (ValueError, KeyError, TypeError):  # A wrapper script may print a greeting.
            continue
        yield event, value


def _crash(python: str, status: int, log: str) -> str:
    if missing := re.search(r"ModuleNotFoundError: No module named '(\w+)", log):
        return f"The engine's Python, {python}, lacks the library {missing[1]}. {_how_to_install()}"
    if -status == getattr(signal, "SIGKILL", None):
        return (
            "The system stopped the engine, most likely because memory ran out. No output was "
            "written. Close other programs, or run the tool on a smaller part of the data."
        )
    # A fatal error's report begins with its cause, and a traceback ends with it.
    fatal = (
        log[log.find("Fatal Python error") :].splitlines()[:30]
        if "Fatal Python error" in log
        else []
    )
    last_words = "\n".join(fatal or log.strip().splitlines()[-30:]) or "(nothing)"
    return (
        f"The engine ({python}) stopped unexpectedly, with status {status}. No output was written, "
        f"and your project is unharmed. If it happens again, report what it printed:\n{last_words}"
    )
