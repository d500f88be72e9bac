"""One step of every lane, phase by phase, in the order of `Animat.step`.

Table look-ups have loops of their own, since one would stop its whole loop from vectorising.
Unsigned indices spare Numba's test for negative ones.
"""

from typing import Any

import numpy as np

from agents import rules, stream, walk
from model.engines.fast.lanes import (
    DREAMER,
    INTERRUPTED,
    SLOTS_PER_PASS,
    SMART,
    Ground,
    Lanes,
    Memory,
    Year,
    flat_index,
    quality_of,
    stratum_of,
    unpack_stride,
)
from model.support.compiling import lane_helper


@lane_helper
def begin_sections(lanes: Lanes, count: int, year: Year, step: int) -> None:
    """(a) Draw a length and a heading wherever a section is over.

    A lane keeps its length as a quantile, and finds the end by comparing it with the table.
    """
    lengths, strides = year.lengths, year.strides
    for i in range(count):
        lanes.section_end[i] = lengths[np.uint32(lanes.length_entry[i])]
    for i in range(count):
        lanes.fresh[i] = lanes.quantile[i] < lanes.section_end[i]
    for i in range(count):
        bits = stream.draw(lanes.key[i], np.uint64(step))
        lanes.new_quantile[i] = stream.length_quantile(bits)
        lanes.heading_bits[i] = stream.heading_bits(bits)
    for i in range(count):
        fresh, heading = lanes.fresh[i], lanes.heading[i]
        new_heading = walk.next_heading(heading, lanes.heading_bits[i])
        lanes.quantile[i] = pick(fresh, lanes.new_quantile[i], lanes.quantile[i])
        lanes.heading[i] = pick(fresh, new_heading, heading)
        lanes.length_entry[i] = pick(fresh, lanes.length_table[i], lanes.length_entry[i])
    for i in range(count):
        lanes.stride[i] = strides[np.uint32(lanes.heading[i])]


@lane_helper
def aim(lanes: Lanes, count: int, ground: Ground) -> None:
    """(b) Find the next cell of each line."""
    for i in range(count):
        fresh = lanes.fresh[i]
        along_x, along_y = unpack_stride(lanes.stride[i])
        lanes.point_x[i] = pick(fresh, walk.centre(lanes.x[i]), lanes.point_x[i]) + along_x
        lanes.point_y[i] = pick(fresh, walk.centre(lanes.y[i]), lanes.point_y[i]) + along_y
        lanes.target_x[i] = walk.nearest_cell(lanes.point_x[i])
        lanes.target_y[i] = walk.nearest_cell(lanes.point_y[i])
        lanes.target[i] = flat_index(lanes.target_x[i], lanes.target_y[i], ground.height)


@lane_helper
def find_obstacles(lanes: Lanes, count: int, ground: Ground, memory: Memory) -> None:
    """(c) Mark the targets that are off the map, barred or remembered."""
    cells, height = ground.cells, ground.height
    for i in range(count):
        lanes.there[i] = cells[np.uint32(lanes.target[i])]
    for i in range(count):
        lanes.blocked[i] = stratum_of(lanes.there[i]) == rules.BARRIER
    if ground.has_barriers:
        for i in range(count):
            beside_x = cells[np.uint32(flat_index(lanes.target_x[i], lanes.y[i], height))]
            beside_y = cells[np.uint32(flat_index(lanes.x[i], lanes.target_y[i], height))]
            lanes.blocked[i] = rules.is_barred(
                stratum_of(lanes.there[i]), stratum_of(beside_x), stratum_of(beside_y)
            )
    for first in range(0, len(memory), SLOTS_PER_PASS):
        slots = memory[first:]
        for i in range(count):
            remembered = False
            for slot in range(SLOTS_PER_PASS):
                remembered |= slots[slot].cells[i] == lanes.target[i]
            lanes.blocked[i] |= remembered


@lane_helper
def note_edges(lanes: Lanes, alive: int, ground: Ground, missing: np.ndarray) -> None:
    for i in range(alive):
        if stratum_of(lanes.there[i]) == rules.BARRIER and not lanes.held[i]:
            x, y = lanes.target_x[i], lanes.target_y[i]
            if not (0 <= x < ground.width and 0 <= y < ground.height) or (
                len(missing) > 0 and missing[x, y]
            ):
                lanes.met_edge[i] = 1


@lane_helper
def decide(lanes: Lanes, count: int, kind: int, season: float, pasture: Any) -> None:
    """(c) Apply a built-in strategy. Random's lanes are left at "does not refuse"."""
    if kind == SMART:
        for i in range(count):
            here, there = stratum_of(lanes.here[i]), stratum_of(lanes.there[i])
            lanes.refuses[i] = rules.steps_down(here, there) & (lanes.blocked[i] == 0)
    elif kind == DREAMER:
        for i in range(count):
            hope = rules.hope(lanes.dream[i], lanes.moves[i])
            food = _food(lanes, i, season, pasture)
            lanes.refuses[i] = rules.is_content(hope, food) & (lanes.blocked[i] == 0)


@lane_helper
def follow_lines(lanes: Lanes, count: int) -> None:
    """(c, d) Interrupt the sections of those that stay, and advance the rest."""
    for i in range(count):
        stays = lanes.blocked[i] | lanes.refuses[i]
        lanes.quantile[i] = pick(stays, INTERRUPTED, lanes.quantile[i])
        lanes.heading[i] = pick(stays, walk.NO_HEADING, lanes.heading[i])
        lanes.length_entry[i] += 1 - stays


@lane_helper
def move(lanes: Lanes, count: int) -> None:
    """(c, d) Stay or move."""
    for i in range(count):
        moves = 1 - (lanes.blocked[i] | lanes.refuses[i])
        shifts = (lanes.target_x[i] != lanes.x[i]) | (lanes.target_y[i] != lanes.y[i])
        lanes.shifted[i] = moves & shifts
        lanes.x[i] = pick(moves, lanes.target_x[i], lanes.x[i])
        lanes.y[i] = pick(moves, lanes.target_y[i], lanes.y[i])
        lanes.here[i] = pick(moves, lanes.there[i], lanes.here[i])
        lanes.moves[i] += moves
        lanes.refusals[i] += lanes.refuses[i]


@lane_helper
def feed(lanes: Lanes, count: int, year: Year, season: float, pasture: Any) -> int:
    """(c, d, f) Pay, and eat. Return how many starve."""
    move_cost, stay_cost, starving = year.move_cost, year.stay_cost, 0
    for i in range(count):
        cost = move_cost if lanes.shifted[i] else stay_cost
        lanes.energy[i] = lanes.energy[i] - cost + _food(lanes, i, season, pasture)
        starving += rules.starves(lanes.energy[i])
    return starving


@lane_helper
def _food(lanes: Lanes, lane: int, season: float, pasture: Any) -> float:
    if pasture is None:
        return quality_of(lanes.here[lane]) * season
    return quality_of(lanes.here[lane]) * season * lanes.stock[lane]


@lane_helper
def meet_risk(lanes: Lanes, alive: int, year: Year, step: int) -> int:
    """(g) Mark those that are killed, and return how many."""
    killed = 0
    for i in range(alive):
        risk = year.risks[np.uint32(stratum_of(lanes.here[i]))]
        if len(year.fixed_risk):
            fixed = year.fixed_risk[np.uint32(lanes.x[i]), np.uint32(lanes.y[i])]
            risk = risk if np.isnan(fixed) else fixed
        lanes.killed[i] = stream.luck(lanes.key[i], np.uint64(step)) < risk
        killed += lanes.killed[i]
    return killed


@lane_helper
def remember(lanes: Lanes, count: int, ground: Ground, memory: Memory, slot: int) -> None:
    """(e) Write each position over the oldest one."""
    for i in range(count):
        memory[np.uint32(slot)].cells[i] = flat_index(lanes.x[i], lanes.y[i], ground.height)


@lane_helper
def pick(flag: Any, if_set: Any, if_clear: Any) -> Any:
    """Choose by a flag of 0 or 1 that an earlier loop stored.

    Where the compiler can see a comparison it uses masked stores, which are slow on AMD cores.
    """
    return np.int32(if_clear ^ ((if_set ^ if_clear) & -flag))
