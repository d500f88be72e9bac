"""The order of the candidates, and which of them run again.

`numbers` has the shape (assumptions, candidates, strategies, row).
"""

import numpy as np

from dispersal_lab.kinds.sites.assumptions import standings
from dispersal_lab.kinds.sites.scores import scores_of
from dispersal_lab.storage.design import Design
from model.support.values import AUTO


def all_scores(design: Design, numbers: np.ndarray, metric: str = "") -> np.ndarray:
    """Return scores by assumption, candidate and strategy: by default, of the search's metric."""
    animats = np.array([(design.parameters | each)["animats"] for each in design.conditions()])
    return scores_of(numbers, metric or design.settings["metric"], animats[:, None, None])


def best_first(design: Design, numbers: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """Rank by the worst standing and strategy; then, as survival often ties, by means."""
    fitness = np.nan_to_num(all_scores(design, numbers, "fitness_sum")).mean(axis=(0, 2))
    scores = np.nan_to_num(scores, nan=-1)
    keys = [fitness, scores.mean(axis=(0, 2)), scores.min(axis=2).mean(axis=0)]
    if design.swept:
        standing = standings(scores.min(axis=2))
        keys += [standing.mean(axis=0), standing.min(axis=0)]
    return np.lexsort(-np.array(keys))  # The last key counts most.


def least_distance(design: Design) -> float:
    """Return how far apart two sites of the shortlist must be, in map units."""
    if design.settings["apart"] != AUTO:
        return design.settings["apart"]
    if not design.spacing:  # They are the user's own list.
        return 0.0
    extent = (np.ptp(design.candidates, axis=0) * design.cell_size).max()
    return float(f"{extent / 10:.2g}")


def finalists_of(design: Design, numbers: np.ndarray) -> list[int]:
    """Return the best candidates and, last, the median one to measure them against."""
    order = best_first(design, numbers, all_scores(design, numbers))
    points = np.array(design.candidates) * design.cell_size
    best = _kept_apart(points, order, least_distance(design), design.settings["top"])
    return [*best, int(order[len(order) // 2])]


def _kept_apart(points: np.ndarray, order: np.ndarray, apart: float, most: int) -> list[int]:
    """Take points in order, skipping any that is too near to one already taken."""
    kept: list[int] = []
    while len(order) and len(kept) < most:
        first, others = order[0], order[1:]
        kept.append(int(first))
        distances = np.hypot(*(points[others] - points[first]).T)
        order = others[distances >= apart * (1 - 1e-9)]
    return kept
