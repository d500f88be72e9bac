"""The kernel for animats that ignore each other: a block of lanes at a time, through a year."""

import numpy as np

from model.engines.fast.interpreter import machine_for
from model.engines.fast.lanes import (
    LANES,
    MEMORY_SLOT,
    SLOTS_PER_PASS,
    WIDTH,
    Year,
    lay_ground,
)
from model.engines.fast.stepping import (
    bury,
    fill,
    note_arrivals,
    note_events,
    round_up,
    take_step,
    write_fate,
)
from model.engines.recording import (
    Recording,
    record,
)
from model.landscape import Recipe, make_landscape
from model.metrics import TOTALS, add_survivor
from model.release import ReleasePlan, release
from model.support.compiling import compiled, helper, lane_helper

helper(add_survivor)
lane_helper(record)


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
    machine = machine_for(instructions)
    memory = np.zeros(round_up(year.memory, SLOTS_PER_PASS), MEMORY_SLOT)
    steps = len(year.seasons) - 1
    records = recording.series.size + recording.tracks.size + recording.visits.size > 0

    for first in range(0, len(cohort), WIDTH):
        lanes = storage[0]  # Here, since a record does not keep its array alive.
        last = min(first + WIDTH, len(cohort))
        alive = last - first
        fill(lanes, memory, cohort, first, alive, ground, year)
        for step in range(steps + 1):
            dying = (
                take_step(
                    lanes, alive, ground, memory, year, rule, step, machine, None, recording.crossed
                )
                if step
                else 0
            )
            note_events(lanes, alive, ground, year, recording.events, step, machine)
            if dying:
                alive = bury(lanes, memory, cohort, alive, step)
            note_arrivals(lanes, alive, recording, step, machine)
            if records or step == steps:
                for lane in range(alive):
                    write_fate(lanes, lane, cohort[lanes.animat[lane]])
            if records:
                record(recording, cohort, first, last, step, year.cell_size)
            if alive == 0:
                break
