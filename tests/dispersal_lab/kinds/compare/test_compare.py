import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, affinity, box

from dispersal_lab import load_results, run_comparison, run_sites, run_study
from dispersal_lab.cli import main
from dispersal_lab.kinds.compare.compute import paired_difference
from helpers import SMALL, assert_engines_agree, both_engines
from model import InputError
from model.engines.running import run_once
from model.options import make_setup

WOODS = {"West": box(2, 5, 12, 25), "East": box(28, 5, 38, 25)}
ROAD = LineString([(15, -1), (25, 31)])
CORRIDOR = box(12, 12, 28, 18)
QUICK = {"steps": 200, "animats": 20, "winter": 1, "replicates": 8}


def frame(shapes, crs=None):
    return geopandas.GeoDataFrame({"name": list(shapes)}, geometry=list(shapes.values()), crs=crs)


def two_woods():
    land = np.ones((30, 40), int)
    land[5:25, 2:12] = land[5:25, 28:38] = 3
    return {"landscape": land, "patches": frame(WOODS)}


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
        **two_woods(), **QUICK, scenarios={"corridor": {"paint": (CORRIDOR, "good")}}
    )
    rows = reached(results, "smart")
    assert (rows["baseline"] == 0).all()
    assert rows["clear"].all()
    assert (rows["low"] > 0.1).all()


def test_paint_leaves_other_cells_and_the_starts_as_they_were():
    paint = {"paint": (box(0, 0, 5, 20), "bad")}
    before, after = (run_once(make_setup(SMALL | each), 3, "fast") for each in ({}, paint))
    assert (after.landscape.strata[:5] == 1).all()
    np.testing.assert_array_equal(before.landscape.quality[5:], after.landscape.quality[5:])
    for ours, theirs in zip(before.cohorts, after.cohorts, strict=True):
        fields = ["start_x", "start_y", "key"]
        assert ours[fields].tolist() == theirs[fields].tolist()


@settings(max_examples=15)
@given(st.floats(0, 90) | st.sampled_from([0, 45]), st.sampled_from([0, 0.5, 0.3]))
def test_a_closed_fence_lets_nobody_through(angle, shift):
    pen = affinity.rotate(affinity.translate(box(10, 10, 20, 20), shift, shift), angle)
    options = {"landscape": np.full((30, 30), 3), "sites": [(15, 15)], "release_radius": 0}
    setup = make_setup(options | {"fence": pen, "strategy": "random", "steps": 300})
    x, y = np.nonzero(run_once(setup, 1, "fast", visits=True).recordings[0].visits)
    assert shapely.contains_xy(pen.buffer(0.001), x + 0.5, y + 0.5).all()
    assert len(x) > 0.8 * pen.area


@pytest.mark.parametrize("coarsen", [1, 2, 5])
@pytest.mark.parametrize("angle", [0, 20, 45])
def test_deaths_per_crossing_match_the_risk(angle, coarsen):
    corners = affinity.rotate(LineString([(30, -20), (30, 80)]), angle)
    road = affinity.scale(corners, 1 / coarsen, 1 / coarsen, origin=(0, 0))
    options = {"landscape": np.full((60, 60), 3), "coarsen": coarsen, "road": road, "winter": 1}
    setup = make_setup(options | {"strategy": "random", "animats": 3000, "crossing_risk": 0.3})
    [cohort] = run_once(setup, 1, "fast").cohorts
    assert cohort["run_over"].sum() / cohort["crossings"].sum() == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize(
    "more", [{}, {"bite": 0.1}, {"rules": "kabanimat"}, {"risk": (0.01, 0, 0)}]
)
def test_both_engines_cross_and_arrive_alike(more):
    drawn = {"road": [ROAD, LineString([(0, 20), (40, 11)])], "fence": box(5, 8, 9.5, 14.5)}
    assert_engines_agree(two_woods() | drawn | {"steps": 80, "animats": 12} | more)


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


def test_an_empty_margin_changes_no_connection():
    world = {
        "strategy": "smart",
        "paint": (CORRIDOR, "good"),
        "longest_section": 15,
        **QUICK,
        **two_woods(),
    }
    wider = np.pad(world["landscape"], ((7, 0), (0, 9)), constant_values=1)
    one, other = (run_study(**world | more).connectivity for more in ({}, {"landscape": wider}))
    pd.testing.assert_series_equal(one["reached"], other["reached"])


@both_engines
def test_a_comparison_extends_and_repeats_from_its_design(tmp_path, engine):
    np.savetxt(tmp_path / "land.csv", two_woods()["landscape"], "%d", ",")
    for name, shapes in {"woods": WOODS, "road": {"A1": ROAD}, "link": {"": CORRIDOR}}.items():
        (tmp_path / f"{name}.geojson").write_text(frame(shapes).to_json())
    command = f"compare --landscape {tmp_path}/land.csv --patches {tmp_path}/woods.geojson "
    command += f"--scenario 1.0:road={tmp_path}/road.geojson --scenario 1.0:crossing-risk=0.5 "
    command += f"--scenario link:paint={tmp_path}/link.geojson=good --steps 40 --animats 6 "
    command += f"--workers 1 --engine {engine} --out {tmp_path}/first --replicates"
    assert main([*command.split(), "2", "--no-report"]) == 0
    assert main([*command.split(), "3", *["--no-report"] * (engine == "mesa")]) == 0
    first = load_results(tmp_path / "first")
    again = run_comparison(tmp_path / "first" / "design.toml", engine="fast")
    assert set(first.differences["scenario"]) == {"1.0", "link"}
    for name in ("differences", "connectivity", "crossings"):
        pd.testing.assert_frame_equal(first.tables[name], again.tables[name], check_dtype=False)
    flows = json.loads((tmp_path / "first" / "connectivity.geojson").read_text())
    assert all(each["properties"]["reached"] > 0 for each in flows["features"])


def test_patches_are_found_in_good_habitat():
    results = run_study(**QUICK, **two_woods() | {"patches": "auto"}, strategy="smart")
    own = results.connectivity.query("source == target")
    assert list(own["source"]) == ["P1", "P2"]
    assert (own["settled"] == 1).all()


def test_polygons_are_release_areas_and_bound_a_search():
    land = two_woods()["landscape"]
    [cohort] = run_once(
        make_setup({"landscape": land, "sites": frame({"A": CORRIDOR}), "strategy": "smart"}),
        1,
        "fast",
    ).cohorts
    assert shapely.contains_xy(CORRIDOR, cohort["start_x"] + 0.5, cohort["start_y"] + 0.5).all()
    assert np.ptp(cohort["start_x"]) == 15
    sites = run_sites(
        landscape=land, within=WOODS["East"], candidates=9, steps=5, replicates=1
    ).sites
    assert sites["x"].between(28, 38).all()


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


@pytest.mark.parametrize("coarsen", [3, 7])
def test_a_fence_from_edge_to_edge_stays_closed_when_cells_are_merged(coarsen):
    fence = LineString([(0, 20 / coarsen), (40 / coarsen, 23 / coarsen)])
    options = {
        "landscape": np.full((40, 40), 3),
        "coarsen": coarsen,
        "fence": fence,
        "sites": [(1, 0)],
    }
    setup = make_setup(options | {"strategy": "random", "release_radius": 0})
    assert not run_once(setup, 1, "fast", visits=True).recordings[0].visits[:, -1].any()


def test_the_baseline_fills_in_where_a_scenario_has_no_data():
    land = two_woods()["landscape"].astype(float)
    masked = np.where(land == 3, land, np.nan)
    results = run_comparison(landscape=land, **QUICK, scenarios={"same": {"landscape": masked}})
    assert not results.differences["difference"].fillna(0).any()


def test_a_scenario_may_not_move_the_terciles():
    land = np.arange(400.0).reshape(20, 20)
    with pytest.raises(InputError, match="two thresholds"):
        run_comparison(landscape=land, classes="terciles", scenarios={"a": {"landscape": land * 2}})


@pytest.mark.parametrize(("width", "warns"), [(0.8, True), (2, False)])
def test_a_neck_that_is_too_thin_to_paint_is_pointed_out(caplog, width, warns):
    dumbbell = shapely.union_all([*WOODS.values(), box(12, 14.6, 28, 14.6 + width)])
    make_setup({"landscape": np.ones((30, 40), int), "paint": (dumbbell, "good")})
    assert ("thinner than a cell" in caplog.text) == warns


def test_an_unnamed_patch_is_not_merged_with_another():
    patches = frame({"2": WOODS["West"], None: WOODS["East"]})
    assert len(make_setup(two_woods() | {"patches": patches}).drawing.patches.names) == 2
