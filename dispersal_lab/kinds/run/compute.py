"""One run, of all its strategies together, with the per-step series and each animat's fate."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from agents.rules import starves
from agents.stream import luck
from dispersal_lab.kinds.sweep.compute import Sweep
from dispersal_lab.kinds.sweep.rasters import cell_counts, rasters_of
from dispersal_lab.storage.geo import position, tracks_geojson
from dispersal_lab.study.method import Job, Tables
from dispersal_lab.study.samples import TRACKED, Samples, displacement
from dispersal_lab.study.tables import series_table
from dispersal_lab.workers import Pool
from model.engines.running import Outcome, last_step, run_once
from model.landscape import Landscape
from model.metrics import IN_MAP_UNITS
from model.setup import Setup


class SingleRun(Sweep):
    table_names = ("runs", "summary", "series", "animats")
    is_together = True
    optional_table_names = ("tracks", *Sweep.optional_table_names)

    def seeds(self, condition: dict[str, Any], replicates: range) -> np.ndarray:
        return np.array([self.design.seed])

    def details(self, setup: Setup, outcome: Outcome, tracked: int) -> Tables:
        """Return the tables that a study does not have."""
        names = self.design.names
        parts: dict[str, list[pd.DataFrame]] = {"series": [], "animats": [], "tracks": []}
        for name, cohort, recording in zip(names, outcome.cohorts, outcome.recordings, strict=True):
            totals = recording.series[: last_step(setup, outcome.cohorts) + 1]
            parts["series"] += [series_table(setup, name, totals)]
            parts["animats"] += [_fates(setup, outcome.landscape, name, cohort)]
            parts["tracks"] += [_tracks(setup, name, recording.tracks[:tracked])] if tracked else []
        return {name: pd.concat(part, ignore_index=True) for name, part in parts.items() if part}

    def files(self, setup: Setup, outcome: Outcome, tables: Tables) -> Iterator[tuple[str, Any]]:
        samples = Samples()
        samples.add_outcome(0, outcome, self.design.names)
        samples.add_drawing(0, setup)
        if "tracks" in tables:
            alive = tables["animats"].set_index("id")["alive"]
            yield "tracks.geojson", tracks_geojson(tables["tracks"], alive, setup.georeference)
        if outcome.recordings[0].visits.size:
            yield from rasters_of(
                Job(self, setup), 0, cell_counts(outcome), outcome.landscape.strata, samples
            )
        yield samples.as_file()

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        outcome = run_once(
            setup, self.design.seed, self.replay_engine, tracks=TRACKED, visits=is_mapped(setup)
        )
        return self.files(setup, outcome, {})


def is_mapped(setup: Setup) -> bool:
    """Say whether a single run gets rasters."""
    return bool(setup.habitat) or setup.has_risk


def _ids(strategy: str, count: int) -> np.ndarray:
    return np.array([f"{strategy}-{number}" for number in range(1, count + 1)], object)


def _causes(setup: Setup, landscape: Landscape, cohort: np.ndarray) -> np.ndarray:
    """Return what each animat died of. Only a user's own code removes one."""
    causes, dead = np.full(len(cohort), np.nan, object), cohort["death_step"] != 0
    causes[dead] = np.where(starves(cohort["energy"][dead]), "starvation", "removed")
    causes[cohort["run_over"] != 0] = "road"
    for index in np.flatnonzero(causes == "removed"):
        key, x, y, step = cohort[["key", "x", "y", "death_step"]][index].item()
        if luck(key, step) < setup.risk_at((x, y), landscape.strata[x, y]):
            causes[index] = "risk"
    return causes


def _fates(setup: Setup, landscape: Landscape, strategy: str, cohort: np.ndarray) -> pd.DataFrame:
    alive = cohort["death_step"] == 0
    fates = pd.DataFrame(
        {
            "id": _ids(strategy, len(cohort)),
            "strategy": strategy,
            "alive": alive,
            "death_step": pd.Series(cohort["death_step"].clip(0), dtype="Int64").mask(alive),
            **position(
                setup.georeference, setup.shape[1], cohort["start_x"], cohort["start_y"], "start_"
            ),
            **position(setup.georeference, setup.shape[1], cohort["x"], cohort["y"]),
            "moves": cohort["moves"],
            "dispersal": displacement(cohort),
            "energy": cohort["energy"],
            "quality": cohort["quality"],
            "fitness": np.where(alive, cohort["energy"] * cohort["quality"], 0),
        }
    )
    if setup.has_map_units:
        fates[IN_MAP_UNITS] = displacement(cohort, setup.cell_size)
    if setup.sites:
        fates["site"] = np.array(setup.site_names, object)[setup.site_of_each()]
    fates["cause"] = _causes(setup, landscape, cohort)
    return fates.assign(crossings=cohort["crossings"]) if setup.drawing.traced.stretches else fates


def _tracks(setup: Setup, strategy: str, tracks: np.ndarray) -> pd.DataFrame:
    animat, step = np.nonzero(~np.isnan(tracks[:, :, 0]))
    x, y, energy = tracks[animat, step].T
    return pd.DataFrame(
        {
            "id": _ids(strategy, len(tracks))[animat],
            "step": step,
            **position(setup.georeference, setup.shape[1], x.astype(np.int64), y.astype(np.int64)),
            "strategy": strategy,
            "energy": energy,
        }
    )


METHOD = SingleRun
