"""The test behind "clear" is valid for a few lumpy replicates."""

import runpy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import permutation_test

from dispersal_lab.study.statistics import fewest_pairs, is_clear_lead
from helpers import EXAMPLES


@given(
    st.lists(st.integers(-3, 9), min_size=2, max_size=10),
    st.sampled_from([1, 3]),
    st.sampled_from([1e-6, 1e9]),
)
def test_it_is_fishers_exact_test_on_any_scale(values, comparisons, scale):
    exact = permutation_test([values], np.sum, permutation_type="samples", alternative="greater")
    assert is_clear_lead(np.array(values) * scale, comparisons) == (
        exact.pvalue <= 0.025 / comparisons
    )


@pytest.mark.parametrize("count", [3, 10, 30, 40, 100])
def test_fixation_by_drift_is_seldom_called(count):
    from scipy.stats import binom

    called = [
        is_clear_lead(np.where(np.arange(count) < wins, 1.0, -1.0)) for wins in range(count + 1)
    ]
    assert binom.pmf(np.flatnonzero(called), count, 0.5).sum() <= 0.025
    assert called[-1] == (count >= fewest_pairs())


def test_twin_rules_get_no_winner_and_are_told_what_is_needed(dispersal):
    checks = runpy.run_path(str(EXAMPLES / "planning_checks.py"))
    assert checks["false_alarms"](checks["evolve"], replicates=3, seeds=8) == 0
    command = "evolve --generations 2 --steps 5 --replicates 3 --no-report"
    assert "needs --replicates 6 or more" in dispersal(*command.split()).out
