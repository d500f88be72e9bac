"""The kernel: fills the lanes from a cohort, steps them through a year, and collects the fates."""

from typing import Any

import numpy as np

from agents import rules, walk
from model.engines.fast import kabanimat, phases
from model.engines.fast.interpreter import Machine, interpret, machine_for
from model.engines.fast.lanes import (
    CUSTOM,
    INTERRUPTED,
    LANES,
    MEMORY_SLOT,
    SLOTS_PER_PASS,
    WIDTH,
    Ground,
    Lanes,
    Memory,
    Year,
    flat_index,
    lay_ground,
    quality_of,
    stratum_of,
)
from model.engines.recording import (
    BARRED,
    EDGE,
    MOVED,
    REFUSED,
    REMEMBERED,
    Recording,
    event,
    record,
)
from model.landscape import Recipe, make_landscape
from model.metrics import TOTALS, add_survivor
from model.release import ReleasePlan, release
from model.support.compiling import compiled, helper, lane_helper

helper(add_survivor)
lane_helper(record)
lane_helper(event)

_VECTOR = 8
"""Loops run over a whole number of short vectors. Spare lanes walk too, with endless energy."""


class Uncertain(Exception):
    """A rule fails, or outgrows a float. Only Python can say which, and where."""


@compiled
def replicate_totals(
    recipe: Recipe,
    plan: ReleasePlan,
    year: Year,
    strategies: np.ndarray,
    instructions: np.ndarray | None,
    seeds: np.ndarray,
    nothing: Recording,
) -> np.ndarray:
    """Return totals of shape (seeds, strategies, TOTALS).

    The whole loop is compiled so that threads never wait for the GIL between runs.
    """
    totals = np.zeros((len(seeds), len(strategies), TOTALS))
    for run in range(len(seeds)):
        strata, quality = make_landscape(recipe, seeds[run])
        for index in range(len(strategies)):
            cohort = release(plan, strata, seeds[run], strategies[index].name)
            live(cohort, strata, quality, year, strategies, instructions, index, nothing)
            _add_survivors(totals[run, index], cohort, year.cell_size)
    return totals


@compiled
def totals_of(cohort: np.ndarray, cell_size: tuple[float, float]) -> np.ndarray:
    totals = np.zeros(TOTALS)
    _add_survivors(totals, cohort, cell_size)
    return totals


@lane_helper
def _add_survivors(totals: np.ndarray, cohort: np.ndarray, cell_size: tuple[float, float]) -> None:
    for index in range(len(cohort)):
        animat = cohort[index]
        if animat.death_step == 0:
            east, north = animat.x - animat.start_x, animat.y - animat.start_y
            add_survivor(totals, east, north, animat.energy, animat.quality, cell_size)


@compiled
def live(
    cohort: np.ndarray,
    strata: np.ndarray,
    quality: np.ndarray,
    year: Year,
    strategies: np.ndarray,
    instructions: np.ndarray | None,
    index: int,
    recording: Recording,
) -> None:
    """Run a cohort through the year and write each animat's fate into it."""
    ground = lay_ground(strata, quality)
    storage = np.zeros(1, LANES)
    rule = strategies[index]
    machine = machine_for(rule, instructions)
    memory = np.zeros(_round_up(year.memory, SLOTS_PER_PASS), MEMORY_SLOT)
    steps = len(year.seasons) - 1
    records = recording.series.size + recording.tracks.size + recording.visits.size > 0

    for first in range(0, len(cohort), WIDTH):
        lanes = storage[0]  # Here, since a record does not keep its array alive.
        last = min(first + WIDTH, len(cohort))
        alive = last - first
        _fill(lanes, memory, cohort, first, alive, ground, year)
        for step in range(steps + 1):
            dying = _step(lanes, alive, ground, memory, year, rule, step, machine) if step else 0
            _note_events(lanes, alive, ground, recording.events, step, machine)
            if dying:
                alive = _bury(lanes, memory, cohort, alive, step)
            if records or step == steps:
                for lane in range(alive):
                    _write_fate(lanes, lane, cohort[lanes.animat[lane]])
            if records:
                record(recording, cohort, first, last, step, year.cell_size)
            if alive == 0:
                break


@lane_helper
def _step(
    lanes: Lanes,
    alive: int,
    ground: Ground,
    memory: Memory,
    year: Year,
    rule: Any,
    step: int,
    machine: Machine | None,
) -> int:
    season, count = year.seasons[step], min(_round_up(alive, _VECTOR), WIDTH)
    phases.begin_sections(lanes, count, year, step)
    if year.kabanimat:
        kabanimat.aim(lanes, count, ground)
    else:
        phases.aim(lanes, count, ground)
    phases.find_obstacles(lanes, count, ground, memory)
    phases.decide(lanes, count, rule.kind, season)
    if machine is not None:  # noqa: SIM102 (Numba drops only a test that stands alone.)
        if rule.kind == CUSTOM and not interpret(machine, lanes, count, alive, step, season):
            raise Uncertain
    if year.kabanimat:
        kabanimat.follow_lines(lanes, count, rule.pauses)
    else:
        phases.follow_lines(lanes, count)
    dying = phases.move_and_feed(lanes, count, year, season)
    if machine is not None:  # noqa: SIM102
        if len(year.risks):
            dying += phases.meet_risk(lanes, alive, year, step)
    if year.memory:
        phases.remember(lanes, count, ground, memory, step % year.memory)
    return dying


@lane_helper
def _note_events(
    lanes: Lanes, alive: int, ground: Ground, events: np.ndarray, step: int, machine: Machine | None
) -> None:
    if machine is None:
        return
    for i in range(alive if len(events) else 0):
        x, y, target = lanes.target_x[i], lanes.target_y[i], stratum_of(lanes.there[i])
        stop = REFUSED if step and lanes.refuses[i] else MOVED
        if step and lanes.blocked[i]:
            stop = EDGE
            if 0 <= x < ground.width and 0 <= y < ground.height:
                beside_x = stratum_of(ground.cells[flat_index(x, lanes.y[i], ground.height)])
                beside_y = stratum_of(ground.cells[flat_index(lanes.x[i], y, ground.height)])
                stop = BARRED if rules.is_barred(target, beside_x, beside_y) else REMEMBERED
        asked = step > 0 and not lanes.blocked[i]
        events[lanes.animat[i], step] = event(stop, target * asked, quality_of(lanes.here[i]))


@lane_helper
def _fill(
    lanes: Lanes,
    memory: Memory,
    cohort: np.ndarray,
    first: int,
    count: int,
    ground: Ground,
    year: Year,
) -> None:
    for i in range(_round_up(count, _VECTOR)):
        animat = cohort[first + min(i, count - 1)]
        x, y = animat.start_x, animat.start_y
        animat.death_step = 0
        lanes.animat[i], lanes.key[i], lanes.dream[i] = first + i, animat.key, animat.dream
        lanes.x[i], lanes.y[i] = x, y
        lanes.point_x[i], lanes.point_y[i] = walk.centre(x), walk.centre(y)
        lanes.here[i] = ground.cells[flat_index(x, y, ground.height)]
        lanes.energy[i] = year.initial_energy if i < count else np.inf
        lanes.moves[i], lanes.refusals[i] = year.moves_at_release, 0
        lanes.heading[i], lanes.quantile[i] = walk.NO_HEADING, INTERRUPTED
        table = 0
        while year.levy_mus[table] < animat.levy_mu:
            table += 1
        lanes.length_table[i] = table * (len(year.lengths) // len(year.levy_mus))
        lanes.length_entry[i] = lanes.length_table[i]
        for slot in range(year.memory):
            memory[slot].cells[i] = flat_index(x, y, ground.height)


@lane_helper
def _bury(lanes: Lanes, memory: Memory, cohort: np.ndarray, alive: int, step: int) -> int:
    """(g) Give each dead animat's lane to the last living one. Return how many live."""
    for lane in range(alive - 1, -1, -1):
        if rules.starves(lanes.energy[lane]) or lanes.killed[lane]:
            animat = cohort[lanes.animat[lane]]
            _write_fate(lanes, lane, animat)
            animat.death_step = step
            alive -= 1
            _copy_lane(lanes, alive, lane)
            for slot in range(len(memory)):
                memory[slot].cells[lane] = memory[slot].cells[alive]
            lanes.energy[alive] = np.inf
    return alive


@lane_helper
def _copy_lane(lanes: Lanes, old: int, new: int) -> None:
    lanes.key[new], lanes.energy[new] = lanes.key[old], lanes.energy[old]
    lanes.dream[new], lanes.length_table[new] = lanes.dream[old], lanes.length_table[old]
    lanes.animat[new], lanes.here[new] = lanes.animat[old], lanes.here[old]
    lanes.x[new], lanes.y[new] = lanes.x[old], lanes.y[old]
    lanes.moves[new], lanes.refusals[new] = lanes.moves[old], lanes.refusals[old]
    lanes.heading[new], lanes.quantile[new] = lanes.heading[old], lanes.quantile[old]
    lanes.point_x[new], lanes.point_y[new] = lanes.point_x[old], lanes.point_y[old]
    lanes.length_entry[new] = lanes.length_entry[old]


@lane_helper
def _write_fate(lanes: Lanes, lane: int, animat: Any) -> None:
    animat.x, animat.y = lanes.x[lane], lanes.y[lane]
    animat.energy, animat.moves = lanes.energy[lane], lanes.moves[lane]
    animat.quality = quality_of(lanes.here[lane])


@lane_helper
def _round_up(count: int, multiple: int) -> int:
    return (count + multiple - 1) // multiple * multiple
