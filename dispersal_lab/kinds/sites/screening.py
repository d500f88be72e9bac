"""The first round of a search, in which each candidate has one run's worth of animats."""

from collections.abc import Sequence

import numpy as np

from agents.walk import Cell
from model.engines.running import fates_from_each, needing_mesa
from model.release import ANIMAT
from model.setup import Setup

MOST_DRAWS = 20


def draw_count(setup: Setup) -> int:
    """One draw of a fitted animal could be far from the rest of the fit, so several are used."""
    return min(MOST_DRAWS, setup.parameters.animats) if setup.animal else 1


def screened_fates(
    setup: Setup, cells: Sequence[Cell], seeds: Sequence[int], engine: str
) -> np.ndarray:
    """Share each candidate's animats between the seeds. All candidates get the same seeds."""
    grazes = bool(setup.animal and "bite" in setup.animal.fitted)
    may_meet = grazes or setup.interacts or bool(needing_mesa(setup))
    shares, parts = np.array_split(np.arange(setup.parameters.animats), len(seeds)), []
    for seed, share in zip(seeds, shares, strict=True):
        if may_meet or len(seeds) == 1:  # Fewer animats would have less competition.
            parts.append(fates_from_each(setup, cells, seed, engine)[:, :, share])
        else:
            parts.append(fates_from_each(setup.varied(animats=len(share)), cells, seed, engine))
    return np.concatenate(parts, axis=2, dtype=ANIMAT)
