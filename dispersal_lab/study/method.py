"""What every kind of study's compute.py provides, as METHOD."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from agents.stream import draw, label
from dispersal_lab.registry import kind_named
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.cautions import (
    across_barriers,
    idle_parameters,
    other_lengths,
    other_release,
    steep_risks,
    thin_risks,
    unused_sites,
)
from dispersal_lab.workers import Pool
from model.parameters import PARAMETERS, SEEDS
from model.setup import Setup
from model.support.values import is_constant

Tables = dict[str, pd.DataFrame]
USE_CORRECTED = (
    "Reports and summaries use the corrected ones. To save them, run its design.toml again, with "
    "the same folder as --out."
)


class Method(ABC):
    """Conditions times replicates, each giving an array of numbers, from which tables are made."""

    table_names: ClassVar[tuple[str, ...]]
    optional_table_names: ClassVar[tuple[str, ...]] = ()  # in only some folders
    replays_runs: ClassVar[bool] = True  # whether `other_files` runs the model again

    def __init__(self, design: Design) -> None:
        self.design = design
        self.replay_engine = design.engine  # for samples and rasters

    @classmethod
    def claimed(cls, options: dict[str, Any]) -> dict[str, Any]:
        """Take out of the model's options any that it reads as settings of its own."""
        return {}

    @classmethod
    def read_settings(
        cls, asked: dict[str, Any], given: dict[str, list], *, generated: bool
    ) -> dict[str, Any]:
        """Return its own settings as they are stored, given those `asked` and the parameters."""
        return asked

    @classmethod
    def extended(
        cls, setup: Setup, settings: dict[str, Any], options: dict[str, Any], request: Any
    ) -> tuple[Setup, dict[str, Any]]:
        """Load what its settings refer to, and make them plain data. `options` gave the setup."""
        return setup, settings

    def design_entries(self, setup: Setup, archive: Any) -> dict[str, Any]:
        """Return the settings that design.toml writes otherwise than study.json."""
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

    def setup_and_values(self, setup: Setup, condition: int) -> tuple[Setup, dict[str, Any]]:
        """Return the setup that a condition starts from, and the values that it gives it."""
        return setup, self.conditions[condition]

    def wanted(self, progress: Progress) -> np.ndarray:
        """Return which replicates are needed, as far as the results so far can tell."""
        return np.ones_like(progress.done)

    def is_finished(self, progress: Progress) -> bool:
        return bool(progress.done[self.wanted(progress)].all())

    @abstractmethod
    def tables(self, progress: Progress) -> Tables:
        """Return the tables, from the replicates that are done."""

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        """Yield further files for the folder, by name. Without a pool, skip the costly ones."""
        return iter(())

    def fill_in(self, setup: Setup, tables: Tables) -> None:  # noqa: B027
        """Add to the tables what the journal of an older folder lacks, by computing it again."""

    def exports(self, setup: Setup, tables: Tables) -> Iterator[tuple[str, Any]]:
        """Yield the files that hold the tables in other forms."""
        return iter(())

    def samples_from(self, setup: Setup, tables: Tables) -> Iterator[tuple[str, Any]]:
        """Yield the file of samples, if it hangs on the tables and so is not in `other_files`."""
        return iter(())

    def own_files(self) -> dict[str, bytes]:
        """Return, by name, what the journal cannot be understood without."""
        return {}

    def as_saved(self, folder: Path, earlier: Design) -> "Method":
        """Return this method with the `own_files` of a folder, if they are for the same study."""
        return self

    def cautions(self, setup: Setup) -> Iterator[str]:
        """Yield what is allowed in the design, but may not mean what it seems to."""
        return chain(
            unused_sites(self.design),
            thin_risks(self.design, setup),
            other_lengths(self.design, setup),
            other_release(self.design, setup),
            steep_risks(self.design, setup),
            idle_parameters(self.design),
            across_barriers(setup),
        )

    def corrections(self, tables: Tables) -> tuple[str, Tables]:
        """Return a warning about an earlier release's tables, and those to show in their place."""
        return "", {}

    def setting_rows(self) -> dict[str, str]:
        """Return its own settings in words, for the table of the design."""
        design, names = self.design, kind_named(self.design.kind).setting_names
        rows = {
            k: str(v)
            for k, v in design.settings.items()
            if k in names and v is not None and v is not False
        }
        ranges = [f"{name} {low} to {high}" for name, (low, high) in design.ranges.items()]
        return rows | ({"ranges": ", ".join(ranges)} if ranges else {})

    def seeds(self, condition: dict[str, Any], replicates: range) -> np.ndarray:
        """Return run seeds, which depend on the study's seed, map, winter and replicate alone.

        Strategies, and the values of any other parameter, are thus compared on the same draws.
        """
        place = "given" if self.design.landscape else condition["map"]
        name = f"{place} {condition.get('winter')} {condition.get('noise')}"
        key = np.uint64(draw(self.design.seed, label(name)))
        positions = np.arange(replicates.start, replicates.stop, dtype=np.uint64)
        return (draw(key, positions) % SEEDS).astype(np.int64)

    @property
    def is_together(self) -> bool:
        """Whether its strategies share a map."""
        return bool(self.design.settings.get("together"))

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
        inner = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
        condition, replicate = (np.repeat(index, len(inner)) for index in np.nonzero(progress.done))
        seeds = np.array(
            [self.seeds(each, range(self.design.replicates)) for each in self.conditions]
        )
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
        setup, values = self.method.setup_and_values(self.setup, condition)
        fixed = {"map"} if setup.habitat else set()
        names = [name for name in values if name in PARAMETERS.keys() - fixed or is_constant(name)]
        return setup.varied(**{name: values[name] for name in names})

    def seeds(self, condition: int, replicates: range) -> list[int]:
        return self.method.seeds(self.method.conditions[condition], replicates).tolist()

    def compute(self, condition: int, replicates: range) -> np.ndarray:
        return self.method.compute_task(self, condition, replicates)

    def compute_all(self) -> Progress:
        """Do the whole study here, without workers or a journal."""
        progress = self.method.new_progress()
        while not self.method.is_finished(progress):
            for task in list(progress.missing(100, self.method.wanted(progress))):
                progress.add(*task, self.compute(*task))
        return progress
