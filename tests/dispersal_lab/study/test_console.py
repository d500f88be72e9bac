"""What a study prints fits one screen, and a shortened table holds the true numbers."""

import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispersal_lab import run_evolution, run_invasion, run_sensitivity, run_study
from dispersal_lab.study.console import answer_text, results_text
from dispersal_lab.study.describing import number
from dispersal_lab.study.screen import height, table_text

TINY = {"size": 12, "steps": 20, "animats": 6, "initial_energy": 60, "replicates": 2}
MAPS = {"map": ["bad", "medium", "good"]}


def rows_on_screen(results):
    tables = results_text(results)
    assert height(tables) + height(answer_text(results)) < 30
    rows = tables.partition("\n\n")[2].split("\n")
    assert max(map(len, rows)) <= 80
    return [row.split() for row in rows]


def test_the_papers_study_shows_every_condition():
    results = run_study()
    _, names, *rows = rows_on_screen(results)
    assert names == ["map", "winter", *["random", "smart", "dreamer"] * 2]
    groups = results.summary.groupby(["map", "winter"], sort=False)
    assert rows == [
        [
            *map(str, condition),
            *each["survival_mean"].map("{:.1%}".format),
            *(each["fitness_sum_mean"] / 1e6).map(number),
        ]
        for condition, each in groups
    ]
    assert "in millions" in results_text(results)


def test_a_larger_design_shows_each_value_as_a_mean_over_the_rest():
    sweep = {"winter": [2, 10], "move_cost": range(1, 21), "brushes": [3, "auto"]}
    results = run_study(map="bad", sweep=sweep, **TINY)
    shown = {tuple(row[:2]): row[2:5] for row in rows_on_screen(results)[2:]}
    assert {("move_cost", "1"), ("move_cost", "20"), ("brushes", "auto")} < set(shown)
    for (name, value), shares in shown.items():
        runs = results.runs[results.runs[name].astype(str) == value]
        means = runs.groupby("strategy", sort=False)["survival"].mean()
        assert [float(each[:-1]) for each in shares] == pytest.approx(100 * means, abs=0.051)
    assert "mean over the other parameters. The files have more" in results_text(results)


def test_many_sites_are_shown_best_first():
    results = run_study(sites="1,1;5,5;9,9", **TINY)
    means = results.sites.groupby("site")["survival_mean"].mean().sort_values(ascending=False)
    assert [row[0] for row in rows_on_screen(results)[-3:]] == list(means.index)


def test_an_evolution_gives_its_worst_and_best_condition_as_such():
    sweep = MAPS | {"move_cost": [0, 1, 2, 3, 4, 999]}
    results = run_evolution(sweep=sweep, generations=2, stay_cost=0, strategy="random", **TINY)
    present = {row[1]: row[-1] for row in rows_on_screen(results)[2:]}
    assert (present["0"], present["999"]) == ("100%", "0%")
    assert "in 0 of 2 replicates (map" in answer_text(results)
    assert "999) at worst, and in 2 of 2" in answer_text(results)


def test_an_invasion_shows_every_verdict():
    sweep = MAPS | {"winter": [2, 10]}
    results = run_invasion(sweep=sweep, generations=1, **TINY | {"replicates": 1})
    said = " ".join(word for row in rows_on_screen(results)[2:] for word in row[2:])
    assert said == " ".join(results.verdicts["verdict"])


def test_a_sensitivity_answer_leaves_nothing_out_in_silence():
    pytest.importorskip("SALib")
    options = TINY | {"samples": 4, "ranges": {"move_cost": (1, 60)}}
    three = run_sensitivity(sweep=MAPS, **options)
    assert len(rows_on_screen(three)) == 1 + 9
    assert "Dreamer’s survival (map good)" in answer_text(three)
    four = run_sensitivity(sweep={"memory": [1, 2, 3, 4]}, **options)
    assert "the other 3 results" in answer_text(four)


def test_the_caption_says_when_means_are_not_over_survivors():
    options = TINY | {"map": "bad", "winter": 2, "move_cost": 999, "stay_cost": 999}
    assert "counts as 0" in results_text(run_study(rules="kabanimat", **options))
    assert "counts as 0" not in results_text(run_study(**options))


def test_the_edge_is_not_blamed_for_differences_that_were_not_found():
    twins = {"strategy": "smart", "refuse_when": "Twin: target < stratum", "replicates": 3}
    text = answer_text(
        run_study(landscape=np.full((9, 9), 3), sites="4,4", winter=2, steps=30, **twins)
    )
    assert "met the map’s edge" in text
    assert "These differences" not in text
    assert "landscapes" not in text


def test_a_terminal_gets_lines_that_end_between_words(monkeypatch):
    results = run_study(map="bad", winter=2, **TINY | {"replicates": 3})
    piped = answer_text(results)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "40")
    assert max(map(len, answer_text(results).split("\n"))) <= 40
    assert answer_text(results).split() == piped.split()


@given(st.integers(1, 40), st.lists(st.integers(6, 50), min_size=1, max_size=6), st.integers(6, 20))
def test_any_table_fits_and_says_what_it_lacks(rows, widths, room):
    cells = {
        f"c{k}": [f"{k}:{row};".ljust(w, "x") for row in range(rows)] for k, w in enumerate(widths)
    }
    table = pd.DataFrame({"site": range(rows)} | cells)
    text, is_whole = table_text("Caption.", table, ["site"], [], room)
    assert max(map(len, text.split("\n"))) <= 80
    assert height(text) <= room + (not is_whole)
    assert is_whole == all(cell in text for column in cells.values() for cell in column)
    assert is_whole != ("The files have" in text)
