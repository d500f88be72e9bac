"""What the kernels start from: packed ground, and the cohorts of many runs at once."""

import numpy as np

from agents.rules import BARRIER
from model.engines.fast.lanes import Ground, flat_index
from model.landscape import Landscape, Recipe, make_landscape
from model.release import ANIMAT, ReleasePlan, release
from model.support.compiling import compiled

_BATCH_BYTES = 1_000_000  # A batch should stay in the processor's cache until it has run.


def ground_of(landscape: Landscape) -> Ground:
    width, height = landscape.strata.shape
    cells = np.zeros(_cell_count(landscape.strata), np.int32)
    has_barriers = _pack(landscape.strata, landscape.quality, cells)
    return Ground(cells, width, height, has_barriers)


def runs_per_batch(recipe: Recipe, plan: ReleasePlan, strategies: int) -> int:
    animats = strategies * len(plan.members)
    return max(_BATCH_BYTES // (4 * _cell_count(recipe.strata) + animats * ANIMAT.itemsize), 1)


def start_runs(
    recipe: Recipe, plan: ReleasePlan, names: np.ndarray, seeds: np.ndarray
) -> tuple[np.ndarray, Ground]:
    """Return the cohorts, seed after seed, and a row of ground for each seed."""
    cohorts = np.empty((len(seeds) * len(names), len(plan.members)), ANIMAT)
    cells = np.zeros((len(seeds), _cell_count(recipe.strata)), np.int32)
    has_barriers = _start_runs(recipe, plan, np.ascontiguousarray(names), seeds, cohorts, cells)
    width, height = recipe.strata.shape
    return cohorts, Ground(cells, width, height, has_barriers)


def _cell_count(strata: np.ndarray) -> int:
    width, height = strata.shape
    return (width + 2) * (height + 2)


@compiled
def _start_runs(
    recipe: Recipe,
    plan: ReleasePlan,
    names: np.ndarray,
    seeds: np.ndarray,
    cohorts: np.ndarray,
    cells: np.ndarray,
) -> bool:
    has_barriers = False
    for run in range(len(seeds)):
        strata, quality = make_landscape(recipe, seeds[run])
        has_barriers |= _pack(strata, quality, cells[run])
        for strategy in range(len(names)):
            cohort = release(plan, strata, seeds[run], names[strategy])
            for index in range(len(cohort)):
                cohorts[run * len(names) + strategy, index] = cohort[index]
    return has_barriers


@compiled
def _pack(strata: np.ndarray, quality: np.ndarray, cells: np.ndarray) -> bool:
    """Fill in the cells inside the border. Return whether any of them is a barrier."""
    width, height = strata.shape
    barriers = 0
    for x in range(width):
        for y in range(height):
            stratum = strata[x, y]
            cells[np.uint64(flat_index(x, y, height))] = quality[x, y] << 2 | stratum
            barriers += stratum == BARRIER
    return barriers > 0
