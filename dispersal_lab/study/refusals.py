"""How often a user's rule refuses a step, and why, if it does so always or never."""

import logging
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

import agents
from agents.language.doubts import doubts_about
from dispersal_lab.study.method import Job
from model.engines import running
from model.engines.fast import engine as fast
from model.engines.fast.stepping import Uncertain
from model.engines.recording import MOVED, REFUSED, new_recording, unpacked
from model.inputs.files.counting import counted
from model.inputs.strategies.users_code import inverts_bits, may_sense_others, returns_nothing
from model.setup import Setup, start_of
from model.support.errors import InputError

_MOST_POINTS, _MOST_POINTS_ON_MESA = 2_000_000, 20_000  # animat-steps
_ALMOST_ALWAYS, _ALMOST_NEVER = 0.98, 0.001


class Refusals(NamedTuple):
    sentence: str
    is_extreme: bool
    doubts: list[str]


def refusals_of(runs: Iterable[tuple[Setup, int]], *, on_mesa: bool = False) -> Refusals:
    """Count over runs of one strategy, each given with its seed."""
    asked = refused = 0
    for setup, seed in runs:
        setup = setup.varied(animats=_animats_tried(setup, on_mesa=on_mesa))
        recording = new_recording(setup.parameters.steps, events=setup.parameters.animats)
        if on_mesa:
            running.live(start_of(setup, seed), "mesa", [recording])
        else:
            fast.live(start_of(setup, seed), [recording])
        stops, targets, _ = unpacked(recording.events)
        refused += int(np.count_nonzero(stops == REFUSED))
        asked += int(np.count_nonzero((stops == REFUSED) | ((stops == MOVED) & (targets > 0))))
    doubts = _doubts(setup)
    if not asked:
        return Refusals("was never asked, because every step was blocked.", True, doubts)
    share, custom = refused / asked, setup.strategies[0].custom
    if share >= _ALMOST_ALWAYS:
        if share == 1:
            how = "every step, so its animats never moved"
        else:
            how = f"almost every step ({share:.1%}), so its animats hardly moved"
        why = "The rule says “do not move”, and waiting does not change its answer."
        if custom and inverts_bits(custom.refuses):
            why = "It uses ~, but in Python both ~True and ~False count as true. Write not instead."
    elif share <= _ALMOST_NEVER:
        how = f"{'almost no' if refused else 'no'} step, so it decides like Random"
        why = "Its condition is not met in this world."
        if custom and returns_nothing(custom.refuses):
            why = "Its method refuses returns nothing. Put return before the condition."
    else:
        digits = 1 if share < 0.01 else 0
        return Refusals(
            f"refused {share:.{digits}%} of the steps that it was asked about.", False, doubts
        )
    return Refusals(f"refused {how}.", True, doubts or [why])


def _animats_tried(setup: Setup, *, on_mesa: bool) -> int:
    most = _MOST_POINTS_ON_MESA if on_mesa else _MOST_POINTS
    return min(setup.parameters.animats, max(most // setup.parameters.steps, 1))


def _doubts(setup: Setup) -> list[str]:
    [strategy], parameters = setup.strategies, setup.parameters
    if not (strategy.written and strategy.formula):
        return []
    fixed = setup.habitat.fixed_quality if setup.habitat else None
    food = max(np.max(parameters.energy_ranges()), 0 if fixed is None else fixed.max())
    highest = dict.fromkeys(("age", "moves", "refusals"), parameters.steps) | {"food": float(food)}
    return doubts_about(strategy.written._replace(formula=strategy.formula), highest)


def _first_run(job: Job, setup: Setup, seed: int) -> tuple[str, Refusals] | None:
    """Return the words that say which run was counted, and the count, for one strategy."""
    [strategy] = setup.strategies
    if not fast.why_not(strategy):
        with suppress(Uncertain):
            where = "" if job.method.replicate_count == 1 else "In a first run, "
            found = refusals_of([(setup, seed)])
            return "In a run by itself, " if setup.interacts else where, found
    if strategy.fast_only or (strategy.custom and strategy.custom.step is not agents.Animat.step):
        return None  # A step of its own may never ask the rule.
    animats = _animats_tried(setup, on_mesa=True)
    with suppress(InputError):  # The run itself says what is wrong.
        found = refusals_of([(setup, seed)], on_mesa=True)
        is_social = setup.interacts or (strategy.custom and may_sense_others(strategy.custom))
        has_rivals = job.method.is_together and len(job.setup.strategies) > 1
        if found.is_extreme and is_social and (has_rivals or animats < setup.parameters.animats):
            return None  # The trial does not have the crowds or the hunger of the real run.
        return f"In a trial run with {counted(animats, 'animat')}, ", found
    return None


def say_how_rules_refuse(job: Job) -> list[str]:
    """Comment on each of the user's rules, from the study's first run. Return the warnings."""
    log, warnings = logging.getLogger("dispersal_lab"), []
    setup, [seed] = job.setup_for(0), job.seeds(0, range(1))
    for strategy in setup.strategies:
        if not strategy.fingerprint:
            continue
        if not (first := _first_run(job, setup.only(strategy).for_seed(seed), seed)):
            continue
        where, found = first
        meets_others = job.method.is_together and len(setup.strategies) > 1 and setup.interacts
        if meets_others and found.is_extreme:
            continue  # Among the others, it may meet the crowds or the hunger that it waits for.
        note = " ".join([f"{where}{strategy.title} {found.sentence}", *found.doubts])
        if found.is_extreme or found.doubts:
            log.warning("Warning: %s", note)
            warnings.append(note)
        else:
            log.info("%s", note)
    return warnings
