"""Each rule against a case worked out on paper, in each engine."""

from fractions import Fraction

import numpy as np
import pytest

from agents import rules
from helpers import along, both_engines, moved, tracked
from input_files import write_grid
from model import DispersalModel
from model.metrics import TOTALS, add_survivor, metrics_of
from model.season import season

RICH = {"initial_energy": 10**6, "animats": 20, "steps": 300, "size": 30}
UNIFORM = {"map": "0/1/0", "medium_energy": "50-50"}


@pytest.mark.parametrize(
    ("step", "winter", "share"),
    [(0, 4, 1), (250, 4, 0.625), (500, 4, 0.25), (1000, 4, 1), (500, 10, 0.1), (321, 1, 1)],
)
def test_season_wave(step, winter, share):
    assert season(step, winter, 1000) == pytest.approx(share)


def test_hope_is_what_is_left_of_the_papers_series():
    for moves in range(40):
        left = 1 - sum(Fraction(1, n * (n + 1)) for n in range(1, moves + 1))
        assert rules.hope(10_000, moves) == pytest.approx(float(10_000 * left))


def test_memory_follows_the_papers_example():
    """AAA, AAB, ABC, BCC, CCC. The copies of A at release act as one."""
    model = DispersalModel(strategy="random", animats=1, memory=3, sites="5,5", release_radius=0)
    [animat] = model.agents
    a, b, c = (5, 5), (6, 5), (7, 5)
    remembered = [set(animat.memory)]
    for target in (b, c, a, b):
        animat.walk.next_cell = lambda cell, target=target: target
        model.step()
        remembered.append(set(animat.memory))
    assert remembered == [{a}, {a, b}, {a, b, c}, {b, c}, {c}]
    assert animat.pos == c


@both_engines
@pytest.mark.parametrize("memory", [0, 3, 5, 7])
def test_a_cell_is_entered_again_only_once_forgotten(engine, memory):
    *_, tracks = tracked(engine, **RICH | {"size": 3}, strategy="random", memory=memory)
    gaps = set()
    for track in tracks[..., :2].tolist():
        last_seen = {}
        for step, cell in enumerate(map(tuple, track)):
            gaps.add(step - last_seen.get(cell, -1000))
            last_seen[cell] = step
    # A gap of 1 is a stay. No turn is sharp enough to come back in 2.
    assert min(gaps - {1}) == max(memory + 1, 3)


@both_engines
def test_energy_ledger(engine):
    costs = {"move_cost": 7, "stay_cost": 3, "winter": 5, "season_length": 120}
    landscape, cohort, tracks = tracked(engine, **RICH, **costs, strategy="smart")
    wave = (0.8 * np.cos(2 * np.pi * np.arange(1, 301) / 120) + 1.2) / 2
    expected = along(landscape.quality, tracks)[:, 1:] * wave - np.where(moved(tracks), 7, 3)
    assert (tracks[:, 0, 2] == 10**6).all()
    np.testing.assert_allclose(np.diff(tracks[..., 2]), expected, atol=1e-6)
    assert (cohort["quality"] == along(landscape.quality, tracks)[:, -1]).all()
    assert (cohort["moves"] == moved(tracks).sum(axis=1)).all()
    assert np.abs(np.diff(tracks[..., :2], axis=1)).max() == 1


@both_engines
def test_death_comes_at_exactly_zero_and_after_feeding(engine):
    budget = {"initial_energy": 30, "move_cost": 60, "stay_cost": 60, "winter": 1}
    _, cohort, _ = tracked(engine, **UNIFORM, **budget, strategy="random", animats=5)
    assert cohort["death_step"].tolist() == [3] * 5
    assert cohort["energy"].tolist() == [0] * 5


def test_extinction_stops_the_model_and_leaves_means_missing():
    model = DispersalModel(move_cost=1000, stay_cost=1000, animats=3, rng=1)
    model.run_model()
    assert (model.steps, len(model.agents)) == (1, 0)
    assert not any(agents for agents, _ in model.grid.coord_iter())
    assert model.metrics["survival"] == model.metrics["smart_energy_sum"] == 0
    assert np.isnan(model.metrics["dispersal_mean"])


@both_engines
def test_smart_never_goes_down_but_random_does(engine):
    landscape, _, tracks = tracked(engine, **RICH, strategy="smart")
    climbs = np.diff(along(landscape.strata, tracks).astype(int))
    assert climbs.min() == 0
    assert climbs.max() > 0
    poorer = np.diff(along(landscape.quality, tracks)) < 0
    assert poorer.any(), "Smart sees strata, not energies"
    landscape, _, tracks = tracked(engine, **RICH, strategy="random")
    assert np.diff(along(landscape.strata, tracks).astype(int)).min() < 0


@both_engines
def test_dreamer_settles_after_the_exact_number_of_moves(engine):
    """1000 / (K + 1) is first below 50 at K = 20, however often the edge stops it."""
    options = RICH | UNIFORM | {"size": 6, "dream": 1000, "winter": 1}
    _, cohort, _ = tracked(engine, **options, strategy="dreamer")
    assert set(cohort["moves"]) == {20}


@both_engines
def test_the_kabanimat_dreamer_counts_from_one(engine):
    """A hope of 80 beats food of 50 for one move; with K = 1 it starts at 40, and never does."""
    options = UNIFORM | {"dream": 80, "winter": 1, "steps": 30, "strategy": "dreamer"}
    assert moved(tracked(engine, **options)[2]).sum(axis=1).tolist() == [1] * 100
    assert not moved(tracked(engine, **options, rules="kabanimat")[2]).any()


@both_engines
def test_dreamer_sets_off_again_in_winter(engine):
    """Hope is 100/3 after two moves. Food, 50 at first, falls below that in autumn."""
    options = RICH | UNIFORM | {"dream": 100, "winter": 10, "steps": 1000, "size": 400}
    _, cohort, tracks = tracked(engine, **options, strategy="dreamer", sites="200,200", memory=0)
    assert 50 * season(206, 10, 1000) > 100 / 3 > 50 * season(210, 10, 1000)
    wakes = next(step for step in range(1, 500) if 50 * season(step, 10, 1000) <= 100 / 3)
    for steps in moved(tracks):
        assert (np.flatnonzero(steps)[:3] + 1).tolist() == [1, 2, wakes]
    assert not moved(tracks)[:, 500:].any()
    assert set(cohort["moves"]) == {20}, "midwinter food is 5, and 100 / 21 is first below it"


@both_engines
def test_dreamer_judges_its_own_cell(engine, tmp_path):
    grid = write_grid(tmp_path / "map.csv", [[3, 3, 3], [3, 1, 3], [3, 3, 3]])
    options = {"landscape": grid, "release": "bad", "dream": 50, "winter": 1, "steps": 20}
    _, cohort, _ = tracked(engine, **options, strategy="dreamer", animats=10)
    assert set(cohort["moves"]) == {1}


@both_engines
def test_nothing_enters_a_barrier_or_slips_between_two(engine, tmp_path):
    rows = [[0 if x == y else 2 for x in range(6)] for y in range(6)]
    grid = write_grid(tmp_path / "wall.csv", rows)
    options = {"landscape": grid, "memory": 0, "steps": 300, "animats": 20}
    landscape, _, tracks = tracked(engine, **options, strategy="random")
    assert along(landscape.strata, tracks).all()
    side = tracks[..., 0] + tracks[..., 1] > 5
    assert (side == side[:, :1]).all()
    assert 0 < side[:, 0].sum() < 20


@both_engines
def test_a_diagonal_step_may_pass_one_barrier(engine, tmp_path):
    grid = write_grid(tmp_path / "corner.csv", [[2, 0], [2, 2]])
    *_, tracks = tracked(engine, landscape=grid, memory=0, steps=99, animats=5, strategy="random")
    assert np.diff(tracks[..., :2], axis=1).all(axis=2).any()


def test_metrics_of_two_survivors_out_of_four():
    totals = np.zeros((2, TOTALS))
    add_survivor(totals[0], 3, -4, 10.0, 2, (10, 10))
    add_survivor(totals[0], 0, 1, 30.0, 4, (10, 20))
    metrics = {name: column[0] for name, column in metrics_of(totals, 4, map_units=True).items()}
    assert metrics == {
        **{"survivors": 2, "survival": 0.5, "dispersal_sum": 6, "dispersal_mean": 3},
        **{"energy_sum": 40, "energy_mean": 20, "quality_sum": 6, "quality_mean": 3},
        **{"fitness_sum": 140, "fitness_mean": 70},
        **{"dispersal_map_units_sum": 70, "dispersal_map_units_mean": 35},
    }
    assert np.isnan(metrics_of(totals, 4)["energy_mean"][1])
