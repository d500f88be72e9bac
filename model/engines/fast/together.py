"""The kernel for animats that share a pasture: all take one step before any takes the next."""

from typing import NamedTuple

import numpy as np

from model.engines.fast import stepping
from model.engines.fast.interpreter import Machine
from model.engines.fast.lanes import CUSTOM, DREAMER, Ground, Workspace, Year
from model.engines.fast.pasture import Pasture, find_plots, graze, sense
from model.engines.recording import Recording, record
from model.support.compiling import compiled, lane_helper

BLOCK = np.dtype([(name, np.int64) for name in ("strategy", "first", "last", "alive")], align=True)
"""Up to WIDTH animats of one strategy, by their places in its cohort."""


class Stacked(NamedTuple):
    """Several cohorts and their recordings, end to end."""

    animats: np.ndarray
    animat_starts: np.ndarray
    track_starts: np.ndarray
    recording: Recording  # `series`, `visits` and `crossed` have a first axis for the strategy


@compiled(allocates=False)
def live_together(
    stacked: Stacked,
    blocks: np.ndarray,
    ground: Ground,
    pasture: Pasture,
    workspace: Workspace,
    year: Year,
    strategies: np.ndarray,
    machine: Machine,
) -> None:
    """Run the cohorts through the year, and write each animat's fate into them."""
    steps, whole = len(year.seasons) - 1, stacked.recording
    records = whole.series.size + whole.tracks.size + whole.visits.size > 0
    for step in range(steps + 1):
        living = 0
        for index in range(len(blocks)):
            block, lanes, memory = blocks[index], workspace.lanes[index], workspace.memories[index]
            if block.alive == 0:
                continue
            rule, alive, dying = strategies[block.strategy], block.alive, 0
            cohort, recording = part_of(stacked, block.strategy)
            if step:
                if rule.kind in (DREAMER, CUSTOM) or len(recording.sensed):
                    sense(lanes, alive, pasture, step)
                for i in range(alive if len(recording.sensed) else 0):
                    sensed = recording.sensed[lanes.animat[i], step]
                    sensed[0], sensed[1] = lanes.stock[i], lanes.crowd[i]
                dying = stepping.take_step(
                    lanes, alive, ground, memory, year, rule, step, machine, pasture, recording
                )
            else:
                stepping.fill(lanes, memory, cohort, block.first, alive, ground, year)
                find_plots(lanes, alive, ground, pasture)
            stepping.note_events(lanes, alive, ground, year, recording.events, step)
            if dying:
                alive = block.alive = stepping.bury(lanes, memory, cohort, alive, step)
            stepping.note_arrivals(lanes, alive, recording, step)
            graze(lanes, alive, pasture, step)
            for lane in range(alive if records or step == steps else 0):
                stepping.write_fate(lanes, lane, cohort[lanes.animat[lane]])
            if records:
                record(recording, cohort, block.first, block.last, step, year.cell_size)
            living += alive
        if living == 0:
            break


@lane_helper
def part_of(stacked: Stacked, strategy: int) -> tuple[np.ndarray, Recording]:
    whole = stacked.recording
    first, last = stacked.animat_starts[strategy], stacked.animat_starts[strategy + 1]
    tracks = whole.tracks[stacked.track_starts[strategy] : stacked.track_starts[strategy + 1]]
    series, visits = whole.series[strategy], whole.visits[strategy]
    events, sensed, arrivals = (
        whole.events[first:last],
        whole.sensed[first:last],
        whole.arrivals[first:last],
    )
    part = Recording(
        series, tracks, visits, events, sensed, whole.crossed[strategy], arrivals, whole.patches
    )
    return stacked.animats[first:last], part
