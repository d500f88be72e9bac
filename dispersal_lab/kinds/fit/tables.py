"""A fit's tables: the verdicts, and what lies behind and follows from them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dispersal_lab.kinds.fit import priors
from dispersal_lab.kinds.fit.evidence import LENGTHS
from dispersal_lab.kinds.fit.inference import ACCEPTED, INTERVAL_AND_MEDIAN, LEVEL, is_informed
from dispersal_lab.kinds.fit.meanings import is_used
from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.method import Tables

if TYPE_CHECKING:
    from dispersal_lab.kinds.fit.compute import Fit

_HIDDEN_AMONG = 8
_MISSING_BEYOND = 0.02  # of the closest simulations, on either side


def fit_tables(fit: "Fit", progress: Progress) -> Tables:
    design = fit.design
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in fit.table_names}
    seeds = fit.seeds(fit.conditions[0], range(design.replicates))
    for index, name in enumerate(design.names if progress.done.all() else ()):
        for table, found in _of_strategy(fit, name, progress.values[0, :, index], seeds).items():
            rows[table] += [{"strategy": name} | each for each in found]
    columns = {
        "verdicts": ["p", "fits"],
        "estimates": ["parameter", "median", "low", "high", "informed", "range_low", "range_high"],
        "statistics": ["statistic", "observed", "low", "median", "high", "misses", "z"],
        "closest": ["seed"],
        "accepted": list(design.ranges),
    }
    return {
        name: pd.DataFrame(rows[name], columns=["strategy", *each])
        for name, each in columns.items()
    }


def _of_strategy(
    fit: "Fit", strategy: str, numbers: np.ndarray, seeds: np.ndarray
) -> dict[str, list[dict[str, Any]]]:
    ranges, observed = fit.design.ranges, np.array(list(fit.observed.values()))
    known = ~np.isnan(numbers).any(axis=1)  # A run with no survivor has no means.
    numbers, seeds = numbers[known], seeds[known]
    p, statistics, closest, units = 0.0, [], [], np.empty((0, len(ranges)))
    if len(seeds) >= ACCEPTED:
        reference = fit.reference(numbers, seeds)
        p, nearest = reference.verdict(observed)
        statistics = list(_statistics(fit, fit.with_errors(numbers, seeds)[nearest]))
        closest = seeds[nearest[:_HIDDEN_AMONG]].tolist()
        units = reference.accepted(observed) if p >= LEVEL else units
    accepted = [priors.values_at(each, ranges) for each in units]
    return {
        "verdicts": [{"p": p, "fits": p >= LEVEL}],
        "estimates": list(_estimates(fit, strategy, accepted, units)),
        "statistics": statistics,
        "accepted": accepted,
        "closest": [{"seed": each} for each in closest],
    }


def _statistics(fit: "Fit", closest: np.ndarray) -> Iterator[dict[str, Any]]:
    size = fit.design.settings["cell_size"] or 1
    for (name, value), simulated in zip(fit.observed.items(), closest.T, strict=True):
        low, median, high = np.quantile(simulated, (_MISSING_BEYOND, 0.5, 1 - _MISSING_BEYOND))
        if name in fit.figures or np.ptp([*simulated, value]):
            ends = np.array([value, low, median, high])
            if name in LENGTHS:
                ends = np.exp(ends) * size
            elif name == "survival":
                ends = ends.clip(0, 1)
            z = (value - median) / max(simulated.std(), 1e-3 * abs(value - median), 1e-12)
            found = dict(zip(("observed", "low", "median", "high"), ends, strict=True))
            yield {"statistic": name, **found, "misses": not low <= value <= high, "z": z}


def _estimates(
    fit: "Fit", strategy: str, accepted: list[dict[str, Any]], units: np.ndarray
) -> Iterator[dict[str, Any]]:
    """A strategy that does not fit has no estimates, nor has a parameter that it does not use."""
    informed = is_informed(units) if accepted else [False] * len(fit.design.ranges)
    for (name, ends), learnt in zip(fit.design.ranges.items(), informed, strict=True):
        values = [each[name] for each in accepted] if is_used(name, strategy, fit.design) else []
        found = np.quantile(values or [np.nan], INTERVAL_AND_MEDIAN)
        yield _estimate(name, found, ends, is_learnt=learnt and values)
        if name == priors.STEPS_PER_FIX and fit.interval:
            minutes = fit.interval / 60
            as_minutes = minutes / np.flip(found), minutes / np.flip(ends)
            yield _estimate(priors.STEP_MINUTES, *as_minutes, is_learnt=learnt)


def _estimate(name: str, quantiles: np.ndarray, ends: Any, *, is_learnt: Any) -> dict[str, Any]:
    found = dict(zip(("low", "median", "high"), quantiles, strict=True))
    ranged = {"range_low": ends[0], "range_high": ends[1]}
    return {"parameter": name, **found, "informed": bool(is_learnt), **ranged}
