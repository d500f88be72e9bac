"""Two engines, one answer."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import SETTLER, VALLEY, assert_engines_agree
from input_files import write_grid
from model.engines.fast.kernel import totals_of
from model.engines.running import replicate_totals, run_once
from model.options import make_setup

BEHAVIOUR = {
    "winter": st.sampled_from([1, 2, 3.7, 10, 1000]),
    "steps": st.integers(1, 70),
    "season_length": st.integers(1, 90),
    "animats": st.integers(1, 12),
    "initial_energy": st.floats(0.5, 400),
    "move_cost": st.floats(0, 80),
    "stay_cost": st.floats(0, 40),
    "memory": st.sampled_from([0, 1, 2, 5, 6, 10, 33]),
    "levy_mu": st.floats(0.1, 4),
    "dream": st.floats(1, 5000),
    "rules": st.sampled_from(["paper", "paper", "kabanimat"]),
    "bad_energy": st.sampled_from(["1-20", "0-0", "0-200"]),
}
MAPS = {
    "map": st.sampled_from(["bad", "medium", "good", "1/0/0", "0/1/0", "0/0/1", "1/0/1"]),
    "size": st.integers(2, 24),
    "brushes": st.integers(1, 6),
}
SEEDS = st.integers(0, 2**63 - 1)
GRIDS = st.integers(1, 8).flatmap(
    lambda width: st.lists(
        st.lists(st.integers(0, 3), min_size=width, max_size=width), min_size=1, max_size=8
    )
)


@settings(max_examples=150)
@given(st.fixed_dictionaries(BEHAVIOUR | MAPS), SEEDS)
def test_same_animats_on_generated_maps(options, seed):
    assert_engines_agree(options, seed)


@settings(max_examples=80)
@given(st.fixed_dictionaries(BEHAVIOUR), GRIDS.filter(np.any), SEEDS)
def test_same_animats_among_barriers(tmp_path, options, rows, seed):
    grid = write_grid(tmp_path / "grid.csv", rows)
    assert_engines_agree(options | {"landscape": grid, "strategy": ["all", SETTLER]}, seed)


@pytest.mark.parametrize("rules", ["paper", "kabanimat"])
def test_same_animats_when_a_cohort_spans_several_fills_of_the_lanes(rules):
    assert_engines_agree({"animats": 290, "steps": 60, "map": "bad", "rules": rules})


def test_same_totals_to_the_last_bit_for_a_whole_year():
    for options in ({"winter": 8}, VALLEY):
        setup = make_setup(options | {"animats": 15})
        fast, mesa = (replicate_totals(setup, [5, 6], engine) for engine in ("fast", "mesa"))
        assert fast.tolist() == mesa.tolist()


def test_a_mixed_run_equals_its_separate_runs_and_more_animats_change_none():
    mixed = run_once(make_setup({"strategy": "dreamer+smart", "animats": 200}), 9)
    alone = run_once(make_setup({"strategy": "smart"}), 9)
    assert mixed.cohorts[1][:100].tolist() == alone.cohorts[0].tolist()
    assert set(mixed.cohorts[0]["key"]).isdisjoint(mixed.cohorts[1]["key"])


def test_runs_in_one_batch_leave_nothing_behind_for_each_other(monkeypatch):
    setup = make_setup(
        {"size": 20, "steps": 60, "animats": 140, "map": "bad", "initial_energy": 90}
    )
    seeds = range(5)
    runs = [run_once(setup.only(each), seed) for seed in seeds for each in setup.strategies]
    alone = [totals_of(run.cohorts[0], (1.0, 1.0)) for run in runs]
    for size in (1, 130_000, 10**9):
        monkeypatch.setattr("model.engines.fast.starting._BATCH_BYTES", size)
        assert replicate_totals(setup, seeds).ravel().tolist() == np.ravel(alone).tolist()
