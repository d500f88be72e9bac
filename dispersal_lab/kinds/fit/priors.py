"""The ranges that a fit searches, and how a point in them becomes the model's parameters."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from agents.stream import draw, label, unit
from dispersal_lab.study.ranges import read_range, within_range
from model.inputs.files.times import DAY
from model.inputs.places.tracks import Tracks
from model.parameters import MAP_MAKING, MOST_STEPS, PARAMETERS, Parameters, setting_of
from model.setup import Setup
from model.support.errors import InputError
from model.support.values import Number, Setting, known_names

STEPS_PER_FIX, LOCATION_ERROR = "steps_per_fix", "location_error"
STEP_MINUTES = "step_minutes"  # steps_per_fix, as it is reported
_AS_GOOD_AS_NO_PULL = 300  # times the spread of the tracks
_ROUNDING = 1.06  # more than rounding to two digits can add
YEAR = 365.25 * DAY
_OF_TRACKS = {
    STEPS_PER_FIX: Number(0.01, MOST_STEPS),
    LOCATION_ERROR: Number(0, 100_000),  # metres; or cells, on a map with no coordinates
}
_NOT_OF_THE_ANIMAL = (*MAP_MAKING, "animats", "release", "release_radius", "traps")


def about(name: str) -> Setting:
    """A range of risk is of one number, the same on every stratum."""
    kind = Number(0, 1) if name == "risk" else _OF_TRACKS.get(name)
    return Setting(name, None, kind, "", "") if kind else setting_of(name)


def read_ranges(given: Any) -> dict[str, list[Any]]:
    if not isinstance(given, Mapping):
        raise InputError('ranges is written like {"rest": (0, 0.9)}.')
    if STEP_MINUTES in given:
        raise InputError("step_minutes follows from steps_per_fix. Give a range of that.")
    ranges = known_names(given, (*PARAMETERS, *_OF_TRACKS), constants=True)
    for name in ranges.keys() & _NOT_OF_THE_ANIMAL:
        raise InputError(
            f"{name} describes the map or the release, so it cannot be fitted. Give it one value."
        )
    return {name: read_range(about(name), each) for name, each in ranges.items()}


def all_ranges(
    asked: dict[str, list[Any]], held: Collection[str], setup: Setup, figures: Collection[str]
) -> dict[str, list[Any]]:
    """Return the user's ranges, or else the defaults; and those that tracks always need."""
    tracks, steps = setup.observed_tracks, setup.parameters.steps
    _check_ranges(asked, held, tracks)
    defaults: dict[str, list[Any]] = {
        "levy_mu": [1.1, 3],
        "dream": [1000, 100_000],
        "rest": [0, 0.9],
    }
    needed = _for_tracks(tracks, asked, has_figures=bool(figures)) if tracks else {}
    if tracks:
        spread = np.mean(
            [np.hypot(*(e.points - e.points.mean(axis=0)).T).mean() for e in tracks.animals]
        )
        defaults |= {
            "dream": [1000, 10**8],
            "rest_length": [2, _rounded(max(4 * needed[STEPS_PER_FIX][1], 20))],
            "mistakes": [0, 1],
            "home_range": [
                _rounded(max(spread, 1) / 4),
                _rounded(max(spread, 1) * _AS_GOOD_AS_NO_PULL),
            ],
        }
    elif any(name.startswith("dispersal") for name in figures):
        defaults["home_range"] = [1, 2 * max(setup.shape)]
    if "survival" in figures:
        defaults["risk"] = [0, _rounded(min(3 / steps, 1))]
    ranges = (asked or {k: v for k, v in defaults.items() if k not in held}) | needed
    if not ranges:
        raise InputError("Every parameter is fixed, so there is nothing to fit. Give a --range.")
    return {
        name: ranges[name] for name in (*_OF_TRACKS, *PARAMETERS, *sorted(ranges)) if name in ranges
    }


def _check_ranges(asked: Collection[str], held: Collection[str], tracks: Tracks | None) -> None:
    for name in asked:
        if name in held:
            raise InputError(f"{name} is fixed at one value, and also has a range. Keep one.")
        if name in _OF_TRACKS and not tracks:
            raise InputError(f"{name} is only for tracks. Give --observed-tracks, or drop it.")
    for name in ("steps", "season_length"):
        if tracks and tracks.interval and (name in asked or name in held):
            raise InputError(
                f"The tracks set {name}, so that a run is a year. Drop it, and give yearly figures."
            )


def _for_tracks(
    tracks: Tracks, asked: dict[str, list[Any]], *, has_figures: bool
) -> dict[str, list[Any]]:
    cell, step = tracks.cell_size or 1, max(tracks.long_step(), 1)
    fixes = max(each.times[-1] for each in tracks.animals)
    if has_figures and tracks.interval:  # A figure is of a whole year.
        fixes = max(fixes, YEAR / tracks.interval)
    most = MOST_STEPS / fixes / _ROUNDING
    speeds = asked.get(STEPS_PER_FIX) or [_rounded(step / 2), _rounded(min(8 * step, most))]
    if speeds[1] > _ROUNDING * most or (STEPS_PER_FIX not in asked and most < 2 * step):
        raise InputError(
            f"These tracks would take over {MOST_STEPS:,} steps. Use a larger --cell-size, or "
            "fewer fixes."
        )
    errors = [_rounded(min(cell / 10, 2)), _rounded(max(cell, 30) if tracks.cell_size else 1)]
    return {STEPS_PER_FIX: speeds, LOCATION_ERROR: asked.get(LOCATION_ERROR) or errors}


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def steps_in_a_year(steps_per_fix: float, interval: float | None) -> int | None:
    return max(round(steps_per_fix * YEAR / interval), 1) if interval else None


def units_of(seeds: np.ndarray, names: Iterable[str]) -> np.ndarray:
    """Return where each seed falls along each range, from 0 to 1."""
    labels = np.array([label(f"range of {name}") for name in names], np.uint64)
    return unit(draw(np.asarray(seeds, np.uint64)[:, None], labels))


def values_at(units: Iterable[float], ranges: dict[str, list[Any]]) -> dict[str, Any]:
    return {
        name: within_range(about(name), float(u), *ranges[name])
        for name, u in zip(ranges, units, strict=True)
    }


def as_parameters(values: dict[str, Any], interval: float | None, reserve: float) -> dict[str, Any]:
    """Return the model's parameters. `reserve` is the initial energy for 1,000 steps a year."""
    parameters = {name: value for name, value in values.items() if name not in _OF_TRACKS}
    steps = steps_in_a_year(values.get(STEPS_PER_FIX, 0), interval)
    # Reserves and risk are given for a year of 1,000 steps, and mean the same in one of any length.
    finer = steps / Parameters.steps if steps else 1
    if "risk" in values:
        parameters["risk"] = "/".join([f"{1 - (1 - values['risk']) ** (1 / finer):.12f}"] * 3)
    if steps:
        reserve = round(parameters.get("initial_energy", reserve) * finer, 3)
        parameters |= {"steps": steps, "season_length": steps, "initial_energy": reserve}
    return parameters


def carried_over(setup: Setup, held: Collection[str], ranged: Collection[str]) -> dict[str, Any]:
    """Return the fixed parameters that belong to the animal, wherever it is released."""
    fixed = {}
    for name, setting in PARAMETERS.items():
        value = getattr(setup.parameters, name)
        is_chosen = name in held and value != setting.read(setting.default)
        # The longest section always goes along, or it would change with the next map's size.
        if (is_chosen or name == "longest_section") and name not in (*ranged, *_NOT_OF_THE_ANIMAL):
            fixed[name] = value
    return fixed
