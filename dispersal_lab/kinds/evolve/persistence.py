"""The chance that a released population lasts."""

import pandas as pd

from dispersal_lab.storage.design import Design
from dispersal_lab.study.statistics import share_interval

ANY = "(any)"
"""In place of a strategy: the whole population."""


def persistence(generations: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Return the share of replicates in which anyone is born, by generation, with its interval."""
    by = [*design.varied, "generation"]
    born = generations[[*by, "replicate", "strategy", "born"]]
    if len(design.names) > 1:
        together = born.groupby([*by, "replicate"], sort=False)["born"].sum().reset_index()
        born = pd.concat([born, together.assign(strategy=ANY)], ignore_index=True)
    groups = born.assign(lasted=born["born"] > 0).groupby([*by, "strategy"], sort=False)["lasted"]
    table = pd.DataFrame({"replicates": groups.size(), "lasted": groups.sum()})
    table["chance"] = table["lasted"] / table["replicates"]
    table["low"], table["high"] = share_interval(table["lasted"], table["replicates"])
    return table.reset_index()


def asks_about_lasting(design: Design) -> bool:
    """Say whether this, rather than who takes over, is the design's main question."""
    is_alone = len(design.names) == 1 and design.settings["traits"] == "none" and not design.sites
    return design.settings["breeding"] == "pairs" or "animats" in design.swept or is_alone
