"""Fences and roads. They lie between cells: a move meets one on its way from centre to centre."""

from typing import Any, NamedTuple

import numpy as np

from agents.walk import Cell

FENCE = -1


class Lines(NamedTuple):
    """An entry for each line that a move crosses. Within a move, any fence comes first."""

    moves: np.ndarray  # sorted, as given by `move_number`
    crossed: np.ndarray  # FENCE, or the stretch of road
    is_near: np.ndarray  # (width, height): whether any move from the cell has an entry

    def across(self, cell: Cell, target: Cell) -> list[int]:
        if not (self.is_near.size and self.is_near[cell]):
            return []
        move = move_number(*cell, *target, self.is_near.shape[1])
        return self.crossed[slice(*np.searchsorted(self.moves, (move, move + 1)))].tolist()


NO_LINES = Lines(np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, 0), bool))


def move_number(x: Any, y: Any, target_x: Any, target_y: Any, height: int) -> Any:
    return (np.int64(x) * height + y) * 9 + 3 * (target_x - x) + (target_y - y) + 4


def open_sides(lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """Return where no fence stands on a cell's east side, and on its north side."""
    cells, ways = np.divmod(lines.moves[lines.crossed == FENCE], 9)
    east, north = np.ones((2, *lines.is_near.shape), bool)
    east.flat[cells[ways == 7]], north.flat[cells[ways == 5]] = False, False
    return east, north
