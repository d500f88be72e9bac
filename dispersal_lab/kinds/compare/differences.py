"""Each scenario's runs, paired with the baseline's runs of the same seed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.kinds.compare.scenarios import BASELINE
from dispersal_lab.kinds.sweep.compute import as_averaged
from dispersal_lab.kinds.sweep.connections import ROAD_METRICS, as_shares
from dispersal_lab.storage.design import Design
from dispersal_lab.study.statistics import half_width, is_clear_lead
from model.metrics import metric_names

SHARES = ("survival", "reached", "settled", "road_deaths")
_RESULT = ("metric", "difference", "low", "high", "clear")


def swept_parameters(design: Design) -> list[str]:
    """Return what has several values, beside the scenario."""
    return [name for name in design.swept if name != "scenario"]


def differences_table(
    design: Design, runs: pd.DataFrame, connection_runs: pd.DataFrame | None
) -> pd.DataFrame:
    condition, parts = [*swept_parameters(design), "strategy"], []
    if connection_runs is not None:
        by = [*condition, "source", "target"]
        parts.append(_differences(as_shares(connection_runs), by, ["reached", "settled"]))
    metrics = metric_names(map_units=design.has_map_units)[1:]
    if design.stretches:
        metrics += ROAD_METRICS
    parts.append(_differences(as_averaged(runs, design), condition, metrics))
    table, first = pd.concat(parts, ignore_index=True), ["scenario", *condition, *_RESULT]
    return table[[*first, *table.columns.drop(first)]]


def _differences(runs: pd.DataFrame, by: list[str], metrics: Sequence[str]) -> pd.DataFrame:
    """`by` names the columns in which a pair of runs agrees."""
    keys, is_baseline = [*by, "replicate"], runs["scenario"] == BASELINE
    before = runs.loc[is_baseline, [*keys, *metrics]]
    paired = runs[~is_baseline].merge(before, on=keys, suffixes=("", "_before"))
    names, rows = ["scenario", *by], []
    for values, group in paired.groupby(names, sort=False):
        about = dict(zip(names, values, strict=True))
        for metric in metrics:
            both = (group[name].to_numpy(float) for name in (metric, f"{metric}_before"))
            found = paired_difference(*both, is_share=metric in SHARES)
            rows.append(about | {"metric": metric} | found)
    return pd.DataFrame(rows, columns=[*names, *_RESULT, "baseline", "replicates"])


def paired_difference(after: np.ndarray, before: np.ndarray, *, is_share: bool) -> dict[str, Any]:
    known = ~np.isnan(after - before)
    changes = (after - before)[known]
    if not len(changes):
        return {"clear": False, "replicates": 0}
    mean = changes.mean()
    margin = float(half_width(changes.std(ddof=1), len(changes))) if len(changes) > 1 else np.nan
    limit = 1 if is_share else np.inf
    low, high = np.clip([mean - margin, mean + margin], -limit, limit)
    clear = abs(mean) > margin and is_clear_lead(changes * np.sign(mean))
    found = {"difference": mean, "low": low, "high": high, "clear": bool(clear)}
    return found | {"baseline": before[known].mean(), "replicates": len(changes)}
