"""An experiment on the page."""

from playwright.sync_api import expect

from browsing import press
from dispersal_lab import run_study
from pages import downloaded, enter, field


def test_an_experiment_can_be_cancelled_and_matches_the_study(visit):
    page = visit("?seed=3")
    press(page, "Experiment")
    enter(page, "Landscapes", "200")
    press(page, "Run experiment")
    press(page, "Cancel")
    expect(page.get_by_role("status")).to_contain_text("Cancelled")
    field(page, "Vary").select_option("dream")
    field(page, "Measure").select_option("dispersal_mean")
    enter(page, "Values", "500, 10,000")
    enter(page, "Landscapes", "8")
    page.reload()
    expect(page.locator(".sentence")).to_contain_text(
        "Random has the highest survivors’ mean dispersal"
    )
    runs = run_study(
        map="medium", winter=2, sweep={"dream": [500, 10000]}, replicates=8, seed=3
    ).runs
    assert downloaded(page, "Download runs.csv") == runs.to_csv(index=False, lineterminator="\n")
    mean = runs.query("strategy == 'dreamer' and dream == 10000")["dispersal_mean"].mean()
    expect(page.locator(".findings td").last).to_contain_text(f"{mean:.1f} (")
