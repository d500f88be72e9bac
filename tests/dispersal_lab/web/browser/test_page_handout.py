"""The handout, which needs no server."""

from playwright.sync_api import expect

import plans
from browsing import press
from dispersal_lab import run
from dispersal_lab.web.lessons import LESSONS
from helpers import (
    SETTLER,
    VALLEY,
)
from pages import assert_accessible, field
from tabs import PlaywrightTab


def test_a_handout_needs_no_server_for_its_menu_or_for_any_lesson(visit, handout):
    page = visit("", handout)
    assert page.locator(".settings :is(input, select)").count() == 3
    field(page, "Winter").select_option("10")
    expect(page.get_by_role("button", name="Run to end")).to_be_enabled()
    press(page, "Run to end")
    runs = run(seed=212, winter=10, strategy=["all", SETTLER], **VALLEY).runs
    expect(page.locator(".scoreboard td:nth-child(2)")).to_have_text(
        list(map(str, runs["survivors"]))
    )
    page.locator("canvas").nth(2).click()
    expect(page.locator(".followed h2")).to_contain_text("Dreamer")
    assert_accessible(page)
    tab = PlaywrightTab(page)
    tab.press("Learn", "Start")
    plans.be_the_animat(tab, land=1)
    tab.press("Another land")
    plans.be_the_animat(tab, land=2)
    tab.press("Go on to the lessons")
    for number in range(1, len(LESSONS) + 1):
        plans.take_lesson(tab, number)
        press(page, "Close lesson")
        assert plans.changes(tab) == ["Winter: 10"]
    expect(page.get_by_role("alert")).to_have_count(0)
