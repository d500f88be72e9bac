"""The corridor challenge: its budget, its score, and each statement of its explanation."""

import numpy as np
import pytest

from dispersal_lab.study.statistics import is_clear_lead
from dispersal_lab.web import corridor
from dispersal_lab.web.corridor import BUDGET, EAST, EXAMPLES, WEST, percent_across, restored
from dispersal_lab.web.watched_runs import Year
from model import InputError

RANDOM, SMART, DREAMER = range(3)


def strata(painting):
    return restored(painting)[0].habitat.strata


def test_the_brush_runs_dry_and_erasing_gives_cells_back():
    assert [restored(each)[1] for each in EXAMPLES.values()] == [0, 24, BUDGET, BUDGET, BUDGET]
    two_rows = "g0-0.0-43.0-43.1-0.1"
    assert (strata(two_rows)[:, :2] == 3).sum(axis=0).tolist() == [44, BUDGET - 44]
    assert (strata(two_rows)[16:, 1] == 3).all()
    assert restored(f"{two_rows}_b0-0.0-9.0")[1] == BUDGET - 10
    assert restored(f"{two_rows}_b0-0.0-9.0_g1-20.20")[1] == BUDGET - 1


def test_the_woods_cost_nothing_and_cannot_be_erased():
    assert restored("g1-5.15")[1] == 0
    np.testing.assert_array_equal(strata("b5-5.15"), strata(""))
    with pytest.raises(InputError, match="restored or erased"):
        restored("f-0.5-44.5")


def test_the_score_counts_the_tracks_that_reach_the_east_wood():
    setup, woods = restored(EXAMPLES["One thin corridor"])[0], np.zeros(corridor.SHAPE, int)
    woods[WEST], woods[EAST] = 1, 2
    counts = []
    for recording in Year(setup, 3, "fast").recordings:
        x, y, energy = np.nan_to_num(recording.tracks).transpose(2, 0, 1)
        visited = woods[x.astype(int), y.astype(int)] * (energy > 0)
        assert (visited[:, 0] == 1).all()
        counts.append((visited == 2).any(axis=1).sum())
    np.testing.assert_allclose(percent_across(setup, [3])[0], counts)


def test_each_score_has_new_seeds():
    first, second = (corridor.fresh_score(EXAMPLES["One wide corridor"]) for _ in range(2))
    assert first["margins"] != second["margins"]
    assert first["across"][3] == pytest.approx(np.mean(first["across"][:3]))


def test_the_explanation_holds_over_many_seeds():
    nothing, thin, wide, three, stones = (
        percent_across(restored(each)[0], range(1000, 1060)) for each in EXAMPLES.values()
    )
    assert not stones[:, SMART].any()
    assert thin[:, SMART].mean() == pytest.approx(50, abs=5)
    assert wide[:, SMART].mean() == pytest.approx(75, abs=5)
    assert is_clear_lead((three - wide)[:, SMART])
    assert (three - wide)[:, SMART].mean() < 10
    for who in (RANDOM, DREAMER):
        assert nothing[:, who].mean() == pytest.approx(20, abs=4)
        same_cost = [each[:, who].mean() for each in (wide, three, stones)]
        assert same_cost[::2] == pytest.approx([30, 30], abs=4)
        assert np.ptp(same_cost) < (wide - thin)[:, who].mean()
