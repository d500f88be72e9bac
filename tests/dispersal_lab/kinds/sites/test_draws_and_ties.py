"""A search with a fitted animal, and with sites that tie."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dispersal_lab import run_sites
from dispersal_lab.study.answer import answer_of

GOOD = np.full((20, 20), 3)
QUICK = {"steps": 30, "winter": 1, "candidates": 16, "top": 3, "replicates": 8, "animats": 40}
SAFE_OR_DOOMED = [{"risk": 0}, {"risk": 1}]


def animal(**sets):
    saved = {"format": 1, "evidence": "a figure", "is_fitted_to_survival": True, "code": {}}
    Path("animal.json").write_text(
        json.dumps(saved | {"cell_size": None, "fixed": {}, "sets": sets})
    )
    return "animal.json"


def said(results):
    return " ".join(answer_of(results).sentences())


@pytest.mark.parametrize("bite", [0, 0.01])
def test_candidates_are_screened_over_many_draws(bite):
    found = run_sites(landscape=GOOD, animal=animal(random=SAFE_OR_DOOMED), bite=bite, **QUICK)
    assert found.candidates["score"].between(0.25, 0.75).all()  # One draw would give 0 or 1.


def test_both_engines_screen_an_animal_alike():
    options = QUICK | {"animats": 3, "candidates": 2, "replicates": 1, "landscape": GOOD}
    options["animal"] = animal(random=[{"rest": 0.1}, {"rest": 0.8}])
    fast, mesa = (run_sites(**options, metric="dispersal_sum", engine=e) for e in ("fast", "mesa"))
    pd.testing.assert_frame_equal(fast.candidates, mesa.candidates)


def test_a_strategy_is_not_called_the_worst_for_its_unlucky_draws():
    """Both have the same sets, in opposite orders. One of them must get more of the bad draws."""
    land = np.random.default_rng(0).choice([2, 3], (20, 20))
    sets = [{"risk": "0/0.002/0"}, {"risk": "1/1/1"}]
    options = QUICK | {"animal": animal(random=sets, smart=sets[::-1]), "animats": 41}
    results = [run_sites(landscape=land, **options, seed=seed) for seed in (1, 2, 3)]
    gaps = [each.candidates.eval("random_score - smart_score") for each in results]
    assert any((each < 0).all() or (each > 0).all() for each in gaps)
    assert not any("leave it out" in said(each) for each in results)
    options["animal"] = animal(random=[{"risk": "0.05/0.05/0.05"}], smart=[{"risk": "0/0.002/0"}])
    assert "really a ranking for Random" in said(run_sites(landscape=land, **options))


def test_sites_that_all_score_the_same_are_not_ranked_in_words():
    text = said(run_sites(landscape=GOOD, strategy="random", risk=0.02, **QUICK))
    assert text.startswith("Survival is the same at every site")
    assert "Choose another --metric" in text
    assert "ranks first" not in text
    assert "typical" not in text


def test_a_large_tie_at_the_top_is_said():
    land = np.hstack([np.full((20, 30), 3), np.full((20, 10), 1)])
    found = run_sites(landscape=land, strategy="smart", risk="0.3/0/0.02", **QUICK)
    scores = found.candidates["score"]
    count = (scores == scores.max()).sum()
    assert 3 < count < len(scores)
    assert f"{count} of the {len(scores)} candidates share the highest score" in said(found)
    assert "Chance could explain its lead" not in said(found)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_standings_that_are_shown_give_the_order(seed):
    land = np.random.default_rng(0).choice([1, 2, 3], (20, 20))
    options = QUICK | {"replicates": 2, "top": 5, "animats": 10, "seed": seed, "strategy": "random"}
    found = run_sites(landscape=land, sweep={"risk": ["0.02/0/0", "0/0.1/0"]}, **options)
    words = answer_of(found).main_table()[1]["standing: worst, mean"]
    shown = [[int(each) for each in row.replace("%", "").split(",")] for row in words]
    assert shown == sorted(shown, reverse=True)
    assert shown[0] > shown[-1]
    assert (100 * found.sites["standing"]).round().tolist() == [worst for worst, _ in shown]
