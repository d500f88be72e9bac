"""How fast a range's front advances, and whether it does so as a wave or by leaps."""

from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.methods.statistics import describe
from dispersal_lab.storage.design import Design

FRONT = 0.95
"""The share of breeders that lie behind the front."""

FRONT_IN_MAP_UNITS = "front_distance_map_units"
_NEARLY_ALL = 0.9


def front_measures(design: Design) -> list[str]:
    in_map_units = ["speed_map_units"] * design.has_map_units
    return ["speed", *in_map_units, "speed_change", "outpost_share", "years_fitted"]


def front_speeds(generations: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Return each measure's mean and interval over replicates, by condition and strategy."""
    by = [*design.varied, "strategy"]
    rows = []
    for key, history in generations.groupby([*by, "replicate"], sort=False):
        row: dict[str, Any] = dict(zip(by, key, strict=False))
        rows.append(row | _expansion(history, _room(design, row.get("size"))))
    table = pd.DataFrame(rows, columns=[*by, *front_measures(design)])
    measures = [describe(table, by, name).add_prefix(f"{name}_") for name in front_measures(design)]
    return pd.concat(measures, axis=1).reset_index()


def _room(design: Design, size: int | None) -> float:
    """Return how far a front can run along an axis before the map ends."""
    width, height = (size, size) if size else design.shape
    sites = design.sites or [[width // 2, height // 2]]
    return max(max(x, width - x, y, height - y) for x, y in sites)


def _expansion(history: pd.DataFrame, room: float) -> dict[str, float]:
    """Fit from release until the front nears the map's edge, or its own farthest reach."""
    front = np.append(0, history["front_distance"])
    if np.isnan(front[-1]):
        return {}
    years = max(int(np.argmax(~(front < _NEARLY_ALL * min(room, np.nanmax(front))))) - 1, 1)
    front, early = front[: years + 1], history.iloc[:years]
    if np.isnan(front).any():
        return {}
    result = {"speed": _slope(front), "years_fitted": years}
    if FRONT_IN_MAP_UNITS in early:
        result["speed_map_units"] = _slope(np.append(0, early[FRONT_IN_MAP_UNITS]))
    if years >= 4:
        # The first year is left out: it starts from a point, not from a front.
        middle = (years + 1) // 2
        result["speed_change"] = _slope(front[middle:]) - _slope(front[1 : middle + 1])
    if new := early["new_territories"].sum():
        result["outpost_share"] = early["outposts"].sum() / new
    return result


def _slope(distances: np.ndarray) -> float:
    return float(np.polyfit(np.arange(len(distances)), distances, 1)[0])
