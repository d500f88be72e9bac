"""Simulated tracks, to set beside the real ones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from agents.rules import BARRIER, GOOD
from agents.stream import draw, label
from dispersal_lab.kinds.fit.priors import LOCATION_ERROR, STEPS_PER_FIX, as_parameters
from model.engines.recording import new_recording
from model.engines.running import live, needing_mesa
from model.landscape import Landscape, given_recipe, make_landscape
from model.release import ANIMAT, dreams
from model.setup import Setup, Start, landscape_for
from model.support.errors import InputError

_AT_ONCE = 8  # animals, whose every step is held in memory
_SAFE = {"winter": 1, "move_cost": 0, "stay_cost": 0, "risk": 0, "crossing_risk": 0, "bite": 0}


class Arena(NamedTuple):
    """Where tracks are simulated: a place with no deaths and no seasons."""

    setup: Setup
    landscape: Landscape
    starts: np.ndarray


def arena_for(setup: Setup, seed: int) -> Arena:
    tracks, habitat = setup.observed_tracks, setup.habitat
    assert tracks
    if habitat:
        setup = replace(
            setup,
            habitat=replace(habitat, fixed_risk=None, blank_risk_shares=None),
            sites=(),
            zones=(),
        )
        landscape = landscape_for(setup, seed)
    else:
        setup = Setup(
            replace(setup.parameters, size=tracks.side, release="all"),
            setup.strategies,
            observed_tracks=tracks,
        )
        good = np.full(setup.shape, GOOD, np.uint8)
        landscape = Landscape(
            *make_landscape(given_recipe(setup.parameters, good, None), np.uint64(seed))
        )
    starts = np.array([each.points[0] for each in tracks.animals], int)
    for index in np.flatnonzero(landscape.strata[tuple(starts.T)] == BARRIER):
        is_open = np.argwhere(landscape.strata)
        starts[index] = is_open[((is_open - starts[index]) ** 2).sum(axis=1).argmin()]
    return Arena(setup, landscape, starts)


def simulate_tracks(
    arena: Arena, values: dict[str, Any], seed: int, engine: str
) -> Iterator[list[np.ndarray]]:
    """Yield each strategy's tracks: from each animal's first fix, and at that animal's times."""
    tracks = arena.setup.observed_tracks
    assert tracks
    when = [np.rint(each.times * values[STEPS_PER_FIX]).astype(int) for each in tracks.animals]
    steps = max(*(int(each[-1]) for each in when), 1)
    changes = as_parameters(values, None, 0) | _SAFE | {"animats": 1, "steps": steps}
    setup = arena.setup.varied(**changes)

    # Strategies share their streams and errors, so two that act alike get the same verdict.
    cohort, key = np.zeros(len(when), ANIMAT), np.uint64(draw(seed, label("tracks")))
    cohort["key"] = draw(key, np.arange(len(when), dtype=np.uint64))
    cohort["start_x"], cohort["start_y"] = arena.starts.T
    cohort["dream"] = dreams(setup.parameters, cohort["key"])
    cohort["levy_mu"] = setup.parameters.levy_mu
    noise, error = np.random.default_rng(seed), values[LOCATION_ERROR] / (tracks.cell_size or 1)
    errors = [noise.normal(0, error, (len(each), 2)) for each in when]

    for strategy in setup.strategies:
        paths = _paths(Start(setup.only(strategy), seed, arena.landscape, [cohort.copy()]), engine)
        yield [path[at, :2] + 0.5 + off for path, at, off in zip(paths, when, errors, strict=True)]


def _paths(start: Start, engine: str) -> Iterator[np.ndarray]:
    """Yield every step of each animat."""
    setup, [cohort] = start.setup, start.cohorts
    # Animats that notice each other go one by one, since these animals may never have met.
    at_once = 1 if setup.interacts or needing_mesa(setup) else _AT_ONCE
    for first in range(0, len(cohort), at_once):
        some = cohort[first : first + at_once]
        recording = new_recording(setup.parameters.steps, tracks=len(some))
        live(start._replace(cohorts=[some]), engine, [recording])
        if np.isnan(recording.tracks[:, -1, 0]).any():
            raise InputError(
                f"{setup.strategies[0].title} removes its animats, so it cannot be fitted to "
                "tracks."
            )
        yield from recording.tracks
