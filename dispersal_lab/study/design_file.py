"""Design files: reading a user's, and writing the one that repeats a study."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from dispersal_lab.registry import FOLDERS, kind_named
from dispersal_lab.storage.design import Design
from dispersal_lab.study.archive import Archive
from dispersal_lab.study.method import Method
from dispersal_lab.study.planning import STUDY_OPTIONS, Request, plan, request_for
from model.inputs.files.textfiles import existing_file, plain, read_text
from model.inputs.strategies.strategy import BUILT_IN
from model.parameters import INPUTS, PARAMETERS
from model.setup import Setup
from model.support.errors import InputError, unknown
from model.support.values import known_names


def prepare(
    kind: str,
    design: str | Path | None,
    options: Mapping[str, Any],
    sweep: Mapping[str, Any] | None,
) -> tuple[Method, Setup]:
    """Check a design file and the options that override it."""
    request = request_for(kind, options, sweep or {})
    request = read_design(design, kind).overridden_by(request) if design else request
    return plan(kind_named(kind), request)


def read_design(path: str | Path, kind: str) -> Request:
    file = existing_file(path, "design")
    try:
        document = tomllib.loads(plain(read_text(file)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{file.name} is not valid TOML: {error}. Put text in straight quotes, write decimals "
            "with a point, and write paths with forward slashes."
        ) from error
    try:
        request = _request(document, kind)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error
    request.folders = dict.fromkeys(INPUTS, file.parent)
    return request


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
        raise InputError("fixed and sweep are tables. Head them [fixed] and [sweep].")
    if twice := top.keys() & fixed.keys():
        raise InputError(f"{twice.pop()} is given twice. Keep one.")
    request = request_for(kind, top | fixed, sweep)
    for name in request.options.keys() & INPUTS.keys() - {"refuse_when"}:
        request.options[name] = _portable(name, request.options[name])
    return request


def _portable(name: str, value: Any) -> Any:
    if isinstance(value, list):
        return [_portable(name, each) for each in value]
    if isinstance(value, str) and re.search(r"[\b\t\n\f\r]", value):
        raise InputError(f"{name} holds a backslash escape. Write paths with forward slashes.")
    return value.replace("\\", "/") if isinstance(value, str) else value


def design_toml(design: Design, setup: Setup, archive: Archive) -> bytes:
    """Return design.toml, and add the input files that it needs to `archive`."""
    # The map's files come first: they find each other by name, so they must keep theirs.
    map_files = [archive.add(each) for each in setup.habitat.sources] if setup.habitat else []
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
    varied = dict(design.varied)
    if habitat := setup.habitat:
        del varied["map"]
        document["landscape"] = map_files[0]
        if rule := habitat.rule:
            document["classes"] = archive.add(habitat.class_table) if habitat.class_table else rule
        document |= {
            "invert": habitat.invert,
            "coarsen": habitat.coarsen,
        } | habitat.reading.changed()
    if design.sites:
        named = dict(zip(design.site_names, design.sites, strict=True))
        document["sites"] = design.sites if design.site_names == design.site_numbers else named
    document |= {
        k: v for k, v in design.settings.items() if k in kind.setting_names and v is not None
    }
    document["fixed"] = {name: each[0] for name, each in varied.items() if len(each) == 1}
    document["sweep"] = {name: each for name, each in varied.items() if len(each) > 1}

    header = f"# Repeat this with: dispersal {kind.command} design.toml\n"
    for each in setup.strategies:
        if each.custom and not each.file and each.name not in BUILT_IN:
            header += (
                f'# First save the class {each.title}, and list it as "FILE.py:{each.title}".\n'
            )
    return (header + tomli_w.dumps(document)).encode()
