"""Landscapes: Algorithm 1, and the base energy of each cell.

Arrays are indexed [x, y] like Mesa's property layers: x runs east and y runs north.
"""

from typing import Any, NamedTuple

import numpy as np

from agents.rules import BAD, BARRIER, GOOD, MEDIUM
from agents.stream import draw, label, unit
from model.parameters import Parameters
from model.support.compiling import compiled, helper
from model.support.values import DRAWN

_MAP, _ENERGY = np.uint64(label("the map")), np.uint64(label("cell energies"))


TRAP = GOOD + 1
"""How a picture shows a trap. To an animat it is GOOD."""


class Landscape(NamedTuple):
    strata: np.ndarray  # uint8 (width, height): BARRIER, BAD, MEDIUM or GOOD
    quality: np.ndarray  # int32 (width, height): base energy
    traps: np.ndarray | None = None  # bool (width, height)

    def as_pictured(self) -> np.ndarray:
        """Return the strata, with TRAP wherever there is one."""
        return self.strata if self.traps is None else self.strata + self.traps


COAT = np.dtype(
    [(name, np.int64) for name in ("over", "stratum", "cells", "radius", "from_new_starts")],
    align=True,
)
"""One pass of the brushes: it turns so many cells of the stratum `over` into `stratum`."""


class Recipe(NamedTuple):
    """All that a landscape is made from, but for the seed."""

    strata: np.ndarray  # what is there before any painting
    fixed_quality: np.ndarray  # int32, with DRAWN for most cells; may be empty
    coats: np.ndarray  # of COAT
    brushes: int
    ranges: np.ndarray  # (4, 2): lowest and highest energy of each stratum


def generated_recipe(parameters: Parameters) -> Recipe:
    """Return the recipe of Algorithm 1, or of the authors' program."""
    bad, medium, good = parameters.cell_counts()
    if parameters.rules == "kabanimat":
        coats = [(BAD, MEDIUM, medium + good, 0, True), (MEDIUM, GOOD, good, 0, False)]
    else:
        coats = [
            (MEDIUM, BAD, bad + good, parameters.bad_radius, True),
            (BAD, GOOD, good, parameters.good_radius, True),
        ]
    blank = np.full((parameters.size, parameters.size), coats[0][0], np.uint8)
    return given_recipe(parameters, blank, None)._replace(coats=np.array(coats, COAT))


def given_recipe(parameters: Parameters, strata: np.ndarray, fixed: np.ndarray | None) -> Recipe:
    """Return the recipe for strata that are known: only the energies are left to draw."""
    return Recipe(
        strata=strata,
        fixed_quality=np.empty((0, 0), np.int32) if fixed is None else fixed,
        coats=np.empty(0, COAT),
        brushes=parameters.brush_count(),
        ranges=np.array([[0, 0], *parameters.energy_ranges()], np.int64),
    )


@compiled
def make_landscape(recipe: Recipe, seed: np.uint64) -> tuple[np.ndarray, np.ndarray]:
    """Paint the strata and draw each cell's base energy."""
    width, height = recipe.strata.shape
    strata = recipe.strata.copy()
    brushes = np.empty((recipe.brushes, 2), np.int64)
    available = width * height
    for index in range(len(recipe.coats)):
        key = draw(draw(seed, _MAP), np.uint64(index))
        _paint(strata, brushes, recipe.coats[index], available, key)
        available = recipe.coats[index].cells

    key = draw(seed, _ENERGY)
    quality = np.empty((width, height), np.int32)
    for x in range(width):
        for y in range(height):
            low, high = recipe.ranges[strata[x, y], 0], recipe.ranges[strata[x, y], 1]
            share = unit(draw(key, np.uint64(x * height + y)))
            quality[x, y] = low + np.int64(share * (high - low + 1))
            if recipe.fixed_quality.size and strata[x, y] != BARRIER:
                fixed = recipe.fixed_quality[x, y]
                quality[x, y] = quality[x, y] if fixed == DRAWN else fixed
    return strata, quality


@helper
def _paint(
    strata: np.ndarray, brushes: np.ndarray, coat: Any, available: int, key: np.uint64
) -> None:
    """Let the brushes take turns until exactly `cells` cells have changed stratum."""
    over, stratum, cells, radius = coat.over, coat.stratum, coat.cells, coat.radius
    side = strata.shape[0]
    if coat.from_new_starts:
        for brush in range(len(brushes)):
            for axis in range(2):
                start = draw(draw(key, np.uint64(0)), np.uint64(2 * brush + axis))
                brushes[brush, axis] = np.int64(unit(start) * side)
    if cells == available:
        # Covering every last cell by random walk is slow, and its outcome is known.
        radius = side
    stamped = np.zeros((side, side), np.uint8)
    turn, brush, bits = 0, 0, np.int64(0)
    while cells > 0:
        x, y = brushes[brush, 0], brushes[brush, 1]
        if not stamped[np.uint64(x), np.uint64(y)]:
            stamped[np.uint64(x), np.uint64(y)] = True
            cells = _stamp(strata, x, y, radius, over, stratum, cells)
        # One draw holds 32 choices of side.
        bits = np.int64(draw(key, np.uint64(1 + turn // 32))) if turn % 32 == 0 else bits >> 2
        along, step = bits & 1, (bits & 2) - 1
        brushes[brush, along] = min(max(brushes[brush, along] + step, 0), side - 1)
        turn += 1
        brush = brush + 1 if brush + 1 < len(brushes) else 0


@helper
def _stamp(
    strata: np.ndarray, x: int, y: int, radius: int, over: int, stratum: int, cells: int
) -> int:
    """Paint a square, stopping in mid-stamp if need be; return the cells still to paint."""
    side = strata.shape[0]
    for column in range(max(x - radius, 0), min(x + radius + 1, side)):
        for row in range(max(y - radius, 0), min(y + radius + 1, side)):
            old = strata[np.uint64(column), np.uint64(row)]
            painted = (old == over) & (cells > 0)
            strata[np.uint64(column), np.uint64(row)] = old + painted * (stratum - over)
            cells -= painted
    return cells
