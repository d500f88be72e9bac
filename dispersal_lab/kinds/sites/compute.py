"""The search for release sites: screen every candidate once, then run the best again.

The journal's "condition" counts rounds, and within each the assumptions. Round 0 screens, and each
later one has a new seed. The journal's "replicate" is the candidate.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from dispersal_lab.kinds.sites import planning
from dispersal_lab.kinds.sites.candidates import candidates_on
from dispersal_lab.kinds.sites.exports import gis_files
from dispersal_lab.kinds.sites.ranking import finalists_of
from dispersal_lab.kinds.sites.scores import ROW, run_numbers
from dispersal_lab.kinds.sites.screening import draw_count, screened_fates
from dispersal_lab.kinds.sites.tables import search_tables
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress, has_runs
from dispersal_lab.study.cautions import thin_risks
from dispersal_lab.study.design_file import as_given
from dispersal_lab.study.method import Job, Method, Tables
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.site_limits import NO_EDGES
from dispersal_lab.workers import Pool
from model.engines.running import fates_from_each
from model.inputs.maps.raster import window_of
from model.inputs.places.drawing import hash_of
from model.metrics import TOTALS
from model.setup import Setup, landscape_for
from model.support.errors import InputError

_SCREENING = 2**40  # a replicate that no study reaches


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
        setup = replace(setup, other_grids=planning.other_grids(setup, options, request))
        within = settings["within"]
        if within is None or isinstance(within, list):
            return setup, settings
        area, given = planning.read_search_area(
            setup, within, request.folders.get("within", Path())
        )
        described = f"polygons of {area.sum():,} cells ({hash_of([area])[:8]})"
        return replace(setup, search_area=(area, given)), settings | {"within": described}

    def design_entries(self, setup: Setup, archive: Any) -> dict[str, Any]:
        return {"within": as_given(setup.search_area[1], archive)} if setup.search_area else {}

    def setup_and_values(self, setup: Setup, condition: int) -> tuple[Setup, dict[str, Any]]:
        values = self.conditions[condition]
        if not setup.other_grids:
            return setup, values
        index = self.design.varied["cell_size"].index(values["cell_size"])
        return (setup, *setup.other_grids)[index], values

    @classmethod
    def fitted(cls, design: Design, setup: Setup) -> Design:
        planning.check_search(design)
        return planning.with_candidates(design, setup)

    def as_saved(self, folder: Path, earlier: Design) -> "SiteSearch":
        """A journal keeps the shape that it began with."""
        if not has_runs(folder):
            return self
        return SiteSearch(replace(self.design, notes_edges=earlier.notes_edges))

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
        # The other usual cautions do not apply: sites share no animats, and cross no barrier.
        yield from thin_risks(self.design, setup)
        if setup.search_area or (setup.habitat and setup.habitat.file_crs):
            return
        within, grid = self.design.settings["within"], setup.shape[::-1]
        yield from window_of(setup.map_name, grid, setup.georeference, within, "within").notes

    def setting_rows(self) -> dict[str, str]:
        words = f"{len(self.design.candidates):,}"
        if self.design.spacing:
            words += f", on a grid of {self.design.spacing} cells"
        return super().setting_rows() | {"candidates": words}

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

    def new_progress(self) -> Progress:
        return Progress(len(self.conditions), len(self.design.candidates), self.replicate_shape)

    def wanted(self, progress: Progress) -> np.ndarray:
        wanted, count = np.zeros_like(progress.done), self.condition_count
        wanted[:count] = True
        if progress.done[:count].all():
            wanted[count:, finalists_of(self.design, progress.values[:count])] = True
        return wanted

    def compute_task(self, job: Job, condition: int, replicates: range) -> np.ndarray:
        design, (turn, assumption) = self.design, divmod(condition, self.condition_count)
        setup = replace(job.setup_for(assumption), notes_edges=design.notes_edges)
        if setup.sites:
            cells = list(setup.sites[replicates.start : replicates.stop])
        elif job.setup.other_grids:
            cells = candidates_on(setup, design, replicates)
        else:
            cells = [(x, y) for x, y in design.candidates[replicates.start : replicates.stop]]
        if turn:
            [seed] = job.seeds(assumption, range(turn - 1, turn))
            fates = fates_from_each(setup, cells, seed, design.engine)
        else:
            seeds = job.seeds(assumption, range(_SCREENING, _SCREENING + draw_count(setup)))
            fates = screened_fates(setup, cells, seeds, design.engine)
        metric = design.settings["metric"]
        return np.array([[run_numbers(setup, cohort, metric) for cohort in each] for each in fates])

    def tables(self, progress: Progress) -> Tables:
        return search_tables(self.design, progress, is_finished=self.is_finished(progress))

    def fill_in(self, setup: Setup, tables: Tables) -> None:
        if not self.design.notes_edges:
            anew = SiteSearch(replace(self.design, notes_edges=True))
            tables |= anew.tables(Job(anew, setup).compute_all())

    def exports(self, setup: Setup, tables: Tables) -> Iterator[tuple[str, Any]]:
        return gis_files(self.design, setup, tables)

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        samples = Samples()
        samples.add_landscape("run", 0, landscape_for(setup, self.design.seed)._replace(traps=None))
        samples.add_drawing(0, setup)
        yield samples.as_file()


METHOD = SiteSearch
