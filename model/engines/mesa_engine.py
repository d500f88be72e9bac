"""The same two jobs as `model.engines.fast.engine`, done by the Mesa model."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import mesa
import numpy as np

from agents.animat import Animat
from agents.language.text import RuleMistake
from model.dispersal_model import DispersalModel
from model.engines.recording import MOVED, REFUSED, STOPS, Recording, event, note_arrival, record
from model.inputs.strategies.users_code import error_in_users_code, users_files
from model.metrics import IN_MAP_UNITS, MEASURES, TOTALS
from model.release import DEAD_AT_RELEASE
from model.setup import Setup, Start, start_of
from model.support.errors import InputError

_FATE = ["start_x", "start_y", "x", "y", "energy", "quality", "moves", "death_step"]
_FATE += ["crossings", "run_over"]


class PreparedModel(DispersalModel):
    """The model from a start that is already made, for tables that follow its cohorts."""

    def __init__(self, start: Start) -> None:
        self._cohort_sizes = [len(cohort) for cohort in start.cohorts]
        with _pointing_at_users_code(start.setup):
            self._build(start, agent_data=False)
        self._check_cohorts()

    def step(self) -> None:
        with _pointing_at_users_code(self._setup):
            super().step()
        self._check_cohorts()

    def _check_cohorts(self) -> None:
        if [len(animats) for animats in self.released.values()] != self._cohort_sizes:
            raise InputError(
                "A strategy released further animats, but these tables follow only those of the "
                "first release. Use DispersalModel or mesa.batch_run, which count them all."
            )


class _Replicate(PreparedModel):
    def __init__(self, setup: Setup, run_seed: int, rng: Any = None) -> None:
        super().__init__(start_of(setup, run_seed))


def live(start: Start, recordings: list[Recording]) -> None:
    for _ in stepping(start, recordings):
        pass


def stepping(start: Start, recordings: list[Recording]) -> Iterator[int]:
    """Run a year as `live` does, and yield each step's number once it is recorded."""
    model = PreparedModel(start)
    records = any(part.size for recording in recordings for part in recording)
    while True:
        if records or not model.running:
            for animats, cohort, recording in zip(
                model.released.values(), start.cohorts, recordings, strict=True
            ):
                if animats:
                    cohort[_FATE] = fates = [_fate(animat) for animat in animats]
                    cohort["met_edge"] = start.setup.notes_edges and [a.met_edge for a in animats]
                    # Python reads a dict much more quickly than a NumPy record.
                    rows = [dict(zip(_FATE, fate, strict=True)) for fate in fates]
                    record(recording, rows, 0, len(rows), model.steps, start.setup.cell_size)
                for index, animat in enumerate(animats if recording.arrivals.size else ()):
                    if animat.death_step is None:
                        note_arrival(recording, index, animat.pos[0], animat.pos[1], model.steps)
                if recording.events.size:
                    recording.events[:, model.steps] = [_event(animat) for animat in animats]
        yield model.steps
        if not model.running:
            break
        for animats, recording in zip(model.released.values(), recordings, strict=True):
            if recording.sensed.size:
                recording.sensed[:, model.steps + 1] = _about_to_sense(model, animats)
        model.step()
    for animats, recording in zip(model.released.values(), recordings, strict=True):
        for animat in animats if recording.crossed.size else ():
            np.add.at(recording.crossed[:, 0], list(animat.roads_crossed), 1)
            if animat.run_over:
                recording.crossed[animat.roads_crossed[-1], 1] += 1
    _check_finished(model.steps, model.metrics["survivors"], start.setup)


def _about_to_sense(model: DispersalModel, animats: list[Animat]) -> list[tuple[float, int]]:
    crowds = Counter(each.pos for each in model.agents if isinstance(each, Animat))
    return [
        (0, 0) if each.death_step is not None else (model.stock_at(each.pos), crowds[each.pos] - 1)
        for each in animats
    ]


def _event(animat: Animat) -> int:
    if animat.death_step not in (None, animat.age):
        return 0
    stop = STOPS.index(animat.stopped_by) if animat.stopped_by in STOPS else REFUSED
    return event(stop, animat.stratum_ahead * (stop in (MOVED, REFUSED)), int(animat.cell_quality))


def _fate(animat: Animat) -> tuple[Any, ...]:
    if animat.pos is None:
        animat.remove()
    if animat.cell_quality % 1:
        raise InputError(
            f"A strategy gave a cell the quality {animat.cell_quality}. Round it to a whole number."
        )
    death = DEAD_AT_RELEASE if animat.death_step == 0 else animat.death_step or 0
    ends = *animat.start, *animat.pos, animat.energy, animat.cell_quality
    return *ends, animat.moves, death, len(animat.roads_crossed), animat.run_over


def _check_finished(step: int, survivors: int, setup: Setup) -> None:
    if survivors and step < setup.parameters.steps:
        raise InputError(
            f"A strategy stopped the run at step {step}, so the year has no result. Lower steps "
            "instead, or use DispersalModel."
        )


def replicate_totals(setup: Setup, seeds: Sequence[int]) -> np.ndarray:
    """Return totals of shape (seeds, strategies, TOTALS)."""
    rows = mesa.batch_run(
        _Replicate,
        {"run_seed": list(seeds), "setup": [setup.only(each) for each in setup.strategies]},
        max_steps=setup.parameters.steps,
        display_progress=False,
    )
    for row in rows:
        _check_finished(row["step"], row["survivors"], setup)
    sums = [
        f"{measure}_sum"
        for measure in (*MEASURES, IN_MAP_UNITS if setup.has_map_units else "dispersal")
    ]
    totals = [[row[name] for name in ("survivors", *sums)] for row in rows]
    return np.array(totals, np.float64).reshape(len(seeds), len(setup.strategies), TOTALS)


@contextmanager
def _pointing_at_users_code(setup: Setup) -> Iterator[None]:
    try:
        yield
    except RuleMistake as mistake:
        raise InputError(str(mistake)) from mistake
    except Exception as error:
        classes = [each.custom for each in setup.strategies if each.custom]
        if theirs := error_in_users_code(error, users_files(classes)):
            raise theirs from error
        if isinstance(error, TypeError) and classes:
            raise InputError(
                f"{error}. A strategy's methods are refuses(self, target) and, if it needs "
                "one, __init__(self, model, **release), which passes both on to super()."
            ) from error
        raise
