"""The MultiGrid, with the habitat as its property layers."""

from typing import Any

import numpy as np
from mesa.space import MultiGrid, PropertyLayer

from agents import rules
from agents.animat import Animat
from agents.grid_agent import GridAgent
from agents.walk import Cell
from model.landscape import Landscape
from model.lines import FENCE, NO_LINES, Lines
from model.support.errors import InputError, shown
from model.support.values import MOST_ENERGY, Number

_QUALITY = Number(0, MOST_ENERGY, whole=True)
_STRATUM = Number(rules.BARRIER, rules.GOOD, whole=True)


class HabitatGrid(MultiGrid):
    """Keeps what animats know of their cell true, whoever moves them."""

    lines = NO_LINES

    def __init__(self, landscape: Landscape, lines: Lines = NO_LINES) -> None:
        self.lines = lines
        self.strata = _layer("stratum", landscape.strata)
        self.quality = _layer("quality", landscape.quality)
        traps = [] if landscape.traps is None else [_layer("trap", landscape.traps)]
        super().__init__(*landscape.strata.shape, False, [self.strata, self.quality, *traps])

    def obstacle(self, cell: Cell, target: Cell) -> str | None:
        """Return "edge" or "barrier" if either is in the way of a step. A fence is a barrier."""
        (x, y), stratum = target, self.strata.data.item
        if not (0 <= x < self.width and 0 <= y < self.height):
            return "edge"
        barred = rules.is_barred(stratum(target), stratum(x, cell[1]), stratum(cell[0], y))
        return "barrier" if barred or FENCE in self.lines.across(cell, target) else None

    def set_cell(self, cell: Any, quality: Any, stratum: Any) -> None:
        cell = self.checked(cell)
        changes = [
            (layer, kind.read(f"A cell's {layer.name}", value))
            for layer, kind, value in (
                (self.quality, _QUALITY, quality),
                (self.strata, _STRATUM, stratum),
            )
            if value is not None
        ]
        for layer, value in changes:
            layer.set_cell(cell, value)
        for agent in self[cell]:
            if isinstance(agent, Animat):
                agent.sense_cell()

    def checked(self, cell: Any, *, to_stand_on: bool = False) -> Cell:
        """Return a cell as two ints. NumPy would count a negative one from the far edge."""
        try:
            x, y = (int(part) for part in cell)
            is_cell = (x, y) == tuple(cell) and not self.out_of_bounds((x, y))
        except (TypeError, ValueError, OverflowError):
            is_cell = False
        if not is_cell:
            raise InputError(
                f"{shown(cell)} is not a cell. Give whole numbers (x, y), from (0, 0) to "
                f"({self.width - 1}, {self.height - 1})."
            )
        if to_stand_on and self.strata.data[x, y] == rules.BARRIER:
            raise InputError(f"The cell ({x}, {y}) is a barrier. Put the animat on another.")
        return x, y

    def carry(self, animat: GridAgent, cell: Cell) -> None:
        """Put a living animat on a cell that is known to be open."""
        if animat.pos is not None:
            super().remove_agent(animat)
        super().place_agent(animat, cell)
        animat.sense_cell()

    def place_agent(self, agent: Any, pos: Any) -> None:
        if not isinstance(agent, Animat):
            super().place_agent(agent, pos)
        elif agent.death_step is None:
            self.carry(agent, self.checked(pos, to_stand_on=True))

    def remove_agent(self, agent: Any) -> None:
        # An animat's own `remove` leaves the grid too, and users call the two in either order.
        if not isinstance(agent, Animat) or (agent.death_step is None and agent.pos is not None):
            super().remove_agent(agent)


def _layer(name: str, cells: np.ndarray) -> PropertyLayer:
    layer = PropertyLayer(name, *cells.shape, cells.dtype.type(0), dtype=cells.dtype.type)
    layer.set_cells(cells)
    return layer
