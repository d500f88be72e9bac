"""Running a setup on either engine. What the fast one cannot run goes to Mesa."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple
from weakref import WeakSet

import numpy as np

from agents.walk import Cell
from model.engines.fast import engine as fast
from model.engines.fast.kernel import totals_of
from model.engines.fast.stepping import Uncertain
from model.engines.recording import Recording, new_recording
from model.inputs.strategies.strategy import Strategy
from model.landscape import Landscape
from model.metrics import TOTALS
from model.release import ANIMAT
from model.setup import Setup, Start, cohorts_for, landscape_for, plan_at, start_of
from model.support.errors import InputError

_log = logging.getLogger("dispersal_lab")
_stepped_aside: WeakSet[Strategy] = WeakSet()


class RuleFailed(InputError):
    """A rule that may not go to Mesa has failed on the fast engine."""


class Outcome(NamedTuple):
    landscape: Landscape
    cohorts: list[np.ndarray]  # by strategy, with fates filled in
    recordings: list[Recording]


def needing_mesa(setup: Setup) -> dict[str, str]:
    """Return, by name, why each strategy that the fast engine cannot run needs Mesa."""
    return {each.name: reason for each in setup.strategies if (reason := fast.why_not(each))}


def last_step(setup: Setup, cohorts: list[np.ndarray]) -> int:
    """Return the step at which a finished run ended: early, if all died."""
    deaths = np.concatenate([cohort["death_step"] for cohort in cohorts])
    return int(np.where(deaths, deaths, setup.parameters.steps).max(initial=0))


def separate_runs(setup: Setup, *, together: bool = False) -> list[Setup]:
    """Split a setup only if need be. A strategy that needs Mesa might notice the others too."""
    would_meet = setup.interacts or setup.animal or needing_mesa(setup)
    return (
        [setup.only(each) for each in setup.strategies] if would_meet and not together else [setup]
    )


def live(start: Start, engine: str, recordings: list[Recording] | None = None) -> None:
    """Run cohorts together for a year, and fill in their fates."""
    recordings = recordings or [new_recording()] * len(start.cohorts)
    if engine == "fast" and not needing_mesa(start.setup):
        with suppress(Uncertain):
            return fast.live(start, recordings)
        refuse_if_fast_only(start.setup)
        for recording in recordings:
            recording.clear()
        _mesa().live(start, recordings)
        return _say_it_stepped_aside(start.setup)
    return _mesa().live(start, recordings)


def refuse_if_fast_only(setup: Setup) -> None:
    """Call this before Mesa takes over from the fast engine."""
    if any(each.fast_only for each in setup.strategies):
        raise RuleFailed(
            "At some step the rule cannot be worked out. It divides by zero, takes the root or log "
            "of a negative number, or reaches a huge one. Guard that part, as in "
            "“moves > 0 and energy / moves < 9”."
        )


def _mesa() -> Any:
    from model.engines import mesa_engine

    return mesa_engine


def _say_it_stepped_aside(setup: Setup) -> None:
    """Call this after Mesa: if the rule had failed, Mesa would have raised, and named the line."""
    written = [each for each in setup.strategies if each.fingerprint]
    if not all(each in _stepped_aside for each in written):
        _stepped_aside.update(written)
        _log.warning(
            "The strategy %s runs on Mesa at times, which is slower, because its rule meets a "
            "value that the fast engine cannot hold exactly, such as a whole number of 16 digits.",
            " or ".join(each.name for each in written),
        )


def run_once(
    setup: Setup,
    seed: int,
    engine: str = "fast",
    *,
    series: bool = False,
    tracks: int = 0,
    visits: bool = False,
    events: bool = False,
) -> Outcome:
    """Run all of a setup's strategies together. `tracks` is how many of each to follow."""
    start = start_of(setup, seed)
    recordings = [
        new_recording(
            start.setup.parameters.steps,
            series=series,
            tracks=min(tracks, len(cohort)),
            visits=setup.shape if visits else (0, 0),
            events=len(cohort) * events,
            sensed=len(cohort) * (events and setup.interacts),
            **_of_the_drawing(setup),
        )
        for cohort in start.cohorts
    ]
    live(start, engine, recordings)
    return Outcome(start.landscape, start.cohorts, recordings)


def _of_the_drawing(setup: Setup) -> dict[str, Any]:
    """Return what a recording needs for the roads and the patches, if there are any."""
    patches, found = setup.drawing.patches, {"stretches": len(setup.drawing.traced.stretches)}
    return found | (
        {"arrivals": (setup.parameters.animats, len(patches.names)), "patches": patches.numbers}
        if patches
        else {}
    )


def replicate_outcome(setup: Setup, seed: int, engine: str, *, together: bool) -> Outcome:
    """Run a study's strategies on one seed, together or each by itself."""
    if setup.animal and len(setup.strategies) > 1:
        alone = [
            replicate_outcome(each, seed, engine, together=False) for each in separate_runs(setup)
        ]
        return Outcome(
            alone[0].landscape, [e.cohorts[0] for e in alone], [e.recordings[0] for e in alone]
        )
    start = start_of(setup, seed)
    recordings = [new_recording(**_of_the_drawing(setup)) for _ in start.cohorts]
    if together or (engine == "fast" and len(separate_runs(setup)) == 1):
        live(start, engine, recordings)
    else:
        for strategy, cohort, recording in zip(
            setup.strategies, start.cohorts, recordings, strict=True
        ):
            live(
                start._replace(setup=start.setup.only(strategy), cohorts=[cohort]),
                engine,
                [recording],
            )
    return Outcome(start.landscape, start.cohorts, recordings)


def replicate_totals(setup: Setup, seeds: Sequence[int], engine: str = "fast") -> np.ndarray:
    """Run each strategy by itself on each seed. Return shape (seeds, strategies, TOTALS)."""
    if setup.animal:
        runs = (replicate_outcome(setup, seed, engine, together=False) for seed in seeds)
        return np.array(
            [[totals_of(each, setup.cell_size) for each in run.cohorts] for run in runs]
        )
    slow = needing_mesa(setup) if engine == "fast" else [s.name for s in setup.strategies]
    on_mesa = np.array([strategy.name in slow for strategy in setup.strategies])
    strategies = np.array(setup.strategies)
    totals = np.empty((len(seeds), len(strategies), TOTALS))
    if not on_mesa.all():
        totals[:, ~on_mesa] = _fast_totals(setup.only(*strategies[~on_mesa]), seeds)
    if on_mesa.any():
        totals[:, on_mesa] = _mesa().replicate_totals(setup.only(*strategies[on_mesa]), seeds)
    return totals


def split_by_site(setup: Setup, cohort: np.ndarray) -> np.ndarray:
    """Return the totals of a whole cohort, and then of each site's animats."""
    sites = setup.site_of_each()
    ends = np.cumsum(np.bincount(sites, minlength=len(setup.sites)))
    parts = np.split(cohort[np.argsort(sites, kind="stable")], ends[:-1])
    return np.array([totals_and_edges(setup, each) for each in (cohort, *parts)])


def totals_and_edges(setup: Setup, cohort: np.ndarray) -> np.ndarray:
    """Return totals and, if edges are noted, how many met one, and how many survived without."""
    totals, met = totals_of(cohort, setup.cell_size), cohort["met_edge"] != 0
    inner = np.count_nonzero(~met & (cohort["death_step"] == 0))
    return np.append(totals, [np.count_nonzero(met), inner]) if setup.notes_edges else totals


def fates_from_each(setup: Setup, cells: Sequence[Cell], seed: int, engine: str) -> np.ndarray:
    """Give each cell a run of its own, as the only site. Return ANIMATs by cell and strategy."""
    if setup.animal:
        alone = (each.for_seed(seed) for each in separate_runs(setup))
        return np.concatenate(
            [fates_from_each(each, cells, seed, engine) for each in alone], 1, dtype=ANIMAT
        )
    landscape = landscape_for(setup, seed)
    plans = (plan_at(setup, cell, landscape.strata) for cell in cells)
    fates = np.array([cohorts_for(setup, landscape, seed, plan) for plan in plans], ANIMAT)
    is_fast = engine == "fast" and not needing_mesa(setup)
    if is_fast and setup.interacts:
        with suppress(Uncertain):
            fast.live_apart(setup, ((landscape, list(each)) for each in fates))
            return fates
    # Animats that are known to ignore each other can share a year.
    parts = (
        [slice(None)]
        if is_fast and not setup.interacts
        else [slice(at, at + 1) for at in range(len(cells))]
    )
    for (index, strategy), part in product(enumerate(setup.strategies), parts):
        cohort = fates[part, index].flatten()
        live(Start(setup.only(strategy), seed, landscape, [cohort]), engine)
        fates[part, index] = cohort.reshape(-1, fates.shape[2])
    return fates


def _fast_totals(setup: Setup, seeds: Sequence[int]) -> np.ndarray:
    """Give Mesa only the very runs that the fast engine is not certain of."""
    with suppress(Uncertain):
        return fast.replicate_totals(setup, seeds)
    if len(seeds) > 1:
        return np.concatenate([_fast_totals(setup, [seed]) for seed in seeds])
    if len(setup.strategies) > 1:
        return np.hstack([_fast_totals(setup.only(each), seeds) for each in setup.strategies])
    refuse_if_fast_only(setup)
    totals = _mesa().replicate_totals(setup, seeds)
    _say_it_stepped_aside(setup)
    return totals
