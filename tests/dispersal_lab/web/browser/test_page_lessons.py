"""The lessons, and the two classes of docs/teaching.md."""

import re

import pytest
from playwright.sync_api import expect

import plans
from browsing import press
from dispersal_lab.web.student_rules import EXAMPLES
from pages import field
from tabs import PlaywrightTab


def test_the_first_class_and_its_homework(visit):
    tab = PlaywrightTab(visit())
    plans.first_class(tab)
    plans.homework(tab)


@pytest.mark.usefixtures("empty_board")
def test_the_second_class(visit, server):
    examples = [rule for name, rule in EXAMPLES.items() if re.match("Smart|Dreamer|Rest in", name)]
    assert len(examples) == 3
    plans.second_class(PlaywrightTab(visit(address=server.teacher_link)), examples)


def test_a_lesson_survives_back_and_refresh_and_keeps_what_was_there(visit):
    page = visit("?winter=7&rule=age>5")
    page.get_by_text("Release sites").click()
    page.get_by_label("Click the map").check()
    plans.take_lesson(PlaywrightTab(page), 3)
    page.locator("canvas").nth(2).click()
    expect(page.locator(".followed h2")).to_contain_text("Dreamer")
    page.reload()
    expect(page.locator(".lesson")).to_contain_text("Modest Dreamers")
    press(page, "Settings")
    expect(field(page, "Dream")).to_have_value("500")
    page.go_back()
    expect(page.get_by_role("heading", name="Lessons")).to_be_visible()


def test_a_lesson_link_puts_the_rule_aside_and_back(visit, server):
    page = visit("?rule=age>5")
    page.wait_for_url(re.compile("seed=1"))
    page.goto(f"{server.address}?lesson=6")
    expect(page.get_by_role("region", name="Lesson")).to_be_focused()
    expect(page.get_by_role("button", name="Play")).to_be_disabled()
    press(page, "Invent")
    expect(page.locator("#rule")).to_have_value("age>5")
    expect(page.locator(".change span")).to_have_text(["Seed: 1", "Your rule: age>5"])


def test_a_lesson_does_not_explain_other_settings(visit):
    page = visit("?lesson=1")
    press(page, "The winter")
    press(page, "Settings")
    page.get_by_label("Map", exact=True).first.select_option("good")
    expect(page.locator(".lesson")).to_contain_text("no longer the lesson’s")
