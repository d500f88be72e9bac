"""Each scenario's runs, paired with the baseline's runs of the same seed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.kinds.compare.scenarios import BASELINE
from dispersal_lab.kinds.sweep.compute import as_averaged
from dispersal_lab.kinds.sweep.connections import ROAD_METRICS, as_shares, between_patches
from dispersal_lab.storage.design import Design
from dispersal_lab.study.statistics import half_width, is_clear_lead
from model.metrics import metric_names

SHARES = ("survival", "reached", "settled", "road_deaths")
MAIN = ("reached", "survival")
IN_CELLS, IN_MAP_UNITS = "dispersal_mean", "dispersal_map_units_mean"
_RESULT = ("metric", "difference", "low", "high", "clear")


def swept_parameters(design: Design) -> list[str]:
    """Return what has several values, beside the scenario."""
    return [name for name in design.swept if name != "scenario"]


def further_metrics(design: Design) -> tuple[str, str]:
    """Return what is named if no main metric clearly changes. Scenarios' cells may differ."""
    return IN_MAP_UNITS if design.has_map_units else IN_CELLS, "fitness_sum"


def differences_table(
    design: Design, runs: pd.DataFrame, connection_runs: pd.DataFrame | None
) -> pd.DataFrame:
    """The column `changes` holds each replicate's difference."""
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
            new, old = (group[name].to_numpy(float) for name in (metric, f"{metric}_before"))
            found = paired_difference(new, old, is_share=metric in SHARES)
            rows.append(about | {"metric": metric, "changes": new - old} | found)
    table = pd.DataFrame(rows, columns=[*names, *_RESULT, "baseline", "replicates", "changes"])
    # An interrupted comparison may have no pair of runs yet, and so no values to set the types.
    numbers = dict.fromkeys(("difference", "low", "high", "baseline"), float)
    return table.astype(numbers | {"clear": bool, "replicates": int})


def headline_rows(
    rows: pd.DataFrame, connectivity: pd.DataFrame | None, design: Design
) -> pd.DataFrame:
    """Return the differences that the answer may name."""
    is_shown = rows["metric"].isin([*MAIN, *further_metrics(design)])
    merged = [name for name, words in design.scenario_words.items() if "coarsen" in words]
    is_shown &= ~((rows["metric"] == IN_CELLS) & rows["scenario"].isin(merged))
    if connectivity is not None and "source" in rows:
        pairs = between_patches(connectivity, design)[["source", "target"]]
        is_flow = pd.MultiIndex.from_frame(rows[["source", "target"]]).isin(
            list(pairs.itertuples(index=False, name=None))
        )
        is_shown &= is_flow | rows["source"].isna()
    return rows[is_shown]


def count_comparisons(headlines: pd.DataFrame) -> int:
    """A row in which no replicate changed could not have raised a false alarm."""
    return max(int(headlines[["difference", "high"]].astype(float).fillna(0).any(axis=1).sum()), 1)


def is_clear_among_all(
    rows: pd.DataFrame, connectivity: pd.DataFrame | None, design: Design
) -> np.ndarray:
    """Test each row again, allowing for all the comparisons that the answer may name."""
    count = count_comparisons(headline_rows(rows, connectivity, design))
    return np.array([_is_clear(each[~np.isnan(each)], count) for each in rows["changes"]], bool)


def _is_clear(changes: np.ndarray, comparisons: int = 1) -> bool:
    if len(changes) < 2:
        return False
    mean, margin = changes.mean(), half_width(changes.std(ddof=1), len(changes), comparisons)
    return bool(abs(mean) > margin) and is_clear_lead(changes * np.sign(mean), comparisons)


def paired_difference(after: np.ndarray, before: np.ndarray, *, is_share: bool) -> dict[str, Any]:
    known = ~np.isnan(after - before)
    changes = (after - before)[known]
    if not len(changes):
        return {"clear": False, "replicates": 0}
    mean = changes.mean()
    margin = float(half_width(changes.std(ddof=1), len(changes))) if len(changes) > 1 else np.nan
    limit = 1 if is_share else np.inf
    low, high = np.clip([mean - margin, mean + margin], -limit, limit)
    found = {"difference": mean, "low": low, "high": high, "clear": _is_clear(changes)}
    return found | {"baseline": before[known].mean(), "replicates": len(changes)}
