"""The phases that fences and roads add."""

import numpy as np

from agents import stream
from model.engines.fast.lanes import Ground, Lanes, Year
from model.lines import FENCE, Lines, move_number
from model.support.compiling import lane_helper

lane_helper(move_number)


@lane_helper
def find_lines(lanes: Lanes, alive: int, ground: Ground, lines: Lines) -> None:
    """(c) Find what each move would cross, and block it if that is a fence."""
    for i in range(alive):
        x, y, lanes.line[i] = lanes.x[i], lanes.y[i], -1
        if lines.is_near[np.uint32(x), np.uint32(y)]:
            move = move_number(x, y, lanes.target_x[i], lanes.target_y[i], ground.height)
            low, high = 0, len(lines.moves) - 1
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if lines.moves[middle] < move else (low, middle)
            if lines.moves[low] == move:
                lanes.line[i] = low
                lanes.blocked[i] |= lines.crossed[low] == FENCE


@lane_helper
def cross_roads(lanes: Lanes, alive: int, year: Year, step: int, crossed: np.ndarray) -> int:
    """(d) Count the crossings of those that moved. Return how many are run over."""
    lines, dying = year.lines, 0
    for i in range(alive):
        first = entry = lanes.line[i]
        if first < 0 or not lanes.shifted[i]:
            continue
        while (
            entry < len(lines.moves)
            and lines.moves[entry] == lines.moves[first]
            and not lanes.run_over[i]
        ):
            luck = stream.road_luck(lanes.key[i], np.uint64(step), np.uint64(entry - first))
            lanes.crossings[i] += 1
            lanes.run_over[i] = luck < year.crossing_risk
            if len(crossed):
                crossed[lines.crossed[entry], 0] += 1
                crossed[lines.crossed[entry], 1] += lanes.run_over[i]
            entry += 1
        dying += lanes.run_over[i]
    return dying
