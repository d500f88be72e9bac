"""How surely one site beats another, when each is as good as its worst strategy."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dispersal_lab.study.statistics import FEWEST_PAIRS, half_width, share_interval


class Estimates(NamedTuple):
    """Means over replicates. Each array has the shape (sites, strategies)."""

    mean: np.ndarray
    sd: np.ndarray
    replicates: np.ndarray
    released: np.ndarray | None  # over all replicates, if the metric is survival

    def interval(self, comparisons: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """Return Student's interval. A survival's is never narrower than its counts allow."""
        counted = np.where(self.replicates >= FEWEST_PAIRS, self.replicates, 0)
        margin = half_width(self.sd, counted, comparisons)
        low, high = np.maximum(self.mean - margin, 0), self.mean + margin
        if self.released is None:
            return low, high
        least, most = share_interval(
            np.round(self.mean * self.released), self.released, comparisons
        )
        return np.fmin(low, least), np.fmax(high, most).clip(max=1)

    def worst(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each site's lowest mean, and that minimum's interval."""
        low, high = self.interval(self.mean.shape[1])
        return self.mean.min(axis=1), low.min(axis=1), high.min(axis=1)

    def is_ahead(
        self, one: Any, other: Any, comparisons: int, rivals: "Estimates | None" = None
    ) -> np.ndarray:
        """Say whether every strategy at one site is clearly above some strategy at the other.

        Sites are given by index, the other's perhaps in `rivals`. The two intervals are combined
        in quadrature (Newcombe).
        """
        rivals, comparisons = rivals or self, max(comparisons, 1) * self.mean.shape[1]
        down = (self.mean - self.interval(comparisons)[0])[one, :, None]
        up = (rivals.interval(comparisons)[1] - rivals.mean)[other, None, :]
        lead = self.mean[one, :, None] - rivals.mean[other, None, :]
        return np.asarray((lead > np.hypot(down, up)).all(axis=-2).any(axis=-1))


def pairs_among(count: int) -> int:
    """The best is picked after the fact, so every pair counts as a comparison."""
    return count * (count - 1) // 2


def against_the_first(sites: pd.DataFrame) -> np.ndarray:
    words = np.where(sites["behind_the_best"], "clearly behind", "not clearly behind")
    if "edge_could_explain" in sites:
        words = np.where(sites["edge_could_explain"], "behind, but the edge could be why", words)
    if "score_low" in sites:
        words = np.where(
            sites["score_low"].isna() & ~sites["behind_the_best"], "cannot tell", words
        )
    return np.where(sites["rank"] == 1, "", words)
