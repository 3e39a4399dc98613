"""The engine's environment in the user's profile: where it is, and whether it still serves.

    <profile>/seisgis/
        current             the name of the environment in use
        engine-<random>/    a virtual environment, with its record and numba's cache

An environment cannot be renamed, so each install builds a new one and then rewrites `current`.
Whatever stops an install, `current` names a complete environment or does not exist.
"""

from __future__ import annotations

import json
import os
import re
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from qgis.core import QgsApplication

FOLDER_PREFIX = "engine-"
PROJECT_FILE = Path(__file__).resolve().parents[1] / "pyproject.toml"
_RECORD = "seisgis.json"


def root() -> Path:
    """Return the folder of all environments. It is outside the plugin's, to survive upgrades."""
    return Path(QgsApplication.qgisSettingsDirPath(), "seisgis").absolute()


def requirements() -> list[str]:
    """Return the libraries that this version of the plugin needs. Python 3.9 has no tomllib."""
    text = PROJECT_FILE.read_text("utf-8")
    array = re.search(r"^dependencies = \[$(.*?)^\]", text, re.MULTILINE | re.DOTALL)
    return re.findall(r'^\s*"(.+?)",', array[1] if array else "", re.MULTILINE)


def python_in(folder: Path) -> Path:
    """Return the interpreter of a virtual environment."""
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


@dataclass(frozen=True)
class Environment:
    """A virtual environment of ours, and what it was made from."""

    folder: Path
    requirements: list[str]
    program: str  # What its interpreter resolved to.
    landmark: str  # A file in the standard library, which stays with the base Python.
    home: str  # PYTHONHOME, for a base Python that cannot start without it.

    @property
    def python(self) -> Path:
        return python_in(self.folder)

    @property
    def numba_cache(self) -> Path:
        return self.folder / "numba"

    def is_intact(self) -> bool:
        """Whether its Python is the one it was made from. QGIS and system upgrades replace it."""
        present = all(map(os.path.exists, (str(self.python), self.landmark)))
        return present and os.path.realpath(self.python) == self.program

    def is_up_to_date(self) -> bool:
        return set(requirements()) <= set(self.requirements)

    def save(self) -> None:
        record = {name: value for name, value in asdict(self).items() if name != "folder"}
        _write(self.folder / _RECORD, json.dumps(record, indent=2))

    def make_current(self) -> None:
        _write(self.folder.parent / "current", self.folder.name)


def current() -> Environment | None:
    """Return the environment of the last install that finished."""
    try:
        return _read(root() / (root() / "current").read_text("utf-8").strip())
    except (OSError, ValueError):
        return None


def owner_of(python: str) -> Environment | None:
    """Return the environment of an interpreter, or None if the user made it."""
    return _read(Path(python).parent.parent)


def _read(folder: Path) -> Environment | None:
    try:
        return Environment(folder, **json.loads((folder / _RECORD).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return None


def _write(path: Path, text: str) -> None:
    draft = path.with_name(f"{path.name}.new")
    draft.write_text(text, "utf-8")
    draft.replace(path)
