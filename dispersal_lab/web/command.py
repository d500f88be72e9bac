"""The command that repeats a watched run, from the folder in which the server was started."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

from model.parameters import PARAMETERS
from model.setup import Setup


def command_for(setup: Setup, seed: int, *, uploaded: bool) -> str:
    """An uploaded map is named as the user has it, since its copy here is gone."""
    flags = {k: v for k, v in asdict(setup.parameters).items() if v != PARAMETERS[k].default}
    names = [f"{_path(s.file)}:{s.title}" if s.file else s.name for s in setup.strategies]
    flags["strategy"] = "+".join(names)
    if habitat := setup.habitat:
        rule: Any = habitat.rule
        if isinstance(rule, Path):
            rule = rule.name if uploaded else _path(rule)
        flags["landscape"] = habitat.path.name if uploaded else _path(habitat.path)
        flags["classes"] = rule
        flags |= habitat.reading.changed()
    flags["sites"] = ";".join(f"{x},{y}" for x, y in setup.sites) or None
    rules = [("refuse_when", each.written) for each in setup.strategies if each.written]
    words = ["dispersal run"]
    for name, value in (*flags.items(), *rules, ("seed", seed)):
        if value is not None:
            value = ",".join(map(str, value)) if type(value) is tuple else value
            # Double quotes work in every shell, Windows' included.
            text = str(value) if re.fullmatch(r"[\w./:+-]+", str(value)) else f'"{value}"'
            words.append(f"--{name.replace('_', '-')}" + ("" if value is True else f" {text}"))
    return " ".join(words)


def _path(path: Path) -> str:
    return (path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path).as_posix()
