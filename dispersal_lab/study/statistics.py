"""Means and their intervals."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv, stdtr, stdtrit

from dispersal_lab.style import Look

FEWEST_PAIRS = 3  # Two small counts can agree by chance, and give an interval of no width.
_MOST_COUNTED = 32  # Up to here, every pattern of signs is counted.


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


def is_clear_lead(differences: np.ndarray, comparisons: float = 1) -> bool:
    """Say whether paired differences lie above 0, with 95% confidence over all `comparisons`.

    This is Fisher's randomisation test: without a real lead, each difference is as likely to have
    the other sign. Unlike Student's test it holds for a few lumpy values, such as shares of 0 or 1.
    """
    differences = differences[~np.isnan(differences) & (differences != 0)].astype(np.float64)
    total, level, count = differences.sum(), 0.025 / comparisons, len(differences)
    if total <= 0 or count < fewest_pairs(comparisons):
        return False
    squares = differences @ differences
    if np.exp(-(total**2) / (2 * squares)) <= level:  # Hoeffding's bound settles most.
        return True
    if count > _MOST_COUNTED:
        total -= abs(differences).min()  # a correction for continuity
        statistic = total * np.sqrt((count - 1) / max(count * squares - total**2, 1e-300))
        return bool(stdtr(count - 1, -statistic) <= level)
    one, other = (np.sort(_signed_sums(half)) for half in np.array_split(differences, 2))
    as_large = len(other) - np.searchsorted(other, total * (1 - 1e-9) - one)
    return bool(as_large.sum() <= level * 2**count)


def _signed_sums(values: np.ndarray) -> np.ndarray:
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums - value, sums + value])
    return sums


def fewest_pairs(comparisons: float = 1) -> int:
    """Return the replicates that a lead needs to be clear, even if it is seen in every one."""
    return math.ceil(math.log2(40 * comparisons))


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
