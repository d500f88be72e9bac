"""A study's sites in order of survival, and which differences are within the noise."""

from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.kinds.sweep.compute import released_at
from dispersal_lab.storage.design import Design
from dispersal_lab.study.site_estimates import Estimates, pairs_among


def rank_sites(sites: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Return the rows of sites.csv, best first within each condition and strategy."""
    by = [*design.swept, "strategy"]
    places = sites["site"].map({name: place for place, name in enumerate(design.site_names)})
    released = released_at(places.to_numpy(), sites, design) * sites["replicates"]

    def estimates(name: str) -> Estimates:
        name = name if f"{name}_mean" in sites else "survival"
        columns = sites[f"{name}_mean"], sites[f"{name}_sd"], sites["replicates"], released
        return Estimates(*(each.to_numpy(np.float64)[:, None] for each in columns))

    found = estimates("survival")
    groups: Any = sites.groupby(by, sort=False)
    best = groups["survival_mean"].transform("idxmax").to_numpy()
    comparisons = groups.ngroups * pairs_among(groups.size().max())
    table = sites[[*by, "site"]].assign(
        rank=groups["survival_mean"].rank("min", ascending=False).astype(int)
    )
    table["survival"], table["low"], table["high"] = found.worst()
    pairs = sites.index.get_indexer(best), np.arange(len(sites)), comparisons
    table["behind_the_best"] = found.is_ahead(*pairs)
    if design.landscape:
        surely = estimates("survival_least").is_ahead(*pairs, estimates("survival_most"))
        table["edge_could_explain"] = table["behind_the_best"] & ~(surely & ("edge_share" in sites))
        table["behind_the_best"] &= ~table["edge_could_explain"]
    return table.iloc[np.lexsort((table["rank"], groups.ngroup()))]


def mean_survival(ranking: pd.DataFrame) -> pd.Series:
    """Return each site's survival over all conditions and strategies, best first."""
    means = ranking.groupby("site", sort=False)["survival"].mean()
    return means.sort_values(ascending=False, kind="stable")
