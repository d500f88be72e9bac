"""The page's fields, its links, and an uploaded map."""

import io
import os
import re
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect

from browsing import press
from dispersal_lab.style import STRATUM_COLOURS
from input_files import write_grid
from pages import (
    assert_accessible,
    enter,
    field,
    picture,
)


def test_a_link_holds_the_settings(visit):
    page = visit()
    enter(page, "Winter", "7")
    enter(page, "Seed", "12345")
    page.get_by_label("Together on one map").check()
    page.wait_for_url(re.compile("seed=12345.*together"))
    student = visit("?" + page.url.split("?")[1])
    expect(field(student, "Winter")).to_have_value("7")
    assert student.locator("canvas").count() == 1
    assert picture(student) == picture(page)


def test_a_link_keeps_all_that_can_be_used(visit):
    page = visit("?size=<i>99999&authuser=0&wintr=3&Winter=7&view=Learn")
    expect(page.get_by_role("alert")).to_contain_text("from 2 to 300, not '<i>99999'")
    expect(page.get_by_role("alert")).to_contain_text("wintr")
    expect(page.get_by_role("heading", name="Lessons")).to_be_visible()
    assert page.url.endswith("?winter=7&seed=1&view=learn"), "a link with no seed means seed 1"
    assert page.title() == "Dispersal Lab"


def test_a_bad_field_is_marked_and_nothing_plays(visit):
    page = visit()
    enter(page, "Winter", "cold")
    expect(field(page, "Winter")).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_role("button", name="Play")).to_be_disabled()
    enter(page, "Winter", "1")
    enter(page, "Dream", "20,000")
    expect(page.get_by_role("button", name="Play")).to_be_enabled()
    expect(page.locator(".season")).to_have_text("No seasons")
    press(page, "Copy command")
    assert "--dream 20000" in page.inner_text(".copied")


def test_an_uploaded_map_is_north_up_and_a_click_places_a_site(visit):
    page = visit("?animats=1")
    rows = [[3] * 10 + [2] * 20] * 10 + [[1] * 10 + [0] * 20] * 10
    page.get_by_text("Your own map").click()
    page.get_by_label("Map file").set_input_files(
        write_grid(Path("<b>l.csv" if os.name == "posix" else "l.csv"), rows)
    )
    expect(page.locator(".legend").first).to_contain_text("barrier")
    page.get_by_text("Release sites").click()
    page.get_by_label("Click the map").check()
    canvas = page.locator("canvas").first
    box = canvas.bounding_box()
    expect(field(page, "Map")).to_have_value("own")
    canvas.click(position={"x": box["width"] * 20.5 / 30, "y": box["height"] * 17.5 / 20})
    expect(page.get_by_role("alert")).to_contain_text("barrier")
    canvas.click(position={"x": box["width"] * 20.5 / 30, "y": box["height"] * 2.5 / 20})
    page.wait_for_url(re.compile("sites=20%2C17"))
    image = Image.open(io.BytesIO(canvas.screenshot())).convert("RGB")
    corners = [(x, y) for y in (4, image.height - 5) for x in (4, image.width - 5)]
    colours = ["#{:02x}{:02x}{:02x}".format(*image.getpixel(corner)) for corner in corners]
    assert colours == [STRATUM_COLOURS[name] for name in ("good", "medium", "bad", "barrier")]
    near_site = image.crop([int(image.width * x / 30) for x in (16, 0, 25, 7)])
    assert (38, 38, 38) in [colour for _, colour in near_site.getcolors(10**6)], "Random's marker"
    press(page, "Experiment")
    expect(field(page, "Map")).to_have_value("own")
    page.reload()
    press(page, "Watch")
    expect(page.locator(".legend").first).to_contain_text("barrier")


def test_a_result_is_shown_only_under_its_own_settings(visit):
    page, held = visit("?view=evolve&generations=3&worlds=2&steps=50"), []
    canvas = page.locator(".generations canvas")
    press(page, "Reset")
    first = canvas.evaluate("canvas => canvas.toDataURL()")
    assert page.locator(".generations polyline").first.get_attribute("points").count(",") == 1
    press(page, "Run to end")
    assert canvas.evaluate("canvas => canvas.toDataURL()") != first
    enter(page, "Winter", "9")
    expect(page.locator(".findings")).to_have_count(0)

    page.route("**/lab/study", lambda route: held.append(route), times=1)
    press(page, "Run generations")
    enter(page, "Winter", "2")
    expect(page.get_by_role("status")).to_contain_text("Cancelled")
    held.pop().continue_()
    expect(page.locator(".findings")).to_have_count(0)

    press(page, "Watch")
    press(page, "Run to end")
    expect(page.locator(".scoreboard")).to_be_visible()
    page.route("**/lab/run", lambda route: held.append(route), times=1)
    enter(page, "Animats", "3")
    expect(page.locator(".panel")).to_be_hidden()
    expect(page.locator(".maps figcaption").first).to_be_hidden()
    expect(page.get_by_role("button", name="Copy command")).to_be_disabled()
    held.pop().continue_()
    expect(page.locator(".maps figcaption").first).to_contain_text("3 alive")


def test_a_first_visit_is_invited_and_a_link_is_not(visit):
    expect(visit("?seed=212").locator(".invitation")).to_have_count(0)
    page = visit()
    expect(page.locator("nav [aria-current]")).to_have_text("Watch")
    assert_accessible(page)
    press(page, "Start")
    expect(page.locator(".near")).to_be_focused()
    page.go_back()
    expect(page.locator("canvas").first).to_be_visible()
    expect(page.locator(".invitation")).to_have_count(0)
