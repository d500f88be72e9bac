"""The search for release sites: screen every candidate once, then run the best again.

The journal's "condition" is the round here: 0 screens, and each later one is a fresh seed. Its
"replicate" is the candidate.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.kinds.sites.candidates import (
    allowed_area,
    block_of,
    check_listed,
    grid_over,
    kept_apart,
)
from dispersal_lab.kinds.sites.options import Search
from dispersal_lab.storage import geo
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.cautions import thin_risks
from dispersal_lab.study.method import Job, Method, Tables
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.site_estimates import Estimates, pairs_among
from dispersal_lab.workers import Pool
from model.engines.running import totals_from_each
from model.inputs.maps.raster import window_of
from model.metrics import TOTALS, metric_names, metrics_of
from model.setup import Setup, landscape_for, zone_of
from model.support.errors import InputError
from model.support.values import AUTO

_SCREENING = range(2**40, 2**40 + 1)  # a replicate that no study reaches


class SiteSearch(Method):
    table_names = ("sites", "candidates")
    replays_runs = False

    @classmethod
    def read_settings(
        cls, asked: dict[str, Any], given: dict[str, list], *, generated: bool
    ) -> dict[str, Any]:
        if generated:
            raise InputError("A search for sites needs a real map. Give one with --landscape.")
        for name in (name for name, values in given.items() if len(values) > 1):
            raise InputError(f"A search takes one value of {name}. Give the worst that you expect.")
        search = Search(**asked)
        return asdict(search) | {"within": search.within and list(search.within)}

    @classmethod
    def fitted(cls, design: Design, setup: Setup) -> Design:
        settings = design.settings
        if settings["metric"] not in metric_names(map_units=design.has_map_units):
            raise InputError(
                f"The map has no units, so it has no {settings['metric']}. Choose another."
            )
        if design.sites and (settings["within"] or settings["candidates"] != Search.candidates):
            raise InputError(
                "candidates and within make a grid. With a list of sites, leave them out."
            )
        if design.site_weights:
            raise InputError("A search releases all animats at each site. Leave out site_weights.")
        allowed = allowed_area(setup, settings["within"])
        check_listed(setup, allowed)
        cells, spacing = (
            (setup.sites, 0) if setup.sites else grid_over(allowed, settings["candidates"])
        )
        return replace(design, candidates=[list(cell) for cell in cells], spacing=spacing)

    def cautions(self, setup: Setup) -> Iterator[str]:
        # Its sites share no animats, and cross no barrier.
        yield from thin_risks(self.design, setup)
        within, grid = self.design.settings["within"], setup.shape[::-1]
        yield from window_of(setup.map_name, grid, setup.georeference, within, "within").notes

    def setting_rows(self) -> dict[str, str]:
        grid = f", on a grid of {self.design.spacing} cells" * bool(self.design.spacing)
        return super().setting_rows() | {"candidates": f"{len(self.design.candidates):,}{grid}"}

    @cached_property
    def conditions(self) -> list[dict[str, Any]]:
        return self.design.conditions() * (1 + self.design.replicates)

    @property
    def replicate_shape(self) -> tuple[int, ...]:
        return len(self.design.strategies), TOTALS

    @property
    def numbers_per_replicate(self) -> int:
        return super().numbers_per_replicate * len(self.design.candidates)

    @property
    def replicate_count(self) -> int:
        count = len(self.design.candidates)
        return count + min(self.design.settings["top"] + 1, count) * self.design.replicates

    @property
    def apart(self) -> float:
        """The least distance between two of the best, in map units."""
        design, asked = self.design, self.design.settings["apart"]
        extent = (np.ptp(design.candidates, axis=0) * design.cell_size).max()
        return float(f"{extent / 10:.2g}") * bool(design.spacing) if asked == AUTO else asked

    def new_progress(self) -> Progress:
        return Progress(len(self.conditions), len(self.design.candidates), self.replicate_shape)

    def wanted(self, progress: Progress) -> np.ndarray:
        wanted = np.zeros_like(progress.done)
        wanted[0] = True
        if progress.done[0].all():
            wanted[1:, self._finalists(progress)] = True
        return wanted

    def compute_task(self, job: Job, condition: int, replicates: range) -> np.ndarray:
        place = range(condition - 1, condition) if condition else _SCREENING
        cells = [(x, y) for x, y in self.design.candidates[replicates.start : replicates.stop]]
        setup = replace(job.setup, sites=(), site_names=())
        return totals_from_each(setup, cells, job.seeds(0, place)[0], self.design.engine)

    def _scores(self, totals: np.ndarray, metric: str = "") -> np.ndarray:
        metrics = metrics_of(
            totals.reshape(-1, TOTALS), self.design.values_of("animats")[0], map_units=True
        )
        return metrics[metric or self.design.settings["metric"]].reshape(totals.shape[:-1])

    def _order(self, totals: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Rank by the worst strategy; then, as survival often ties, by the mean and by fitness."""
        fitness = np.nan_to_num(self._scores(totals, "fitness_sum")).mean(axis=1)
        scores = np.nan_to_num(scores, nan=-1)
        return np.lexsort((-fitness, -scores.mean(axis=1), -scores.min(axis=1)))

    def _finalists(self, progress: Progress) -> list[int]:
        """Return the best candidates and, last, the median one to measure them against."""
        design, totals = self.design, progress.values[0]
        order = self._order(totals, self._scores(totals))
        points = np.array(design.candidates) * design.cell_size
        return [
            *kept_apart(points, order, self.apart, design.settings["top"]),
            int(order[len(order) // 2]),
        ]

    def tables(self, progress: Progress) -> Tables:
        design, scores = self.design, self._scores(np.nan_to_num(progress.values[0]))
        x, y = np.array(design.candidates).T
        names = design.site_names or [f"c{number}" for number in range(1, len(x) + 1)]
        places = pd.DataFrame(
            {"site": names} | geo.position(design.georeference, design.shape[1], x, y)
        )
        by_strategy = {
            f"{name}_score": each for name, each in zip(design.names, scores.T, strict=True)
        }
        candidates = places.assign(
            score=scores.min(axis=1), spread=np.ptp(scores, axis=1), **by_strategy
        )
        sites = places[:0]
        if self.is_finished(progress):
            sites = self._shortlist(progress, places.assign(screened=candidates["score"]))
        return {"sites": sites, "candidates": candidates[progress.done[0]]}

    def _shortlist(self, progress: Progress, places: pd.DataFrame) -> pd.DataFrame:
        design, finalists = self.design, self._finalists(progress)
        totals, count = progress.values[1:, finalists], len(finalists) - 1
        scores = np.ma.masked_invalid(self._scores(totals))
        released = design.values_of("animats")[0] * design.replicates
        found = Estimates(
            scores.mean(axis=0).filled(np.nan),
            scores.std(axis=0, ddof=1).filled(np.nan),
            scores.count(axis=0),
            np.full(scores.shape[1:], released)
            if design.settings["metric"] == "survival"
            else None,
        )
        order = self._order(totals.mean(axis=0)[:count], found.mean[:count])
        everyone = np.arange(len(finalists))
        table = places.iloc[finalists].reset_index(drop=True)
        table["score"], table["score_low"], table["score_high"] = found.worst()
        table["replicates"] = found.replicates.min(axis=1)
        table["worst_strategy"] = np.array(design.names)[
            np.nan_to_num(found.mean, nan=-1).argmin(axis=1)
        ]
        table["behind_the_best"] = found.is_ahead(order[0], everyone, pairs_among(count))
        table["behind_the_best"] |= table["score"].isna() & table["score"].notna()[order[0]]
        table["beats_typical"] = found.is_ahead(everyone, count, count)
        table["typical"], table["screened"] = table["score"].iloc[-1], table.pop("screened")
        for name, *columns in zip(
            design.names, found.mean.T, *(end.T for end in found.interval()), strict=True
        ):
            table[[f"{name}_score", f"{name}_score_low", f"{name}_score_high"]] = np.column_stack(
                columns
            )
        table = table.iloc[order].reset_index(drop=True)
        table.insert(0, "rank", range(1, count + 1))
        return table

    def exports(self, setup: Setup, tables: Tables) -> Iterator[tuple[str, Any]]:
        sites, place, suffix = tables["sites"], setup.georeference, geo.raster_suffix()
        points = geo.in_degrees(sites[["x", "y"]].to_numpy(float), place, "sites.geojson")[0]
        shapes = ({"type": "Point", "coordinates": each} for each in points.tolist())
        rows = json.loads(sites.to_json(orient="records", double_precision=15))
        yield "sites.geojson", geo.feature_collection(zip(rows, shapes, strict=True))
        owners = self._owners(setup)
        for name in ("score", *["spread"] * (len(self.design.names) > 1)):
            cells = np.append(tables["candidates"][name], np.nan).astype(np.float32)[owners]
            yield f"rasters/{name}{suffix}", geo.raster_file(cells, place, suffix)

    def _owners(self, setup: Setup) -> np.ndarray:
        """Return the candidate that stands for each allowed cell, or -1."""
        design, side = self.design, self.design.spacing
        owners = np.full(setup.shape, -1, np.int32)
        for index, (x, y) in enumerate(design.candidates):
            owners.flat[block_of(setup, (x, y), side) if side else zone_of(setup, (x, y))] = index
        owners[~allowed_area(setup, design.settings["within"])] = -1
        owners[tuple(np.array(design.candidates).T)] = range(len(design.candidates))
        return owners

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        samples = Samples()
        samples.add_landscape("run", 0, landscape_for(setup, self.design.seed)._replace(traps=None))
        yield samples.as_file()


METHOD = SiteSearch
