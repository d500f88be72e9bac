"""The phases that rest, a home range and mistakes add."""

import numpy as np

from agents import rules, stream
from model.engines.fast.lanes import Lanes, Year
from model.engines.recording import HOMESICK, RESTED
from model.support.compiling import lane_helper


@lane_helper
def hold_back(lanes: Lanes, alive: int, year: Year, step: int) -> None:
    """(c) Block those that rest, and those that turn back toward home."""
    first, after_activity, after_rest = year.rest_chances
    for i in range(alive):
        chance = first if step == 1 else after_rest if lanes.held[i] == RESTED else after_activity
        lanes.held[i] = 0
        if stream.whim(lanes.key[i], np.uint64(step), np.uint64(stream.REST)) < chance:
            lanes.held[i], lanes.blocked[i] = RESTED, 1
        elif year.home_range and not lanes.blocked[i]:
            x, y = np.int64(lanes.home_x[i]), np.int64(lanes.home_y[i])
            now = (lanes.x[i] - x) ** 2 + (lanes.y[i] - y) ** 2
            then = (lanes.target_x[i] - x) ** 2 + (lanes.target_y[i] - y) ** 2
            whim = stream.whim(lanes.key[i], np.uint64(step), np.uint64(stream.HOME))
            if whim < rules.homesickness(now, then, year.home_range):
                lanes.held[i], lanes.blocked[i] = HOMESICK, 1


@lane_helper
def err(lanes: Lanes, alive: int, year: Year, step: int) -> None:
    """(c) Overrule some refusals."""
    for i in range(alive):
        if stream.whim(lanes.key[i], np.uint64(step), np.uint64(stream.MISTAKE)) < year.mistakes:
            lanes.refuses[i] = 0
