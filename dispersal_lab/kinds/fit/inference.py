"""Approximate Bayesian computation: the test of fit, and the estimates."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.special import chdtrc, ndtr, ndtri, softmax

LEVEL = 0.05
INTERVAL_AND_MEDIAN = (0.05, 0.5, 0.95)
ACCEPTED = 200
FEWEST_SIMULATIONS = 500
_NEIGHBOURS = 20
_FEW_STATISTICS = 4  # are used as they are, without being summarised
_FIGURE_WEIGHT = 3  # so that one figure is not outvoted by the many parameters of a track
_RIDGE = 30.0  # Of 3, 30 and 300, this predicted left-out simulations best.
_INFORMED_WIDTH, _INFORMED_SHIFT = 0.75, 0.2  # of a range, whose own 90% interval is 0.9 wide


class Verdict(NamedTuple):
    p: float
    neighbours: np.ndarray  # the closest simulations


class Reference:
    """One strategy's simulations: where each lay in the ranges, and the statistics that it gave."""

    def __init__(self, units: np.ndarray, statistics: np.ndarray, figures: int = 0) -> None:
        """The first `figures` statistics are published ones, which accepted sets must match."""
        self._figures = figures
        self.units, self.varies = units, np.ptp(statistics, axis=0) > 0
        self.statistics = statistics[:, self.varies]
        self._constants = statistics[0, ~self.varies]

    @cached_property
    def _neighbourhoods(self) -> tuple[np.ndarray, KDTree, np.ndarray, np.ndarray]:
        """Return each statistic's scale, and each simulation's distance and score among the rest.

        The scale is the scatter among similar simulations, so wide ranges do not hide a misfit.
        """
        statistics = self.statistics
        standard = statistics / statistics.std(axis=0)
        similar = KDTree(standard).query(standard, _NEIGHBOURS + 1)[1][:, 1:]
        scale = (statistics - statistics[similar].mean(axis=1)).std(axis=0)
        scale = np.maximum(scale, 0.01 * statistics.std(axis=0))
        tree = KDTree(statistics / scale)
        distances, nearest = (each[:, 1:] for each in tree.query(tree.data, _NEIGHBOURS + 1))
        apart = distances.mean(axis=1) + 1e-12
        return scale, tree, apart, apart / apart[nearest].mean(axis=1)

    def verdict(self, observed: np.ndarray) -> Verdict:
        """p is the share of simulations whose local outlier factor is as high."""
        scale, tree, apart, scores = self._neighbourhoods
        distances, nearest = tree.query(observed[self.varies] / scale, ACCEPTED // 2)
        score = distances[:_NEIGHBOURS].mean() / apart[nearest[:_NEIGHBOURS]].mean()
        is_possible = np.allclose(observed[~self.varies], self._constants)
        return Verdict(
            (1 + np.count_nonzero(scores >= score) * is_possible) / (1 + len(scores)), nearest
        )

    @cached_property
    def _sorted(self) -> np.ndarray:
        return np.sort(self.statistics, axis=0).T.copy()

    @cached_property
    def _own_scores(self) -> np.ndarray:
        return self._normal_scores(self.statistics)

    def _normal_scores(self, statistics: np.ndarray) -> np.ndarray:
        """Ranks keep a wild statistic from ruling a regression."""
        ranks = [
            (np.searchsorted(known, new, "left") + np.searchsorted(known, new, "right") + 1) / 2
            for known, new in zip(self._sorted, statistics.T, strict=True)
        ]
        return ndtri(np.column_stack(ranks) / (len(self.statistics) + 1))

    def _terms(self, statistics: np.ndarray) -> np.ndarray:
        standard = (statistics - self.statistics.mean(axis=0)) / self.statistics.std(axis=0)
        scores = np.column_stack([np.ones(len(statistics)), self._normal_scores(statistics)])
        left, right = np.triu_indices(scores.shape[1])
        return np.column_stack([standard.clip(-4, 4), scores[:, left] * scores[:, right]])

    @cached_property
    def _regression(self) -> tuple[np.ndarray, np.ndarray]:
        """Return weights that predict the parameters, and the leave-one-out predictions."""
        terms, targets = self._terms(self.statistics), ndtri(self.units)
        solved = np.linalg.solve(terms.T @ terms + _RIDGE * np.eye(terms.shape[1]), terms.T)
        weights, leverage = solved @ targets, np.einsum("ij,ji->i", terms, solved)[:, None]
        return weights, targets - (targets - terms @ weights) / (1 - leverage)

    def accepted(self, observed: np.ndarray) -> np.ndarray:
        """Return the closest simulations' parameters, as units, corrected for their distance."""
        observed = observed[None, self.varies]
        offsets = self._own_scores - self._normal_scores(observed)
        if self.statistics.shape[1] > _FEW_STATISTICS:
            weights, predicted = self._regression
            summaries = predicted - self._terms(observed) @ weights
            offsets = np.column_stack([summaries, _FIGURE_WEIGHT * offsets[:, : self._figures]])
        nearest = np.argsort((offsets**2).sum(axis=1), kind="stable")[:ACCEPTED]
        terms = np.column_stack([np.ones(len(nearest)), offsets[nearest]])
        targets = ndtri(self.units[nearest])
        weights = np.linalg.lstsq(terms, targets, rcond=None)[0]
        # Residuals are smaller than true errors, by what the regression has fitted.
        widening = np.sqrt((len(nearest) + terms.shape[1]) / (len(nearest) - terms.shape[1]))
        return ndtr(weights[0] + (targets - terms @ weights) * widening)


class FigureReference(Reference):
    """With figures alone, their standard errors say how likely each simulation is."""

    def __init__(
        self, units: np.ndarray, blurred: np.ndarray, exact: np.ndarray, errors: np.ndarray
    ) -> None:
        super().__init__(units, blurred)
        self._exact, self._errors = exact, errors

    def _misses(self, observed: np.ndarray) -> np.ndarray:
        return (((self._exact - observed) / self._errors) ** 2).sum(axis=1)

    def verdict(self, observed: np.ndarray) -> Verdict:
        """Figures are not rejected if their errors alone could miss the closest few by as much."""
        p, nearest = super().verdict(observed)
        miss = np.sort(self._misses(observed))[_NEIGHBOURS // 2]
        return Verdict(max(p, float(chdtrc(len(observed), miss))), nearest)  # chi-squared

    def accepted(self, observed: np.ndarray) -> np.ndarray:
        """Draw whole sets by their likelihood, if enough come close: those need no correction."""
        weights = softmax(-self._misses(observed) / 2)
        if 1 / (weights**2).sum() < ACCEPTED / 2:
            return super().accepted(observed)
        return self.units[np.searchsorted(weights.cumsum(), (np.arange(ACCEPTED) + 0.5) / ACCEPTED)]


def is_informed(units: np.ndarray) -> np.ndarray:
    """Say which parameters' accepted values are narrower than their range, or to one side."""
    low, median, high = np.quantile(units, INTERVAL_AND_MEDIAN, axis=0)
    return (high - low < _INFORMED_WIDTH) | (abs(median - 0.5) > _INFORMED_SHIFT)
