"""The printed worksheets of docs/."""

import re

import pytest
from playwright.sync_api import expect

from helpers import (
    ROOT,
)
from pages import assert_accessible


@pytest.mark.parametrize("number", [1, 2])
def test_a_worksheet_prints_on_one_page_and_names_real_buttons(new_tab, number):
    page = new_tab((ROOT / f"docs/worksheet-{number}.html").as_uri())
    expect(page.locator("table").first).to_have_css("border-collapse", "collapse")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
    steps = (ROOT / "tests/plans.py").read_text("utf-8")
    assert [name for name in page.locator("b").all_inner_texts() if f'"{name}"' not in steps] == []
    assert_accessible(page)
