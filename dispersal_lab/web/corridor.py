"""The corridor challenge: two woods, bad land between them, and a budget of cells to restore."""

import secrets
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from agents.rules import BAD, GOOD
from dispersal_lab.study.statistics import half_width
from dispersal_lab.web.strokes import read_strokes
from model.engines.running import run_once
from model.inputs.maps.editing import UNPAINTED, painted
from model.inputs.maps.habitat_map import north_up
from model.inputs.places.drawing import Drawing
from model.inputs.places.patches import Patches
from model.options import make_setup
from model.parameters import SEEDS
from model.setup import Setup
from model.support.errors import InputError

SHAPE = (44, 30)
WEST, EAST = np.s_[2:10, 9:21], np.s_[34:42, 9:21]
BUDGET = 72
SCORED_YEARS = 20
WATCHED_SEED = 1
EXAMPLE_SEEDS = range(100, 140)
EXAMPLES = {
    "Nothing restored": "",
    "One thin corridor": "g0-10.15-33.15",
    "One wide corridor": "g1-10.15-33.15",
    "Three thin corridors": "_".join(f"g0-10.{y}-33.{y}" for y in (10, 15, 19)),
    "Stepping stones": "_".join(f"g1-{x}.13-{x}.16-{x + 1}.16-{x + 1}.13" for x in (14, 21, 28)),
}
LESSON = {
    "question": "Which gets more animats across: one wide corridor, or stepping stones?",
    "guesses": [
        "Clearly the corridor, for every strategy",
        "The corridor for Smart; the stones for the others",
        "The corridor for Smart; about the same for the others",
    ],
    "right": 2,
    # test_corridor.py checks each statement, on other seeds than those shown.
    "answer": [
        "Smart never steps onto worse land, so it needs an unbroken path. On stepping stones none "
        "get across. One thin corridor gets about half across, and a wide one about three "
        "quarters. Three thin ones cost the same as the wide one, and do a little better.",
        "For Random and Dreamer it is a tie. They do not follow a corridor. Restored cells are "
        "food on the way, so stones and the wide corridor both get about three in ten across. "
        "With nothing restored, about two in ten get there. Does it matter where the food lies? "
        "Try a block near the start, and one near the goal.",
    ],
    "budget": BUDGET,
    "years": SCORED_YEARS,
    "exampleYears": len(EXAMPLE_SEEDS),
}


@cache
def _two_woods() -> Setup:
    """Animats start anywhere in the west wood."""
    woods = np.zeros(SHAPE, np.int16)
    woods[WEST], woods[EAST] = 1, 2
    patches = Patches(("West", "East"), woods, "auto")
    setup = make_setup({"landscape": north_up(np.where(woods, GOOD, BAD))})
    middle = (WEST[0].start + WEST[0].stop) // 2, SHAPE[1] // 2
    return replace(
        setup, drawing=Drawing(patches=patches), sites=(middle,), zones=(patches.cells()[0],)
    )


def restored(painting: str) -> tuple[Setup, int]:
    """Return the land, and the cells used. A brush runs dry when the budget is spent."""
    setup, paint = _two_woods(), np.full(SHAPE, UNPAINTED, np.uint8)
    assert setup.habitat
    for stroke in read_strokes(painting, SHAPE):
        if stroke.tool not in ("good", "bad"):
            raise InputError("In the challenge, cells can only be restored or erased.")
        cells = pd.unique(stroke.cells(SHAPE))
        if stroke.tool == "bad":
            paint.flat[cells] = UNPAINTED
        else:
            new = cells[(setup.habitat.strata.flat[cells] == BAD) & (paint.flat[cells] != GOOD)]
            paint.flat[new[: BUDGET - np.count_nonzero(paint == GOOD)]] = GOOD
    used = int(np.count_nonzero(paint == GOOD))
    return replace(setup, habitat=painted(setup.habitat, paint)), used


def percent_across(setup: Setup, seeds: Iterable[int]) -> np.ndarray:
    """Return, by seed and strategy, the percentage that reach the east wood alive."""
    runs = (run_once(setup, seed).recordings for seed in seeds)
    return np.array([[100 * np.mean(each.arrivals[:, 1] > 0) for each in run] for run in runs])


def _score(painting: str, seeds: Iterable[int]) -> dict[str, Any]:
    setup, used = restored(painting)
    across = percent_across(setup, seeds)
    across = np.column_stack([across, across.mean(axis=1)])
    margins = half_width(across.std(axis=0, ddof=1), len(across))
    return {"used": used, "across": across.mean(axis=0).tolist(), "margins": margins.tolist()}


def fresh_score(painting: str) -> dict[str, Any]:
    """Score each strategy, and then all, on new seeds: no design can be fitted to their luck."""
    return _score(painting, [secrets.randbelow(SEEDS) for _ in range(SCORED_YEARS)])


@cache
def example_scores() -> list[dict[str, Any]]:
    return [
        {"name": name, "painting": painting} | _score(painting, EXAMPLE_SEEDS)
        for name, painting in EXAMPLES.items()
    ]
