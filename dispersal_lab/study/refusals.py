"""How often a user's rule refuses a step, and why, if it does so always or never."""

import logging
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from agents.language.doubts import doubts_about
from dispersal_lab.study.method import Job
from model.engines.fast import engine as fast
from model.engines.fast.stepping import Uncertain
from model.engines.recording import MOVED, REFUSED, new_recording, unpacked
from model.setup import Setup, start_of

_MOST_POINTS = 2_000_000  # animat-steps
_ALMOST_ALWAYS, _ALMOST_NEVER = 0.98, 0.001


class Refusals(NamedTuple):
    sentence: str
    is_extreme: bool
    doubts: list[str]


def refusals_of(runs: Iterable[tuple[Setup, int]]) -> Refusals:
    """Count over runs of one strategy, each given with its seed, on the fast engine."""
    asked = refused = 0
    for setup, seed in runs:
        steps = setup.parameters.steps
        setup = setup.varied(animats=min(setup.parameters.animats, _MOST_POINTS // steps))
        recording = new_recording(steps, events=setup.parameters.animats)
        fast.live(start_of(setup, seed), [recording])
        stops, targets, _ = unpacked(recording.events)
        refused += int(np.count_nonzero(stops == REFUSED))
        asked += int(np.count_nonzero((stops == REFUSED) | ((stops == MOVED) & (targets > 0))))
    doubts = _doubts(setup)
    if not asked:
        return Refusals("was never asked, because every step was blocked.", True, doubts)
    share = refused / asked
    if share >= _ALMOST_ALWAYS:
        if share == 1:
            how = "every step, so its animats never moved"
        else:
            how = f"almost every step ({share:.1%}), so its animats hardly moved"
        why = "Its condition is true where they stand, and staying put does not change that."
    elif share <= _ALMOST_NEVER:
        how = f"{'almost no' if refused else 'no'} step, so it is Random under another name"
        why = "Its condition is not met in this world."
    else:
        digits = 1 if share < 0.01 else 0
        return Refusals(
            f"refused {share:.{digits}%} of the steps that it was asked about.", False, doubts
        )
    return Refusals(f"refused {how}.", True, doubts or [why])


def _doubts(setup: Setup) -> list[str]:
    [strategy], parameters = setup.strategies, setup.parameters
    if not (strategy.written and strategy.formula):
        return []
    fixed = setup.habitat.fixed_quality if setup.habitat else None
    food = max(np.max(parameters.energy_ranges()), 0 if fixed is None else fixed.max())
    highest = dict.fromkeys(("age", "moves", "refusals"), parameters.steps) | {"food": float(food)}
    return doubts_about(strategy.written._replace(formula=strategy.formula), highest)


def say_how_rules_refuse(job: Job) -> None:
    """Give a note or a warning on each of the user's rules, from the study's first run."""
    log = logging.getLogger("dispersal_lab")
    setup, [seed] = job.setup_for(0), job.seeds(0, range(1))
    for strategy in setup.strategies:
        if not strategy.fingerprint or fast.why_not(strategy):
            continue
        try:
            found = refusals_of([(setup.only(strategy).for_seed(seed), seed)])
        except Uncertain:  # The run itself says what is wrong.
            continue
        meets_others = job.method.is_together and len(setup.strategies) > 1 and setup.interacts
        if meets_others and found.is_extreme:
            continue  # Among the others, it may meet the crowds or the hunger that it waits for.
        if setup.interacts:
            where = "In a run by itself, "
        else:
            where = "" if job.method.replicate_count == 1 else "In a first run, "
        note = " ".join([f"{where}{strategy.title} {found.sentence}", *found.doubts])
        if found.is_extreme or found.doubts:
            log.warning("Warning: %s", note)
        else:
            log.info("%s", note)
