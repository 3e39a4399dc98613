"""One install at a time in a profile, be it from the desktop or from qgis_process."""

from __future__ import annotations

import contextlib
import errno
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from qgis.core import QgsProcessingFeedback

from .child import CancelledError


@contextlib.contextmanager
def exclusive(folder: Path, feedback: QgsProcessingFeedback) -> Iterator[None]:
    """Wait for the folder's lock and hold it. The system frees it if the holder dies."""
    with (folder / "lock").open("a+b") as file:
        if not _take(file.fileno()):
            feedback.setProgressText("Waiting for another install of the engine to finish…")
            while not _take(file.fileno()):
                if feedback.isCanceled():
                    raise CancelledError
                time.sleep(0.1)
        yield


def _take(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network disks cannot lock at all, which should not bar their users.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
