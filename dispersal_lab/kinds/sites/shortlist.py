"""The shortlist under one assumption: scores in new runs, and who is clearly ahead."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dispersal_lab.kinds.sites.scores import best_possible, score_bounds, scores_of
from dispersal_lab.storage.design import Design
from dispersal_lab.study.site_estimates import Estimates, pairs_among
from dispersal_lab.study.statistics import is_clear_lead
from model.metrics import MET_EDGE


class Leads(NamedTuple):
    """For each site, whether a lead is there."""

    seen: np.ndarray  # beyond the noise
    surely: np.ndarray  # and whatever the edge did


class Judged:
    """`numbers` has the shape (replicates, sites, strategies, row). The typical site is last."""

    def __init__(self, numbers: np.ndarray, design: Design, assumption: dict[str, Any]) -> None:
        self._metric, self._count = design.settings["metric"], numbers.shape[1] - 1
        animats = (design.parameters | assumption)["animats"]
        self._released = animats * len(numbers)
        self._scores = scores_of(numbers, self._metric, animats)
        self.found = self._least = self._most = self._estimates(self._scores)
        self.edge_share = np.full(numbers.shape[1], np.nan)
        if design.notes_edges:
            bounds = score_bounds(numbers, self._metric, animats, best_possible(design, assumption))
            self._least, self._most = map(self._estimates, bounds)
            self.edge_share = numbers[..., MET_EDGE].mean(axis=(0, 2)) / animats

    def _estimates(self, by_replicate: np.ndarray) -> Estimates:
        scores = np.ma.masked_invalid(by_replicate)
        released = np.full(scores.shape[1:], self._released) if self._metric == "survival" else None
        mean, sd = scores.mean(axis=0).filled(np.nan), scores.std(axis=0, ddof=1).filled(np.nan)
        return Estimates(mean, sd, scores.count(axis=0), released)

    def behind(self, first: int) -> Leads:
        """Return who is behind a site. One with no survivors is behind one that has some."""
        everyone = np.arange(self._count + 1)
        seen, surely = self._ahead(
            np.full_like(everyone, first), everyone, pairs_among(self._count)
        )
        has_none = np.isnan(self.found.mean).any(axis=1)
        has_none &= ~has_none[first]
        return Leads(seen | has_none, surely | (has_none & ~(self.edge_share > 0)))

    def beats_typical(self) -> Leads:
        everyone = np.arange(self._count + 1)
        return self._ahead(everyone, np.full_like(everyone, self._count), self._count)

    def _ahead(self, one: np.ndarray, other: np.ndarray, comparisons: int) -> Leads:
        seen = self.found.is_ahead(one, other, comparisons)
        if self._metric != "survival":  # Only a survival has an exact interval to fall back on.
            worst = np.nan_to_num(self._scores).min(axis=2)
            seen &= [
                is_clear_lead(worst[:, a] - worst[:, b]) for a, b in zip(one, other, strict=True)
            ]
        return Leads(seen, seen & self._least.is_ahead(one, other, comparisons, self._most))

    def columns(self, names: list[str]) -> pd.DataFrame:
        found, table = self.found, pd.DataFrame()
        table["score"], table["score_low"], table["score_high"] = found.worst()
        table["replicates"] = found.replicates.min(axis=1)
        table["worst_strategy"] = np.array(names)[np.nan_to_num(found.mean, nan=-1).argmin(axis=1)]
        table["typical"] = table["score"].iloc[-1]
        for name, *ends in zip(
            names, found.mean.T, *(end.T for end in found.interval()), strict=True
        ):
            table[[f"{name}_score{end}" for end in ("", "_low", "_high")]] = np.column_stack(ends)
        return table
