import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

from model.engines.running import run_once
from model.options import make_setup

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
STORED = [(path.parent.name, path.name) for path in sorted(DATA.glob("format-*/*"))]
EXAMPLES = ROOT / "examples"
VALLEY = {"landscape": EXAMPLES / "valley.asc", "classes": EXAMPLES / "valley_classes.csv"}
SETTLER, CAUTIOUS, SOCIABLE = (
    f"{EXAMPLES / 'strategies.py'}:{name}" for name in ("Settler", "Cautious", "Sociable")
)
SMALL = {"size": 20, "steps": 40, "animats": 8}
DISPERSAL = [sys.executable, "-m", "dispersal_lab"]

both_engines = pytest.mark.parametrize("engine", ["fast", "mesa"])
posix_only = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")


def flags(options):
    return [word for k, v in options.items() for word in (f"--{k.replace('_', '-')}", str(v))]


def tracked(engine, seed=1, **options):
    """Return the landscape, cohort and tracks of a run of one strategy."""
    outcome = run_once(make_setup(options), seed, engine, tracks=10**6)
    return outcome.landscape, outcome.cohorts[0], outcome.recordings[0].tracks


def along(cells, tracks):
    """Return the value of `cells` under each point of tracks in which nobody dies."""
    return cells[tracks[..., 0].astype(int), tracks[..., 1].astype(int)]


def moved(tracks):
    return np.diff(tracks[..., :2], axis=1).any(axis=2)


def assert_engines_agree(options, seed=1):
    setup = make_setup(options)
    everything = {"series": True, "tracks": 4, "visits": True, "events": True}
    with mock.patch(
        "model.engines.mesa_engine.live", side_effect=AssertionError("it fell back to Mesa")
    ):
        fast = run_once(setup, seed, "fast", **everything)
    mesa = run_once(setup, seed, "mesa", **everything)
    for ours, theirs in zip(fast.cohorts, mesa.cohorts, strict=True):
        assert ours.tolist() == theirs.tolist()
    for ours, theirs in zip(fast.recordings, mesa.recordings, strict=True):
        for one, other in zip(ours, theirs, strict=True):
            np.testing.assert_array_equal(one, other)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def start(*arguments, **options):
    return subprocess.Popen(
        [*DISPERSAL, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


@contextmanager
def recording_mock():
    """Yield a loopback address that answers nothing, and the list of what it was asked for."""
    asked = []

    class Mock(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Mock) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()
