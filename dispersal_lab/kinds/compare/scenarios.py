"""From scenarios as they are given to their setups."""

import logging
import re
import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dispersal_lab.kinds.compare import scenario_maps
from dispersal_lab.kinds.compare.scenario_maps import as_read
from dispersal_lab.registry import Pairs
from dispersal_lab.study.planning import Request, with_dots
from model.inputs.places.drawing import hash_of
from model.options import make_setup
from model.parameters import MAP_MAKING, OPTIONS, PARAMETERS, setting_of
from model.setup import Setup
from model.support.errors import InputError, shown
from model.support.values import is_constant, known_names

BASELINE = "baseline"
MOST_SCENARIOS = 50
_REPEATABLE = ("paint", "fence", "road")
_SHARED = (
    "strategy",
    "refuse_when",
    "patches",
    "animal",
    "seed",
    "replicates",
    "engine",
    "together",
)
_OF_THE_GRID = {"coarsen", "cell_size", "crop", "size"}
_OF_THE_RELEASE = {
    "release",
    "release_radius",
    "sites",
    "site_coordinates",
    "site_weights",
    *MAP_MAKING,
    "rules",
}
_EXAMPLE = "bypass:road=bypass.geojson"


def read_scenarios(given: Any, swept: Collection[str]) -> dict[str, dict[str, Any]]:
    """Return each scenario's changes, by their standard names. None may change what is `swept`."""
    given = _from_flags(given) if isinstance(given, Pairs) else given
    if not (
        isinstance(given, Mapping) and given and all(isinstance(v, Mapping) for v in given.values())
    ):
        raise InputError(
            f"A comparison needs a scenario, as in --scenario {_EXAMPLE}, or [scenarios.bypass] in "
            "a design file."
        )
    if len(given) > MOST_SCENARIOS:
        raise InputError(f"There may be {MOST_SCENARIOS} scenarios at most. Give fewer.")
    scenarios = {}
    for name, changes in given.items():
        if str(name).strip().lower() in ("", BASELINE) or str(name) in scenarios:
            raise InputError(f"A scenario cannot be called {shown(name)}. Rename it.")
        with _blaming(str(name)):
            named = known_names(with_dots(changes), (*OPTIONS, *_SHARED), constants=True)
            if "landscape" in named and named["landscape"] is None:
                raise InputError("landscape is None. Give a map, or leave it out.")
            for option in named.keys() & _SHARED:
                raise InputError(
                    f"{option} must be the same in all scenarios. Give it once, outside them."
                )
            for option in named.keys() & swept:
                # It would run the same seeds several times, which would count as more replicates.
                raise InputError(
                    f"it changes {option}, but the baseline has several values of that. Give the "
                    "baseline one value, and make a scenario of each other value."
                )
            scenarios[str(name)] = {
                k: setting_of(k).read(v) if k in PARAMETERS or is_constant(k) else v
                for k, v in named.items()
            }
    return scenarios


def _from_flags(pairs: Pairs) -> dict[str, dict[str, Any]]:
    scenarios: dict[str, dict[str, Any]] = {}
    further = re.compile(rf"[,;\s]+(?=(?:{'|'.join(OPTIONS).replace('_', '[-_]')})=)")
    for head, value in pairs.in_order:
        name, colon, option = head.partition(":")
        if not colon:
            raise InputError(
                f"--scenario is written like {_EXAMPLE}, not {shown(f'{head}={value}')}."
            )
        changes = scenarios.setdefault(name.strip(), {})
        for change in further.split(f"{option.strip()}={value}"):
            option, _, value = change.partition("=")
            if (option := option.lower().lstrip("-")) in _REPEATABLE:
                changes.setdefault(option, []).append(value)
            elif changes.setdefault(option, value) != value:
                raise InputError(f"The scenario {shown(name)} gives {option} twice. Keep one.")
    return {
        k: {o: "none" if v == ["none"] else v for o, v in each.items()}
        for k, each in scenarios.items()
    }


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    """Name the scenario in errors and warnings, since two maps may have the same name."""
    thread, log = threading.get_ident(), logging.getLogger("dispersal_lab")

    def with_name(record: logging.LogRecord) -> bool:
        text, start = record.getMessage(), f"Warning: in the scenario {name}, "
        # A record passes here twice if warnings are being recorded for the report.
        if record.thread == thread and text.startswith("Warning: ") and not text.startswith(start):
            record.msg, record.args = text.replace("Warning: ", start, 1), ()
        return True

    log.addFilter(with_name)
    try:
        yield
    except InputError as error:
        raise InputError(f"In the scenario {shown(name)}: {error}") from error
    finally:
        log.removeFilter(with_name)


def keeps_own_grid(changes: Collection[str], baseline: Setup) -> bool:
    """Say whether these options take a scenario off the baseline's cells."""
    return bool(_OF_THE_GRID & {*changes}) or ("landscape" in changes and not baseline.habitat)


def scenario_setup(name: str, changes: dict[str, Any], baseline: Setup, request: Request) -> Setup:
    """`request` gave the baseline. The scenario keeps its cells, its patches and its starts."""
    folder, has_own_grid = (
        request.folders.get("scenarios", Path()),
        keeps_own_grid(changes, baseline),
    )
    with _blaming(name):
        if is_table := isinstance(changes.get("landscape"), Mapping):
            habitat, asks_own_grid = scenario_maps.read_map_table(changes["landscape"], folder)
            changes, has_own_grid = changes | {"landscape": habitat}, has_own_grid or asks_own_grid
        else:
            scenario_maps.check_terciles(changes, baseline)
        if baseline.habitat:
            request = scenario_maps.inherited(request, baseline.habitat, changes)
        merged = request.overridden_by(Request(changes, {}, dict.fromkeys(changes, folder)))
        unused = MAP_MAKING if "landscape" in changes else ()
        options = {k: v for k, v in merged.options.items() if k not in unused}
        if has_own_grid and baseline.habitat and "sites" in options and "sites" not in changes:
            raise InputError(
                "its grid differs from the baseline's, so the same cell numbers are other places. "
                "Give the sites with --site-coordinates."
            )
        setup = make_setup(
            options | {"strategy": list(baseline.strategies), "refuse_when": None},
            merged.folders,
            None if has_own_grid else baseline,
        )
        if "landscape" in changes and setup.habitat and baseline.habitat:
            ours, theirs = as_read(setup.habitat), as_read(baseline.habitat)
            if not is_table:
                scenario_maps.check_read_alike(ours, theirs, changes)
            if not has_own_grid:
                scenario_maps.check_resampled_alike(ours, theirs)
            if not has_own_grid and isinstance(changes["landscape"], np.ndarray):
                scenario_maps.warn_of_filled_gaps(ours, theirs)
        _check_comparable(setup, baseline, has_own_grid=has_own_grid)
        if "crossing_risk" in changes and not setup.drawing.traced.stretches:
            raise InputError("crossing_risk is for roads, and it has none. Give it one.")
    keeps_starts = not (has_own_grid or changes.keys() & _OF_THE_RELEASE)
    is_same_land = setup.habitat is baseline.habitat and "paint" not in changes
    return replace(setup, starts_like=baseline) if keeps_starts and not is_same_land else setup


def _check_comparable(setup: Setup, baseline: Setup, *, has_own_grid: bool) -> None:
    ours, theirs = setup.drawing.patches, baseline.drawing.patches
    if ours and theirs and has_own_grid and isinstance(ours.given, str):
        raise InputError(
            "its grid differs from the baseline's, so it would have other patches. Give the "
            "patches as polygons."
        )
    if theirs and setup.site_names != baseline.site_names:
        raise InputError(
            "to compare connections, its sites must have the same names as the baseline's, in the "
            "same order."
        )
    if setup.has_map_units != baseline.has_map_units:
        raise InputError(
            "its map and the baseline's must both have coordinates, or both have none."
        )


def changes_in_words(words: Mapping[str, str]) -> str:
    return "; ".join(f"{option}: {value}" for option, value in words.items())


def described(changes: dict[str, Any], setup: Setup) -> dict[str, Any]:
    """Return the changes as plain data: the values, the files, and a hash of their contents."""
    drawn, habitat = setup.drawing.description(), setup.habitat
    words = {
        name: str(value)
        for name, value in changes.items()
        if isinstance(value, str | int | float | tuple | list)
    }
    words |= {
        name: ", ".join(drawn[name]["files"]) if name in drawn else "none"
        for name in changes.keys() & _REPEATABLE
    }
    words |= {
        each.option: each.sources[0].name
        for each in setup.site_inputs
        if each.sources and each.option in changes
    }
    if habitat:
        words |= {"landscape": habitat.path.name, "classes": habitat.rule_in_words}
    held = [
        habitat and habitat.fingerprint,
        setup.sites,
        setup.site_weights,
        [e["hash"] for e in drawn.values()],
    ]
    return {
        "values": {k: v for k, v in changes.items() if k in PARAMETERS or is_constant(k)},
        "hash": hash_of(
            [np.array(repr(held)), *(each for each in setup.zones if each is not None)]
        ),
        "words": {name: words.get(name, "given") for name in changes},
    }
