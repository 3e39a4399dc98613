"""A real Dask scheduler and worker processes on loopback, for tests and benchmarks."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def _start(folder: Path, *arguments: str) -> "subprocess.Popen[bytes]":
    with (folder / "dask.log").open("ab") as log:
        command = [sys.executable, "-m", "dask", *arguments, *_LOOPBACK]
        return subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)


@contextmanager
def local_cluster(
    folder: Path, workers: int
) -> Iterator[tuple[str, list["subprocess.Popen[bytes]"]]]:
    """Lend the scheduler's address, and its process followed by those of the workers."""
    import distributed

    announcement = folder / "scheduler.json"
    processes = [_start(folder, "scheduler", "--port", "0", "--scheduler-file", str(announcement))]
    try:
        deadline = time.monotonic() + 120
        while not (announcement.exists() and announcement.read_text().strip().endswith("}")):
            if time.monotonic() > deadline or processes[0].poll() is not None:
                raise RuntimeError((folder / "dask.log").read_text())
            time.sleep(0.1)
        address = json.loads(announcement.read_text())["address"]
        # With no nanny, a worker that is killed stays dead.
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", str(folder)]
        processes += [_start(folder, "worker", address, *options) for _ in range(workers)]
        if workers:
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(workers, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()
