"""A real server and a real Chromium, for the page's tests and its benchmark."""

import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import sync_playwright

from helpers import ROOT, free_port, is_listening, recording_mock, wait_until

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
QUIET += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# To imitate a graphics card, and to start a process for each tab, costs more than the page does.
LIGHT = ["--disable-gpu", "--disable-software-rasterizer", "--process-per-site"]


def need(program, package):
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"Install {package} to run this.")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET + LIGHT)
        yield browser
        browser.close()


@contextmanager
def serving(*command, cwd=ROOT, port=None, data=None):
    """Yield a server's address and process. Its CDN is a local stand-in that must stay unused.

    The process has `address`, `teacher_link`, and all that it `printed` as it started. The user's data folder
    is a new one, or `data`, which lets a board outlive its server.
    """
    port = port or free_port()
    with recording_mock() as (cdn, asked), tempfile.TemporaryDirectory() as scratch:
        folders = dict.fromkeys(
            ("XDG_DATA_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"), str(data or scratch)
        )
        with (output := Path(scratch, "printed")).open("wb") as file:
            process = subprocess.Popen(
                [*map(str, command), "--no-open", "--port", str(port)],
                cwd=cwd,
                env=os.environ | folders | {"SOLARA_ASSETS_CDN": f"{cdn}/"},
                stdout=file,
            )
        try:
            wait_until(lambda: is_listening(port) or process.poll() is not None)
            urlopen(f"http://127.0.0.1:{port}/readyz", timeout=180).close()
            process.printed = output.read_text("utf-8", "replace")
            link = re.search(r"http\S+token=\S+", process.printed)
            process.teacher_link = link[0] if link else f"http://127.0.0.1:{port}/"
            process.address = f"http://127.0.0.1:{port}"
            yield process.address, process
        finally:
            process.kill()
            process.wait()
    assert asked == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def post(address, name, question, **headers):
    """Ask the server as a tab does, and return the reply's bytes."""
    body, headers = json.dumps(question).encode(), {"Content-Type": "application/json"} | headers
    with urlopen(Request(f"{address}/lab/{name}", body, headers), timeout=120) as reply:
        return reply.read()


class Relay:
    """Passes a loopback port on to another. From `fails_at` until `mend`, all bytes vanish."""

    def __init__(self, port, fails_at):
        self.port, self.fails_at, self.dropping = port, fails_at, False
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"http://127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def mend(self):
        self.fails_at, self.dropping = None, False

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self.listener.accept()[0]
                try:
                    far = socket.create_connection(("127.0.0.1", self.port))
                except ConnectionRefusedError:
                    near.close()
                    continue
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                if self.fails_at and self.fails_at in data and source.getpeername()[1] != self.port:
                    self.dropping = True
                if not self.dropping:
                    sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
