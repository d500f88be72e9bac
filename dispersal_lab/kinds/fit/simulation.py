"""One simulated copy of the evidence."""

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
    arena: Arena, strategy: int, values: dict[str, Any], seed: int, engine: str
) -> list[np.ndarray]:
    """Follow an animat from each animal's first fix, and find it at that animal's own times."""
    tracks = arena.setup.observed_tracks
    assert tracks
    when = [np.rint(each.times * values[STEPS_PER_FIX]).astype(int) for each in tracks.animals]
    safe = {
        "winter": 1,
        "move_cost": 0,
        "stay_cost": 0,
        "risk": "0/0/0",
        "crossing_risk": 0,
        "bite": 0,
    }
    setup = arena.setup.varied(
        **as_parameters(values, None, 0)
        | safe
        | {"animats": 1, "steps": max(*(int(each[-1]) for each in when), 1)}
    )
    setup = setup.only(setup.strategies[strategy])
    cohort = np.zeros(len(when), ANIMAT)
    # Strategies share their streams, so two that act alike get the same verdict.
    key = np.uint64(draw(seed, label("tracks")))
    cohort["key"] = draw(key, np.arange(len(when), dtype=np.uint64))
    cohort["start_x"], cohort["start_y"] = arena.starts.T
    cohort["dream"], cohort["levy_mu"] = (
        dreams(setup.parameters, cohort["key"]),
        setup.parameters.levy_mu,
    )
    found, noise = [], np.random.default_rng(seed)
    error = values[LOCATION_ERROR] / (tracks.cell_size or 1)
    # Animats that notice each other go one by one, since these animals may never have met.
    at_once = 1 if setup.interacts or needing_mesa(setup) else _AT_ONCE
    for first in range(0, len(when), at_once):
        some = cohort[first : first + at_once]
        recording = new_recording(setup.parameters.steps, tracks=len(some))
        live(Start(setup, seed, arena.landscape, [some]), engine, [recording])
        for path, steps in zip(recording.tracks, when[first:], strict=False):
            if np.isnan(path[-1, 0]):
                raise InputError(
                    f"{setup.strategies[0].title} removes its animats, so it cannot be fitted to "
                    "tracks."
                )
            found.append(path[steps, :2] + 0.5 + noise.normal(0, error, (len(steps), 2)))
    return found
