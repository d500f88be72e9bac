"""How fast a range's front advances, and whether it does so as a wave or by leaps."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.methods.statistics import describe
from dispersal_lab.storage.design import Design

FRONT = 0.95
"""The share of breeders that lie behind the front."""

FRONT_IN_MAP_UNITS = "front_distance_map_units"
FEWEST_YEARS = 4
_NEAR_THE_EDGE = 0.8
_STALLED, _ADVANCING = "stalled", "advancing"
_NO_SPEED = {
    "scattered": "released all over the map, so there is no front; give --sites",
    "extinct": "died out",
    "short": f"fewer than {FEWEST_YEARS} years were run; raise --generations",
    "edge": f"neared the map’s edge within {FEWEST_YEARS} years; use a larger map",
}


def front_measures(design: Design) -> list[str]:
    in_map_units = ["speed_map_units"] * design.has_map_units
    return ["speed", *in_map_units, "speed_change", "outpost_share", "years_fitted"]


def front_speeds(generations: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Return each measure's mean and interval, and a verdict, by condition and strategy."""
    by, names = [*design.varied, "strategy"], front_measures(design)
    rows = []
    for key, history in generations.groupby([*by, "replicate"], sort=False):
        row: dict[str, Any] = dict(zip(by, key, strict=False))
        rows.append(row | _expansion(history, design, row.get("size")))
    table = pd.DataFrame(rows, columns=[*by, *names, "fate"])
    # The fastest fronts are those that reach the edge, so the rest alone would mislead.
    at_edge = (table["fate"] == "edge").groupby([table[name] for name in by], sort=False)
    table.loc[at_edge.transform("mean") >= 0.5, names] = np.nan
    measures = [describe(table, by, name).add_prefix(f"{name}_") for name in names]
    verdicts = table.groupby(by, sort=False)["fate"].agg(_verdict).rename("verdict")
    return pd.concat([*measures, verdicts], axis=1).reset_index()


def _verdict(fates: pd.Series) -> str:
    counts = Counter(fates)
    measured = counts[_STALLED] + counts[_ADVANCING]
    if not measured or 2 * counts["edge"] >= len(fates):
        cause = "edge" if counts["edge"] else counts.most_common(1)[0][0]
        return f"no speed: {_NO_SPEED[cause]}"
    usual = _STALLED if counts[_STALLED] > counts[_ADVANCING] else _ADVANCING
    words = usual if counts[usual] == len(fates) else f"{usual} in {counts[usual]} of {len(fates)}"
    left_out = {"extinct": "died out", "edge": "too fast to measure on this map"}
    return "; ".join([words, *(f"{counts[k]} {v}" for k, v in left_out.items() if counts[k])])


def _room(design: Design, size: int | None) -> float:
    """Return how far a front can run along an axis before the map ends, or it meets another."""
    width, height = (size, size) if size else design.shape
    x, y = np.meshgrid(np.linspace(0, width, 33), np.linspace(0, height, 33))
    sites = np.array(design.sites)[:, :, None, None]
    return float(np.maximum(abs(x - sites[:, 0]), abs(y - sites[:, 1])).min(axis=0).max())


def _expansion(history: pd.DataFrame, design: Design, size: int | None) -> dict[str, Any]:
    """Fit the later half of the years before the edge.

    The earlier ones hold the jump from release, and the filling of the first patches.
    """
    front = history["front_distance"].to_numpy(float)
    if not design.sites:
        return {"fate": "scattered"}
    if np.isnan(front[-1]):
        return {"fate": "extinct"}
    if len(front) < FEWEST_YEARS:
        return {"fate": "short"}
    years = int(np.argmax(np.append(front >= _NEAR_THE_EDGE * _room(design, size), True)))
    if years < FEWEST_YEARS:
        return {"fate": "edge"}
    first = min(years // 2, years - 3)
    if np.isnan(front[first:years]).any():
        return {"fate": "extinct"}  # for a time: mutation or random inheritance brought it back

    speed, early = _slope(front[first:years]), history.iloc[:years]
    stalled = speed * (years - first - 1) < design.settings["territory"]
    result = {"speed": speed, "years_fitted": years - first}
    if FRONT_IN_MAP_UNITS in early:
        result["speed_map_units"] = _slope(early[FRONT_IN_MAP_UNITS].to_numpy(float)[first:])
    if first >= 2 and not np.isnan(front[:first]).any():
        result["speed_change"] = speed - _slope(front[: first + 1])
    if new := early["new_territories"].sum():
        result["outpost_share"] = early["outposts"].sum() / new
    return result | {"fate": _STALLED if stalled else _ADVANCING}


def _slope(distances: np.ndarray) -> float:
    years = np.arange(len(distances)) - (len(distances) - 1) / 2
    return float(years @ (distances - distances[0]) / (years @ years))
