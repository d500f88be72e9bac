"""Samples for the report's pictures, saved with a study so that a report needs to run nothing."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from dispersal_lab.study.method import Job
from model.engines.running import Outcome, needing_mesa, run_once, separate_runs
from model.landscape import Landscape
from model.setup import Setup, landscape_for
from model.support.errors import InputError

SAMPLES = "samples.npz"
TRACKED = 3
_MOST_CONDITIONS = 3
_MOST_REPLICATES = 30
_MOST_WORK = 5_000_000  # animat-steps, for each strategy in each pictured condition
_MOST_ANIMATS = 2000
_MOST_TRACK_POINTS = 5000
_LONGEST_SIDE = 500


class Samples:
    """Arrays named "<subject>/<condition's index>/<what>"."""

    def __init__(self, arrays: dict[str, np.ndarray] | None = None) -> None:
        self.arrays = arrays or {}

    @classmethod
    def read(cls, source: Path | io.BytesIO) -> "Samples":
        with np.load(source) as file:
            return cls(dict(file))

    @classmethod
    def load(cls, folder: Path) -> "Samples":
        try:
            return cls.read(folder / SAMPLES)
        except FileNotFoundError:
            return cls()
        except (BadZipFile, ValueError, EOFError) as error:
            raise InputError(
                f"{folder / SAMPLES} is damaged. Remove it, or run the study's command again."
            ) from error

    def of(self, subject: str) -> dict[int, dict[str, np.ndarray]]:
        """Return a subject's arrays, by condition and name."""
        found: dict[int, dict[str, np.ndarray]] = {}
        for key, array in self.arrays.items():
            if key.startswith(f"{subject}/"):
                _, condition, name = key.split("/")
                found.setdefault(int(condition), {})[name] = array
        return found

    def add(self, subject: str, condition: int, **arrays: np.ndarray) -> None:
        self.arrays |= {f"{subject}/{condition}/{name}": array for name, array in arrays.items()}

    def add_landscape(self, subject: str, condition: int, landscape: Landscape) -> None:
        every = thinning(landscape.strata.shape)
        strata, quality = (
            cells[::every, ::every] for cells in (landscape.as_pictured(), landscape.quality)
        )
        self.add(subject, condition, strata=strata, quality=quality)
        self.add(subject, condition, shape=np.array(landscape.strata.shape))

    def add_drawing(self, condition: int, setup: Setup) -> None:
        """Add the lines, as points between NaNs, and the patches."""
        _, fences, roads = setup.drawing.traced
        for name, lines in (("fence", fences), ("road", roads)):
            if lines:
                points = np.concatenate([np.vstack([each, [np.nan] * 2]) for each in lines]) - 0.5
                self.add("drawn", condition, **{name: points.astype(np.float32)})
        if patches := setup.drawing.patches:
            every = thinning(setup.shape)
            self.add("drawn", condition, patches=patches.numbers[::every, ::every])

    def add_runs(self, job: Job) -> None:
        """Replay the first replicates of each map's first condition."""
        design, engine = job.method.design, job.method.replay_engine
        maps = len(design.varied["map"])
        on_mesa = engine == "mesa" or needing_mesa(job.setup)
        for place in range(min(maps, _MOST_CONDITIONS)):
            condition = place * design.condition_count // maps
            setup = job.setup_for(condition)
            if not setup.interacts:  # Otherwise fewer would fare better.
                setup = setup.varied(animats=min(setup.parameters.animats, _MOST_ANIMATS))
            work = setup.parameters.animats * setup.parameters.steps + 5 * math.prod(setup.shape)
            affordable = 1 if on_mesa else max(_MOST_WORK // work, 5)
            replicates = min(design.replicates, _MOST_REPLICATES, affordable)
            for index, seed in enumerate(job.seeds(condition, range(replicates))):
                for group in separate_runs(setup, together=job.method.is_together):
                    outcome = run_once(group, seed, engine, tracks=TRACKED * (index == 0))
                    self.add_outcome(condition, outcome, [each.name for each in group.strategies])
        if not job.setup.habitat:
            size = min(job.setup.parameters.size, _LONGEST_SIDE)
            even = Setup(job.setup.parameters, job.setup.strategies).varied(
                map="1/1/1", size=size, release="all", traps=0
            )
            self.add_landscape("example", 0, landscape_for(even, design.seed))

    def add_outcome(self, condition: int, outcome: Outcome, names: list[str]) -> None:
        for name, cohort, recording in zip(names, *outcome[1:], strict=True):
            key = f"run/{condition}/distances.{name}"
            earlier = self.arrays.get(key, np.empty(0, np.float32))
            distances = displacement(cohort[cohort["death_step"] == 0]).astype(np.float32)
            self.arrays[key] = np.concatenate([earlier, distances])
            if len(recording.tracks):
                every = -(-recording.tracks.shape[1] // _MOST_TRACK_POINTS)
                tracks = recording.tracks[:TRACKED, ::every, :2].astype(np.float32)
                self.add("run", condition, **{f"tracks.{name}": tracks})
                self.add_landscape("run", condition, outcome.landscape)

    def as_file(self) -> tuple[str, bytes]:
        buffer = io.BytesIO()
        arrays: Any = self.arrays
        np.savez_compressed(buffer, **arrays)
        return SAMPLES, buffer.getvalue()


def displacement(cohort: np.ndarray, cell_size: tuple[float, float] = (1, 1)) -> np.ndarray:
    east, north = cohort["x"] - cohort["start_x"], cohort["y"] - cohort["start_y"]
    return np.sqrt((east * cell_size[0]) ** 2 + (north * cell_size[1]) ** 2)


def thinning(shape: Sequence[int]) -> int:
    """Return how many cells on a side make one pixel of a picture."""
    return -(-max(shape) // _LONGEST_SIDE)
