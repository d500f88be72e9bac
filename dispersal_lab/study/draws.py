"""What a design records of a fitted animal, and the values that each run draws from it."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from agents.rules import BARRIER
from dispersal_lab.storage.design import Design
from model.inputs.animal import Animal, drawn_from
from model.parameters import Parameters, setting_of
from model.setup import Setup

DAYS_IN_A_YEAR = 365.25


def animal_record(
    whole: Animal, setup: Setup, replaced: Collection[str], only_seed: int | None
) -> dict[str, Any]:
    """Return `Design.animal`. The user has `replaced` some parameters of the `whole` fit.

    A single run gives its seed, and only the set that it draws is recorded.
    """
    assert setup.animal
    sets = {each.name: whole.sets[each.name] for each in setup.strategies}
    if only_seed is not None:
        sets = {name: [drawn_from(each, only_seed)] for name, each in sets.items()}
    unused = set(replaced)
    if all(map(_has_own_risks, (setup, *dict(setup.scenarios).values()))):
        unused.add("risk")
    return setup.animal.description() | {
        "fit": whole.description()["hash"],
        "fitted": [name for name in whole._replace(sets=sets).fitted if name not in unused],
        "held": {name: value for name, value in whole.fixed.items() if name not in replaced},
        "fit_steps": None
        if "steps" in whole.fitted
        else whole.fixed.get("steps", Parameters.steps),
        "is_timed": whole.is_timed,
        "sets": sets,
    }


def _has_own_risks(setup: Setup) -> bool:
    """Say whether the class table gives a risk to every open cell."""
    habitat = setup.habitat
    if not habitat or habitat.fixed_risk is None or habitat.blank_risk_shares is not None:
        return False
    return not np.isnan(habitat.fixed_risk[habitat.strata != BARRIER]).any()


def with_draws(runs: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Add, after the seed, the value that each run had for each fitted parameter."""
    if not design.drawn_parameters:
        return runs
    runs, sets = runs.copy(), _sets_of(runs, design)
    for place, name in enumerate(design.drawn_parameters, 1):
        kind = setting_of(name).kind
        # A constant of one strategy is missing from the sets of the others.
        drawn = [kind.read(name, each[name]) if name in each else np.nan for each in sets]
        values = pd.Series(drawn, runs.index, object)
        if name in runs:  # Some scenarios have a value of their own.
            own = [each for each, changes in design.scenario_words.items() if name in changes]
            values = values.mask(runs["scenario"].isin(own), runs.pop(name))
        runs.insert(list(runs).index("seed") + place, name, values.infer_objects())
    return runs


def days_in_a_step(runs: pd.DataFrame, design: Design) -> np.ndarray:
    """Return how long a step lasts in each run of an animal whose tracks had times."""
    return DAYS_IN_A_YEAR / np.array([each["steps"] for each in _sets_of(runs, design)])


def year_lengths(design: Design) -> list[int]:
    """Return the steps in a year, for each set of an animal whose tracks had times."""
    return [each["steps"] for sets in design.animal["sets"].values() for each in sets]


def _sets_of(runs: pd.DataFrame, design: Design) -> list[dict[str, Any]]:
    # An invasion has no such column, and a fitted animal has only one strategy there.
    strategies = runs.get("strategy", [design.names[0]] * len(runs))
    keys = list(zip(strategies, runs["seed"].tolist(), strict=True))
    found = {key: drawn_from(design.animal["sets"][key[0]], key[1]) for key in set(keys)}
    return [found[key] for key in keys]
