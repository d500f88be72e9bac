"""The search for release sites: screen every candidate once, then run the best again.

The journal's "condition" counts rounds, and within each the assumptions. Round 0 screens, and each
later one is a fresh seed. The journal's "replicate" is the candidate.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from agents.walk import Cell
from dispersal_lab.kinds.sites.assumptions import rank_agreement, standings
from dispersal_lab.kinds.sites.candidates import (
    allowed_area,
    allowed_under_all,
    block_of,
    cells_on,
    check_listed,
    grid_over,
    kept_apart,
)
from dispersal_lab.kinds.sites.options import Search
from dispersal_lab.kinds.sites.scores import ONE_HALF, ROW, run_numbers, scores_of
from dispersal_lab.kinds.sites.shortlist import Judged
from dispersal_lab.storage import geo
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.geo import longitude_and_latitude, position
from dispersal_lab.storage.journal import Progress, has_runs
from dispersal_lab.study.cautions import thin_risks
from dispersal_lab.study.design_file import as_given
from dispersal_lab.study.method import Job, Method, Tables
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.site_limits import NO_EDGES, with_reachable_cells
from dispersal_lab.workers import Pool
from model.engines.running import fates_from_each
from model.inputs.maps.habitat_map import HabitatMap
from model.inputs.maps.raster import window_of
from model.inputs.places.drawing import hash_of
from model.inputs.places.shapes import Canvas, cells_in, read_shapes
from model.metrics import MET_EDGE, TOTALS, metric_names
from model.options import make_setup
from model.parameters import MAP_READING
from model.setup import Setup, landscape_for, zone_of
from model.support.errors import InputError, silenced
from model.support.values import AUTO

MOST_ASSUMPTIONS = 100
_SCREENING = range(2**40, 2**40 + 1)  # a replicate that no study reaches


class SiteSearch(Method):
    table_names = ("sites", "candidates")
    optional_table_names = ("assumptions", "agreement")
    replays_runs = False

    @classmethod
    def read_settings(
        cls, asked: dict[str, Any], given: dict[str, list], *, generated: bool
    ) -> dict[str, Any]:
        if generated:
            raise InputError("A search for sites needs a real map. Give one with --landscape.")
        within = asked["within"]
        return asked | {"within": list(within) if isinstance(within, tuple) else within}

    @classmethod
    def extended(
        cls, setup: Setup, settings: dict[str, Any], options: dict[str, Any], request: Any
    ) -> tuple[Setup, dict[str, Any]]:
        sizes = list(
            dict.fromkeys(map(MAP_READING["cell_size"].read, request.sweep.get("cell_size", ())))
        )
        if sizes[1:] and "sites" in options:
            raise InputError("With several cell sizes, give the sites with --site-coordinates.")
        others = []
        for size in sizes[1:]:
            try:
                with silenced():
                    others.append(make_setup(options | {"cell_size": size}, request.folders))
            except InputError as error:
                raise InputError(f"At cell size {size}: {error}") from error
            if others[-1].site_names != setup.site_names:
                raise InputError("Each cell size has other patches. Give them as polygons.")
        setup, within = replace(setup, other_grids=tuple(others)), settings["within"]
        if within is None or isinstance(within, list):
            return setup, settings
        grid, folder = Canvas(setup.shape, setup.habitat), request.folders.get("within", Path())
        shapes, area = (
            read_shapes("within", within, folder, grid, "polygons"),
            np.zeros(setup.shape, bool),
        )
        for polygon in shapes.geometries:
            area.flat[cells_in(polygon, setup.shape)] = True
        described = f"polygons of {area.sum():,} cells ({hash_of([area])[:8]})"
        return replace(setup, search_area=(area, shapes.given)), settings | {"within": described}

    def design_entries(self, setup: Setup, archive: Any) -> dict[str, Any]:
        return {"within": as_given(setup.search_area[1], archive)} if setup.search_area else {}

    def setup_and_values(self, setup: Setup, condition: int) -> tuple[Setup, dict[str, Any]]:
        values = self.conditions[condition]
        place = (
            self.design.varied["cell_size"].index(values["cell_size"]) if setup.other_grids else 0
        )
        return (setup, *setup.other_grids)[place], values

    @classmethod
    def fitted(cls, design: Design, setup: Setup) -> Design:
        settings = design.settings
        if settings["metric"] not in metric_names(map_units=design.has_map_units):
            raise InputError(
                f"The map has no units, so it has no {settings['metric']}. Choose another."
            )
        if design.sites and (settings["within"] or settings["candidates"] != Search.candidates):
            raise InputError(
                "candidates and within make a grid. With a list of sites, or with patches, those "
                "are tried: leave one or the other out."
            )
        if design.site_weights:
            raise InputError("A search releases all animats at each site. Leave out site_weights.")
        if design.condition_count > MOST_ASSUMPTIONS:
            raise InputError(
                f"A search may try {MOST_ASSUMPTIONS} sets of assumptions. Give fewer values."
            )
        allowed = allowed_under_all(setup, design.values_of("release"), settings["within"])
        for release in design.values_of("release") if setup.sites else ():
            narrowest = setup.varied(
                release=release, release_radius=min(design.values_of("release_radius"))
            )
            check_listed(narrowest, allowed_area(narrowest, None))
        cells, spacing = (
            (setup.sites, 0) if setup.sites else grid_over(allowed, settings["candidates"])
        )
        design = replace(design, candidates=[list(cell) for cell in cells], spacing=spacing)
        if setup.habitat and setup.georeference:
            design = replace(
                design, points=[list(setup.habitat.open_point(each)) for each in cells]
            )
        for other in setup.other_grids:
            check_listed(other, allowed_area(other, None))
        design = with_reachable_cells(design, setup, cells)
        for other in setup.other_grids:  # A gap in a barrier may be closed at one cell size only.
            assert other.habitat
            theirs = with_reachable_cells(
                design,
                other,
                other.sites or _cells_on_grid(design, other.habitat, range(len(cells))),
            )
            in_our_cells = np.multiply(
                theirs.reachable, (other.cell_size[0] / setup.cell_size[0]) ** 2
            )
            design = replace(
                design,
                reachable=np.minimum(design.reachable, np.ceil(in_our_cells)).astype(int).tolist(),
            )
        return design

    def as_saved(self, folder: Path, earlier: Design) -> "SiteSearch":
        """A journal keeps the shape that it began with."""
        return (
            SiteSearch(replace(self.design, notes_edges=earlier.notes_edges))
            if has_runs(folder)
            else self
        )

    def corrections(self, tables: Tables) -> tuple[str, Tables]:
        sites = tables["sites"]
        if "edge_share" in sites or sites.empty:
            return "", {}
        unsure = {
            "edge_could_explain": sites["behind_the_best"],
            "edge_could_explain_typical": sites["beats_typical"],
        }
        return NO_EDGES, {
            "sites": sites.assign(**unsure, behind_the_best=False, beats_typical=False)
        }

    def cautions(self, setup: Setup) -> Iterator[str]:
        # Its sites share no animats, and cross no barrier.
        yield from thin_risks(self.design, setup)
        if setup.search_area or (setup.habitat and setup.habitat.file_crs):
            return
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
        return len(self.design.strategies), ROW if self.design.notes_edges else TOTALS

    @property
    def numbers_per_replicate(self) -> int:
        return TOTALS * len(self.design.strategies) * len(self.design.candidates)

    @property
    def replicate_count(self) -> int:
        count = len(self.design.candidates)
        again = min(self.design.settings["top"] + 1, count) * self.design.replicates
        return (count + again) * self.condition_count

    @property
    def apart(self) -> float:
        """The least distance between two of the best, in map units."""
        design, asked = self.design, self.design.settings["apart"]
        extent = (np.ptp(design.candidates, axis=0) * design.cell_size).max()
        return float(f"{extent / 10:.2g}") * bool(design.spacing) if asked == AUTO else asked

    def new_progress(self) -> Progress:
        return Progress(len(self.conditions), len(self.design.candidates), self.replicate_shape)

    def wanted(self, progress: Progress) -> np.ndarray:
        wanted, count = np.zeros_like(progress.done), self.condition_count
        wanted[:count] = True
        if progress.done[:count].all():
            wanted[count:, self._finalists(progress)] = True
        return wanted

    def compute_task(self, job: Job, condition: int, replicates: range) -> np.ndarray:
        design, (turn, assumption) = self.design, divmod(condition, self.condition_count)
        [seed] = job.seeds(assumption, range(turn - 1, turn) if turn else _SCREENING)
        setup = replace(job.setup_for(assumption), notes_edges=design.notes_edges)
        if setup.sites:
            cells = list(setup.sites[replicates.start : replicates.stop])
        elif job.setup.other_grids and setup.habitat:
            cells = _cells_on_grid(design, setup.habitat, replicates)
        else:
            cells = [(x, y) for x, y in design.candidates[replicates.start : replicates.stop]]
        fates, metric = (
            fates_from_each(setup, cells, seed, design.engine),
            design.settings["metric"],
        )
        return np.array([[run_numbers(setup, cohort, metric) for cohort in each] for each in fates])

    def _scores(self, numbers: np.ndarray, metric: str = "") -> np.ndarray:
        """Take rows by assumption, candidate and strategy."""
        animats = [(self.design.parameters | each)["animats"] for each in self.design.conditions()]
        return scores_of(
            numbers, metric or self.design.settings["metric"], np.array(animats)[:, None, None]
        )

    def _order(self, numbers: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Rank by the worst standing and strategy; then, as survival often ties, by means."""
        fitness = np.nan_to_num(self._scores(numbers, "fitness_sum")).mean(axis=(0, 2))
        scores = np.nan_to_num(scores, nan=-1)
        keys = [fitness, scores.mean(axis=(0, 2)), scores.min(axis=2).mean(axis=0)]
        if self.design.swept:
            standing = standings(scores.min(axis=2))
            keys += [standing.mean(axis=0), standing.min(axis=0)]
        return np.lexsort(-np.array(keys))

    def _finalists(self, progress: Progress) -> list[int]:
        """Return the best candidates and, last, the median one to measure them against."""
        design, numbers = self.design, progress.values[: self.condition_count]
        scores = self._scores(numbers)
        order = self._order(numbers, scores)
        points = np.array(design.candidates) * design.cell_size
        return [
            *kept_apart(points, order, self.apart, design.settings["top"]),
            int(order[len(order) // 2]),
        ]

    def tables(self, progress: Progress) -> Tables:
        design, numbers = self.design, np.nan_to_num(progress.values[: self.condition_count])
        scores, places = self._scores(numbers), self._places()
        lowest = scores.min(axis=0)
        candidates = places.assign(
            score=lowest.min(axis=1), spread=np.ptp(scores, axis=2).max(axis=0)
        )
        candidates[[f"{name}_score" for name in design.names]] = lowest
        added = pd.DataFrame(
            longitude_and_latitude(places["x"], places["y"], design.georeference), places.index
        )
        if design.reachable:
            added["reachable_cells"] = design.reachable
        candidates = candidates.join(added)
        if design.notes_edges:
            met = self._scores(numbers[..., MET_EDGE:], "survival")
            candidates["edge_share"] = met.mean(axis=2).max(axis=0)
        tables = {"sites": places[:0]}
        if design.swept:
            standing = standings(scores.min(axis=2))
            candidates["standing"], candidates["best_standing"] = (
                standing.min(axis=0),
                standing.max(axis=0),
            )
        if self.is_finished(progress):
            tables = self._shortlist(progress, places, candidates["score"], added)
            if design.swept:
                tables["agreement"] = rank_agreement(numbers[..., ONE_HALF:].min(axis=2), design)
        return {
            "sites": tables.pop("sites"),
            "candidates": candidates[progress.done[: len(numbers)].all(axis=0)],
        } | tables

    def _places(self) -> pd.DataFrame:
        design, (x, y) = self.design, np.array(self.design.candidates).T
        names = design.site_names or [f"c{number}" for number in range(1, len(x) + 1)]
        places = pd.DataFrame(
            {"site": names} | position(design.georeference, design.shape[1], x, y)
        )
        if design.points:
            places[["x", "y"]] = design.points
        return places

    def _shortlist(
        self, progress: Progress, places: pd.DataFrame, screened: pd.Series, added: pd.DataFrame
    ) -> Tables:
        """A site's row is that of its worst assumption. A lead must be clear under them all."""
        design, finalists, assumptions = (
            self.design,
            self._finalists(progress),
            self.design.conditions(),
        )
        first_round = self._scores(progress.values[: len(assumptions)])
        fresh = progress.values[len(assumptions) :, finalists]
        fresh = fresh.reshape(design.replicates, len(assumptions), *fresh.shape[1:])
        judged = [Judged(fresh[:, index], design, each) for index, each in enumerate(assumptions)]
        means = np.array([each.found.mean for each in judged])
        order = self._order(fresh.mean(axis=0)[:, :-1], means[:, :-1])

        parts = [each.columns(design.names) for each in judged]
        worst = np.nan_to_num(means.min(axis=2), nan=-1).argmin(axis=0)
        table = pd.concat(parts, keys=range(len(parts))).loc[
            list(zip(worst, range(len(worst)), strict=True))
        ]
        table = places.iloc[finalists].reset_index(drop=True).join(table.reset_index(drop=True))
        behind, surely_behind = np.array([each.behind(order[0]) for each in judged]).swapaxes(0, 1)
        beats, surely_beats = np.array([each.beats_typical() for each in judged]).swapaxes(0, 1)
        at = list(table).index("typical")
        table.insert(at + 1, "screened", screened.to_numpy()[finalists])
        table.insert(at, "beats_typical", surely_beats.all(axis=0))
        table.insert(at, "behind_the_best", surely_behind.all(axis=0))
        table = table.join(added.iloc[finalists].reset_index(drop=True))
        if design.notes_edges:
            table["edge_share"] = np.max([each.edge_share for each in judged], axis=0)
            table["edge_could_explain"] = behind.all(axis=0) & ~table["behind_the_best"]
            table["edge_could_explain_typical"] = beats.all(axis=0) & ~table["beats_typical"]
        tables = {}
        if design.swept:
            # Only the first round has every candidate, on one seed.
            standing = standings(first_round.min(axis=2))[:, finalists]
            table["standing"] = standing.min(axis=0)
            for part, each, *columns in zip(
                parts, assumptions, standing, surely_behind, surely_beats, judged, strict=True
            ):
                part[["standing", "behind_the_best", "beats_typical"]] = pd.DataFrame(
                    dict(enumerate(columns[:3]))
                )
                part["edge_share"] = columns[3].edge_share
                for name, value in [("site", table["site"]), *((k, each[k]) for k in design.swept)][
                    ::-1
                ]:
                    part.insert(0, name, value)
            tables["assumptions"] = pd.concat(
                [part.iloc[order] for part in parts], ignore_index=True
            )
        table = table.iloc[order].reset_index(drop=True)
        table.insert(0, "rank", range(1, len(order) + 1))
        return {"sites": table} | tables

    def fill_in(self, setup: Setup, tables: Tables) -> None:
        if not self.design.notes_edges:
            anew = SiteSearch(replace(self.design, notes_edges=True))
            tables |= anew.tables(Job(anew, setup).compute_all())

    def exports(self, setup: Setup, tables: Tables) -> Iterator[tuple[str, Any]]:
        sites, place, suffix = tables["sites"], setup.georeference, geo.raster_suffix()
        points = geo.in_degrees(sites[["x", "y"]].to_numpy(float), place, "sites.geojson")[0]
        shapes = ({"type": "Point", "coordinates": each} for each in points.tolist())
        rows = json.loads(sites.to_json(orient="records", double_precision=15))
        yield "sites.geojson", geo.feature_collection(zip(rows, shapes, strict=True))
        owners = self._owners(setup)
        for name in (
            "score",
            *["spread"] * (len(self.design.names) > 1),
            *["standing"] * bool(self.design.swept),
        ):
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


def _cells_on_grid(design: Design, grid: HabitatMap, candidates: range) -> list[Cell]:
    assert design.georeference
    x, y = np.array(design.candidates[candidates.start : candidates.stop]).T
    columns, rows = cells_on(grid, *design.georeference.centres(x, y, design.shape[1]))
    return list(zip(columns.tolist(), rows.tolist(), strict=True))


METHOD = SiteSearch
