"""How candidates stand under each assumption, and which assumption moves their ranking."""

from itertools import combinations

import numpy as np
import pandas as pd

from dispersal_lab.storage.design import Design

_FEWEST_CANDIDATES = 20
_RELIABLE = 0.3  # the rank correlation between two halves of the same runs


def standings(scores: np.ndarray) -> np.ndarray:
    """Return the share of sites that score no higher. Each assumption has a row.

    A tie with many poor sites is no merit. So a site stands at 0 if it scores 0, or if it shares
    the last place with most sites.
    """
    scores = np.nan_to_num(scores, nan=-1)
    counts = np.array([np.searchsorted(np.sort(row), row, "right") for row in scores])
    shares = counts / scores.shape[1]
    is_last = (scores == scores.min(axis=1, keepdims=True)) & (shares < 1)
    return np.where((scores <= 0) | (is_last & (shares > 0.5)), 0, shares)


def rank_agreement(halves: np.ndarray, design: Design) -> pd.DataFrame:
    """Return, for each swept parameter, the lowest rank correlation between two of its values.

    `halves` holds the scores of each half of the animats: (assumptions, candidates, 2). Chance
    alone lowers a correlation, so it is divided by that between the halves (Spearman's correction).
    """
    from scipy.stats import rankdata

    ranks = rankdata(np.nan_to_num(halves, nan=-1), axis=1)
    ranks -= ranks.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(ranks, axis=1, keepdims=True)
    ranks /= np.where(sizes, sizes, np.nan)

    def across_halves(one: int, other: int) -> float:
        return float((ranks[one] * ranks[other, :, ::-1]).sum() / 2)

    conditions, rows = design.conditions(), []
    reliable = {
        index: own
        for index in range(len(conditions))
        if (own := across_halves(index, index)) >= _RELIABLE
        and halves.shape[1] >= _FEWEST_CANDIDATES
    }
    for name in design.swept:
        found: dict[tuple, list[float]] = {}
        for a, b in combinations(reliable, 2):
            if {**conditions[a], name: 0} == {**conditions[b], name: 0}:
                agreement = across_halves(a, b) / np.sqrt(reliable[a] * reliable[b])
                found.setdefault((conditions[a][name], conditions[b][name]), []).append(agreement)
        lowest = min((np.mean(each) for each in found.values()), default=np.nan)
        rows.append({"parameter": name, "rank_correlation": np.clip(lowest, -1, 1)})
    return pd.DataFrame(rows).sort_values("rank_correlation", kind="stable", ignore_index=True)
