"""What an engine can note down during a run, beside each animat's fate."""

from typing import Any, NamedTuple

import numpy as np

from model.metrics import TOTALS, add_survivor

STOPS = (None, "edge", "barrier", "memory", "choice", "rest", "home")
"""What `Animat.stopped_by` may be. An event holds its place in this list."""
MOVED, EDGE, BARRED, REMEMBERED, REFUSED, RESTED, HOMESICK = range(len(STOPS))


def event(stop: int, target: int, quality: int) -> int:
    """Pack what stopped a step, the stratum ahead, and the quality of the cell where it ended."""
    return quality << 5 | target << 3 | stop


def unpacked(events: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the stops, targets and qualities."""
    return events & 7, events >> 3 & 3, events >> 5


class Recording(NamedTuple):
    """For one cohort. An empty array is not filled in."""

    series: np.ndarray  # (steps + 1, TOTALS)
    tracks: np.ndarray  # (first animats, steps + 1, 3): x, y and energy; NaN after death
    visits: np.ndarray  # (width, height): steps spent on each cell
    events: np.ndarray  # (animats, steps + 1), as packed by `event`
    sensed: np.ndarray  # (animats, steps + 1, 2): its cell's stock and crowd, before each step
    crossed: np.ndarray  # (stretches of road, 2): crossings, and deaths
    arrivals: np.ndarray  # (animats, patches): 1 more than the step of the first arrival alive
    patches: np.ndarray  # (width, height), from 1; given, not filled in

    def clear(self) -> None:
        self.series[:] = self.visits[:] = self.events[:] = self.sensed[:] = 0
        self.crossed[:] = self.arrivals[:] = 0
        self.tracks[:] = np.nan


def new_recording(
    steps: int = 0,
    *,
    series: bool = False,
    tracks: int = 0,
    visits: tuple[int, int] = (0, 0),
    events: int = 0,
    sensed: int = 0,
    stretches: int = 0,
    arrivals: tuple[int, int] = (0, 0),
    patches: np.ndarray | None = None,
) -> Recording:
    return Recording(
        np.zeros((steps + 1 if series else 0, TOTALS)),
        np.full((tracks, steps + 1, 3), np.nan),
        np.zeros(visits, np.uint32),
        np.zeros((events, steps + 1), np.int32),
        np.zeros((sensed, steps + 1, 2)),
        np.zeros((stretches, 2), np.int64),
        np.zeros(arrivals, np.int32),
        np.empty((0, 0), np.int16) if patches is None else patches,
    )


def record(
    recording: Recording, cohort: Any, first: int, last: int, step: int, cell_size: Any
) -> None:
    """Note the state of animats `first` up to `last`, including those that die at this step."""
    series, tracks, visits = recording.series, recording.tracks, recording.visits
    for index in range(first, last):
        animat = cohort[index]
        x, y, energy, death_step = animat["x"], animat["y"], animat["energy"], animat["death_step"]
        if death_step not in (0, step):
            continue
        if death_step == 0 and len(series):
            east, north = x - animat["start_x"], y - animat["start_y"]
            add_survivor(series[step], east, north, energy, animat["quality"], cell_size)
        if index < len(tracks):
            tracks[index, step, 0], tracks[index, step, 1], tracks[index, step, 2] = x, y, energy
        if len(visits):
            visits[x, y] += 1


def note_arrival(recording: Recording, animat: int, x: int, y: int, step: int) -> None:
    patch = recording.patches[x, y]
    if patch and not recording.arrivals[animat, patch - 1]:
        recording.arrivals[animat, patch - 1] = step + 1
