"""Painting, live sliders and the corridor challenge."""

import zipfile

import pytest
from playwright.sync_api import expect

from browsing import press
from pages import assert_accessible, in_link, wait_for_link


def drag(page, shape, *places):
    """Draw through places, in cells from the south-west corner. On a phone, use a finger."""
    page.locator(".easel").scroll_into_view_if_needed()
    box = page.locator(".easel").bounding_box()
    assert box == pytest.approx(page.locator("canvas:visible").bounding_box(), abs=1)
    points = [
        {
            "x": box["x"] + box["width"] * x / shape[0],
            "y": box["y"] + box["height"] * (1 - y / shape[1]),
        }
        for x, y in places
    ]
    if page.viewport_size["width"] < 600:
        screen = page.context.new_cdp_session(page)
        touches = [("touchStart", points[:1]), *(("touchMove", [each]) for each in points[1:])]
        for kind, fingers in (*touches, ("touchEnd", [])):
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        return
    page.mouse.move(**points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(**point)
    page.mouse.up()


@pytest.mark.parametrize("width", [390, 1366])
def test_strokes_rerun_the_year_and_stay_in_the_link(visit, width):
    page, shape = visit("?size=40&steps=200&animats=30&seed=3", width=width), (40, 40)
    press(page, "Paint the land")
    drag(page, shape, (5.5, 30.5), (15.5, 30.5), (25.5, 30.5), (25.5, 10.5))
    wait_for_link(page, "painting", brushed := "g2-5.30-25.30-25.10")
    expect(page.locator(".faded-key")).to_contain_text("an earlier run: “no painting”.")
    expect(page.locator(".step-counter")).to_have_text("Step 200 / 200")
    press(page, "Fence")
    drag(page, shape, (1.2, 20), (20, 20), (40.5, 20))
    wait_for_link(page, "painting", fenced := f"{brushed}_f-0.20-40.20")
    expect(page.locator(".faded-key")).to_contain_text("“painting of 1 stroke” and “no painting”")
    press(page, "Release point")
    drag(page, shape, (8.5, 30.5))
    wait_for_link(page, "sites", "8,30")
    assert_accessible(page)

    press(page, "Barrier")
    page.get_by_label("Brush", exact=True).select_option(label="Huge brush")
    drag(page, shape, (8.5, 30.5))
    expect(page.locator(".palette .message")).to_contain_text("nowhere to start")
    press(page, "Clear")
    wait_for_link(page, "sites", "")
    press(page, "Undo")
    wait_for_link(page, "sites", "8,30")
    press(page, "Undo")
    wait_for_link(page, "sites", "")
    assert (in_link(page, "painting"), in_link(page, "seed")) == (fenced, "3")

    page.reload()
    press(page, "Paint the land")
    with page.expect_download() as saving:
        press(page, "Save as files")
    assert {"good.geojson", "fence.geojson"} < set(zipfile.ZipFile(saving.value.path()).namelist())
    press(page, "Undo")
    wait_for_link(page, "painting", brushed)


def test_the_keyboard_paints_and_undoes(visit):
    page = visit("?size=40&steps=50&animats=10")
    press(page, "Paint the land")
    press(page, "Road")
    page.locator(".easel").focus()
    for key in ("Space", "ArrowUp", "Escape", "Space", "Shift+ArrowLeft", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    wait_for_link(page, "painting", "r-20.21-14.21")
    page.keyboard.press("Control+z")
    wait_for_link(page, "painting", "")
    press(page, "Invent")
    expect(page.locator(".palette")).to_have_count(0)


def test_the_unpainted_run_stays_in_view_after_many_strokes(visit):
    page = visit("?size=40&steps=50&animats=10")
    press(page, "Paint the land")
    page.locator(".easel").focus()
    for faded in ("", "“painting of 1 stroke” and ", "“painting of 2 strokes” and "):
        for key in ("Space", "Space", "ArrowUp"):
            page.keyboard.press(key)
        expect(page.locator(".faded-key")).to_contain_text(f": {faded}“no painting”.")


def test_strokes_made_while_the_server_is_busy_share_one_run(visit):
    page, held = visit("?size=40&steps=50&animats=10"), []
    press(page, "Paint the land")
    page.route("**/lab/run", lambda route: held.append(route), times=1)
    asked = []
    page.on("request", lambda request: asked.append(request.post_data_json["settings"]["painting"]))
    page.locator(".easel").focus()
    for key in ("Space", "Space", "ArrowUp") * 3:
        page.keyboard.press(key)
    expect(page.locator(".changes")).to_contain_text("3 strokes")
    held[0].continue_()
    wait_for_link(page, "painting", painting := "g2-20.20_g2-20.21_g2-20.22")
    assert asked == ["g2-20.20", painting]


def test_a_slider_reruns_before_it_is_let_go(visit):
    page = visit("?map=good&size=40&steps=50&animats=10")
    expect(page.locator(".step-counter")).to_have_text("Step 0 / 50")
    box = page.get_by_label("Winter slider").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
    page.mouse.down()
    expect(page.locator(".step-counter")).to_have_text("Step 50 / 50")
    page.mouse.move(box["x"] + box["width"], y, steps=5)
    wait_for_link(page, "winter", "20")
    page.mouse.up()
    expect(page.locator(".faded-key")).to_contain_text(": “winter 2”.")


@pytest.mark.parametrize("width", [390, 1366])
def test_the_corridor_challenge(visit, width):
    page = visit("?view=learn", width=width)
    press(page, "Corridor challenge")
    page.wait_for_selector(".corridor canvas")
    assert_accessible(page)
    press(page, "Clearly the corridor, for every strategy")
    drag(page, (44, 30), (8.5, 15.5), (20.5, 15.5), (36.5, 15.5))
    expect(page.get_by_text("48 of 72 cells left")).to_be_visible()
    press(page, "Score my design")
    smart = page.locator(".corridor tbody td").nth(2).inner_text()
    assert 35 < int(smart.split()[0]) < 65
    press(page, "Explain")
    expect(page.locator(".corridor .explanation")).to_contain_text("which is wrong")
    press(page, "Stepping stones")
    expect(page.get_by_text("0 of 72 cells left", exact=True)).to_be_visible()
    press(page, "Run to end")
    assert_accessible(page)
    press(page, "Undo")
    page.reload()
    expect(page.get_by_text("48 of 72 cells left")).to_be_visible()
