"""The arithmetic behind claims: paired estimates, their intervals, and verdicts.

An estimate is an array: the value from all replicates, then the value with each replicate left
out in turn. Claims do plain arithmetic on these, and the jackknife gives the interval. A
replicate is left out for all strategies at once, so every comparison is paired by landscape.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from dispersal_lab.kinds.sweep.options import PAPER_SWEEP
from model.inputs.strategies.strategy import BUILT_IN

Estimate = np.ndarray
MAPS, WINTERS = PAPER_SWEEP["map"], PAPER_SWEEP["winter"]
REPRODUCED, NOT_REPRODUCED, UNCLEAR = "reproduced", "not reproduced", "unclear"


class NotCovered(Exception):
    """The study lacks a map, winter or strategy that the claim speaks of."""


class Evidence:
    def __init__(self, runs: pd.DataFrame) -> None:
        self._cells = dict(iter(runs.groupby(["map", "winter", "strategy"])))

    def __call__(self, map_name: str, strategy: str, metric: str, winter: float) -> Estimate:
        """Return a metric's mean over replicates."""
        if (map_name, winter, strategy) not in self._cells:
            raise NotCovered
        values = self._cells[map_name, winter, strategy][metric].to_numpy(float)
        present, values = ~np.isnan(values), np.nan_to_num(values)
        return (values.sum() - np.append(0, values)) / (present.sum() - np.append(0, present))

    def variance_shares(self, metric: str, winters: Sequence = WINTERS) -> dict[str, Estimate]:
        """Split the variance between condition means into the main effects and the rest.

        Winters in which some mean rests on one replicate or none are left out.
        """
        cells = np.array(
            [[[self(m, s, metric, w) for w in winters] for s in BUILT_IN] for m in MAPS]
        )
        usable = np.isfinite(cells[..., : None if cells.shape[-1] > 2 else 1]).all(axis=(0, 1, 3))
        cells = cells[:, :, usable] if usable.any() else cells
        total = cells.var(axis=(0, 1, 2))
        others = {"map": (1, 2), "strategy": (0, 2), "winter": (0, 1)}
        shares = {name: cells.mean(axis=axes).var(axis=0) / total for name, axes in others.items()}
        return shares | {"interactions": 1 - np.sum(list(shares.values()), axis=0)}


class Part(NamedTuple):
    """One thing that must hold: an estimate that lies between two bounds."""

    what: str
    estimate: Estimate
    at_least: float = -math.inf
    at_most: float = math.inf

    def interval(self, comparisons: int = 1) -> tuple[float, float]:
        value, left_out = self.estimate[0], self.estimate[1:]
        count = len(left_out)
        error = math.sqrt((count - 1) * left_out.var())
        margin = stdtrit(count - 1, 1 - 0.025 / comparisons) * error if count > 1 else math.nan
        return value - margin, value + margin

    def holds(self) -> bool:
        low, high = self.interval()
        return bool(self.at_least < low and high < self.at_most)

    def fails(self, comparisons: int) -> bool:
        low, high = self.interval(comparisons)
        return bool(high < self.at_least or low > self.at_most)

    def slack(self) -> float:
        """Return how far inside its bounds the value is, in widths of its interval."""
        (low, high), value = self.interval(), self.estimate[0]
        inside = min(value - self.at_least, self.at_most - value)
        slack = inside / (high - low + 1e-12) if high >= low else inside
        return 0 if math.isnan(slack) else slack

    def needed(self) -> str:
        if math.isinf(self.at_most):
            return f"above {self.at_least:g}"
        if math.isinf(self.at_least):
            return f"below {self.at_most:g}"
        return f"{self.at_least:g} to {self.at_most:g}"


class Claim(NamedTuple):
    id: str
    section: str
    words: str
    parts: Callable[[Evidence], Iterable[Part]]

    def judge(self, evidence: Evidence) -> dict[str, Any]:
        """Return the verdict, and the part that decides it or comes closest to failing.

        All parts must hold, each at 95%. One failing part is enough, so failure is judged with
        a Bonferroni correction for their number.
        """
        parts = list(self.parts(evidence))
        failing = [part for part in parts if part.fails(len(parts))]
        doubtful = [part for part in parts if not part.holds()]
        decisive = min(failing or doubtful or parts, key=Part.slack)
        low, high = decisive.interval()
        return {
            "id": self.id,
            "section": self.section,
            "claim": self.words,
            "verdict": NOT_REPRODUCED if failing else UNCLEAR if doubtful else REPRODUCED,
            "measured": decisive.what,
            "value": decisive.estimate[0],
            "low": low,
            "high": high,
            "needed": decisive.needed(),
            "parts": len(parts),
            "parts_held": len(parts) - len(doubtful),
        }
