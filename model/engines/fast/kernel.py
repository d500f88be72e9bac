"""The kernel for animats that ignore each other: a block of lanes at a time, through a year."""

import numpy as np

from model.engines.fast.interpreter import Machine
from model.engines.fast.lanes import WIDTH, Ground, Workspace, Year
from model.engines.fast.stepping import (
    bury,
    fill,
    note_arrivals,
    note_events,
    take_step,
    write_fate,
)
from model.engines.recording import Recording, record
from model.metrics import TOTALS, add_survivor
from model.support.compiling import compiled, helper, lane_helper

helper(add_survivor)
lane_helper(record)


@compiled(allocates=False)
def live(
    cohorts: np.ndarray,
    grounds: Ground,
    workspace: Workspace,
    year: Year,
    strategies: np.ndarray,
    machine: Machine | None,
    recording: Recording,
) -> None:
    """Run each cohort through the year, and write each animat's fate into it.

    `grounds` has a row of cells for each run, and each run has a cohort for each strategy. Many
    runs go into one call so that threads seldom wait for the GIL.
    """
    lanes, memory = workspace.lanes[0], workspace.memories[0]
    steps = len(year.seasons) - 1
    records = recording.series.size + recording.tracks.size + recording.visits.size > 0
    for index in range(len(cohorts)):
        cohort, rule = cohorts[index], strategies[index % len(strategies)]
        cells = grounds.cells[index // len(strategies)]
        ground = Ground(cells, grounds.width, grounds.height, grounds.has_barriers)
        for first in range(0, len(cohort), WIDTH):
            last = min(first + WIDTH, len(cohort))
            alive, dying = last - first, 0
            fill(lanes, memory, cohort, first, alive, ground, year)
            for step in range(steps + 1):
                if step:
                    dying = take_step(
                        lanes, alive, ground, memory, year, rule, step, machine, None, recording
                    )
                if machine is not None:
                    note_events(lanes, alive, ground, year, recording.events, step)
                if dying:
                    alive = bury(lanes, memory, cohort, alive, step)
                if machine is not None:
                    note_arrivals(lanes, alive, recording, step)
                if records or step == steps:
                    for lane in range(alive):
                        write_fate(lanes, lane, cohort[lanes.animat[lane]])
                if records:
                    record(recording, cohort, first, last, step, year.cell_size)
                if alive == 0:
                    break


def totals_of(cohorts: np.ndarray, cell_size: tuple[float, float]) -> np.ndarray:
    """Return the TOTALS of a cohort, or a row of them for each of several."""
    rows = np.ascontiguousarray(np.atleast_2d(cohorts))
    totals = np.zeros((len(rows), TOTALS))
    _add_survivors(totals, rows, cell_size)
    return totals.reshape(*cohorts.shape[:-1], TOTALS)


@compiled(allocates=False)
def _add_survivors(totals: np.ndarray, cohorts: np.ndarray, cell_size: tuple[float, float]) -> None:
    for row in range(len(cohorts)):
        for index in range(cohorts.shape[1]):
            animat = cohorts[row, index]
            if animat.death_step == 0:
                east, north = animat.x - animat.start_x, animat.y - animat.start_y
                add_survivor(totals[row], east, north, animat.energy, animat.quality, cell_size)
