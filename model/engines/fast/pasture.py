"""Grazing in the kernel. Only cells that animats stand on are stored, and brought up to date."""

from typing import Any, NamedTuple

import numpy as np

from agents import rules
from model.engines.fast.lanes import Ground, Lanes, flat_index
from model.support.compiling import lane_helper

PLOT = np.dtype(
    [
        *((name, np.int32) for name in ("cell", "grazed_at", "crowd", "crowd_before")),
        # After its last bite, and at the start of that step, for the animats that are yet to step.
        *((name, np.float64) for name in ("lack", "lack_before")),
    ],
    align=True,
)


class Pasture(NamedTuple):
    plots: np.ndarray  # of PLOT: by cell, or a hash table if there are fewer than cells
    not_regrown: np.ndarray  # the share of a lack that is left after so many steps
    bite: float


@lane_helper
def find_plots(lanes: Lanes, alive: int, ground: Ground, pasture: Pasture) -> None:
    plots = pasture.plots
    for i in range(alive):
        lanes.plot[i] = flat_index(lanes.x[i], lanes.y[i], ground.height)
    for i in range(alive if len(plots) < len(ground.cells) else 0):
        cell = lanes.plot[i]
        plot = (cell * 0x9E3779B1 & 0xFFFFFFFF) * len(plots) >> 32
        while plots[plot].cell != cell and plots[plot].cell != 0:
            plot = plot + 1 if plot + 1 < len(plots) else 0
        plots[plot].cell, lanes.plot[i] = cell, plot


@lane_helper
def _lack(plot: Any, pasture: Pasture, step: int) -> float:
    regrown = plot.lack * pasture.not_regrown[np.uint32(step - plot.grazed_at)]
    return plot.lack_before if plot.grazed_at == step else regrown


@lane_helper
def sense(lanes: Lanes, alive: int, pasture: Pasture, step: int) -> None:
    """Read the stock and the crowd of each lane's cell, as they were at the start of the step."""
    for i in range(alive):
        plot = pasture.plots[np.uint32(lanes.plot[i])]
        lanes.stock[i] = 1 - _lack(plot, pasture, step)
        lanes.crowd[i] = (plot.crowd_before if plot.grazed_at == step else plot.crowd) - 1


@lane_helper
def sense_stock(lanes: Lanes, alive: int, pasture: Pasture, step: int) -> None:
    """Read the stock of the cell that each lane has ended its step on."""
    for i in range(alive):
        lanes.lack[i] = _lack(pasture.plots[np.uint32(lanes.plot[i])], pasture, step)
    for i in range(alive):
        lanes.stock[i] = 1 - lanes.lack[i]


@lane_helper
def graze(lanes: Lanes, alive: int, pasture: Pasture, step: int) -> None:
    """Let the living take their bites. At release they are only counted."""
    bite = pasture.bite if step else 0.0
    for i in range(alive):
        plot, before = pasture.plots[np.uint32(lanes.plot[i])], lanes.lack[i]
        is_first, crowd = plot.grazed_at != step, plot.crowd
        plot.lack = rules.bitten(before if is_first else plot.lack, bite)
        plot.crowd_before = crowd if is_first else plot.crowd_before
        plot.crowd = 1 if is_first else crowd + 1
        plot.grazed_at, plot.lack_before = step, before
