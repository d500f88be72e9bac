"""The Levy walk: straight sections of heavy-tailed length, each turning at most 90 degrees.

Lines are followed in fixed point, in whole numbers, so both engines visit the same cells.
"""

import math
from bisect import bisect_right
from functools import lru_cache
from itertools import accumulate

from agents import stream

Cell = tuple[int, int]

HEADINGS = 4096
NO_HEADING = -1
_FRACTION_BITS = 14
ONE_CELL = 1 << _FRACTION_BITS
_HALF_CELL = ONE_CELL // 2


def _stride(heading: int) -> Cell:
    # The half step keeps headings off the axes and diagonals, where rounding would pick a side.
    angle = 2 * math.pi * (heading + 0.5) / HEADINGS
    x, y = math.cos(angle), math.sin(angle)
    # An odd slope never lands exactly between two cells.
    slope = int(ONE_CELL * min(abs(x / y), abs(y / x))) | 1
    along_x, along_y = (ONE_CELL, slope) if abs(x) > abs(y) else (slope, ONE_CELL)
    return (along_x if x > 0 else -along_x, along_y if y > 0 else -along_y)


STRIDES = tuple(_stride(heading) for heading in range(HEADINGS))


@lru_cache(maxsize=1024)
def length_table(levy_mu: float, longest: int) -> tuple[int, ...]:
    """Return, for k = 0..longest, how many of the QUANTILES give a length of k or less."""
    sums = list(accumulate((length**-levy_mu for length in range(1, longest + 1)), initial=0.0))
    return tuple(round(stream.QUANTILES * (part / sums[-1])) for part in sums)


def next_heading(previous: int, bits: int) -> int:
    """Choose a heading from 12 random bits: within 90 degrees of `previous`, if there is one."""
    if previous == NO_HEADING:
        return bits
    # Adding the lowest bit makes the turn symmetric, from -90 to +90 degrees inclusive.
    turn = (bits >> 1) + (bits & 1) - HEADINGS // 4
    return (previous + turn) & (HEADINGS - 1)


def centre(cell: int) -> int:
    """Return the fixed-point coordinate of a cell's centre."""
    return cell * ONE_CELL + _HALF_CELL


def nearest_cell(point: int) -> int:
    """Return the cell that holds a fixed-point coordinate."""
    return point >> _FRACTION_BITS


class LevyWalk:
    """One animat's place on its present section."""

    has_memory = True
    moves_at_release = 0

    def __init__(
        self, start: Cell, levy_mu: float, shape: tuple[int, int], longest: int | None = None
    ) -> None:
        self.lengths = length_table(levy_mu, longest or self.longest_section(shape))
        self.shape = shape
        self.heading = NO_HEADING
        self.steps_left = 0
        self.along_x = self.along_y = 0
        self.x, self.y = centre(start[0]), centre(start[1])

    @staticmethod
    def longest_section(shape: tuple[int, int]) -> int:
        """Return half the map's shorter side."""
        return max(1, min(shape) // 2)

    def begin_section(self, cell: Cell, bits: int) -> None:
        """Draw a length and a heading."""
        self.steps_left = bisect_right(self.lengths, stream.length_quantile(bits))
        self.heading = next_heading(self.heading, stream.heading_bits(bits))
        self.aim(cell)

    def aim(self, cell: Cell) -> None:
        """Lay the section's line from the centre of its first cell."""
        self.along_x, self.along_y = STRIDES[self.heading]
        self.x, self.y = centre(cell[0]), centre(cell[1])

    def next_cell(self, cell: Cell) -> Cell:
        """Return the next cell on the line: one of the eight neighbours of `cell`."""
        return nearest_cell(self.x + self.along_x), nearest_cell(self.y + self.along_y)

    def advance(self) -> None:
        """Go one cell along the line."""
        self.x += self.along_x
        self.y += self.along_y
        self.steps_left -= 1

    def restart_from(self, cell: Cell) -> None:
        """Forget the section, after being put on another cell."""
        self.x, self.y = centre(cell[0]), centre(cell[1])
        self.steps_left, self.heading = 0, NO_HEADING

    def interrupt(self, *, resting: bool) -> None:
        """End the section; the next may head anywhere. `resting` marks a settled Dreamer."""
        self.steps_left = 0
        self.heading = NO_HEADING
