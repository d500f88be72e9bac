"""How fast a range's front advances, and whether it does so as a wave or by leaps."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.storage.design import Design
from dispersal_lab.study.statistics import describe

FRONT = 0.95
"""The share of breeders that lie behind the front."""

FRONT_IN_MAP_UNITS = "front_distance_map_units"
FEWEST_YEARS = 4
_NEAR_THE_EDGE = 0.8
_HARDLY = 0.05  # of the territories that its best year gained
_STALLED, _ADVANCING = "stalled", "advancing"
_NO_SPEED = {
    "scattered": "released all over the map, so there is no front; give --sites",
    "extinct": "died out",
    "short": f"fewer than {FEWEST_YEARS} years were run; raise --generations",
    "edge": f"neared the map’s edge, or a shore, within {FEWEST_YEARS} years; use a larger map",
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
        rows.append(row | _expansion(history, design, row))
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


def _room(design: Design, condition: dict[str, Any]) -> float:
    """Return how far a front can run along an axis before the map ends, or it meets another."""
    width, height = [condition["size"]] * 2 if "size" in condition else design.shape
    head_start = (design.parameters | condition)["release_radius"]
    if design.room is not None:
        return float(design.room - head_start)
    x, y = np.meshgrid(np.linspace(0, width, 33), np.linspace(0, height, 33))
    sites = np.array(design.sites)[:, :, None, None]
    farthest = np.maximum(abs(x - sites[:, 0]), abs(y - sites[:, 1])).min(axis=0).max()
    return float(farthest - head_start)


def _expansion(history: pd.DataFrame, design: Design, condition: dict[str, Any]) -> dict[str, Any]:
    """Fit the later half of the years before the edge.

    The earlier ones hold the jump from release, and the filling of the first patches.
    """
    front = history["front_distance"].to_numpy(float)
    if not design.sites:
        return {"fate": "scattered"}
    if len(front) < FEWEST_YEARS:
        return {"fate": "short"}
    if np.isnan(front[-1]):
        return {"fate": "extinct"}
    years = int(np.argmax(np.append(front >= _NEAR_THE_EDGE * _room(design, condition), True)))
    if years < FEWEST_YEARS:
        return {"fate": "edge"}
    first = min(years // 2, years - 3)
    if np.isnan(front[first:years]).any():
        return {"fate": "extinct"}  # for a time: mutation or random inheritance brought it back

    early, territory = history.iloc[:years], design.settings["territory"]
    gained = early["new_territories"].to_numpy()
    overall = front[years - 1] / years
    if (
        gained[-3:].sum() <= _HARDLY * gained.max()
        and _slope(front[years - 3 : years]) < overall / 4
    ):
        first = years - 3  # It stopped late, so the years before would give it a speed.
    speed = _slope(front[first:years])
    gain = speed * (years - first - 1)
    # Within a range that has stopped, lineages still mix, and so move away from their release.
    moving = float(gained[first + 1 :].sum() > _HARDLY * gained.max() or gain < 2 * territory)
    stalled = not moving or (gain < territory and speed < overall / 4)
    result = {"speed": speed * moving, "years_fitted": years - first}
    if FRONT_IN_MAP_UNITS in early:
        in_map_units = early[FRONT_IN_MAP_UNITS].to_numpy(float)
        result["speed_map_units"] = _slope(in_map_units[first:]) * moving
    if first >= 2 and not np.isnan(front[:first]).any():
        result["speed_change"] = result["speed"] - _slope(front[: first + 1])
    if new := early["new_territories"].sum():
        result["outpost_share"] = early["outposts"].sum() / new
    return result | {"fate": _STALLED if stalled else _ADVANCING}


def _slope(distances: np.ndarray) -> float:
    years = np.arange(len(distances)) - (len(distances) - 1) / 2
    return float(years @ (distances - distances[0]) / (years @ years))
