"""Territories are squares of a grid, whatever open land they hold. This says where that matters."""

from collections.abc import Iterator

import numpy as np

from model.reach import regions_of
from model.setup import Setup

_CRAMPED = 0.6  # of a territory's area, on average over a region's territories
_NOTABLE = 0.01  # of all territories in reach


def cramped_territories(setup: Setup, side: int) -> Iterator[str]:
    if not (setup.habitat and setup.habitat.cell_counts[0]):
        return
    strata = setup.habitat.strata
    regions, areas = regions_of(strata, setup.lines)
    starts = np.array([False, *setup.parameters.release_strata()])[strata]
    used = np.unique([regions[site] for site in setup.sites] or regions[starts])
    x, y = np.nonzero(np.isin(regions, used))
    squares = (x // side) * strata.shape[1] + y // side
    counts = np.bincount(
        np.unique(squares * len(areas) + regions[x, y]) % len(areas), minlength=len(areas)
    )
    cramped = used[areas[used] < _CRAMPED * counts[used] * side**2]
    if len(cramped) and (setup.sites or counts[cramped].sum() >= _NOTABLE * counts.sum()):
        worst = cramped[np.argmax(counts[cramped])]
        yield (
            "territories are squares of a fixed grid, and each holds the same number of breeders "
            f"however little of it is open. An enclosed area of {areas[worst]:,} cells counts as "
            f"{counts[worst]:,} territories of {side * side:,} cells, so its number of breeders "
            "depends on where the grid lies. Lower --territory, and --capacity with it."
        )
