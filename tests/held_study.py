"""A study in its own process, which is held part of the way, so that a tiny one can be cut."""

import subprocess
import sys
from pathlib import Path

from helpers import wait_until

_COMMAND = """
import pathlib, sys, time
from dispersal_lab import workers
from dispersal_lab.cli import main

journal, go_on = pathlib.Path("cut/journal.bin"), pathlib.Path("go on")

def held(*arguments, wait=workers.wait):
    deadline = time.monotonic() + 120  # A test that fails must leave no process behind.
    while journal.exists() and journal.stat().st_size and not go_on.exists():
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return wait(*arguments)

workers.wait = held
sys.exit(main())
"""


def start_held(*arguments, **options):
    """Return a study that has saved some runs in the folder `cut`, and waits for `go_on`.

    It must have more tasks than are in flight at once, which is three for each worker.
    """
    process = subprocess.Popen(
        [sys.executable, "-c", _COMMAND, *map(str, arguments), "--out", "cut"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )
    journal = Path("cut/journal.bin")
    wait_until(lambda: (journal.exists() and journal.stat().st_size) or process.poll() is not None)
    return process


def go_on(process):
    """Let a held study run to its end, and return what it wrote to stderr."""
    Path("go on").touch()
    return process.communicate(timeout=120)[1]
