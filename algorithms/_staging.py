"""Outputs appear under their names only when the whole job has succeeded.

A job writes into hidden folders on the same disks as its outputs, and renames the files into
place at the end. A job that fails, or is killed, leaves earlier outputs as they were.
"""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO

from .catalogue import InputError

_PREFIX = ".seisgis-partial-"
_LOCK = "lock"
_SECONDS_TO_TAKE_LOCK = 10
# Statistics, overviews, indexes and journals describe the file that is being replaced.
_STALE_SIDECARS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")


class Staging:
    """The hidden folders of one job. `on_folder` is told of each as it is made."""

    def __init__(self, on_folder: Callable[[Path], None] | None = None) -> None:
        self._on_folder = on_folder
        self._locks: dict[Path, IO[bytes]] = {}
        self._destinations: dict[Path, Path] = {}

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, *_: object) -> None:
        for folder, lock in self._locks.items():
            lock.close()
            shutil.rmtree(folder, ignore_errors=True)

    def folder(self, destination: Path) -> Path:
        """Return an empty folder whose files `commit` will move into `destination`."""
        staged = self._hidden_folder(destination)
        self._destinations[staged] = destination
        return staged

    def file(self, destination: Path) -> Path:
        """Return where to write the file, and any companions, bound for `destination`."""
        return self.folder(destination.parent) / destination.name

    def scratch(self) -> Path:
        """Return a folder for intermediate files.

        It is beside the first output, because the system's temporary folder is often small
        or held in memory.
        """
        beside = next(iter(self._destinations.values()), Path(tempfile.gettempdir()))
        return self._hidden_folder(beside)

    def final(self, staged: Path) -> Path:
        """Return the name that a staged file has after `commit`."""
        return self._destinations[staged.parent] / staged.name

    def commit(self) -> None:
        """Move every staged file into place."""
        for folder, destination in self._destinations.items():
            destination.mkdir(parents=True, exist_ok=True)
            for staged in sorted(folder.iterdir()):
                target = self.final(staged)
                try:
                    staged.replace(target)
                except PermissionError as error:
                    raise InputError(
                        f"{target} cannot be replaced. Close it in any program that has it "
                        "open, or choose another name."
                    ) from error
                for suffix in _STALE_SIDECARS:
                    Path(f"{target}{suffix}").unlink(missing_ok=True)

    def _hidden_folder(self, near: Path) -> Path:
        parent = next(folder for folder in (near, *near.parents) if folder.exists())
        try:
            _sweep(parent)
            folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
        except OSError as error:
            raise InputError(
                f"Nothing can be written in {parent}: {error.strerror}. "
                "Choose another folder for the output."
            ) from error
        if self._on_folder:
            self._on_folder(folder)
        self._locks[folder] = lock = (folder / _LOCK).open("wb")
        with contextlib.suppress(OSError):  # Some network disks have no locks.
            _hold(lock)
        (folder / "files").mkdir()
        return folder / "files"


def _hold(lock: IO[bytes]) -> None:
    """Take a lock that ends with the process; raise `OSError` if another job has it."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _sweep(parent: Path) -> None:
    """Remove the hidden folders that killed jobs left in `parent`."""
    for folder in parent.glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError):
            with (folder / _LOCK).open("r+b") as lock:
                if time.time() - os.fstat(lock.fileno()).st_mtime < _SECONDS_TO_TAKE_LOCK:
                    continue
                _hold(lock)
            shutil.rmtree(folder)
