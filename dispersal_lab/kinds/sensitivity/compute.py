"""Sensitivity analysis with SALib.

Points share their seeds, so a parameter that does nothing scores exactly 0. One more factor,
`noise`, changes only the seeds: an index no larger than its index is not told from chance.
"""

import hashlib
import io
import logging
import math
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.kinds.sensitivity.options import DEFAULT_RANGES, Sampling
from dispersal_lab.kinds.sweep.compute import Sweep
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.method import Tables
from dispersal_lab.study.ranges import read_range, within_range
from dispersal_lab.workers import Pool
from model.inputs.strategies.strategy import BUILT_IN
from model.metrics import metric_names
from model.parameters import MAP_MAKING, PARAMETERS, setting_of
from model.setup import Setup
from model.support.errors import InputError, import_extra
from model.support.values import is_constant, known_names

NOISE = "noise"
CONCLUSION = "(conclusion)"
POINTS = "points.npy"
NO_WINTER_INDEX = (
    "Each winter has other seeds here, so an index of winter is partly noise, and is left out of "
    "reports and new tables. To get one, run its design.toml with another --out."
)
NO_INTERVALS = (
    "Some Sobol intervals here are rounding errors, as SALib gave before version 1.6, and are "
    "left out of reports. To get true ones, run its design.toml again, with the same folder as "
    "--out."
)
_WIDEST_INTERVAL = 1e12  # of a share of variance. A division by rounding error gives about 1e31.
WINTERS_SHARE_SEEDS = "winters share seeds"
"""Among the settings of a design that samples winter. Format 1 lacks it."""
_POINTS_HASH = "sampled points"
_MORRIS_LEVELS = 4
_INDICES = {"morris": ("mu_star",), "sobol": ("ST", "S1")}
_log = logging.getLogger("dispersal_lab")


class Sensitivity(Sweep):
    table_names = ("runs", "indices", "conclusions")
    replays_runs = False

    @classmethod
    def read_settings(
        cls, asked: dict[str, Any], given: dict[str, list], *, generated: bool
    ) -> dict[str, Any]:
        unusable = {*given, *(() if generated else MAP_MAKING)}
        ranges = asked.pop("ranges", {k: v for k, v in DEFAULT_RANGES.items() if k not in unusable})
        if not isinstance(ranges, Mapping) or not ranges:
            raise InputError("ranges must give at least one parameter's lowest and highest value.")
        ranges = known_names(ranges, PARAMETERS, constants=True)
        if clash := unusable & ranges.keys():
            raise InputError(
                f"{clash.pop()} has a range, but is fixed or unused. Drop one of them."
            )
        sampling = Sampling(**asked)
        if sampling.method == "sobol" and sampling.samples.bit_count() != 1:
            power = 1 << sampling.samples.bit_length()
            raise InputError(f"samples must be a power of 2 for Sobol, such as {power}.")
        settings = asdict(sampling)
        in_order = [*PARAMETERS, *sorted(filter(is_constant, ranges))]
        settings["ranges"] = {
            k: read_range(setting_of(k), ranges[k]) for k in in_order if k in ranges
        }
        settings[_POINTS_HASH] = _hash(_unit_points(settings))
        if "winter" in ranges:
            settings[WINTERS_SHARE_SEEDS] = True
        return settings

    @cached_property
    def points(self) -> np.ndarray:
        """The sampled points in the unit cube, of shape (points, factors)."""
        points = _unit_points(self.design.settings)
        if _hash(points) != self.design.settings[_POINTS_HASH]:
            raise InputError(
                f"This study has no intact {POINTS}, and the installed SALib samples other points "
                "than it was run on. Install the version of SALib that its study.json names, or "
                "run its design.toml with another --out."
            )
        return points

    def own_files(self) -> dict[str, bytes]:
        buffer = io.BytesIO()
        np.save(buffer, self.points)
        return {POINTS: buffer.getvalue()}

    def as_saved(self, folder: Path, earlier: Design) -> "Sensitivity":
        """Keep to the folder's own seeds and points: another version of SALib may sample others."""
        settings = self.design.settings | {_POINTS_HASH: earlier.settings.get(_POINTS_HASH)}
        changes_seeds = seeds_follow_winter(earlier) and settings.pop(WINTERS_SHARE_SEEDS, False)
        if settings != earlier.settings:
            return self
        if changes_seeds:
            _log.warning("Warning: %s: %s", folder, NO_WINTER_INDEX)
        method = Sensitivity(replace(self.design, settings=settings))
        with suppress(OSError, ValueError, EOFError):
            points = np.load(folder / POINTS)
            if _hash(points) == settings[_POINTS_HASH]:
                method.points = points
        return method

    @property
    def condition_count(self) -> int:
        settings = self.design.settings
        per_sample = len(_factors(settings)) + (2 if settings["method"] == "sobol" else 1)
        return self.design.condition_count * settings["samples"] * per_sample

    @cached_property
    def conditions(self) -> list[dict[str, Any]]:
        ranges = self.design.settings["ranges"]
        points = [
            {
                name: within_range(setting_of(name), u, *ranges[name])
                for name, u in zip(ranges, row, strict=False)
            }
            # Morris has few levels; its trajectory's number gives each one new seeds.
            | {NOISE: int(row[-1] * 10**9) + self._sample_number(index)}
            for index, row in enumerate(self.points.tolist())
        ]
        return [fixed | point for fixed in self.design.conditions() for point in points]

    def _sample_number(self, index: int) -> int:
        settings = self.design.settings
        return index // (len(_factors(settings)) + 1) if settings["method"] == "morris" else 0

    def tables(self, progress: Progress) -> Tables:
        runs, design = self.runs(progress), self.design
        indices, conclusions = [], []
        if progress.done.all():
            size = len(runs) // design.condition_count
            for index, fixed in enumerate(design.conditions()):
                outputs = _outputs(runs[index * size : (index + 1) * size], design.names)
                for (strategy, metric), values in outputs.items():
                    about = fixed | {"strategy": strategy, "metric": metric}
                    indices += [about | row for row in self._analyse(values)]
                    if strategy == CONCLUSION:
                        conclusions.append(fixed | {"conclusion": metric, "holds": values.mean()})
        by = list(design.varied)
        columns = ["strategy", "metric", "parameter", "index", "value", "low", "high", "note"]
        table = pd.DataFrame(indices, columns=by + columns)
        return {
            "runs": runs,
            "indices": without_winter(table) if seeds_follow_winter(design) else table,
            "conclusions": pd.DataFrame(conclusions, columns=[*by, "conclusion", "holds"]),
        }

    def _analyse(self, values: np.ndarray) -> Iterator[dict[str, Any]]:
        settings = self.design.settings
        note, result = "", {}
        if missing := int(np.isnan(values).sum()):
            note = f"no index: undefined after extinction at {missing} of {len(values)} points"
        elif np.ptp(values) == 0:
            note = "no index: the same at every point"
        else:
            result = _salib_indices(settings, self.points, values)
        for index in _INDICES[settings["method"]]:
            for place, factor in enumerate(_factors(settings)):
                value, margin = (
                    float(result[key][place]) if result else math.nan
                    for key in (index, f"{index}_conf")
                )
                interval = {"value": value, "low": value - margin, "high": value + margin}
                yield {"parameter": factor, "index": index, **interval, "note": note}

    def seeds(self, condition: dict[str, Any], replicates: range) -> np.ndarray:
        shared = {"winter": None} if self.design.settings.get(WINTERS_SHARE_SEEDS) else {}
        return super().seeds(condition | shared, replicates)

    def corrections(self, tables: Tables) -> tuple[str, Tables]:
        notices, indices = [], tables["indices"]
        if (false := _has_false_intervals(indices, self.design)).any():
            notices.append(NO_INTERVALS)
            note = "no intervals: the saved ones are rounding errors"
            indices = indices.assign(
                low=indices["low"].mask(false),
                high=indices["high"].mask(false),
                note=indices["note"].astype(object).mask(false, note),
            )
        if seeds_follow_winter(self.design):
            notices.append(NO_WINTER_INDEX)
            indices = without_winter(indices)
        return " ".join(notices), {"indices": indices} if notices else {}

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        return iter(())


def seeds_follow_winter(design: Design) -> bool:
    """Say whether a design is of format 1 and has a range of winters, whose index is then noise."""
    return "winter" in design.ranges and not design.settings.get(WINTERS_SHARE_SEEDS)


def as_shown(indices: pd.DataFrame) -> pd.DataFrame:
    """Keep Sobol's shares of variance within 0 and 1, which their estimates can overshoot."""
    highest = np.where(indices["index"] == "mu_star", np.inf, 1)
    return indices.assign(
        **{name: np.clip(indices[name], 0, highest) for name in ("value", "low", "high")}
    )


def without_winter(indices: pd.DataFrame) -> pd.DataFrame:
    is_winter = indices["parameter"] == "winter"
    blanked = {name: indices[name].mask(is_winter) for name in ("value", "low", "high")}
    return indices.assign(**blanked)


def _has_false_intervals(indices: pd.DataFrame, design: Design) -> pd.Series:
    """Mark all rows of an output with a false interval: they are judged against each other."""
    width = (indices["high"] - indices["low"]).astype(float)
    false = (indices["index"] != "mu_star") & (width > _WIDEST_INTERVAL)
    outputs = [indices[name] for name in (*design.varied, "strategy", "metric")]
    return false.groupby(outputs, sort=False, dropna=False).transform("any")


def _factors(settings: dict[str, Any]) -> list[str]:
    return [*settings["ranges"], NOISE]


def _problem(settings: dict[str, Any]) -> dict[str, Any]:
    names = _factors(settings)
    return {"num_vars": len(names), "names": names, "bounds": [[0, 1]] * len(names)}


def _salib(module: str) -> Any:
    salib = import_extra(f"SALib.{module}", "sensitivity", "Sensitivity analysis")
    version = metadata.version("SALib")
    if module.endswith("sobol") and [int(part) for part in re.findall(r"\d+", version)] < [1, 6]:
        raise InputError(
            f"SALib {version} gives false Sobol intervals. "
            'Run: python -m pip install --upgrade "SALib>=1.6"'
        )
    return salib


def _unit_points(settings: dict[str, Any]) -> np.ndarray:
    sample, problem = _salib(f"sample.{settings['method']}").sample, _problem(settings)
    if settings["method"] == "sobol":
        return sample(problem, settings["samples"], calc_second_order=False, seed=1)
    return sample(problem, settings["samples"], num_levels=_MORRIS_LEVELS, seed=1)


def _hash(points: np.ndarray) -> str:
    return hashlib.sha256(points.round(9).tobytes()).hexdigest()


def _salib_indices(settings: dict[str, Any], points: np.ndarray, values: np.ndarray) -> Any:
    analyse, problem = _salib(f"analyze.{settings['method']}").analyze, _problem(settings)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A resample of a rare outcome can have no variance.
        if settings["method"] == "sobol":
            return analyse(problem, values, calc_second_order=False, seed=1)
        return analyse(problem, points, values, num_levels=_MORRIS_LEVELS, seed=1)


def _outputs(runs: pd.DataFrame, names: list[str]) -> dict[tuple[str, str], np.ndarray]:
    """Return each output's value at each point: its mean over replicates, or NaN if any is."""
    shape = (-1, len(names), runs["replicate"].max())
    means = {m: runs[m].to_numpy().reshape(shape).mean(axis=2) for m in metric_names()[1:]}
    outputs = {(name, m): means[m][:, i] for i, name in enumerate(names) for m in means}
    if set(BUILT_IN) <= set(names):
        survival, dispersal, fitness = (
            {name: outputs[name, metric] for name in BUILT_IN}
            for metric in ("survival", "dispersal_sum", "fitness_sum")
        )
        beaten = [
            (dispersal[other] >= dispersal["dreamer"]) & (fitness[other] >= fitness["dreamer"])
            for other in ("random", "smart")
        ]
        holds = {
            "Dreamer is on the Pareto front": ~np.any(beaten, axis=0),
            "Dreamer disperses more than Smart": dispersal["dreamer"] > dispersal["smart"],
            "Dreamer is fitter than Random": fitness["dreamer"] > fitness["random"],
            "Smart survives best": survival["smart"] >= np.max(list(survival.values()), axis=0),
        }
        outputs |= {(CONCLUSION, words): value.astype(float) for words, value in holds.items()}
    return outputs


METHOD = Sensitivity
