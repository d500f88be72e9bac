"""One Chromium and one server serve all these tests, since each takes seconds to start."""

import os
import sys
from contextlib import closing
from functools import cache
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from filelock import FileLock
from playwright.sync_api import expect

from browsing import CHROMIUM, chromium, need, post, serving
from dispersal_lab.cli import main
from helpers import SETTLER, VALLEY, flags

PATIENCE_MS = 90_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    need(CHROMIUM, "Chromium, or set CHROMIUM to a browser's path,")
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server():
    with serving(sys.executable, "server.py") as (_, process):
        yield process


@pytest.fixture
def empty_board(server):
    """Clear the shared board first, so that one failed test does not fail the next."""
    link = urlsplit(server.teacher_link)
    with closing(HTTPConnection(link.netloc)) as connection:
        connection.request("GET", f"/?{link.query}")
        cookie = connection.getresponse().headers["Set-Cookie"].split(";")[0]
    reply = post(server.address, "manage", {"action": "clear"}, Cookie=cookie)
    assert b"No rule has been entered" in reply


@pytest.fixture(scope="session")
def handout(tmp_path_factory):
    folder = tmp_path_factory.getbasetemp()
    if os.environ.get("PYTEST_XDIST_WORKER"):  # The workers of one test run share it.
        folder = folder.parent
    path = folder / "handout.html"
    with FileLock(folder / "handout.lock"):
        if not path.exists():
            assert main(["handout", "--out", str(path), "--strategy", SETTLER, *flags(VALLEY)]) == 0
    assert path.stat().st_size < 15_000_000
    return path.as_uri()


@pytest.fixture(scope="session")
def windows(browser):
    """Return the window of a user, by name. Each has its own cookies, and is opened only once."""

    @cache
    def window(user):
        context = browser.new_context(reduced_motion="reduce")  # Each frame costs time.
        context.set_default_timeout(PATIENCE_MS)
        context.new_page()  # A window would close with its last tab.
        return context

    return window


@pytest.fixture
def new_tab(windows):
    """Open tabs. None may ask for anything from outside, miss a file, or log an error."""
    faults, pages = [], []

    def open_tab(link, *, width=1366, height=768, user="student", lossy=False):
        pages.append(page := windows(user).new_page())
        page.set_viewport_size({"width": width, "height": height})
        if width < 600:  # A phone has a touch screen, and so gets larger buttons.
            screen = page.context.new_cdp_session(page)
            screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
        inside = ("{}://{}/".format(*urlsplit(link)), "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(inside) or faults.append(sent.url))
        page.on("response", lambda reply: reply.status < 400 or faults.append(reply.url))
        page.on("pageerror", faults.append)
        if not lossy:
            page.on("console", lambda line: line.type != "error" or faults.append(line.text))
        page.goto(link)
        return page

    yield open_tab
    for page in pages:
        page.close()
        page.context.clear_cookies()
    assert faults == []


@pytest.fixture
def visit(new_tab, request):
    """Open the page, on the shared server unless an address is given, and wait for its run."""

    def open_page(query="", address=None, **options):
        page = new_tab((address or request.getfixturevalue("server").address) + query, **options)
        page.wait_for_selector(".step-counter", state="attached")
        return page

    return open_page
