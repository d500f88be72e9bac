"""Clocks that the benchmarks share."""

import platform
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from dispersal_lab.workers import usable_cores

ROOT = Path(__file__).parents[1]


class Usage(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def machine() -> str:
    packages = ", ".join(f"{name} {version(name)}" for name in ("mesa", "numba"))
    return f"{usable_cores()} cores, Python {platform.python_version()}, {packages}"


def best_seconds(work: Callable[[], Any], repeats: int = 5) -> float:
    """Return the shortest of several timings, the one least disturbed by other programs."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        timings.append(time.perf_counter() - start)
    return min(timings)


def _resident(process: psutil.Process) -> int:
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


def command(*arguments: Any, repeats: int = 3, **options: Any) -> Usage:
    """Time the whole `dispersal` process in a new folder, and sample the memory of all its own."""
    usages = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            start, peak = time.perf_counter(), 0
            process = psutil.Popen(
                [sys.executable, "-m", "dispersal_lab", *map(str, arguments)],
                cwd=folder,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                **options,
            )
            # Looking more often would take time from a command that fills every core.
            waiter = threading.Thread(target=process.communicate)
            waiter.start()
            while waiter.is_alive():
                peak = max(peak, _resident(process))
                waiter.join(0.1)
            if process.returncode:
                raise SystemExit(f"dispersal {' '.join(map(str, arguments))} failed")
            usages.append(Usage(time.perf_counter() - start, peak / 1e6))
    return min(usages)
