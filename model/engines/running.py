"""Running a setup on either engine. What the fast one cannot run goes to Mesa."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from model.engines.fast import engine as fast
from model.engines.fast.custom import NotCompilable, rule_for
from model.engines.fast.kernel import RuleError
from model.engines.recording import Recording, new_recording
from model.landscape import Landscape
from model.metrics import TOTALS
from model.setup import Setup, Start, start_of


class Outcome(NamedTuple):
    landscape: Landscape
    cohorts: list[np.ndarray]  # by strategy, with fates filled in
    recordings: list[Recording]


def needing_mesa(setup: Setup) -> dict[str, str]:
    """Return, by name, why each strategy that cannot be compiled cannot."""
    reasons = {}
    for strategy in setup.strategies:
        try:
            rule_for(strategy)
        except NotCompilable as reason:
            reasons[strategy.name] = str(reason)
    return reasons


def separate_runs(setup: Setup) -> list[Setup]:
    """Split a setup only if need be: a strategy that needs Mesa might notice the others."""
    return [setup.only(each) for each in setup.strategies] if needing_mesa(setup) else [setup]


def live(start: Start, engine: str, recordings: list[Recording] | None = None) -> None:
    """Run cohorts together for a year, and fill in their fates."""
    recordings = recordings or [new_recording()] * len(start.cohorts)
    if engine == "fast" and not needing_mesa(start.setup):
        # If a compiled rule fails, Mesa meets the same error, and can name the line.
        with suppress(RuleError):
            return fast.live(start, recordings)
        for recording in recordings:
            recording.series[:] = recording.visits[:] = 0
    from model.engines import mesa_engine

    return mesa_engine.live(start, recordings)


def run_once(
    setup: Setup,
    seed: int,
    engine: str = "fast",
    *,
    series: bool = False,
    tracks: int = 0,
    visits: bool = False,
) -> Outcome:
    """Run all of a setup's strategies together. `tracks` is how many of each to follow."""
    start = start_of(setup, seed)
    recordings = [
        new_recording(
            setup.parameters.steps,
            series=series,
            tracks=min(tracks, len(cohort)),
            visits=setup.shape if visits else (0, 0),
        )
        for cohort in start.cohorts
    ]
    live(start, engine, recordings)
    return Outcome(start.landscape, start.cohorts, recordings)


def replicate_totals(setup: Setup, seeds: Sequence[int], engine: str = "fast") -> np.ndarray:
    """Run each strategy by itself on each seed. Return shape (seeds, strategies, TOTALS)."""
    slow = needing_mesa(setup) if engine == "fast" else [s.name for s in setup.strategies]
    on_mesa = np.array([strategy.name in slow for strategy in setup.strategies])
    strategies = np.array(setup.strategies)
    totals = np.empty((len(seeds), len(strategies), TOTALS))
    if not on_mesa.all():
        try:
            totals[:, ~on_mesa] = fast.replicate_totals(setup.only(*strategies[~on_mesa]), seeds)
        except RuleError:
            on_mesa[:] = True
    if on_mesa.any():
        from model.engines import mesa_engine

        totals[:, on_mesa] = mesa_engine.replicate_totals(setup.only(*strategies[on_mesa]), seeds)
    return totals
