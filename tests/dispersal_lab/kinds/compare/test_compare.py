"""Scenarios against a baseline."""

import json

import numpy as np
import pandas as pd
import pytest
from shapely import LineString, box
from woods import CORRIDOR, QUICK, ROAD, WOODS, frame, two_woods

from dispersal_lab import load_results, run_comparison, run_study
from dispersal_lab.cli import main
from dispersal_lab.kinds.compare.differences import paired_difference
from dispersal_lab.study.answer import answer_of
from helpers import SMALL, both_engines
from model import InputError


def reached(results, strategy):
    rows = results.differences.query("metric == 'reached' and source != target")
    return rows[rows["strategy"] == strategy]


@pytest.mark.parametrize("world", [SMALL, two_woods() | QUICK], ids=["generated", "given"])
def test_a_scenario_that_changes_nothing_differs_by_exactly_0(world):
    scenarios = {"same": {}, "repainted": {"paint": (box(3, 6, 9, 12), "good")}}
    results = run_comparison(**world | {"replicates": 6}, scenarios=scenarios)
    rows = results.differences
    rows = rows if "landscape" in world else rows[rows["scenario"] == "same"]
    assert not rows[["difference", "low", "high"]].fillna(0).any(axis=None)
    assert not rows["clear"].any()


def test_a_planted_corridor_is_found():
    results = run_comparison(
        **two_woods(),
        **QUICK | {"replicates": 12},
        scenarios={"corridor": {"paint": (CORRIDOR, "good")}},
    )
    rows = reached(results, "smart")
    assert (rows["baseline"] == 0).all()
    assert rows["clear"].all()
    assert (rows["low"] > 0.1).all()
    [(_, table)] = answer_of(results).short_tables(17)
    shown = table["change", "smart"].set_axis(table["", "measure"])
    for row in rows.itertuples():
        assert shown[f"{row.source} to {row.target}"] == f"+{100 * row.difference:.1f}*"


def test_intervals_cover_at_their_stated_rate():
    world = {
        "size": 20,
        "steps": 60,
        "animats": 20,
        "strategy": "random",
        "map": "good",
        "winter": 1,
    }
    scenarios = {"road": {"road": LineString([(10, -1), (10, 21)])}}
    runs = run_comparison(**world, scenarios=scenarios, replicates=3000).runs

    before, after = (rows["survival"].to_numpy() for _, rows in runs.groupby("scenario"))
    truth = (after - before).mean()
    parts = zip(after.reshape(-1, 10), before.reshape(-1, 10), strict=True)
    found = pd.DataFrame([paired_difference(*each, is_share=True) for each in parts])
    assert truth < -0.1
    assert 0.91 <= ((found["low"] <= truth) & (truth <= found["high"])).mean() <= 0.985


@both_engines
def test_a_comparison_extends_and_repeats_from_its_design(tmp_path, engine):
    np.savetxt(tmp_path / "land.csv", two_woods()["landscape"], "%d", ",")
    for name, shapes in {"woods": WOODS, "road": {"A1": ROAD}, "link": {"": CORRIDOR}}.items():
        (tmp_path / f"{name}.geojson").write_text(frame(shapes).to_json())
    command = f"compare --landscape {tmp_path}/land.csv --patches {tmp_path}/woods.geojson "
    command += f"--scenario 1.0:road={tmp_path}/road.geojson --scenario 1.0:crossing-risk=0.5 "
    command += f"--scenario link:paint={tmp_path}/link.geojson=good --steps 40 --animats 6 "
    command += (
        f"--strategy random --workers 1 --engine {engine} --out {tmp_path}/first --replicates"
    )
    assert main([*command.split(), "2", "--no-report"]) == 0
    assert main([*command.split(), "3", *["--no-report"] * (engine == "mesa")]) == 0
    first = load_results(tmp_path / "first")
    again = run_comparison(tmp_path / "first" / "design.toml", engine="fast", workers=1)
    assert set(first.differences["scenario"]) == {"1.0", "link"}
    for name in ("differences", "connectivity", "crossings"):
        pd.testing.assert_frame_equal(first.tables[name], again.tables[name], check_dtype=False)
    flows = json.loads((tmp_path / "first" / "connectivity.geojson").read_text())
    assert all(each["properties"]["reached"] > 0 for each in flows["features"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"road": LineString([(100, 0), (100, 9)])}, "off the map"),
        ({"paint": (box(90, 0, 99, 9), "good")}, "off the map"),
        ({"paint": (ROAD, "good")}, "holds no polygons"),
        ({"paint": (CORRIDOR, "forest")}, "good"),
        ({"landscape": np.ones((9, 9), int)}, "same size"),
        ({"strategy": "smart"}, "same in all scenarios"),
        ({"crossing_risk": 0.5}, "is for roads"),
        ({"wintre": 3}, "winter"),
    ],
)
def test_a_scenario_that_cannot_be_run_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run_comparison(**two_woods(), scenarios={"a": changes})


def test_each_difference_is_from_the_baseline_of_its_own_condition():
    world = SMALL | {"strategy": "random", "replicates": 3, "initial_energy": 30}
    scenarios = {"few": {"animats": 3}, "costly": {"move_cost": 40}}
    found = run_comparison(**world, scenarios=scenarios, sweep={"winter": [1, 9]}).differences
    found = found.query("metric == 'energy_sum'").set_index(["scenario", "winter"])
    for winter in (1, 9):
        before = run_study(**world, map="medium", winter=winter).runs["energy_sum"].mean()
        for name, changes in scenarios.items():
            after = run_study(**world | changes, map="medium", winter=winter).runs["energy_sum"]
            row = found.loc[name, winter]
            assert row["baseline"] == pytest.approx(before)
            assert row["difference"] == pytest.approx(after.mean() - before)


def test_a_scenario_may_not_change_what_is_swept():
    """Its runs would be the same at each value, and would count as further replicates."""
    with pytest.raises(InputError, match="changes dream, but the baseline has several"):
        run_comparison(scenarios={"a": {"dream": 5}}, sweep={"dream": [10, 100]})
