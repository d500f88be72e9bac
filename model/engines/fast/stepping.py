"""A block of lanes through one step, and its upkeep: filling it, and burying its dead."""

from typing import Any

import numpy as np

from agents import rules, walk
from model.engines.fast import habits, kabanimat, phases
from model.engines.fast.interpreter import Machine, interpret
from model.engines.fast.lanes import (
    CUSTOM,
    INTERRUPTED,
    WIDTH,
    Ground,
    Lanes,
    Memory,
    Year,
    flat_index,
    quality_of,
    stratum_of,
)
from model.engines.fast.lines import cross_roads, find_lines
from model.engines.fast.pasture import Pasture, find_plots, sense_stock
from model.engines.recording import (
    BARRED,
    EDGE,
    MOVED,
    REFUSED,
    REMEMBERED,
    Recording,
    event,
    note_arrival,
)
from model.lines import FENCE
from model.support.compiling import lane_helper

lane_helper(event)
lane_helper(note_arrival)

_VECTOR = 8
"""Loops run over a whole number of short vectors. Spare lanes walk too, with endless energy."""


class Uncertain(Exception):
    """A rule fails, or outgrows a float. Only Python can say which, and where."""


@lane_helper
def take_step(
    lanes: Lanes,
    alive: int,
    ground: Ground,
    memory: Memory,
    year: Year,
    rule: Any,
    step: int,
    machine: Machine | None,
    pasture: Pasture | None,
    recording: Recording,
) -> int:
    """Return how many die. With no `machine` this is the plain kernel, which compiles sooner."""
    season, count = year.seasons[step], min(_round_up(alive, _VECTOR), WIDTH)
    phases.begin_sections(lanes, count, year, step)
    if machine is None:  # Numba drops only a test that stands alone.
        phases.aim(lanes, count, ground)
    elif year.kabanimat:
        kabanimat.aim(lanes, count, ground)
    else:
        phases.aim(lanes, count, ground)
    phases.find_obstacles(lanes, count, ground, memory)
    if machine is not None:
        if len(year.lines.moves):
            find_lines(lanes, alive, ground, year.lines)
        if year.rest_chances[0] or year.home_range:
            habits.hold_back(lanes, alive, year, step)
    phases.decide(lanes, count, rule.kind, season, pasture)
    if machine is not None:
        if year.notes_edges:
            phases.note_edges(lanes, alive, ground, year.missing)
        if rule.kind == CUSTOM and not interpret(machine, rule, lanes, count, alive, step, season):
            raise Uncertain
        if year.mistakes:
            habits.err(lanes, alive, year, step)
    if machine is None:
        phases.follow_lines(lanes, count)
    elif year.kabanimat:
        kabanimat.follow_lines(lanes, count, rule.pauses)
    else:
        phases.follow_lines(lanes, count)
    phases.move(lanes, count)
    if pasture is not None:
        find_plots(lanes, alive, ground, pasture)
        sense_stock(lanes, alive, pasture, step)
    dying = phases.feed(lanes, count, year, season, pasture)
    if machine is not None:
        if len(year.lines.moves):
            dying += cross_roads(lanes, alive, year, step, recording.crossed)
        if len(year.risks):
            dying += phases.meet_risk(lanes, alive, year, step)
    if year.memory:
        phases.remember(lanes, count, ground, memory, step % year.memory)
    return dying


@lane_helper
def note_events(
    lanes: Lanes, alive: int, ground: Ground, year: Year, events: np.ndarray, step: int
) -> None:
    for i in range(alive if len(events) else 0):
        x, y, target = lanes.target_x[i], lanes.target_y[i], stratum_of(lanes.there[i])
        stop = REFUSED if step and lanes.refuses[i] else MOVED
        if step and lanes.held[i]:
            stop = lanes.held[i]
        elif step and lanes.blocked[i]:
            stop = EDGE
            if 0 <= x < ground.width and 0 <= y < ground.height:
                beside_x = stratum_of(ground.cells[flat_index(x, lanes.y[i], ground.height)])
                beside_y = stratum_of(ground.cells[flat_index(lanes.x[i], y, ground.height)])
                is_fenced = lanes.line[i] >= 0 and year.lines.crossed[lanes.line[i]] == FENCE
                stop = (
                    BARRED
                    if is_fenced or rules.is_barred(target, beside_x, beside_y)
                    else REMEMBERED
                )
        asked = step > 0 and not lanes.blocked[i]
        events[lanes.animat[i], step] = event(stop, target * asked, quality_of(lanes.here[i]))


@lane_helper
def note_arrivals(lanes: Lanes, alive: int, recording: Recording, step: int) -> None:
    for i in range(alive if len(recording.arrivals) else 0):
        note_arrival(recording, lanes.animat[i], lanes.x[i], lanes.y[i], step)


@lane_helper
def fill(
    lanes: Lanes,
    memory: Memory,
    cohort: np.ndarray,
    first: int,
    count: int,
    ground: Ground,
    year: Year,
) -> None:
    for field in range(len(lanes.narrow_fields)):
        for i in range(WIDTH):
            lanes.narrow_fields[field, i] = 0
    for i in range(_round_up(count, _VECTOR)):
        animat = cohort[first + min(i, count - 1)]
        x, y, animat.death_step = animat.start_x, animat.start_y, 0
        lanes.line[i], lanes.home_x[i], lanes.home_y[i] = -1, x, y
        lanes.animat[i], lanes.key[i], lanes.dream[i] = first + i, animat.key, animat.dream
        lanes.x[i], lanes.y[i] = x, y
        lanes.point_x[i], lanes.point_y[i] = walk.centre(x), walk.centre(y)
        lanes.here[i] = ground.cells[flat_index(x, y, ground.height)]
        lanes.energy[i] = year.initial_energy if i < count else np.inf
        lanes.moves[i], lanes.stock[i] = year.moves_at_release, 1
        lanes.heading[i], lanes.quantile[i] = walk.NO_HEADING, INTERRUPTED
        table = 0
        while year.levy_mus[table] < animat.levy_mu:
            table += 1
        lanes.length_table[i] = table * (len(year.lengths) // len(year.levy_mus))
        lanes.length_entry[i] = lanes.length_table[i]
        for slot in range(year.memory):
            memory[slot].cells[i] = flat_index(x, y, ground.height)


@lane_helper
def bury(lanes: Lanes, memory: Memory, cohort: np.ndarray, alive: int, step: int) -> int:
    """(g) Give each dead animat's lane to the last living one. Return how many live."""
    for lane in range(alive - 1, -1, -1):
        if rules.starves(lanes.energy[lane]) or lanes.killed[lane] or lanes.run_over[lane]:
            animat = cohort[lanes.animat[lane]]
            write_fate(lanes, lane, animat)
            animat.death_step = step
            alive -= 1
            _copy_lane(lanes, alive, lane)
            for slot in range(len(memory)):
                memory[slot].cells[lane] = memory[slot].cells[alive]
            lanes.energy[alive] = np.inf
    return alive


@lane_helper
def _copy_lane(lanes: Lanes, old: int, new: int) -> None:
    for field in range(len(lanes.wide_fields)):
        lanes.wide_fields[field, new] = lanes.wide_fields[field, old]
    for field in range(len(lanes.narrow_fields)):
        lanes.narrow_fields[field, new] = lanes.narrow_fields[field, old]


@lane_helper
def write_fate(lanes: Lanes, lane: int, animat: Any) -> None:
    animat.x, animat.y = lanes.x[lane], lanes.y[lane]
    animat.energy, animat.moves = lanes.energy[lane], lanes.moves[lane]
    animat.crossings, animat.run_over = lanes.crossings[lane], lanes.run_over[lane]
    animat.quality, animat.met_edge = quality_of(lanes.here[lane]), lanes.met_edge[lane]


@lane_helper
def _round_up(count: int, multiple: int) -> int:
    return (count + multiple - 1) // multiple * multiple
