"""The model against outside theory, with the functions of examples/verification.py."""

import runpy
from types import SimpleNamespace

import numpy as np
import pytest

from dispersal_lab import run
from helpers import EXAMPLES

checks = SimpleNamespace(**runpy.run_path(str(EXAMPLES / "verification.py")))


def test_the_renewal_gives_kareiva_and_shigesadas_formula_for_unit_moves():
    n, cosine = np.arange(31), 2 / np.pi
    formula = n + 2 * cosine / (1 - cosine) * (n - (1 - cosine**n) / (1 - cosine))
    assert checks.renewal_msd(2, 1, 30, on_grid=False) == pytest.approx(formula)


def test_the_renewal_gives_a_straight_line_if_nothing_turns():
    msd = checks.renewal_msd(2, 10, 30, widest_turn=0, on_grid=False)
    assert msd == pytest.approx(np.arange(31) ** 2)


@pytest.mark.parametrize(("mu", "longest"), [(1.1, 50), (1.5, 8), (2, 50), (3, 20)])
def test_the_walk_spreads_as_the_renewal_predicts(mu, longest):
    steps = 50
    mean, error = checks.simulated_msd(mu, longest, steps, animats=10_000, seed=1)

    def errors_from(exponent=mu, limit=longest, **theory):
        return abs(mean - checks.renewal_msd(exponent, limit, steps, **theory)[-1]) / error

    assert errors_from() < 3.5
    assert errors_from(widest_turn=np.pi) > 7
    assert errors_from(on_grid=False) > 7
    assert errors_from(exponent=mu + 0.5) > 7
    assert errors_from(limit=longest // 4) > 7


@pytest.mark.parametrize("cost", [0, 0.5, 0.8])
def test_the_rule_leaves_and_dies_at_the_stated_chances(cost):
    rule = {"strategy": "leaver", "refuse_when": checks.leaver(cost), "dream": 0.6}
    animats = run(size=24, animats=20_000, **rule, **checks.TRAVEL).animats
    left = animats["moves"] > 0
    assert left.mean() == pytest.approx(0.6, abs=0.015)
    assert 1 - animats["alive"][left].mean() == pytest.approx(cost, abs=0.015)
    assert animats["alive"][~left].all()


@pytest.mark.parametrize("cost", checks.COSTS)
def test_the_island_recursion_tends_to_hamilton_and_mays_rate_as_mutations_shrink(cost):
    small, large = (checks.island_limit(cost, trait_sd) for trait_sd in (0.02, 0.04))
    assert large < small < 1 / (1 + cost)
    assert 2 * small - large == pytest.approx(1 / (1 + cost), abs=0.005)


# Each population has to pass the other cost's rate on its way.
@pytest.mark.parametrize(("cost", "start", "other_cost"), [(0.5, 0.3, 0.8), (0.8, 0.95, 0.5)])
def test_dispersal_evolves_as_hamilton_and_mays_model_with_mutation(cost, start, other_cost):
    rate = checks.settled(checks.evolved_rates(cost, start, seed=1, size=20))
    assert rate == pytest.approx(checks.settled(checks.island_rates(cost, start)), abs=0.035)
    assert rate == pytest.approx(checks.stable_rate(cost), abs=0.08)
    assert abs(rate - checks.settled(checks.island_rates(other_cost, start))) > 0.07
