"""The plain study: every strategy, in every condition, on each replicate's landscape."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from dispersal_lab.methods.base import Job, Method
from dispersal_lab.methods.samples import Samples
from dispersal_lab.methods.statistics import describe
from dispersal_lab.methods.surfaces import surface_files
from dispersal_lab.settings import PAPER_SWEEP
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress
from dispersal_lab.workers import Pool
from model.engines.running import replicate_totals
from model.metrics import TOTALS, metric_names, metrics_of
from model.setup import Setup


class Sweep(Method):
    table_names: ClassVar[tuple[str, ...]] = ("runs", "summary")
    default_sweep = PAPER_SWEEP

    @property
    def replicate_shape(self) -> tuple[int, ...]:
        return len(self.design.strategies), TOTALS

    def compute(self, setup: Setup, seeds: list[int]) -> np.ndarray:
        return replicate_totals(setup, seeds, self.design.engine)

    def tables(self, progress: Progress) -> dict[str, pd.DataFrame]:
        runs = self.runs(progress)
        return {"runs": runs, "summary": summarise(runs, self.design)}

    def runs(self, progress: Progress) -> pd.DataFrame:
        """Return a row for each run, ordered by condition, strategy and replicate."""
        design, count = self.design, len(self.design.strategies)
        table, totals = self.long_table(progress, strategy=design.names)
        released = (
            table["animats"].to_numpy() if "animats" in table else design.parameters["animats"]
        )
        table = table.assign(**metrics_of(totals, released, map_units=design.has_map_units))
        condition = np.repeat(np.nonzero(progress.done)[0], count)
        order = np.lexsort((np.arange(len(table)) % count, condition))
        first = [name for name in ("map", "winter", "strategy") if name in table]
        return table.iloc[order][first + list(table.columns.drop(first))].reset_index(drop=True)

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        job, samples = Job(self, setup), Samples()
        samples.add_runs(job)
        if pool and setup.habitat:
            yield from surface_files(job, pool, samples)
        yield samples.as_file()


def group_columns(runs: pd.DataFrame) -> list[str]:
    """Return the columns that tell conditions and strategies apart."""
    return list(runs.columns[: list(runs.columns).index("replicate")])


def as_averaged(runs: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Return runs as they enter averages: the authors' program counts an extinct run as 0."""
    if "kabanimat" not in design.values_of("rules"):
        return runs
    theirs = runs["rules"] == "kabanimat"
    means = [name for name in runs.columns if name.endswith("_mean")]
    return runs.assign(**{name: runs[name].mask(theirs & runs[name].isna(), 0) for name in means})


def summarise(runs: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Return each metric's statistics by condition and strategy.

    Normalisation takes its bounds from single replicates across the study (equations A.4, A.5).
    """
    runs, by = as_averaged(runs, design), group_columns(runs)
    columns = {"replicates": runs.groupby(by, sort=False).size()}
    for metric in metric_names(map_units=design.has_map_units):
        statistics = describe(runs, by, metric)
        low, span = runs[metric].min(), runs[metric].max() - runs[metric].min()
        statistics["normalised"] = (statistics["mean"] - low) / (span or np.nan)
        columns |= {f"{metric}_{name}": column for name, column in statistics.items()}
    return pd.DataFrame(columns).reset_index()
