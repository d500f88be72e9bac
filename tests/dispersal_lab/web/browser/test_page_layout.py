"""Every view fits its screen, and can be used with a screen reader."""

import pytest
from playwright.sync_api import expect

from browsing import press
from pages import assert_accessible


@pytest.mark.parametrize("width", [390, 1366])
def test_every_view_passes_axe_and_fits(visit, width):
    page = visit("?steps=100&replicates=3&generations=4&worlds=3", width=width, height=800)
    stops = [
        (["Run to end"], ".scoreboard"),
        (["Follow an animat", "Next Dreamer"], ".why"),
        (["Experiment", "Run experiment"], ".findings table"),
        (["Evolve", "Run generations"], ".generations"),
        (["Invent", "Try it"], ".card"),
        (["Board"], ".board"),
        (["Learn"], ".learn"),
        (["Start lesson 1", "The winter"], ".lesson"),
    ]
    for buttons, arrived in stops:
        for button in buttons:
            press(page, button)
        page.wait_for_selector(arrived)
        if arrived == ".card":
            expect(page.locator("canvas").first).to_be_in_viewport(ratio=0.99)
        assert_accessible(page)
    press(page, "Winter 10")
    expect(page.locator("canvas").first).to_be_in_viewport(ratio=0.99)
    assert page.locator("canvas").first.bounding_box()["width"] > min(0.9 * width, 430)
    press(page, "Run to end")
    if width > 950:
        expect(page.locator(".charts")).to_be_in_viewport(ratio=0.99)
        expect(page.get_by_role("button", name="No seasons")).to_be_in_viewport(ratio=0.99)


def test_maps_and_controls_are_in_view_and_labelled(visit):
    page = visit()
    for width, height in (1366, 768), (1366, 640), (1024, 768), (768, 1024):
        page.set_viewport_size({"width": width, "height": height})
        for element in page.locator("canvas, .transport button, .step-counter, .legend").all():
            expect(element, f"{width} by {height}").to_be_in_viewport(ratio=0.99)
    unlabelled = "all => all.filter(e => !e.labels.length && !e.ariaLabel).length"
    assert page.locator(".lab input, .lab select").evaluate_all(unlabelled) == 0
