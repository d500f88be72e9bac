"""Grazing against known answers, in both engines."""

import pickle
import runpy

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents import Animat
from dispersal_lab import run, run_evolution, run_sites, run_study
from helpers import EXAMPLES, SMALL, assert_engines_agree, both_engines, tracked
from model import DispersalModel

SCRIPT = runpy.run_path(str(EXAMPLES / "grazing.py"))
RESTING = {"refuse_when": "Still: True", "strategy": "still", "winter": 1}


@settings(max_examples=25)
@given(
    st.sampled_from([0, 0.05, 0.5, 1]),
    st.sampled_from([0, 0.01, 1]),
    st.sampled_from([(3, 150, 12), (12, 9, 60), (90, 3, 40)]),  # The last has a hash table.
    st.sampled_from([{}, {"rules": "kabanimat"}, {"risk": 0.02, "traps": 0.5}]),
    st.integers(0, 99),
)
def test_both_engines_agree(bite, regrowth, sizes, more, seed):
    options = dict(zip(("size", "animats", "steps"), sizes, strict=True)) | more
    options |= {"bite": bite, "regrowth": regrowth, "initial_energy": 80}
    assert_engines_agree(options | {"refuse_when": "Shy: crowd == 0 and food > 30"}, seed)


@both_engines
@pytest.mark.parametrize("animats", [1, 4, 130])
def test_animats_on_one_cell_follow_the_closed_form(engine, animats):
    world = {"landscape": np.array([[3]]), "good_energy": 100, "stay_cost": 0, "steps": 60}
    tracks = tracked(engine, **RESTING, **world, animats=animats, bite=0.02, regrowth=0.1)[2]
    kept = 0.98**animats * 0.9
    balance = 0.1 / (1 - kept)
    expected = 100 * (balance + (1 - balance) * kept ** np.arange(60))
    np.testing.assert_allclose(np.diff(tracks[:, :, 2]), np.tile(expected, (animats, 1)))


@both_engines
def test_crowd_counts_the_others_of_any_strategy_before_anyone_moves(engine):
    options = {"sites": "5,5", "release_radius": 0, "steps": 1, "animats": 3, "engine": engine}
    for crowd, moves in ((5, 0), (4, 1), (2, 1)):
        animats = run(strategy="random", refuse_when=f"A: crowd == {crowd}", **options).animats
        assert set(animats["moves"][3:]) == {moves}


def test_an_enclosed_patch_feeds_a_number_in_proportion_to_its_area():
    small, large = (SCRIPT["break_even"](side, seed=1) for side in (12, 24))
    assert 0.2 < small / 12**2 < 0.4  # Evenly spread, about 0.27 to the cell would just feed.
    assert large / small == pytest.approx(4, rel=0.1)


def test_leavers_come_near_the_ideal_free_distribution():
    assert SCRIPT["patch_ratio"](1, animats=100, leave_below=20) == pytest.approx(2, rel=0.1)
    assert SCRIPT["patch_ratio"](1, animats=100, leave_below=1000) == pytest.approx(1, abs=0.1)


def test_a_study_runs_each_strategy_alone_unless_together(dispersal):
    options = SMALL | {"size": 6, "bite": 0.2, "map": "good", "winter": 2}
    alone, together = (
        run_study(**options, replicates=2, together=each).runs for each in (False, True)
    )
    seed = alone["seed"][0]
    shared, own = run(**options, seed=seed).runs, run(**options, seed=seed, strategy="random").runs
    assert together["energy_sum"][0] == shared["energy_sum"][0] < own["energy_sum"][0]
    assert alone["energy_sum"][0] == own["energy_sum"][0]
    for each, runs in ((False, alone), (True, together)):
        on_mesa = run_study(**options, replicates=2, together=each, engine="mesa", workers=1).runs
        pd.testing.assert_frame_equal(on_mesa, runs)
    command = ["study", "--bite", 0.1, "--steps", 5, "--replicates", 1, "--no-report"]
    assert "map to itself" in dispersal(*command).out
    assert "shared one map" in dispersal(*command, "--together").out


def test_candidates_and_years_each_start_with_full_stocks():
    options = {"landscape": np.full((9, 9), 3), "bite": 0.3, "steps": 30, "animats": 9}
    search = options | {"metric": "energy_sum", "replicates": 1, "workers": 1}
    one = run_sites(**search, sites="4,4").candidates
    many = [
        run_sites(**search, sites="4,4;4,5;5,4", engine=each).candidates
        for each in ("fast", "mesa")
    ]
    assert one["score"][0] == many[0]["score"][0]
    pd.testing.assert_frame_equal(*many)
    cycle = options | {"generations": 3, "replicates": 1, "workers": 1, "territory": 3}
    pd.testing.assert_frame_equal(
        *(run_evolution(**cycle, engine=each).generations for each in ("fast", "mesa"))
    )


def test_the_stock_is_a_layer_that_can_be_edited_and_pickled():
    model = DispersalModel(
        **RESTING, animats=1, sites="5,5", release_radius=0, bite=0.5, regrowth=0.5
    )
    model.grid.properties["stock"].set_cell((0, 0), 0.2)
    model = pickle.loads(pickle.dumps(model))
    model.step()
    stock = model.grid.properties["stock"].data
    assert (stock[0, 0], stock[5, 5], stock[1, 1]) == pytest.approx((0.6, 0.75, 1))


def test_strategies_of_1_1_may_have_their_own_crowd():
    class Counting(Animat):
        def refuses(self, target):
            self.crowd = 7
            return self.crowd == 7

    runs = run(**SMALL, strategy=Counting, refuse_when="Old(crowd=7): crowd == 7").animats
    assert not runs["moves"].any()


def test_a_sweep_of_regrowth_without_a_bite_is_pointed_out(caplog):
    run_study(**SMALL, map="good", winter=2, replicates=1, sweep={"regrowth": [0.01, 0.1]})
    assert "changes nothing while bite is 0" in caplog.text
