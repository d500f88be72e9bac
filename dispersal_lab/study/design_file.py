"""Design files: reading a user's, and writing the one that repeats a study."""

import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from dispersal_lab.methods import METHODS
from dispersal_lab.storage.design import Design
from dispersal_lab.study.planning import STUDY_OPTIONS, Request, request_for
from model.inputs.textfiles import existing_file, plain, read_text
from model.parameters import INPUTS, PARAMETERS
from model.setup import Setup
from model.support.errors import InputError
from model.support.values import known_names

COMMANDS = {kind: kind for kind in METHODS} | {"invasion": "evolve --invasion"}
_SIDE_FILES = (".prj", ".tfw", ".tif.aux.xml")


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
    if made_for != kind:
        raise InputError(f"this design is for: dispersal {COMMANDS.get(made_for, made_for)}")
    keys = ("fixed", "sweep", *STUDY_OPTIONS, *INPUTS, *METHODS[kind].setting_names)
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
    for name in request.options.keys() & INPUTS.keys():
        request.options[name] = _portable(name, request.options[name])
    return request


def _portable(name: str, value: Any) -> Any:
    if isinstance(value, list):
        return [_portable(name, each) for each in value]
    if isinstance(value, str) and re.search(r"[\b\t\n\f\r]", value):
        raise InputError(f"{name} holds a backslash escape. Write paths with forward slashes.")
    return value.replace("\\", "/") if isinstance(value, str) else value


def design_files(design: Design, setup: Setup) -> dict[str, bytes | Path]:
    """Return design.toml, and the input files that it needs, by name within a result folder."""
    files: dict[str, bytes | Path] = {}

    def include(path: Path) -> str:
        name = f"inputs/{path.name}"
        while files.setdefault(name, path) != path:
            name = name.replace("inputs/", "inputs/other-", 1)
        return name

    document: dict[str, Any] = {"kind": design.kind, "seed": design.seed, "engine": design.engine}
    if design.kind != "run":
        document["replicates"] = design.replicates
    document["strategy"] = [
        f"{include(each.file)}:{each.title}" if each.file else each.name
        for each in setup.strategies
    ]
    varied = dict(design.varied)
    if habitat := setup.habitat:
        del varied["map"]
        document["landscape"] = include(habitat.path)
        for suffix in _SIDE_FILES:
            if habitat.path.with_suffix(suffix).is_file():
                include(habitat.path.with_suffix(suffix))
        if rule := habitat.rule:
            document["classes"] = include(rule) if isinstance(rule, Path) else rule
        document |= {"invert": habitat.invert, "coarsen": habitat.coarsen}
    if design.sites:
        document["sites"] = design.sites
    document |= {
        k: v for k, v in design.settings.items() if k in METHODS[design.kind].setting_names
    }
    document["fixed"] = {name: each[0] for name, each in varied.items() if len(each) == 1}
    document["sweep"] = {name: each for name, each in varied.items() if len(each) > 1}

    header = f"# Repeat this with: dispersal {COMMANDS[design.kind]} design.toml\n"
    for each in setup.strategies:
        if each.custom and not each.file:
            header += (
                f'# First save the class {each.title}, and list it as "FILE.py:{each.title}".\n'
            )
    return files | {"design.toml": (header + tomli_w.dumps(document)).encode()}
