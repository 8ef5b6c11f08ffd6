"""Times whole processes, for the benchmarks."""

import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Cost:
    """The wall time and the peak resident memory of one process."""

    wall_s: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.wall_s:7.2f} s {self.peak_mb:6.0f} MB"


def measure(command: Sequence[str | Path]) -> Cost:
    """Runs a command, which must succeed.

    Linux counts the parent's peak memory into the child's, so keep the caller small.
    """
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    wall_s = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, list(command))
    return Cost(wall_s, usage.ru_maxrss * 1024 / 1e6)
