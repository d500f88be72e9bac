"""How far animats can get: over the map's open cells, and by their walk."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from agents.rules import BARRIER, homesickness
from agents.stream import draw, unit
from agents.walk import Cell
from model.lines import FENCE, Lines, open_sides
from model.parameters import Parameters
from model.support.compiling import compiled

_STEPS = 10_000_000  # that are walked to measure a range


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


class Walk(NamedTuple):
    """The parameters that decide how an animat walks where nothing is in its way."""

    steps: int
    levy_mu: float
    longest_section: int
    memory: int = Parameters.memory
    rest: float = Parameters.rest
    rest_length: float = Parameters.rest_length
    home_range: float = Parameters.home_range


def range_of_walks(walks: tuple[Walk, ...], share: float = 0.95) -> float:
    """Return the cells, along either axis, within which this share of animats stay for a run.

    Each of the walks is as common. No barrier or death stops them, and no rule refuses a step.
    """
    return float(np.quantile(_distances(walks), share))


@lru_cache(maxsize=64)
def _distances(walks: tuple[Walk, ...]) -> np.ndarray:
    affordable = _STEPS * len(walks) // sum(each.steps for each in walks)
    repeats = math.ceil(np.clip(affordable, 100, 1000) / len(walks))
    found: list[int] = []
    for walk in walks:
        weights = np.cumsum(np.arange(1.0, walk.longest_section + 1) ** -walk.levy_mu)
        rests = Parameters(rest=walk.rest, rest_length=walk.rest_length).rest_chances()
        recent = np.empty((max(int(walk.memory), 1), 2), np.int64)
        habits = np.array(rests), recent, int(walk.memory), float(walk.home_range)
        for _ in range(repeats):
            recent[:] = 0
            found.append(_farthest(len(found), int(walk.steps), weights / weights[-1], *habits))
    return np.array(found)


@compiled(allocates=False)
def _farthest(
    seed: int,
    steps: int,
    lengths: np.ndarray,
    rests: np.ndarray,
    recent: np.ndarray,
    memory: int,
    home_range: float,
) -> int:
    """Walk on endless land, as `Animat.step` does. `lengths` are cumulative chances."""
    key = draw(np.uint64(seed), np.uint64(0))
    x = y = left = farthest = 0
    line_x = line_y = along_x = along_y = angle = 0.0
    rest_chance, has_heading = rests[0], False
    for step in range(steps):
        stream = draw(key, np.uint64(step))
        stays = unit(draw(stream, np.uint64(0))) < rest_chance
        rest_chance = rests[2] if stays else rests[1]
        if not stays:
            if left == 0:
                left, quantile = 1, unit(draw(stream, np.uint64(1)))
                while lengths[left - 1] < quantile:  # `searchsorted` is slow to compile.
                    left += 1
                turn = unit(draw(stream, np.uint64(2))) - 0.5
                angle += turn * (math.pi if has_heading else 2 * math.pi)
                along_x, along_y = math.cos(angle), math.sin(angle)
                longer = max(abs(along_x), abs(along_y))
                along_x, along_y = along_x / longer, along_y / longer
                line_x, line_y, has_heading = x + 0.5, y + 0.5, True
            line_x, line_y = line_x + along_x, line_y + along_y
            next_x, next_y = math.floor(line_x), math.floor(line_y)
            for each in range(memory):
                stays |= recent[each, 0] == next_x and recent[each, 1] == next_y
            if home_range and not stays:
                pull = homesickness(x * x + y * y, next_x * next_x + next_y * next_y, home_range)
                stays = unit(draw(stream, np.uint64(3))) < pull
            if not stays:
                x, y, left = next_x, next_y, left - 1
                farthest = max(farthest, abs(x), abs(y))
        if stays:
            left, has_heading = 0, False
        recent[step % len(recent), 0], recent[step % len(recent), 1] = x, y
    return farthest
