"""One tab of Chromium, Firefox or WebKit, behind the few verbs that a lesson plan needs."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from browsing import need
from helpers import free_port, is_listening, wait_until

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
WEBKIT, XVFB = shutil.which("WebKitWebDriver"), shutil.which("Xvfb")
_FIND = """
  const shown = (css) => [...document.querySelectorAll(css)].filter((e) => e.offsetParent && getComputedStyle(e).visibility === "visible");
  const name = (e) => (e.getAttribute("aria-label") || e.labels?.[0]?.textContent || e.textContent).trim();
  const soon = async (look) => {
    for (let tries = 0; tries < 250 && !look(); tries++) await new Promise((resume) => setTimeout(resume, 20));
    return look();
  };
"""
_MOST_WAITS = 18  # of 5 seconds. The page waits by itself, since each question to it is costly.


class Tab:
    """Clicks and keys are the browser's real ones. This drives Selenium and Marionette alike."""

    def __init__(self, driver):
        self.driver = driver

    def open(self, address):
        (getattr(self.driver, "navigate", None) or self.driver.get)(address)

    def reload(self):
        self.driver.refresh()

    def run(self, script):
        return self.driver.execute_script(script)

    def _element(self, script):
        return self.until(script)

    def _type(self, element, text):
        self.run("document.activeElement.select()")
        element.send_keys(f"{text}\ue007")  # WebDriver's Enter

    def until(self, expression):
        """Return an expression's value, as soon as it has one."""
        for _ in range(_MOST_WAITS):
            if value := self.ask(f"soon(() => {expression})"):
                return value
        pytest.fail(f"Never true: {expression}\n{self.ask('document.body.innerText')}")

    def ask(self, expression):
        return self.run(f"{_FIND} return {expression};")

    def texts(self, css):
        return self.ask(f"shown({css!r}).map((e) => e.textContent.trim())")

    def sees(self, css, words=""):
        self.until(f"shown({css!r}).some((e) => e.textContent.includes({words!r}))")

    def press(self, *names):
        for name in names:
            found = (
                f"shown('button, summary, input').find((e) => name(e) === {name!r} && !e.disabled)"
            )
            self.click(found)

    def click(self, expression):
        self._element(expression).click()

    def draw(self, css, *shares):
        """Drag the mouse through points, given as shares of an element's width and height."""
        self.sees(css)
        element = f"shown({css!r})[0]"
        self.ask(f"{element}.scrollIntoView({{ block: 'center' }})")
        box = self.ask(f"{element}.getBoundingClientRect().toJSON()")
        points = [(box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in shares]
        self._drag(*[(round(x), round(y)) for x, y in points])

    def _drag(self, first, *others):
        moves = [{"type": "pointerMove", "x": x, "y": y} for x, y in (first, *others)]
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        mouse = {"type": "pointer", "id": "mouse", "actions": [moves[0], down, *moves[1:], up]}
        if hasattr(self.driver, "actions"):  # Marionette
            self.driver.actions.perform([mouse])
        else:
            self.driver.execute("actions", {"actions": [mouse]})

    def enter(self, label, text):
        """Type into a field, which is named by its label or by #id."""
        found = f"shown('input, textarea').find((e) => [name(e), '#' + e.id].includes({label!r}))"
        element = self._element(found)
        self.ask(f"{found}.scrollIntoView({{ block: 'center' }})")  # WebKit does not, in a sidebar.
        element.click()
        self._type(element, text)


class PlaywrightTab(Tab):
    def open(self, address):
        self.driver.goto(address)

    def reload(self):
        self.driver.reload()

    def run(self, script):
        return self.driver.evaluate(f"() => {{ {script} }}")

    def _element(self, script):
        found = f"() => {{ {_FIND} return {script}; }}"
        return self.driver.wait_for_function(found, polling=20).as_element()

    def _drag(self, first, *others):
        mouse = self.driver.mouse
        mouse.move(*first)
        mouse.down()
        for point in others:
            mouse.move(*point)
        mouse.up()

    def _type(self, element, text):
        element.fill(text)
        element.press("Enter")


@contextmanager
def _running(command, **options):
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL, **options)
    try:
        yield process
    finally:
        process.terminate()
        process.communicate()


@contextmanager
def firefox():
    need(FIREFOX, "firefox-esr")
    from marionette_driver.marionette import Marionette

    port = free_port()
    # Firefox's own services are sent to a closed port. Loopback never goes through a proxy.
    proxy = {"http": "127.0.0.1", "ssl": "127.0.0.1", "type": 1, "failover_direct": False}
    proxy |= dict.fromkeys(("http_port", "ssl_port"), free_port())
    preferences = {f"network.proxy.{name}": value for name, value in proxy.items()}
    preferences |= {"marionette.port": port, "network.proxy.allow_bypass": False}
    preferences |= {"ui.prefersReducedMotion": 1, "fission.autostart": False}  # for speed
    preferences |= {"dom.ipc.processPrelaunch.enabled": False, "browser.newtabpage.enabled": False}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        lines = [f"user_pref({k!r}, {repr(v).lower()});" for k, v in preferences.items()]
        Path(profile, "user.js").write_text("\n".join(lines))
        command = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", profile]
        with _running(command, stdout=subprocess.DEVNULL, env=os.environ | {"HOME": profile}):
            wait_until(lambda: is_listening(port))
            driver = Marionette("127.0.0.1", port=port)
            driver.start_session()
            driver.set_window_rect(width=1366, height=900)
            yield Tab(driver)
            driver.delete_session()


@contextmanager
def webkit():
    need(WEBKIT and XVFB, "webkit2gtk-driver and xvfb")
    from selenium import webdriver
    from selenium.common import WebDriverException

    port = free_port()
    screen = [XVFB, "-displayfd", "1", "-screen", "0", "1366x900x24", "-nolisten", "tcp"]
    with _running(screen, stdout=subprocess.PIPE, text=True) as xvfb:
        display = {"DISPLAY": f":{xvfb.stdout.readline().strip()}"}
        display["WEBKIT_DISABLE_COMPOSITING_MODE"] = "1"  # There is no graphics card.
        with _running([WEBKIT, f"--port={port}"], env=os.environ | display):
            wait_until(lambda: is_listening(port))
            driver = webdriver.Remote(
                f"http://127.0.0.1:{port}", options=webdriver.WebKitGTKOptions()
            )
            try:
                yield Tab(driver)
            finally:
                with suppress(WebDriverException):
                    driver.quit()
