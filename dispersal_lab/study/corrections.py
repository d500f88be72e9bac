"""Folders of format 1 hold three estimates that can mislead. They open whole, and say so."""

import pandas as pd

from dispersal_lab.methods.fronts import front_speeds
from dispersal_lab.methods.invasion import judge_invasions
from dispersal_lab.methods.sensitivity import NO_WINTER_INDEX, seeds_follow_winter, without_winter
from dispersal_lab.storage.design import Design

Tables = dict[str, pd.DataFrame]
_REMEDY = "Reports and summaries use the corrected ones. Run its design.toml into it to save them."


def corrections(design: Design, tables: Tables) -> tuple[str, Tables]:
    """Return a warning about the tables, if they need one, and those to use in their place."""
    if design.kind == "evolve" and "verdict" not in tables["fronts"]:
        fronts = front_speeds(tables["generations"], design)
        return f"The saved front speeds count the jump from release. {_REMEDY}", {"fronts": fronts}
    if design.kind == "invasion" and "advantage_mean" not in tables["invasion"]:
        judged = judge_invasions(tables["runs"], design)
        return f"The saved invasion verdicts ignore the control. {_REMEDY}", judged
    if seeds_follow_winter(design):
        return NO_WINTER_INDEX, {"indices": without_winter(tables["indices"])}
    return "", {}
