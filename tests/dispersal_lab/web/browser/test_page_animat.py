"""Playing "Be the animat"."""

import math

import numpy as np
from playwright.sync_api import expect

from browsing import press
from dispersal_lab.web.lands import land
from dispersal_lab.web.student_rules import EXAMPLES
from pages import assert_accessible

WIDTHS = (390, 1366)


def test_a_year_by_keyboard_ends_as_the_models_did(visit):
    page = visit("?view=invent", width=WIDTHS[0], height=700)
    for width in WIDTHS:
        page.set_viewport_size({"width": width, "height": 700})
        press(page, "Invent")
        press(page, "Be the animat")
        for part in (".energy", ".near", ".pad"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        assert_accessible(page)
    dreamer = land(1).about["rivals"][2]
    keys = [["z", "ArrowLeft", "q"], ["ArrowDown", "Space", "ArrowUp"], ["c", "ArrowRight", "e"]]
    for step, (east, north) in enumerate(np.diff(dreamer["track"], axis=0)):
        page.keyboard.press(keys[east + 1][north + 1])
        if step == 50:
            page.reload()
            expect(page.locator(".day")).to_have_text("Step 51 of 120")
    heading = page.locator(".outcome h2")
    expect(heading).to_be_focused()
    expect(heading).to_contain_text(f"with {math.ceil(dreamer['energy']):,} energy")
    expect(page.locator(".beaten").last).to_have_text("You beat 50 of 100.")
    lines = page.locator(".whole g:last-child polyline")
    assert lines.first.get_attribute("points") == lines.last.get_attribute("points")
    for width in WIDTHS:
        page.set_viewport_size({"width": width, "height": 700})
        assert_accessible(page)
    press(page, "Take this rule to Invent")
    expect(page.get_by_role("button", name="Try it")).to_be_focused()
    expect(page.locator(".clause").first).to_be_visible()
    expect(page.locator("#rule")).not_to_have_value(EXAMPLES["Smart’s rule"])


def test_a_finger_moves_the_animat_and_the_fog_hides_the_rest(visit):
    page = visit("?view=animat", width=390, height=760)
    box, touch = page.locator(".near").bounding_box(), page.context.new_cdp_session(page)
    cell, fogless = box["width"] / 11, page.locator(".near .cells")
    assert fogless.get_attribute("d").count("M") == 21
    about, arrays = land(1)
    (x, y), energy = about["start"], about["initialEnergy"]
    # Places are in cells from the middle, with north up: three taps, then two swipes.
    gestures = [[(0, 3)], [(0, 0)], [(-1, -1)], [(3, 3), (5, 3)], [(0, 0), (-2, 2)]]
    moves = [(0, 1), (0, 0), (-1, -1), (1, 0), (-1, 1)]
    for step, (places, move) in enumerate(zip(gestures, moves, strict=True), 1):
        for kind, (east, north) in zip(("touchStart", "touchMove"), places, strict=False):
            point = {"x": box["x"] + (5.5 + east) * cell, "y": box["y"] + (5.5 - north) * cell}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        x, y = x + move[0], y + move[1]
        energy += arrays["quality"][x, y] * arrays["seasons"][step] - (25 if any(move) else 12.5)
        expect(page.locator(".energy")).to_have_text(f"Energy {math.ceil(energy)}")
    assert 21 < fogless.get_attribute("d").count("M") < 45


def test_space_rests_on_the_current_tab_and_presses_any_other_button(visit):
    page = visit("?view=animat")
    expect(page.locator(".near")).to_be_focused()
    press(page, "Be the animat")
    expect(page.locator("nav [aria-current]")).to_be_focused()
    page.keyboard.press("Space")
    expect(page.locator(".day")).to_have_text("Step 1 of 120")
    page.get_by_role("button", name="Rest 10 steps").press("Space")
    expect(page.locator(".day")).to_have_text("Step 11 of 120")
    page.get_by_role("button", name="Learn").press("Space")
    expect(page.locator("nav [aria-current]")).to_have_text("Learn")
