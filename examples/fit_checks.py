"""Check the fit on planted animals, whose parameters are known. Takes seeds as arguments.

It uses the fit's inner parts, so that one set of simulations can serve every planted animal.
"""

import sys

import numpy as np
import pandas as pd

from dispersal_lab.kinds.fit import inference, priors
from dispersal_lab.kinds.fit.evidence import track_statistics
from dispersal_lab.study.design_file import prepare
from dispersal_lab.study.method import Job


def template(fixes: int = 120) -> pd.DataFrame:
    """Return a track that only gives the fit its times and its scale."""
    x, y = np.random.default_rng(0).normal(0, 100, (fixes, 2)).cumsum(axis=0).T + 500_000
    return pd.DataFrame(
        {"x": x, "y": y, "t": pd.date_range("2024-05-01", periods=fixes, freq="2h")}
    )


def commute(fixes: int, seed: int) -> np.ndarray:
    """Return, in cells, an animal that goes to one place by day and to another by night."""
    by_day = np.clip(2 * np.sin(np.arange(fixes) * np.pi / 6), -1, 1)
    return 100 + np.outer(by_day, [15, 5]) + np.random.default_rng(seed).normal(0, 2, (fixes, 2))


def planted(
    seed: int, simulations: int = 3000, animals: int = 300, **options: object
) -> pd.DataFrame:
    """Return, by strategy: each parameter's coverage, and how often the true model is rejected."""
    fit, setup = prepare("fit", None, {"seed": seed, "replicates": simulations, **options}, None)
    job, count = Job(fit, setup), simulations + animals
    numbers, seeds = job.compute(0, range(count)), np.array(job.seeds(0, range(count)))
    units, rows = priors.units_of(seeds, fit.design.ranges), {}
    for index, name in enumerate(fit.design.names):
        statistics = fit.with_errors(numbers[:, index], seeds)
        reference = fit.reference(numbers[:simulations, index], seeds[:simulations])
        accepted = np.array([reference.accepted(each) for each in statistics[simulations:]])
        low, high = np.quantile(accepted, (0.05, 0.95), axis=1)
        covered = (low <= units[simulations:]) & (units[simulations:] <= high)
        informed = np.mean([inference.is_informed(each) for each in accepted], axis=0)
        p = np.array([reference.verdict(each).p for each in statistics[simulations:]])
        row = {
            f"covers {k}": v for k, v in zip(fit.design.ranges, covered.mean(axis=0), strict=True)
        }
        row |= {f"informed {k}": v for k, v in zip(fit.design.ranges, informed, strict=True)}
        rows[name] = row | {"rejected": np.mean(p < inference.LEVEL)}
        if tracks := setup.observed_tracks:
            good = np.full((tracks.side, tracks.side), 3)
            commuters = (track_statistics([commute(120, each)], good) for each in range(20))
            rows[name]["commuters rejected"] = np.mean(
                [reference.verdict(each).p < inference.LEVEL for each in commuters]
            )
    return pd.DataFrame(rows)


if __name__ == "__main__":
    for seed in map(int, sys.argv[1:] or (1, 2, 3)):
        print(f"Seed {seed}, tracks\n{planted(seed, observed_tracks=template()).round(3)}")
        figure = {"observed": {"survival": (0.55, 0.05)}, "map": "good", "size": 30, "steps": 200}
        print(f"Seed {seed}, a figure\n{planted(seed, strategy='random', **figure).round(3)}")
