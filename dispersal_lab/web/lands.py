"""The lands of "Be the animat", each with the year of a hundred animats of every strategy."""

from functools import cache
from typing import Any

import numpy as np

from agents.rules import GOOD, MEDIUM
from agents.walk import Cell
from dispersal_lab.style import looks
from dispersal_lab.web.packs import Pack
from dispersal_lab.web.watched_runs import Year
from model.options import make_setup
from model.season import season_table
from model.setup import Setup, landscape_for
from model.support.values import Number

SEEDS = (2, 10, 16, 12, 17, 9, 8, 15)
"""One for each land. A whole class begins in the first, and so can compare results."""

SHORT_YEAR = {"steps": 120, "season_length": 120, "winter": 8, "size": 36, "dream": 2000}
"""The dream is smaller than the paper's, so that Dreamer can settle within so short a year."""

_MARGIN = 6  # cells between the release and the edge
_SEARCH = 7  # moves from the release to the nearest good cell, which the fog must hide


def land(number: Any) -> Pack:
    """Return a land, counted from 1."""
    return _land(Number(1, len(SEEDS), whole=True).read("Land", number))


def setup_of(seed: int) -> Setup:
    """Return the run in which every animat starts on the player's cell."""
    strata = landscape_for(make_setup(SHORT_YEAR), seed).strata
    return make_setup(SHORT_YEAR | {"sites": [_release_cell(strata)], "release_radius": 0})


def _release_cell(strata: np.ndarray) -> Cell:
    """Choose a medium cell: one can live there, so to search is a choice."""
    inner = strata[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN]
    cells, good = np.argwhere(inner == MEDIUM) + _MARGIN, np.argwhere(strata == GOOD)
    moves_to_good = abs(cells[:, None] - good).max(axis=2).min(axis=1)
    x, y = cells[abs(moves_to_good - _SEARCH).argmin()]
    return int(x), int(y)


@cache
def _land(number: int) -> Pack:
    seed = SEEDS[number - 1]
    year = Year(setup := setup_of(seed), seed, "fast")
    parameters, landscape = setup.parameters, year.start.landscape
    rivals = zip(looks(setup.strategies), year.start.cohorts, year.recordings, strict=True)
    about = {
        "number": number,
        "lands": len(SEEDS),
        "size": parameters.size,
        "steps": parameters.steps,
        "start": setup.sites[0],
        "initialEnergy": parameters.initial_energy,
        "moveCost": parameters.move_cost,
        "stayCost": parameters.stay_cost,
        "rivals": [{"look": look, **_fates(cohort, each.tracks)} for look, cohort, each in rivals],
    }
    arrays = {
        "strata": landscape.strata,
        "quality": landscape.quality,
        "seasons": season_table(parameters.steps, parameters.winter, parameters.season_length),
    }
    return Pack(about, arrays)


def _fates(cohort: np.ndarray, tracks: np.ndarray) -> dict[str, Any]:
    """Return every last energy, with 0 for the dead, and the track of the middle animat."""
    energies = np.where(cohort["death_step"] == 0, cohort["energy"], 0)
    middle = np.lexsort([cohort["death_step"], energies])[len(cohort) // 2]
    cells = tracks[middle, :, :2]
    return {
        "energies": energies.tolist(),
        "energy": float(energies[middle]),
        "track": cells[~np.isnan(cells[:, 0])].astype(int).tolist(),
    }
