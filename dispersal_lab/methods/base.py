"""What every kind of study provides."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from dispersal_lab.settings import REPLICATES
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress
from dispersal_lab.workers import Pool
from model.parameters import PARAMETERS
from model.setup import Setup
from model.support.values import is_constant


class Method(ABC):
    """Conditions times replicates, each giving an array of numbers, from which tables are made."""

    table_names: ClassVar[tuple[str, ...]]
    setting_names: ClassVar[tuple[str, ...]] = ()
    default_sweep: ClassVar[dict[str, list]] = {}
    default_replicates: ClassVar[int] = REPLICATES.default

    def __init__(self, design: Design) -> None:
        self.design = design
        self.replay_engine = design.engine  # for samples and rasters

    @classmethod
    def read_settings(
        cls, asked: dict[str, Any], given: dict[str, list], *, generated: bool
    ) -> dict[str, Any]:
        """Check this method's own settings, beside the parameters that are `given`."""
        return {}

    @classmethod
    def fitted(cls, design: Design, setup: Setup) -> Design:
        """Add to a new design what this method works out from the setup."""
        return design

    @property
    @abstractmethod
    def replicate_shape(self) -> tuple[int, ...]:
        """The shape of one replicate's numbers."""

    def compute(self, setup: Setup, seeds: list[int]) -> np.ndarray:
        """Return the numbers of one replicate for each seed. Give this, or `compute_task`."""
        raise NotImplementedError

    def compute_task(self, job: "Job", condition: int, replicates: range) -> np.ndarray:
        return self.compute(job.setup_for(condition), job.seeds(condition, replicates))

    def wanted(self, progress: Progress) -> np.ndarray:
        """Return which replicates are needed, as far as the results so far can tell."""
        return np.ones_like(progress.done)

    def is_finished(self, progress: Progress) -> bool:
        return bool(progress.done[self.wanted(progress)].all())

    @abstractmethod
    def tables(self, progress: Progress) -> dict[str, pd.DataFrame]:
        """Return the tables, from the replicates that are done."""

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        """Yield further files for the folder, by name. Without a pool, skip the costly ones."""
        return iter(())

    def exports(self, setup: Setup, tables: dict[str, pd.DataFrame]) -> Iterator[tuple[str, Any]]:
        """Yield the files that hold the tables in other forms."""
        return iter(())

    def own_files(self) -> dict[str, bytes]:
        """Return, by name, what the journal cannot be understood without."""
        return {}

    def as_saved(self, folder: Path, earlier: Design) -> "Method":
        """Return this method with the `own_files` of a folder, if they are for the same study."""
        return self

    @cached_property
    def conditions(self) -> list[dict[str, Any]]:
        return self.design.conditions()

    @property
    def condition_count(self) -> int:
        return self.design.condition_count

    @property
    def runs_per_replicate(self) -> int:
        return len(self.design.strategies)

    @property
    def replicate_count(self) -> int:
        return self.condition_count * self.design.replicates

    @property
    def run_count(self) -> int:
        return self.replicate_count * self.runs_per_replicate

    @property
    def numbers_per_replicate(self) -> int:
        return math.prod(self.replicate_shape)

    def steps_per_replicate(self, condition: dict[str, Any] | None = None) -> int:
        """Return roughly a replicate's animat-steps, by default in the last condition."""
        values = self.design.parameters | (condition or self.conditions[-1])
        return values["animats"] * values["steps"] * len(self.design.strategies)

    def new_progress(self) -> Progress:
        return Progress(self.condition_count, self.design.replicates, self.replicate_shape)

    def long_table(self, progress: Progress, **axes: list) -> tuple[pd.DataFrame, np.ndarray]:
        """Return a row for each replicate done and each combination of `axes`, and its numbers.

        `axes` label the leading axes of `replicate_shape`.
        """
        design, inner = (
            self.design,
            pd.MultiIndex.from_product(list(axes.values()), names=list(axes)),
        )
        condition, replicate = (np.repeat(index, len(inner)) for index in np.nonzero(progress.done))
        seeds = np.array([design.seeds(each, range(design.replicates)) for each in self.conditions])
        table = pd.DataFrame(self.conditions).iloc[condition].reset_index(drop=True)
        table["replicate"], table["seed"] = replicate + 1, seeds[condition, replicate]
        for name in axes:
            table[name] = np.tile(inner.get_level_values(name), len(table) // len(inner))
        return table, progress.values[progress.done].reshape(len(table), -1)


class Job(NamedTuple):
    """All that a worker needs. It travels whole, so workers need no shared disk."""

    method: Method
    setup: Setup

    def setup_for(self, condition: int) -> Setup:
        values = self.method.conditions[condition]
        fixed = {"map"} if self.setup.habitat else set()
        names = [name for name in values if name in PARAMETERS.keys() - fixed or is_constant(name)]
        return self.setup.varied(**{name: values[name] for name in names})

    def seeds(self, condition: int, replicates: range) -> list[int]:
        return self.method.design.seeds(self.method.conditions[condition], replicates).tolist()

    def compute(self, condition: int, replicates: range) -> np.ndarray:
        return self.method.compute_task(self, condition, replicates)
