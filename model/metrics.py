"""The metrics of the paper's Appendix A.2."""

import math
from typing import Any

import numpy as np

MEASURES = ("dispersal", "energy", "quality", "fitness")
IN_MAP_UNITS = "dispersal_map_units"
TOTALS = 6
"""Length of a row of totals: the survivors, the sum of each measure, and of IN_MAP_UNITS."""
MET_EDGE, INNER_SURVIVORS = TOTALS, TOTALS + 1
"""Where a row of totals goes on, if edges are noted."""


def add_survivor(
    totals: Any, east: int, north: int, energy: float, quality: int, cell_size: tuple[float, float]
) -> None:
    """Add one living animat to a row of totals.

    Both engines add animats one by one in order of release, so their sums match to the last bit.
    """
    across, up = east * cell_size[0], north * cell_size[1]
    totals[0] += 1
    totals[1] += math.sqrt(east * east + north * north)
    totals[2] += energy
    totals[3] += quality
    totals[4] += energy * quality
    totals[5] += math.sqrt(across * across + up * up)


def metric_names(*, map_units: bool = False) -> list[str]:
    """Return the metrics in the order of every table."""
    measures = (*MEASURES, IN_MAP_UNITS) if map_units else MEASURES
    return ["survivors", "survival", *(f"{m}_{kind}" for m in measures for kind in ("sum", "mean"))]


def metric_matrix(totals: np.ndarray, released: Any) -> np.ndarray:
    """Return a row of metrics for each row of totals. With no survivor a mean is NaN."""
    survivors = totals[:, :1]
    matrix = totals.repeat(2, axis=1)
    matrix[:, 1] /= released
    matrix[:, 3::2] /= np.where(survivors, survivors, np.nan)
    return matrix


def metrics_of(totals: np.ndarray, released: Any, *, map_units: bool = False) -> dict[str, Any]:
    """Return a column for each metric, by name, from totals of shape (rows, TOTALS)."""
    names = metric_names(map_units=map_units)
    columns = dict(zip(names, metric_matrix(totals, released).T, strict=False))
    return columns | {"survivors": totals[:, 0].astype(np.int64)}
