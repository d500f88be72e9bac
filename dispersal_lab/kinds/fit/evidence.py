"""The statistics by which simulations are compared with the evidence: figures, and tracks."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from agents.rules import BAD, GOOD
from dispersal_lab.study.samples import displacement
from model.engines.fast.kernel import totals_of
from model.metrics import metric_names, metrics_of
from model.support.errors import InputError, unknown
from model.support.values import Number

MEDIAN, MEDIAN_KM = "dispersal_median", "dispersal_median_km"
FIGURES = (*metric_names()[1:], MEDIAN, MEDIAN_KM, "dispersal_mean_km")
_QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)
_SPECK = 0.05  # of a cell: added to lengths, so that their logarithms are finite
_LONGEST_CYCLE = 60  # fixes
LENGTHS = (
    "short steps (10%)",
    "shorter steps (25%)",
    "median step",
    "longer steps (75%)",
    "long steps (90%)",
    "distance over 4 fixes",
    "distance over 16 fixes",
    "size of the range",
    "drift of the range",
)
"""These are held as logarithms of cells."""
TRACK_STATISTICS = (
    *LENGTHS,
    "variety of steps",
    "runs of similar steps",
    "long runs of similar steps",
    "slowing down",
    "straightness",
    "reversals",
    "regular returns",
    "share in good habitat",
    "share in bad habitat",
)


def read_figures(given: Any) -> dict[str, list[float]]:
    """Return each figure's value and standard error."""
    if not isinstance(given, Mapping):
        raise InputError('observed is written like {"survival": (0.55, 0.05)}.')
    figures = {}
    for name, value in given.items():
        name = re.sub(
            r"median_dispersal(_distance)?", MEDIAN, re.sub(r"[- ]", "_", str(name).strip().lower())
        )
        if name not in FIGURES:
            raise unknown("observed figure", name, FIGURES)
        parts = re.split(r"\+/?-|±", value) if isinstance(value, str) else value
        if not isinstance(parts, list | tuple) or len(parts) != 2:
            raise InputError(
                f"{name} needs a value and its standard error, as in survival=0.55+-0.05."
            )
        if name in figures:
            raise InputError(f"{name} is observed twice. Keep one.")
        kind = Number(0, 1 if name == "survival" else 10**15)
        figures[name] = [
            kind.read(name, parts[0]),
            kind.read(f"The standard error of {name}", parts[1]),
        ]
        if not figures[name][1]:
            raise InputError(f"The standard error of {name} must be above 0.")
    return {name: figures[name] for name in FIGURES if name in figures}


def figures_of(cohort: np.ndarray, names: Iterable[str], cell_size: float | None) -> list[float]:
    """Return a run's figures. With no survivor, a mean or a median is NaN."""
    values = {
        k: v[0] for k, v in metrics_of(totals_of(cohort, (1.0, 1.0))[None], len(cohort)).items()
    }
    distances = displacement(cohort[cohort["death_step"] == 0])
    values[MEDIAN] = np.median(distances) if len(distances) else np.nan
    return [
        values[name.removesuffix("_km")] * ((cell_size or 0) / 1000 if name.endswith("_km") else 1)
        for name in names
    ]


def track_statistics(tracks: Sequence[np.ndarray], strata: np.ndarray) -> np.ndarray:
    """Return TRACK_STATISTICS, as means over the animals."""
    return np.mean([_of_one(points, strata) for points in tracks], axis=0)


def _of_one(points: np.ndarray, strata: np.ndarray) -> list[float]:
    places, half = points @ [1, 1j], len(points) // 2
    steps = np.diff(places)
    lengths, centre = np.log(abs(steps) + _SPECK), places.mean()
    turns = np.cos(np.diff(np.angle(steps)))
    lags = range(1, max(min(len(places) // 4, _LONGEST_CYCLE), 2) + 1)
    spread = np.log([_mean_distance(places, lag) + _SPECK for lag in lags])
    distances = [
        *(_mean_distance(places, lag) for lag in (4, 16)),
        abs(places - centre).mean(),
        abs(places[half:].mean() - places[:half].mean()),
    ]
    x, y = points.astype(int).clip(0, np.subtract(strata.shape, 1)).T
    return [
        *np.quantile(lengths, _QUANTILES),
        *np.log(np.add(distances, _SPECK)),
        lengths.std(),
        _autocorrelation(lengths, 1),
        _autocorrelation(lengths, 4),
        lengths[:half].mean() - lengths[half:].mean(),
        turns.mean(),
        (turns < -0.7).mean(),
        (np.maximum.accumulate(spread) - spread).max(),  # A commuter is nearer after a whole day.
        (strata[x, y] == GOOD).mean(),
        (strata[x, y] == BAD).mean(),
    ]


def _mean_distance(places: np.ndarray, lag: int) -> float:
    # A fit comes here a million times, and on short arrays `mean` takes twice as long.
    return np.add.reduce(abs(places[lag:] - places[:-lag])) / (len(places) - lag)


def _autocorrelation(values: np.ndarray, lag: int) -> float:
    centred = values - values.mean()
    return float(centred[lag:] @ centred[:-lag] / (centred @ centred + 1e-12))
