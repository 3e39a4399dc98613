"""Timing a command as a user would run it: start-up, reading and writing included."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FIELD_DATA = (
    Path(os.environ["SEISGIS_FIELD_DATA"]) if os.environ.get("SEISGIS_FIELD_DATA") else None
)


class SkippedError(Exception):
    """A benchmark lacks its peer or its data."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float
    """The peak resident memory."""
    printed: str

    @property
    def results(self) -> dict[str, Any]:
        return dict(json.loads(self.printed))

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.cpu_seconds:.2f} s of CPU, {self.megabytes:,.0f} MB"


def field_data() -> Path:
    if FIELD_DATA is None:
        raise SkippedError("SEISGIS_FIELD_DATA is not set")
    return FIELD_DATA


def measure(command: Sequence[object]) -> Cost:
    """Run a command, and return what it and its children cost."""
    os.sync()  # Or the last run's writing would be charged to this one.
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        # Linux starts a child's peak memory at its parent's, so a small parent does the timing.
        timer = [sys.executable, "-S", "-I", __file__, *map(str, command)]
        report = subprocess.run(timer, stdout=out, stderr=errors, check=False)
        out.seek(0)
        errors.seek(0)
        if report.returncode:
            raise RuntimeError(errors.read())
        *printed, figures = out.read().splitlines()
    seconds, cpu_seconds, megabytes = map(float, figures.split())
    return Cost(seconds, cpu_seconds, megabytes, "\n".join(printed))


def command(tool: str, **parameters: object) -> list[object]:
    arguments: list[object] = [sys.executable, "-m", "seisgis.algorithms", tool.replace("_", "-")]
    for name, value in parameters.items():
        arguments += [
            f"--{name.replace('_', '-')}",
            *(value if isinstance(value, list) else [value]),
        ]
    return [*arguments, "--json", "--quiet"]


def median(costs: Sequence[Cost]) -> Cost:
    return sorted(costs, key=lambda cost: cost.seconds)[len(costs) // 2]


def verdict(met: object) -> str:
    return "met" if met else "MISSED"


if __name__ == "__main__":
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
    print(
        f"\n{time.perf_counter() - started} {usage.ru_utime + usage.ru_stime} "
        f"{usage.ru_maxrss / 1024}"
    )
    sys.exit(os.waitstatus_to_exitcode(status))
