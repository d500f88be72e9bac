"""What a plan records and says about a fitted animal."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dispersal_lab import (
    load_results,
    run,
    run_comparison,
    run_evolution,
    run_invasion,
    run_sensitivity,
    run_study,
)
from dispersal_lab.study.describing import design_rows
from dispersal_lab.study.design_file import prepare
from dispersal_lab.study.site_limits import margin_cells
from input_files import tiff
from model.support.errors import InputError

WORLD = {"map": "good", "winter": 2, "size": 20, "animats": 20}
HARE = [{"risk": risk, "rest": rest} for risk, rest in ((0.001, 0.1), (0.01, 0.4), (0.03, 0.7))]
DEER = [{"steps": steps, "season_length": steps} for steps in (100, 200, 400)]
HELD = {"steps": 40, "season_length": 40, "move_cost": 30}


def animal(sets, fixed=None, strategies=("random",), **more):
    saved = {"format": 1, "evidence": "a figure", "is_fitted_to_survival": True, "code": {}}
    saved |= {"cell_size": 100, "fixed": fixed or {}, "sets": dict.fromkeys(strategies, sets)}
    Path("animal.json").write_text(json.dumps(saved | more))
    return "animal.json"


def planned(kind="study", **options):
    return prepare(kind, None, WORLD | options, None)[0]


def test_each_row_of_a_comparison_replays_from_its_own_values():
    options = WORLD | {"animal": animal(HARE, HELD, ("random", "smart")), "replicates": 4}
    results = run_comparison(scenarios={"safe": {"risk": 0}, "busy": {"rest": 0}}, **options)
    runs = results.runs
    assert runs.query("scenario == 'baseline'")["rest"].nunique() > 1
    assert set(runs.query("scenario == 'safe'")["risk"]) == {"0/0/0"}
    for row in runs.itertuples():
        values = {"risk": row.risk, "rest": row.rest, "seed": row.seed, "strategy": row.strategy}
        again = run(**WORLD, **HELD, **values).runs
        assert again["energy_sum"][0] == row.energy_sum
    assert not {"risk", "rest"} & set(results.summary)
    assert set(results.summary["replicates"]) == {4}


@pytest.mark.parametrize(
    ("command", "table", "options"),
    [
        (run, "runs", {}),
        (run_study, "runs", {"replicates": 3}),
        (run_sensitivity, "runs", {"replicates": 1, "samples": 4, "ranges": {"memory": (1, 9)}}),
        (run_evolution, "generations", {"replicates": 3, "generations": 2}),
        (run_invasion, "runs", {"replicates": 2, "generations": 2}),
    ],
)
def test_every_kind_records_what_its_runs_drew(command, table, options):
    options = WORLD | options | {"animal": animal(HARE, HELD)}
    found = command(out="a", **options).tables[table]
    setup = prepare("run", None, WORLD | {"animal": "animal.json"}, None)[1]
    for row in found.itertuples():
        used = setup.for_seed(row.seed).parameters
        assert (row.risk, row.rest) == (used.risk, used.rest)
    Path(f"a/{table}.csv").unlink()
    pd.testing.assert_frame_equal(load_results("a").tables[table], found)


def test_a_fitted_winter_does_not_split_the_summary():
    fit = animal([{"winter": each} for each in (1, 2, 3)], HELD)
    results = run_study(animal=fit, map="good", size=20, animats=5, replicates=6)
    assert results.runs["winter"].nunique() > 1
    assert results.summary["replicates"].tolist() == [6]


def test_what_the_fit_sets_is_listed_and_what_it_leaves_is_named():
    fit = animal(HARE, HELD, release={"release": "good"})
    rows = design_rows(method := planned(animal=fit, move_cost=20, rest=0))
    assert rows["set by the fit"] == "steps 40, season_length 40"
    assert rows["drawn from the fit"] == "risk"
    [caution] = method.design.cautions
    assert "add --release good" in caution
    assert not planned(animal=fit, release="good").design.cautions
    assert "also sets steps 40, season_length 40 and move_cost 30" in run(animal=fit).answer


def test_a_risk_that_the_class_table_replaces_is_not_said_to_be_drawn():
    options = {"animal": animal(HARE, HELD), "landscape": np.array([[1, 2]] * 2), "animats": 2}
    for other, drawn in (("0.1", ["rest"]), ("", ["risk", "rest"])):
        Path("c.csv").write_text(f"code,class,risk\n1,good,0.1\n2,bad,{other}")
        assert run(classes="c.csv", **options).design.drawn_parameters == drawn


def test_a_part_of_a_year_is_not_called_a_year():
    options = {"animal": animal(DEER), "landscape": np.full((9, 9), 3), "animats": 2}
    short, whole = run(steps=20, **options), run(**options)
    steps = whole.runs["steps"][0]
    assert len(whole.series) == steps + 1
    assert f"A year has {steps} steps" in whole.answer
    assert "In a year, 95%" in whole.answer
    assert f"about {round(20 / steps * 365.25)} days" in short.design.cautions[0]
    assert "in a year" not in short.answer.lower()
    assert "about 37 days" in planned(animal="animal.json", steps=20).design.cautions[0]
    scenario = planned("compare", animal="animal.json", scenarios={"short": {"steps": 20}}).design
    assert "about 37 days" in scenario.cautions[0]
    assert not scenario.is_a_year


def test_without_an_animal_a_year_is_one_round_of_the_seasons():
    options = {"landscape": tiff(), "steps": 20, "animats": 2}
    assert "at most 2 km in 20 steps" in (short := run(**options).answer)
    assert "year" not in short
    assert "at most 2 km a year" in run(season_length=20, **options).answer


def test_survival_over_another_time_is_warned_of():
    assert "for 40 steps" in planned(animal=animal(HARE, HELD), steps=80).design.cautions[0]


def test_arrival_is_in_days_if_steps_differ_in_duration():
    land = np.full((3, 12), 2)
    land[:, 8:] = 3
    options = {"landscape": land, "sites": "1,1", "patches": "auto:1", "animats": 10, "winter": 1}
    found = run_study(animal=animal(DEER), replicates=4, **options)
    days = arrivals = 0
    for row in found.runs.itertuples():
        year = {"steps": row.steps, "season_length": row.steps}
        one = run(seed=row.seed, strategy="random", **year, **options).connectivity.iloc[0]
        days += one["reached"] * one["time"] * 365.25 / row.steps
        arrivals += one["reached"]
    assert found.runs["steps"].nunique() > 1
    assert found.connectivity["days"][0] == pytest.approx(days / arrivals)
    assert "time" not in found.connectivity


@pytest.mark.parametrize(
    "sets",
    [
        [{"rest": 0.8}],
        [{"rest": 0.5, "rest_length": 2}],
        [{"home_range": 3}],
        [{"rest": rest, "home_range": reach} for rest in (0.1, 0.9) for reach in (2, 10)],
    ],
)
@pytest.mark.parametrize("is_fitted", [True, False])
def test_the_margin_keeps_95_percent_off_the_edge(sets, is_fitted):
    options = {"steps": 300, "longest_section": 20, "strategy": "random", "release_radius": 0}
    options |= {"animal": animal(sets)} if is_fitted else sets[-1]
    half = round(margin_cells(planned(**options).design))
    land = {"landscape": np.full((2 * half + 1,) * 2, 3), "sites": [(half, half)], "winter": 1}
    sites = run_study(animats=25, replicates=80, **land, **options).sites
    assert 0.015 < sites["edge_share"][0] < 0.085


def test_a_changed_fit_is_named_as_the_cause():
    options = WORLD | {"replicates": 1, "out": "a"}
    run_study(animal=animal(DEER), **options)
    with pytest.raises(InputError, match="the animal has changed"):
        run_study(animal=animal(DEER[:1]), **options)
    assert run_study("a/design.toml", out="a", replicates=2).complete
