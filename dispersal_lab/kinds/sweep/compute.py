"""The plain study: every strategy, in every condition, on each replicate's landscape."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from dispersal_lab.kinds.sweep import connections
from dispersal_lab.kinds.sweep.rasters import surface_files
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress, has_runs
from dispersal_lab.study.draws import with_draws
from dispersal_lab.study.method import Job, Method, Tables
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.site_limits import NO_EDGES, with_reachable_cells
from dispersal_lab.study.statistics import half_width
from dispersal_lab.workers import Pool
from model.engines.running import (
    Outcome,
    replicate_outcome,
    replicate_totals,
    split_by_site,
    totals_and_edges,
)
from model.metrics import TOTALS, metrics_of
from model.setup import Setup

_MOST_SITE_RUNS = 5_000_000


class Sweep(Method):
    table_names: ClassVar[tuple[str, ...]] = ("runs", "summary")
    optional_table_names: ClassVar[tuple[str, ...]] = ("sites", "connectivity", "crossings")

    @classmethod
    def fitted(cls, design: Design, setup: Setup) -> Design:
        if not _can_tell_sites_apart(design):
            return design
        return with_reachable_cells(replace(design, by_site=True), setup, design.sites)

    def cautions(self, setup: Setup) -> Iterator[str]:
        yield from super().cautions(setup)
        if type(self) is Sweep and self.design.sites and not self.design.by_site:
            yield "there are too many runs and sites for sites.csv. Use fewer, or dispersal sites."

    def as_saved(self, folder: Path, earlier: Design) -> "Sweep":
        """A journal keeps the shape that it began with."""
        saved = replace(self.design, by_site=earlier.by_site, notes_edges=earlier.notes_edges)
        return type(self)(saved) if has_runs(folder) else self

    @property
    def _totals_shape(self) -> tuple[int, ...]:
        design = self.design
        return *[1 + len(design.sites)] * design.by_site, TOTALS + 2 * design.notes_edges

    @property
    def _has_more(self) -> bool:
        return bool(self.design.patches or self.design.stretches)

    @property
    def replicate_shape(self) -> tuple[int, ...]:
        parts = self._totals_shape, *connections.drawn_shapes(self.design)
        return len(self.design.strategies), *(
            [sum(map(math.prod, parts))] if self._has_more else parts[0]
        )

    def compute(self, setup: Setup, seeds: list[int]) -> np.ndarray:
        design = self.design
        if not (design.by_site or self.is_together or self._has_more):
            return replicate_totals(setup, seeds, design.engine)
        setup = replace(setup, notes_edges=design.notes_edges)
        runs = (
            replicate_outcome(setup, seed, design.engine, together=self.is_together)
            for seed in seeds
        )
        return np.array([self.numbers_of(setup, outcome) for outcome in runs])

    def numbers_of(self, setup: Setup, outcome: Outcome) -> np.ndarray:
        """Return one replicate as its journal holds it."""
        rows = []
        for cohort, recording in zip(outcome.cohorts, outcome.recordings, strict=True):
            totals = (split_by_site if self.design.by_site else totals_and_edges)(setup, cohort)
            if self._has_more:
                totals = np.append(
                    totals, connections.drawn_numbers(self.design, setup, cohort, recording)
                )
            rows.append(totals)
        return np.array(rows)

    def _part(self, progress: Progress, index: int) -> Progress:
        """Return the totals, the connections or the crossings, as if they were all the results."""
        if not self._has_more:
            return progress
        shapes = self._totals_shape, *connections.drawn_shapes(self.design)
        values = np.split(progress.values, np.cumsum(list(map(math.prod, shapes))), axis=-1)[index]
        part = copy(progress)
        part.values = values.reshape(*values.shape[:-1], *shapes[index])
        return part

    def tables(self, progress: Progress) -> Tables:
        design, runs = self.design, self.runs(progress)
        tables = {"runs": runs, "summary": summarise(runs, design)}
        if design.by_site:
            tables["sites"] = self.sites(self._part(progress, 0))
        if design.patches:
            tables["connectivity"] = connections.connectivity(
                self.connection_runs(progress), design
            )
        if design.stretches:
            tables["crossings"] = self._crossings(progress)
        return tables

    def connection_runs(self, progress: Progress) -> pd.DataFrame:
        design = self.design
        axes = {
            "strategy": design.names,
            "source": design.site_names,
            "target": list(design.patches),
        }
        return connections.connection_runs(*self.long_table(self._part(progress, 1), **axes))

    def _crossings(self, progress: Progress) -> pd.DataFrame:
        design, part = self.design, self._part(progress, 2)
        numbers = list(range(1, part.values.shape[-2] + 1))
        table, counts = self.long_table(part, strategy=design.names, stretch=numbers)
        released = np.asarray(table.get("animats", design.parameters.get("animats")))
        table["crossings"], table["deaths"] = counts.T / released
        if "scenario" not in table:
            return connections.crossings(table, design, design.stretches[0])
        parts = (
            connections.crossings(table[table["scenario"] == name], design, stretches)
            for name, stretches in zip(design.varied["scenario"], design.stretches, strict=True)
        )
        return pd.concat(parts, ignore_index=True)

    def exports(self, setup: Setup, tables: Tables) -> Iterator[tuple[str, Any]]:
        return connections.geojson_files(tables, self.design)

    def runs(self, progress: Progress) -> pd.DataFrame:
        """Return a row for each run, ordered by condition, strategy and replicate."""
        design, count = self.design, len(self.design.strategies)
        table, totals = self.long_table(self._part(progress, 0), strategy=design.names)
        released = np.asarray(table.get("animats", design.parameters.get("animats")))
        table = table.assign(
            **metrics_of(totals[:, :TOTALS], released, map_units=design.has_map_units)
        )
        if design.stretches:
            on_roads = self._part(progress, 2).values[progress.done].sum(axis=-2).reshape(-1, 2)
            table[list(connections.ROAD_METRICS)] = (on_roads.T / released).T
        condition = np.repeat(np.nonzero(progress.done)[0], count)
        order = np.lexsort((np.arange(len(table)) % count, condition))
        return with_draws(_in_column_order(table.iloc[order].reset_index(drop=True)), design)

    def sites(self, progress: Progress) -> pd.DataFrame:
        """Return the summary of each site's own animats. A site that got none has no row."""
        design = self.design
        table, totals = self.long_table(
            progress, strategy=design.names, site=[*range(-1, len(design.sites))]
        )
        released = released_at(table["site"].to_numpy(), table, design)
        used = (table["site"] >= 0) & (released > 0)
        table = table[used].assign(
            **metrics_of(totals[used, :TOTALS], released[used], map_units=design.has_map_units)
        )
        table = _in_column_order(table)
        table.insert(0, "site", np.array(design.site_names, object)[table.pop("site")])
        summary = summarise(table, design)
        if not design.notes_edges:
            return summary
        met, inner = totals[used, TOTALS:].T / released[used]
        # Survival if all who met the edge had died, and if all had lived.
        edges = table.assign(edge_share=met, survival_least=inner, survival_most=inner + met)
        groups = edges.groupby(group_columns(table), sort=False)
        summary["edge_share"] = groups["edge_share"].mean().to_numpy()
        summary["reachable_cells"] = summary["site"].map(
            dict(zip(design.site_names, design.reachable, strict=True))
        )
        for name in ("survival_least", "survival_most"):
            summary[[f"{name}_mean", f"{name}_sd"]] = groups[name].agg(["mean", "std"]).to_numpy()
        return summary

    def corrections(self, tables: Tables) -> tuple[str, Tables]:
        is_ranked = self.design.landscape and len(self.design.sites) > 1 and "sites" in tables
        return NO_EDGES if is_ranked and "edge_share" not in tables["sites"] else "", {}

    def fill_in(self, setup: Setup, tables: Tables) -> None:
        """Compute sites.csv anew if an older folder's journal lacks the sites or the edges."""
        design = self.fitted(replace(self.design, by_site=False, notes_edges=False), setup)
        if (design.by_site, design.notes_edges) == (self.design.by_site, self.design.notes_edges):
            return
        anew = type(self)(replace(design, engine=self.replay_engine))
        tables["sites"] = anew.sites(Job(anew, setup).compute_all())

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        job, samples = Job(self, setup), Samples()
        samples.add_runs(job)
        samples.add_drawing(0, setup)
        if pool and setup.habitat:
            yield from surface_files(job, pool, samples)
        yield samples.as_file()


def _can_tell_sites_apart(design: Design) -> bool:
    runs = design.condition_count * design.replicates * len(design.strategies)
    return 0 < runs * len(design.sites) <= _MOST_SITE_RUNS


def released_at(site: np.ndarray, table: pd.DataFrame, design: Design) -> np.ndarray:
    """Return the animats of one run that start at each row's site, given by its index."""
    animats = np.broadcast_to(table.get("animats", design.parameters.get("animats")), len(site))
    released = np.zeros(len(site), np.int64)
    for count in np.unique(animats):
        released[animats == count] = design.animats_by_site(count)[site[animats == count]]
    return released


def _in_column_order(table: pd.DataFrame) -> pd.DataFrame:
    first = [name for name in ("map", "winter", "strategy") if name in table]
    return table[first + list(table.columns.drop(first))]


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
    groups, metrics = runs.groupby(by, sort=False), runs.loc[:, "survivors":]
    values = groups[list(metrics)]
    mean, sd, count = (each.to_numpy() for each in (values.mean(), values.std(), values.count()))
    margin, lowest = half_width(sd, count), metrics.min().to_numpy(float)
    span = metrics.max().to_numpy(float) - lowest
    statistics = {"mean": mean, "sd": sd, "low": mean - margin, "high": mean + margin, "n": count}
    statistics["normalised"] = (mean - lowest) / np.where(span == 0, np.nan, span)
    columns = {
        f"{metric}_{name}": numbers[:, place]
        for place, metric in enumerate(metrics)
        for name, numbers in statistics.items()
    }
    sizes = groups.size()
    return pd.DataFrame({"replicates": sizes.to_numpy()} | columns, sizes.index).reset_index()


METHOD = Sweep
