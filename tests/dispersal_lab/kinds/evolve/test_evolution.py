from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from agents import Smart
from dispersal_lab import run, run_evolution, run_invasion
from dispersal_lab.kinds.invasion.compute import NO_RESIDENT
from helpers import SOCIABLE, VALLEY
from model.evolution.generations import World, poisson
from model.evolution.life_cycle import LifeCycle
from model.options import make_setup

QUICK = {"size": 40, "steps": 100, "season_length": 100, "map": "good"}


class Twin(Smart):
    pass


def first_year(cycle, **options):
    world = World.create(make_setup(QUICK | options), LifeCycle(**cycle), 1, "fast")
    return world, world.year(world.founders())


@pytest.mark.parametrize("place", [{"size": 20}, VALLEY | {"sites": "40,70", "coarsen": 1}])
def test_both_engines_give_the_same_generations(place):
    options = {"steps": 30, "animats": 10, "generations": 4, "replicates": 2, "workers": 1}
    options |= {"traits": "dream+levy_mu", "mutation": 0.1, "trait_sd": 0.5, "dream": 500}
    fast, mesa = (run_evolution(engine=e, **options, **place).generations for e in ("fast", "mesa"))
    pd.testing.assert_frame_equal(fast, mesa, check_exact=True)
    assert fast.query("generation == 4")["born"].sum() > 0
    if "landscape" in place:
        np.testing.assert_allclose(fast["front_distance_map_units"], 100 * fast["front_distance"])


def test_the_first_generation_is_the_papers_year():
    first = run_evolution(generations=1, replicates=1).generations
    assert first["born"].tolist() == [100] * 3
    assert first["survivors"].tolist() == run(seed=first["seed"][0]).runs["survivors"].tolist()


def test_two_labels_for_one_rule_drift_neutrally():
    table = run_evolution(
        strategy=[Smart, Twin], generations=12, replicates=80, **QUICK
    ).generations
    shares = table.query("generation == 12 and strategy == 'twin'")["share"]
    assert stats.ttest_1samp(shares, 0.5).pvalue > 0.01
    assert shares.std() > 0.1


def test_random_inheritance_keeps_births_equal_and_parental_does_not():
    def births(inheritance):
        table = run_evolution(inheritance=inheritance, generations=6, replicates=3).generations
        return table.query("generation > 1").groupby("strategy")["born"].sum()

    assert stats.chisquare(births("random")).pvalue > 0.01
    assert stats.chisquare(births("parental")).pvalue < 1e-9


def test_capacity_holds_and_is_filled():
    _, year = first_year({"capacity": 2, "territory": 15}, animats=300)
    breeders = year.breeders["animat"]
    assert (breeders["death_step"] == 0).all()
    _, counts = np.unique([breeders["x"] // 15, breeders["y"] // 15], axis=1, return_counts=True)
    assert counts.tolist() == [2] * 9


def test_young_number_with_fitness_and_start_where_the_parent_ended():
    world, year = first_year({"capacity": 10_000, "fecundity": 5}, animats=3000)
    parents, young = year.breeders["animat"], year.young["animat"]
    expected = 5 * parents["energy"] * parents["quality"] / (100 * 90**2)
    for strategy in range(3):
        mean = expected[year.breeders["strategy"] == strategy].sum()
        assert abs((year.young["strategy"] == strategy).sum() - mean) < 4 * mean**0.5
    assert set(young[["start_x", "start_y"]].tolist()) <= set(parents[["x", "y"]].tolist())
    assert len(set(young["key"]) - set(parents["key"])) == len(young)
    assert world.year(year.young).born["animat"]["moves"].max() <= 100


def test_poisson_matches_scipy():
    generator = np.random.default_rng(1)
    mean, quantile = generator.uniform(0, 60, 2000), generator.random(2000)
    assert (poisson(mean, quantile) == stats.poisson.ppf(quantile, mean)).all()


def test_mutation_rate_and_trait_steps():
    cycle = {"capacity": 10_000, "mutation": 0.2, "traits": "dream", "trait_sd": 0.3}
    world, _ = first_year(cycle, animats=3000)
    founders = world.founders()
    young = world.year(founders[founders["strategy"] == 1]).young
    assert np.bincount(young["strategy"]) / len(young) == pytest.approx([0.1, 0.8, 0.1], abs=0.015)
    change = np.log(young["animat"]["dream"] / 10_000)
    assert (change.mean(), change.std()) == pytest.approx((0, 0.3), abs=0.015)
    assert set(young["animat"]["levy_mu"]) == {2}


@pytest.mark.parametrize(("mutation", "returns"), [(0, False), (0.01, True)])
def test_a_lost_strategy_returns_only_by_mutation(mutation, returns):
    table = run_evolution(
        map="bad", winter=6, mutation=mutation, generations=15, replicates=2
    ).generations
    lost = table.assign(lost=table["born"] == 0).groupby(["replicate", "strategy"])["lost"].cummax()
    assert lost.any()
    assert (table["born"][lost] > 0).any() == returns


def test_extinction_ends_cleanly(dispersal):
    line = "evolve --move-cost 999 --stay-cost 999 --generations 4 --replicates 2 --traits dream --out e"
    dispersal(*line.split(), "--workers", 1)
    table = pd.read_csv("e/generations.csv")
    assert table.query("generation > 1")["born"].sum() == table["breeders"].sum() == 0
    assert Path("e/figures/range_maps.png").exists()


def test_a_strategy_that_needs_mesa_evolves_reproducibly(monkeypatch):
    # One worker process shows this as well as two, and each takes seconds to start.
    monkeypatch.setattr("dispersal_lab.workers._within_system_limit", lambda processes: 1)
    options = {"strategy": ["smart", SOCIABLE], "size": 10, "steps": 20, "animats": 5}
    one, two = (run_evolution(generations=3, replicates=2, workers=n, **options) for n in (1, 2))
    pd.testing.assert_frame_equal(one.generations, two.generations)


def test_a_neutral_invader_neither_grows_nor_shrinks():
    options = QUICK | {"size": 100, "strategy": [Smart, Twin], "winter": 2}
    rates = run_invasion(generations=8, replicates=12, **options).invasion.set_index(
        ["resident", "invader"]
    )
    assert rates.loc[("smart", "twin"), "growth_mean"] == pytest.approx(1, abs=0.08)
    assert rates.loc[(NO_RESIDENT, "twin"), "growth_low"] > 2


def test_only_smart_persists_in_a_harsh_world():
    results = run_invasion(map="bad", winter=6, generations=10, replicates=10)
    assert results.verdicts["verdict"].tolist() == [
        "cannot persist",
        "resists invasion",
        "cannot persist",
    ]


@pytest.mark.parametrize(("litter_by", "young"), [("fitness", 2), ("energy", 4), ("nothing", 8)])
def test_what_litters_depend_on(litter_by, young):
    """Every breeder holds half a good cell's year of food, on a cell half as good."""
    options = {"map": "0/1/0", "medium_energy": "45-45", "winter": 1, "initial_energy": 0.001}
    options |= {"move_cost": 0, "stay_cost": 0, "steps": 5, "animats": 3000, "strategy": "random"}
    years = run_evolution(generations=2, replicates=1, capacity=100, litter_by=litter_by, **options)
    breeders, born = years.generations["breeders"][0], years.generations["born"][1]
    assert born / breeders == pytest.approx(young, rel=0.04)
