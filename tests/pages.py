"""Reading and using the page, in a tab of Playwright."""

from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from browsing import need, press
from helpers import ROOT

AXE = ROOT / "node_modules/axe-core/axe.min.js"


def step_of(page):
    return int(page.inner_text(".step-counter").split()[1])


def at_step(page, step):
    expect(page.locator(".step-counter")).to_contain_text(f"Step {step} /")


def field(page, label):
    return page.get_by_label(label, exact=True).locator("visible=true")


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return Path(download.value.path()).read_text("utf-8")


def picture(page):
    return page.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")


def in_link(page, name):
    return parse_qs(urlsplit(page.url).query).get(name, [""])[0]


def wait_for_link(page, name, value):
    script = "([name, value]) => (new URLSearchParams(location.search).get(name) ?? '') === value"
    page.wait_for_function(script, arg=[name, value])


@contextmanager
def requests_of(page):
    """Yield a list, which gathers the tab's requests."""
    requests = []

    def note(request):
        requests.append(request)

    page.on("request", note)
    try:
        yield requests
    finally:
        page.remove_listener("request", note)


def assert_accessible(page):
    """The page is no wider than its window, and axe-core finds no fault in it."""
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
    need(AXE.is_file(), "axe-core, with npm install,")
    if not page.evaluate("!!window.axe"):
        page.add_script_tag(path=AXE)
    # Only the faults are wanted. To describe all that passed takes longer than the checks.
    found = page.evaluate(
        "async () => (await axe.run({ preload: false, resultTypes: ['violations'] })).violations"
    )
    assert [(each["id"], [node["html"][:120] for node in each["nodes"]]) for each in found] == []
