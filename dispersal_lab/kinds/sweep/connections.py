"""What roads and patches add to a run's numbers, and the tables that come of that."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.storage.design import Design
from dispersal_lab.storage.geo import (
    feature_collection,
    in_degrees,
    longitude_and_latitude,
    position,
)
from dispersal_lab.study.draws import days_in_a_step
from dispersal_lab.study.method import Tables
from dispersal_lab.study.site_estimates import Estimates
from model.engines.recording import Recording
from model.setup import Setup

ROAD_METRICS = ("crossings_per_animat", "road_deaths")
_COUNTS = ["released", "reached", "settled", "steps_to_reach", "started"]
_NOTABLE_START = 0.05  # of a source's animats, inside the target


def drawn_shapes(design: Design) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the shapes of one run's connections and crossings. They follow its totals."""
    stretches = max(map(len, design.stretches), default=0)
    return (len(design.sites), len(design.patches), len(_COUNTS)), (stretches, 2)


def drawn_numbers(
    design: Design, setup: Setup, cohort: np.ndarray, recording: Recording
) -> np.ndarray:
    connections, crossings = map(np.zeros, drawn_shapes(design))
    crossings[: len(recording.crossed)] = recording.crossed
    if design.patches:
        source, reached = setup.site_of_each(), recording.arrivals > 0
        ends_in = recording.patches[cohort["x"], cohort["y"]] * (cohort["death_step"] == 0)
        settled = ends_in[:, None] == np.arange(1, len(design.patches) + 1)
        steps = np.maximum(recording.arrivals - 1, 0)
        started = recording.arrivals == 1
        counts = np.stack([np.ones_like(steps), reached, settled, steps, started], axis=-1)
        np.add.at(connections, source, counts)
    return np.concatenate([connections.ravel(), crossings.ravel()])


def connection_runs(table: pd.DataFrame, numbers: np.ndarray) -> pd.DataFrame:
    """Add the counts to a row for each run, source and target. An empty source has none."""
    table[_COUNTS] = numbers
    return table[table["released"] > 0]


def as_shares(runs: pd.DataFrame) -> pd.DataFrame:
    """Divide those that reached and settled by those that their source released."""
    return runs.assign(**{k: runs[k] / runs["released"] for k in ("reached", "settled")})


def connectivity(runs: pd.DataFrame, design: Design) -> pd.DataFrame:
    by = [*design.varied, "strategy", "source", "target"]
    groups = as_shares(runs).groupby(by, sort=False)
    time, to_reach = "time", runs["steps_to_reach"]
    if design.animal.get("is_timed"):  # Each draw has steps of another duration.
        time, to_reach = "days", to_reach * days_in_a_step(runs, design)
    sums = runs.assign(to_reach=to_reach).groupby(by, sort=False)[[*_COUNTS, "to_reach"]].sum()
    table = pd.DataFrame({"released": sums["released"].astype(int)})
    for name in ("reached", "settled"):
        columns = groups[name].mean(), groups[name].std(), groups.size(), table["released"]
        found = Estimates(*(each.to_numpy(np.float64) for each in columns))
        table[name] = found.mean
        table[f"{name}_low"], table[f"{name}_high"] = found.interval()
    table[time] = sums["to_reach"] / sums["reached"].where(sums["reached"] > 0)
    table["started"] = sums["started"] / sums["released"]
    return table.reset_index()


def between_patches(table: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Leave out the rows in which animats start in the target, and so need not travel."""
    pairs = table.groupby([*design.varied, "source", "target"], sort=False)
    starts_inside = pairs["started"].transform("mean") > _NOTABLE_START
    nobody_travelled = table["days" if "days" in table else "time"] == 0
    return table[~(starts_inside | nobody_travelled)]


def crossings(runs: pd.DataFrame, design: Design, places: list[list[float]]) -> pd.DataFrame:
    """Return each stretch's crossings and deaths, for each animat that was released."""
    runs = runs[runs["stretch"] <= len(places)]
    by = [*design.varied, "strategy", "stretch"]
    table = runs.groupby(by, sort=False)[["crossings", "deaths"]].mean().reset_index()
    x, y = np.reshape(places, (-1, 2))[table["stretch"] - 1].T - 0.5
    if place := design.georeference:
        x, y = place.centres(x, y, design.shape[1])
    return table.assign(x=x, y=y, **longitude_and_latitude(x, y, place))


def geojson_files(tables: Tables, design: Design) -> Iterator[tuple[str, bytes]]:
    def points(x: Any, y: Any, file: str) -> list[list[float]]:
        found, _ = in_degrees(np.column_stack([x, y]).astype(float), design.georeference, file)
        return found.tolist()

    def rows(table: pd.DataFrame) -> list[dict[str, Any]]:
        return json.loads(table.to_json(orient="records", double_precision=15))

    if "connectivity" in tables:
        flows = between_patches(tables["connectivity"], design).query("reached > 0")
        cells = np.array([*design.sites, *design.patches.values()]).T
        at = position(design.georeference, design.shape[1], *cells)
        ends = points(at["x"], at["y"], "connectivity.geojson")
        sources = dict(zip(design.site_names, ends, strict=False))
        targets = dict(zip(design.patches, ends[len(design.sites) :], strict=True))
        lines = (
            {"type": "LineString", "coordinates": [sources[a], targets[b]]}
            for a, b in flows[["source", "target"]].to_numpy()
        )
        yield "connectivity.geojson", feature_collection(zip(rows(flows), lines, strict=True))
    if "crossings" in tables:
        used = tables["crossings"]
        dots = (
            {"type": "Point", "coordinates": each}
            for each in points(used["x"], used["y"], "crossings.geojson")
        )
        yield "crossings.geojson", feature_collection(zip(rows(used), dots, strict=True))
