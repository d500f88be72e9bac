"""Means and their intervals."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv, stdtrit

from dispersal_lab.style import Look

FEWEST_PAIRS = 3  # Two small counts can agree by chance, and give an interval of no width.


def half_width(sd: Any, count: Any, comparisons: int = 1) -> Any:
    """Return half of Student's 95% interval for a mean; NaN for fewer than two values.

    With several `comparisons`, their intervals all hold together (Bonferroni).
    """
    count = np.where(np.asarray(count) > 1, count, np.nan)
    return stdtrit(count - 1, 1 - 0.025 / comparisons) * sd / np.sqrt(count)


def share_interval(hits: Any, trials: Any, comparisons: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """Return the exact 95% interval of a proportion (Clopper and Pearson)."""
    hits, misses, tail = np.asarray(hits), np.asarray(trials - hits), 0.025 / comparisons
    low = np.where(hits > 0, betaincinv(hits, misses + 1, tail), 0)
    return low, np.where(misses > 0, betaincinv(hits + 1, misses, 1 - tail), 1)


def is_clear_lead(differences: np.ndarray, comparisons: int = 1) -> bool:
    """Say whether paired differences lie above 0, with 95% confidence over all `comparisons`."""
    differences = differences[~np.isnan(differences)]
    if len(differences) < FEWEST_PAIRS:
        return False
    margin = half_width(differences.std(ddof=1), len(differences), comparisons)
    return bool(differences.mean() > margin)


def describe(table: pd.DataFrame, by: list[str], column: str, comparisons: int = 1) -> pd.DataFrame:
    """Return mean, sd, low, high and n for each group, leaving out missing values."""
    groups = table.groupby(by, sort=False)[column]
    mean, sd, count = groups.mean(), groups.std(), groups.count()
    margin = half_width(sd, count, comparisons)
    return pd.DataFrame(
        {"mean": mean, "sd": sd, "low": mean - margin, "high": mean + margin, "n": count}
    )


def mean_lines(table: pd.DataFrame, against: str, column: str, looks: list[Look]) -> list[list]:
    """Return, for each strategy and value, the mean and its 95% interval. JSON has no NaN."""
    means = describe(table, ["strategy", against], column)[["mean", "low", "high"]]
    means = means.clip(0, 1 if column in ("survival", "share") else None)
    listed = means.astype(object).where(means.notna(), None)
    return [listed.xs(look["name"]).to_numpy().tolist() for look in looks]
