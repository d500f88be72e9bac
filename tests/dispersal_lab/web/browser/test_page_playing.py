"""Playing a year in Watch."""

from pathlib import Path
from urllib.parse import urlencode

import pandas as pd
import pytest
from playwright.sync_api import expect

from browsing import press
from dispersal_lab import run
from helpers import (
    wait_until,
)
from model import DispersalModel
from pages import assert_accessible, at_step, downloaded, field, picture, requests_of, step_of


def test_playing_to_the_end_matches_dispersal_run(visit, dispersal):
    page = visit("?winter=6&seed=77&steps=200&season_length=200")
    page.get_by_label("Speed").press("End")
    with requests_of(page) as requests:
        press(page, "Play")
        at_step(page, 200)
    assert requests == [], "play needs no traffic"
    press(page, "Copy command")
    dispersal(*page.inner_text(".copied").split()[1:], "--out", "r")
    assert downloaded(page, "Download CSV") == Path("r/series.csv").read_text()
    shown = [row.split("\t") for row in page.locator(".scoreboard tbody tr").all_inner_texts()]
    runs = pd.read_csv("r/runs.csv")
    assert [int(row[1]) for row in shown] == runs["survivors"].tolist()
    assert [row[-1] for row in shown] == [f"{value:,.0f}" for value in runs["fitness_mean"]]
    assert page.locator(".scoreboard .plot polygon").count() == 3


def test_reset_twice_replays_the_same_run(visit):
    page, pictures = visit("?steps=60&map=good"), []
    for _ in range(3):
        press(page, "Step")
        at_step(page, 1)
        press(page, "Run to end")
        at_step(page, 60)
        pictures.append(picture(page))
        press(page, "Reset")
        at_step(page, 0)
    assert pictures[0] == pictures[1] == pictures[2] != picture(page)
    expect(field(page, "Map")).to_have_value("good")


FRAMES = "async (count) => { while (count--) await new Promise(requestAnimationFrame); }"


def test_two_tabs_have_their_own_models_and_pause_holds(visit):
    second, first = visit("?animats=7&steps=20"), visit("?animats=5")
    first.get_by_role("button", name="Play").press("Enter")
    wait_until(lambda: step_of(first) > 10)
    press(first, "Pause")
    paused = step_of(first)
    press(second, "Step")
    at_step(second, 1)
    first.evaluate(FRAMES, 10)
    assert step_of(first) == paused
    expect(second.locator(".maps figcaption").first).to_contain_text("7 alive")


def test_extinction(visit):
    page = visit("?move_cost=200&stay_cost=200")
    press(page, "Play")
    expect(page.locator(".ending")).to_have_text("All have died.")
    assert step_of(page) < 5
    assert "NaN" not in page.inner_html(".stage")


def test_the_timeline_rewinds(visit):
    page = visit("?steps=200")
    field(page, "Timeline").fill("50")
    early = picture(page)
    press(page, "Run to end")
    assert picture(page) != early
    field(page, "Timeline").fill("50")
    assert picture(page) == early


@pytest.mark.parametrize("rules", ["paper", "kabanimat"])
def test_the_player_has_every_animat_where_the_model_does(visit, rules):
    page = visit(f"?steps=150&animats=9&map=bad&seed=4&rules={rules}")
    places = page.evaluate(
        "document.querySelector('.player').__vue__.year.places.map((now) => [...now])"
    )
    tracks = run(steps=150, animats=9, map="bad", seed=4, rules=rules, tracks=9).tracks
    for index, (_, track) in enumerate(tracks.groupby("id", sort=False)):
        shown = [places[step][3 * index : 3 * index + 2] for step in track["step"]]
        assert shown == track[["x", "y"]].to_numpy().tolist()


STOCKS = """(canvas) => {
  const { pasture } = canvas.__vue__;
  return Array.from(pasture.lack, (_, cell) => pasture.stockOf(cell));
}"""


def test_grazed_cells_are_the_models_alone_and_together(visit):
    options = {"bite": 0.3, "regrowth": 0.05, "size": 12, "animats": 9, "steps": 60, "seed": 4}
    options |= {"map": "bad", "initial_energy": 60}
    page = visit("?" + urlencode(options))
    for strategy, words in (("dreamer", "alone"), ("all", "compete")):
        page.get_by_label("Together on one map").set_checked(strategy == "all")
        expect(page.locator(".sharing")).to_contain_text(words)
        model, stocks = DispersalModel(strategy=strategy, **options), {}
        for step in range(1, 41):
            model.step()
            stocks[step] = [model.stock_at((x, y)) for y in range(11, -1, -1) for x in range(12)]
        assert any(each.death_step for each in model.released["dreamer"])
        for step in (20, 40, 1):
            field(page, "Timeline").fill(str(step))
            assert page.locator("canvas").last.evaluate(STOCKS) == pytest.approx(stocks[step])
    expect(page.locator(".faded-key")).to_contain_text(": “each alone”.")
    assert "layout=together" in page.url
    assert_accessible(page)


def test_following_a_dreamer(visit):
    page = visit("?dream=100&steps=30&animats=1&map=0/0/1")
    press(page, "Run to end")
    at_step(page, 30)
    page.locator("canvas").nth(2).click()
    expect(page.locator(".why")).to_contain_text("It has settled")
    assert page.locator(".followed polyline").count() == 3
    press(page, "Next Random")
    expect(page.locator(".followed h2")).to_contain_text("Random 1")
