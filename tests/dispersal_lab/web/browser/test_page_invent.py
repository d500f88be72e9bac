"""A student's rule in Invent."""

from playwright.sync_api import expect

from browsing import press
from pages import requests_of


def test_switching_is_free_without_grazing_and_a_draft_is_kept(visit):
    page = visit("?rule=age>5&steps=20")
    with requests_of(page) as requests:
        page.get_by_label("Together on one map").check()
        expect(page.locator("canvas")).to_have_count(1)
    assert requests == []
    press(page, "Invent")
    page.locator("#rule").fill("crowd > 1")
    for button in ("Learn", "Start lesson 7", "Invent"):
        press(page, button)
    expect(page.locator("#rule")).to_have_value("crowd > 1")
    page.reload()
    expect(page.locator("#rule")).to_have_value("crowd > 1")
    expect(page.get_by_label("Subject of condition 1")).to_have_value("crowd")
    page.locator("#rule").fill("moves > 44")
    page.get_by_label("Comparison of condition 1").select_option("<")
    expect(page.locator("#rule")).to_have_value("moves < 44")
    expect(page.get_by_label("Value of condition 1")).to_have_value("44")


def test_a_mistake_in_a_rule_is_marked(visit):
    page = visit("?view=invent")
    page.locator("#rule").fill("enrgy < 5")
    press(page, "Try it")
    expect(page.locator(".marked mark")).to_have_text("enrgy")


def test_invent_says_when_the_maps_are_not_of_the_boards_world(visit):
    page = visit("?view=invent&rule=age>5&steps=20&bite=0.1")
    page.get_by_role("button", name="Play the board’s world").click()
    expect(page.locator(".other-world")).to_have_count(0)
    assert "bite=0.1" not in page.url
