"""Breeding in pairs, and the chance that a population lasts."""

import numpy as np
import pandas as pd
import pytest

from dispersal_lab import load_results, run_evolution, run_invasion
from dispersal_lab.study.statistics import share_interval
from helpers import SMALL, flags
from model import InputError
from model.evolution.generations import World
from model.evolution.life_cycle import LifeCycle
from model.options import make_setup

STILL = {"map": "0/0/1", "size": 20, "steps": 2, "refuse_when": "Still: True", "strategy": "still"}
PAIRS = {"breeding": "pairs", "litter_by": "nothing"}


def world(cycle, **options):
    return World.create(make_setup(STILL | options), LifeCycle(**PAIRS | cycle), 1, "fast")


def test_a_female_breeds_only_with_a_male_in_her_territory():
    land = world({"territory": 2, "capacity": 99}, animats=200)
    born, breeders, _ = land.year(land.founders())
    homes = list(zip(*land.territories(born), strict=True))
    with_males = {home for home, male in zip(homes, born["male"], strict=True) if male}
    mated = ~born["male"] & [home in with_males for home in homes]
    assert sorted(breeders["animat"]["key"]) == sorted(born["animat"]["key"][mated])
    assert 30 < len(breeders) < 90


def test_every_site_gets_both_sexes():
    founders = world({}, animats=4, sites="2,2;17,17", release_radius=0).founders()
    assert founders["male"][:2].sum() == 1
    assert len(set(zip(founders["animat"]["start_x"], founders["male"], strict=True))) == 4


def test_the_young_take_after_either_parent_and_daughters_match_the_fecundity():
    land = world({"territory": 20, "capacity": 9999, "fecundity": 3}, animats=1000, strategy="all")
    founders = land.founders()
    founders["male"] = founders["strategy"] >= 2
    young = land.year(founders).young
    assert np.count_nonzero(~young["male"]) == pytest.approx(3 * 2000, rel=0.04)
    assert np.bincount(young["strategy"]) / len(young) == pytest.approx([0.25] * 4, abs=0.02)


def test_one_founder_never_lasts_and_many_do(dispersal):
    options = STILL | PAIRS | {"generations": 4, "replicates": 20, "animats": "1,2,40"}
    out = dispersal("evolve", *flags(options), "--workers", 1, "--out", "e").out
    last = load_results("e").persistence.query("generation == 4")
    assert last["lasted"].iloc[0] == 0 < last["lasted"].iloc[1] < 12 < last["lasted"].iloc[2] == 20
    assert "0 of 20 replicates (animats 1)" in " ".join(out.split())
    assert load_results("e").plot().axes[0].get_xlabel().startswith("Animats released")


def test_both_engines_give_the_same_pairs():
    options = SMALL | {
        "map": "good",
        "breeding": "pairs",
        "generations": 3,
        "replicates": 1,
        "traits": "dream",
        "workers": 1,
    }
    fast, mesa = (run_evolution(engine=each, **options).generations for each in ("fast", "mesa"))
    pd.testing.assert_frame_equal(fast, mesa)
    assert fast["born"].iloc[-3:].sum() > 0


def test_the_exact_interval():
    low, high = share_interval(np.array([0, 5, 20]), 20)
    assert low == pytest.approx([0, 0.0866, 0.025 ** (1 / 20)], abs=1e-4)
    assert high == pytest.approx([1 - 0.025 ** (1 / 20), 0.4910, 1], abs=1e-4)


def test_an_invasion_does_not_take_pairs():
    with pytest.raises(InputError, match="lineages"):
        run_invasion(breeding="pairs")
