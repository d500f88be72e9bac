"""Design files: reading a user's, and writing the one that repeats a study."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from dispersal_lab.registry import FOLDERS, kind_named
from dispersal_lab.study.archive import Archive
from dispersal_lab.study.method import Method
from dispersal_lab.study.planning import STUDY_OPTIONS, Request, plan, request_for
from model.inputs.files.textfiles import existing_file, plain, read_text
from model.inputs.maps.habitat_map import HabitatMap
from model.inputs.places.site_inputs import SiteInput
from model.inputs.strategies.strategy import BUILT_IN
from model.options import habitat_of
from model.parameters import INPUTS, PARAMETERS
from model.setup import Setup
from model.support.errors import InputError, silenced, unknown
from model.support.values import is_constant, known_names

_DEEPEST = 10
_GRID_OPTIONS = {"landscape", "coarsen", "cell_size", "crop", "band"}


def prepare(
    kind: str,
    design: str | Path | None,
    options: Mapping[str, Any],
    sweep: Mapping[str, Any] | None,
) -> tuple[Method, Setup]:
    """Check a design file and the options that override it."""
    request = request_for(kind, options, sweep or {})
    if design:
        saved = read_design(design, kind)
        merged = saved.overridden_by(request)
        if "sites" in merged.options and "sites" not in request.options:
            _check_sites_stay(saved, merged, {*request.options, *request.sweep} & _GRID_OPTIONS)
        request = merged
    return plan(kind_named(kind), request)


def _check_sites_stay(saved: Request, merged: Request, overridden: set[str]) -> None:
    """Refuse to use a design's cells on a grid where they are other places."""
    if not overridden or "landscape" not in saved.options:
        return
    grids = []
    for request in (saved, merged):
        try:
            with silenced():
                habitat = habitat_of(_first_grid(request), defaultdict(Path, request.folders))
        except InputError:
            if request is merged or overridden == {"landscape"}:
                return  # Planning reports the one, and the other is a map that has been moved.
            habitat = None
        grids.append(habitat and _grid_of(habitat))
    if not (grids[0] and grids[1] and np.allclose(grids[0], grids[1], rtol=1e-12, atol=0)):
        raise InputError(
            f"The design gives its sites as cells, and {' and '.join(sorted(overridden))} would "
            "move those cells to other places. Give the sites again, with --site-coordinates."
        )


def _first_grid(request: Request) -> dict[str, Any]:
    return request.options | {
        k: next(iter(v), None) for k, v in request.sweep.items() if k in _GRID_OPTIONS
    }


def _grid_of(habitat: HabitatMap) -> list[float]:
    """Return the size of the cells, and the corner from which they are counted."""
    if place := habitat.georeference:
        south = place.north - habitat.strata.shape[1] * place.cell_height
        return [place.cell_width, place.cell_height, place.west, south]
    west, south, *_ = habitat.reading.crop or (0, 0)
    return [habitat.coarsen, habitat.coarsen, west, south]


def read_design(path: str | Path, kind: str) -> Request:
    file = existing_file(path, "design")
    try:
        document = tomllib.loads(plain(read_text(file)))
    except RecursionError:
        raise InputError(f"{file.name} has brackets nested too deeply. Remove them.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{file.name} is not valid TOML: {error}. Put text in straight quotes, write decimals "
            "with a point, and write paths with forward slashes."
        ) from error
    if _depth(document) > _DEEPEST:
        raise InputError(f"{file.name} has tables or lists nested too deeply. Remove them.")
    try:
        request = _request(document, kind)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error
    request.folders = dict.fromkeys([*INPUTS, *kind_named(kind).setting_names], file.parent)
    return request


def _depth(document: dict[str, Any]) -> int:
    level: list[Any] = [document]
    depth = 0
    while level := [each for each in level if isinstance(each, dict | list)]:
        level = [
            part for each in level for part in (each.values() if isinstance(each, dict) else each)
        ]
        depth += 1
    return depth


def _request(document: dict[str, Any], kind: str) -> Request:
    made_for = str(document.pop("kind", kind)).lower()
    if made_for not in FOLDERS:
        raise unknown("kind", made_for, FOLDERS)
    if made_for != kind:
        raise InputError(f"this design is for: dispersal {kind_named(made_for).command}")
    keys = ("fixed", "sweep", "set", *STUDY_OPTIONS, *INPUTS, *kind_named(kind).setting_names)
    for key in document:
        if key.lower().replace("-", "_") in PARAMETERS:
            raise InputError(f"{key} belongs under [fixed], or as a list under [sweep].")
    top = known_names(document, keys, "key")
    fixed, sweep = top.pop("fixed", {}), top.pop("sweep", {})
    if not isinstance(fixed, dict) or not isinstance(sweep, dict):
        raise InputError(
            "fixed and sweep are tables. Start them with the lines [fixed] and [sweep]."
        )
    if twice := top.keys() & fixed.keys():
        raise InputError(f"{twice.pop()} is given twice. Keep one.")
    request = request_for(kind, top | fixed, sweep)
    for name in request.options.keys() & INPUTS.keys() - {"refuse_when"}:
        request.options[name] = _portable(name, request.options[name])
    return request


def _portable(name: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _portable(name, each) for key, each in value.items()}
    if isinstance(value, list):
        return [_portable(name, each) for each in value]
    if isinstance(value, str) and re.search(r"[\b\t\n\f\r]", value):
        raise InputError(f"{name} holds a backslash escape. Write paths with forward slashes.")
    return value.replace("\\", "/") if isinstance(value, str) else value


def design_toml(method: Method, setup: Setup, archive: Archive) -> bytes:
    """Return design.toml, and add the input files that it needs to `archive`."""
    design, inputs = method.design, input_entries(setup, archive)
    document: dict[str, Any] = {"kind": design.kind, "seed": design.seed, "engine": design.engine}
    kind = kind_named(design.kind)
    if not kind.is_one_run:
        document["replicates"] = design.replicates
    document["strategy"] = [
        f"{archive.add_strategy(each)}:{each.title}" if each.file else each.name
        for each in setup.strategies
    ]
    if rules := [each for each in setup.strategies if each.written]:
        document["refuse_when"] = [str(each.written) for each in rules]
        if list(setup.strategies[-len(rules) :]) == rules != list(setup.strategies):
            del document["strategy"][-len(rules) :]  # Rules come last by themselves.
    kept = {*PARAMETERS, *kind.swept_inputs} - ({"map"} if setup.habitat else set())
    varied = {k: v for k, v in design.varied.items() if k in kept or is_constant(k)}
    document |= {name: entry for name, entry in inputs.items() if name not in varied}
    document |= {
        k: v for k, v in design.settings.items() if k in kind.setting_names and v is not None
    }
    document |= method.design_entries(setup, archive)
    document["fixed"] = {name: each[0] for name, each in varied.items() if len(each) == 1}
    document["sweep"] = {name: each for name, each in varied.items() if len(each) > 1}

    header = f"# Repeat this with: dispersal {kind.command} design.toml\n"
    for each in setup.strategies:
        if each.custom and not each.file and each.name not in BUILT_IN:
            header += (
                f'# First save the class {each.title}, and list it as "FILE.py:{each.title}".\n'
            )
    return (header + tomli_w.dumps(document)).encode()


def input_entries(setup: Setup, archive: Archive) -> dict[str, Any]:
    """Return the options of the map, the sites and the drawing, with their files archived."""
    entries: dict[str, Any] = {}
    if habitat := setup.habitat:
        entries["landscape"] = archive.add_together(habitat.sources)
        if rule := habitat.rule:
            entries["classes"] = archive.add(habitat.class_table) if habitat.class_table else rule
        entries |= {
            "invert": habitat.invert,
            "coarsen": habitat.coarsen,
        } | habitat.reading.changed()
    entries |= {given.option: as_given(given, archive) for given in setup.site_inputs}
    for given, stratum in setup.drawing.given:
        entry = as_given(given, archive)
        entries.setdefault(given.option, []).append(f"{entry}={stratum}" if stratum else entry)
    if patches := setup.drawing.patches:
        entries["patches"] = (
            patches.given if isinstance(patches.given, str) else as_given(patches.given, archive)
        )
    if setup.animal:
        entries["animal"] = archive.add(setup.animal.source)
    return entries | dict(setup.site_reading)


def as_given(given: SiteInput, archive: Archive) -> Any:
    """Keep sites in the user's own terms, so that they stay in place if the grid is changed."""
    if given.sources:
        name = archive.add_together(given.sources)
        return f"{name}:{given.layer}" if given.layer else name
    pairs = [[int(v) if v.is_integer() else v for v in (site.x, site.y)] for site in given.pairs]
    names = [site.name for site in given.pairs]
    return dict(zip(names, pairs, strict=True)) if any(names) else pairs
