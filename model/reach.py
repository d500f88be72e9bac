"""How far animats can get: over the map's open cells, and by their walk."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import ndimage

from agents.rules import BARRIER
from agents.stream import draw, unit
from agents.walk import Cell
from model.lines import FENCE, Lines, open_sides

_SECTIONS = 1_000_000  # that are drawn to measure a walk


def regions_of(strata: np.ndarray, lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """Number the regions that barriers and fences divide, from 1. Also return their areas."""
    if (lines.crossed == FENCE).any():
        with_sides = np.zeros(np.multiply(strata.shape, 2), bool)
        with_sides[::2, ::2] = strata != BARRIER
        with_sides[1::2, ::2], with_sides[::2, 1::2] = open_sides(lines)
        regions = ndimage.label(with_sides)[0][::2, ::2]
    else:
        regions = ndimage.label(strata != BARRIER)[0]
    areas = np.bincount(regions.ravel())
    areas[0] = 0
    return regions, areas


def room_to_spread(regions: np.ndarray, sites: Sequence[Cell], front: float) -> float:
    """Return how far from its site a front can run along an axis, on land that it can reach.

    The share `front` of a full population lies behind its front, so a thin spit adds no room.
    """
    from scipy.spatial import KDTree

    cells = np.argwhere(np.isin(regions, [regions[site] for site in sites]))
    cells, tree = cells[:: len(cells) // 200_000 + 1], KDTree(sites)
    farthest = tree.query(cells + 0.5, p=np.inf)[0].max() + 0.5
    return float(min(farthest, np.quantile(tree.query(cells + 0.5)[0], front) / front + 1))


@lru_cache(maxsize=64)
def range_of_walk(steps: int, levy_mu: float, longest: int, share: float = 0.95) -> float:
    """Return the cells, along either axis, within which this share of free walks stay all year.

    Nothing stops these walks, and a rule can only refuse steps.
    """
    walks = int(np.clip(_SECTIONS // steps, 40, 1000))
    cumulative = np.cumsum(np.arange(1.0, longest + 1) ** -levy_mu)
    farthest = np.empty(walks)
    for walk in range(walks):
        chances, turns = unit(
            draw(np.uint64(walk << 32), np.arange(2 * steps, dtype=np.uint64))
        ).reshape(2, -1)
        ends = np.cumsum(np.searchsorted(cumulative, chances * cumulative[-1]) + 1)
        lengths = np.diff(ends[: np.searchsorted(ends, steps) + 1].clip(max=steps), prepend=0)
        angles = np.pi * (np.cumsum(turns[: len(lengths)] - 0.5) + turns[-1] * 2)
        ways = np.array([np.cos(angles), np.sin(angles)])
        farthest[walk] = abs(np.cumsum(lengths * ways / abs(ways).max(axis=0), axis=1)).max()
    return float(np.quantile(farthest, share))
