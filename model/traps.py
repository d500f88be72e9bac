"""Ecological traps: good habitat that keeps its look, and feeds like bad."""

import numpy as np

from agents.rules import GOOD
from agents.stream import draw, label, unit
from model.landscape import Landscape
from model.parameters import Parameters

PATCH = 15
"""Cells between the knots of the random surface. Traps are about this wide."""


def with_traps(landscape: Landscape, parameters: Parameters, seed: int) -> Landscape:
    """Turn the good cells that lie lowest on a smooth random surface into traps.

    The surface depends on the seed alone, so a larger share keeps the traps of a smaller one.
    """
    if not parameters.traps:
        return landscape
    strata, quality = landscape.strata, landscape.quality.copy()
    good = np.flatnonzero(strata == GOOD)
    heights = _surface(strata.shape, draw(seed, label("traps"))).ravel()[good]
    chosen = good[np.argsort(heights, kind="stable")[: round(parameters.traps * len(good))]]
    low, high = parameters.energy_ranges()[0]
    chances = _chances(draw(seed, label("trap energies")), chosen)
    quality.flat[chosen] = low + (chances * (high - low + 1)).astype(np.int32)
    traps = np.zeros(strata.shape, bool)
    traps.flat[chosen] = True
    return Landscape(strata, quality, traps)


def _chances(key: int, positions: np.ndarray) -> np.ndarray:
    return unit(draw(np.uint64(key), positions.astype(np.uint64)))


def _surface(shape: tuple[int, ...], key: int) -> np.ndarray:
    """Interpolate between random knots. Their grid is shifted at random, to favour no cell."""
    knots = [side // PATCH + 3 for side in shape]
    shifts = _chances(key, np.arange(2))
    surface = _chances(key, 2 + np.arange(knots[0] * knots[1])).reshape(knots)
    for side, shift in zip(shape, shifts, strict=True):
        weight, whole = np.modf(np.arange(side) / PATCH + shift)
        below, weight = whole.astype(int), weight[:, None]
        surface = (surface[below] * (1 - weight) + surface[below + 1] * weight).T
    return surface
