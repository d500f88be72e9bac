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
    columns = sites["survival_mean"], sites["survival_sd"], sites["replicates"], released
    found = Estimates(*(each.to_numpy(np.float64)[:, None] for each in columns))
    groups: Any = sites.groupby(by, sort=False)
    best = groups["survival_mean"].transform("idxmax").to_numpy()
    comparisons = groups.ngroups * pairs_among(groups.size().max())
    table = sites[[*by, "site"]].assign(
        rank=groups["survival_mean"].rank("min", ascending=False).astype(int)
    )
    table["survival"], table["low"], table["high"] = found.worst()
    table["behind_the_best"] = found.is_ahead(
        sites.index.get_indexer(best), np.arange(len(sites)), comparisons
    )
    return table.iloc[np.lexsort((table["rank"], groups.ngroup()))]


def mean_survival(ranking: pd.DataFrame) -> pd.Series:
    """Return each site's survival over all conditions and strategies, best first."""
    means = ranking.groupby("site", sort=False)["survival"].mean()
    return means.sort_values(ascending=False, kind="stable")
