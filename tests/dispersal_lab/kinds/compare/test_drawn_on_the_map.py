"""What paint, fences, roads and patches do to a run."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, affinity, box
from woods import CORRIDOR, QUICK, ROAD, WOODS, frame, two_woods

from dispersal_lab import run_sites, run_study
from helpers import SMALL, assert_engines_agree
from model.engines.running import run_once
from model.options import make_setup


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


@pytest.mark.parametrize(("width", "warns"), [(0.8, True), (2, False)])
def test_a_neck_that_is_too_thin_to_paint_is_pointed_out(caplog, width, warns):
    dumbbell = shapely.union_all([*WOODS.values(), box(12, 14.6, 28, 14.6 + width)])
    make_setup({"landscape": np.ones((30, 40), int), "paint": (dumbbell, "good")})
    assert ("thinner than a cell" in caplog.text) == warns


def test_an_unnamed_patch_is_not_merged_with_another():
    patches = frame({"2": WOODS["West"], None: WOODS["East"]})
    assert len(make_setup(two_woods() | {"patches": patches}).drawing.patches.names) == 2
