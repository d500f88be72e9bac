"""Means and their intervals."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit


def half_width(sd: Any, count: Any, comparisons: int = 1) -> Any:
    """Return half of Student's 95% interval for a mean; NaN for fewer than two values.

    With several `comparisons`, their intervals all hold together (Bonferroni).
    """
    count = np.where(np.asarray(count) > 1, count, np.nan)
    return stdtrit(count - 1, 1 - 0.025 / comparisons) * sd / np.sqrt(count)


def describe(table: pd.DataFrame, by: list[str], column: str, comparisons: int = 1) -> pd.DataFrame:
    """Return mean, sd, low, high and n for each group, leaving out missing values."""
    groups = table.groupby(by, sort=False)[column]
    mean, sd, count = groups.mean(), groups.std(), groups.count()
    margin = half_width(sd, count, comparisons)
    return pd.DataFrame(
        {"mean": mean, "sd": sd, "low": mean - margin, "high": mean + margin, "n": count}
    )
