"""The kinds of study. All else finds them here, and names none. Light enough for `--help`."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

from dispersal_lab.settings import REPLICATES
from model.support.values import Setting

if TYPE_CHECKING:
    from dispersal_lab.study.method import Method

FOLDERS = {
    "study": "sweep",
    "run": "run",
    "evolve": "evolve",
    "invasion": "invasion",
    "sensitivity": "sensitivity",
    "sites": "sites",
    "compare": "compare",
    "fit": "fit",
}
"""Each kind's name, as it is stored, and its folder in kinds/."""


@dataclass(frozen=True)
class Kind:
    """What a kind's options.py says of it. Its other modules are imported when they are needed."""

    name: str
    title: str  # of its report
    purpose: str  # in --help
    common: str = ""  # the flags that --help lists first
    note: str = "Commas sweep a parameter, as in --winter 2,6,10."
    settings: dict[str, Setting] = field(default_factory=dict)  # beside the model's parameters
    settings_title: str = ""
    # Repeatable NAME=VALUE flags, by the setting that they fill: flag, form, example and help.
    pairs: dict[str, tuple[str, str, str, str]] = field(default_factory=dict)
    flags: dict[str, dict[str, Any]] = field(default_factory=dict)  # others, as argparse takes them
    replicates: int = REPLICATES.default
    sweep: dict[str, list] = field(default_factory=dict)  # unless the user gives these parameters
    swept_inputs: tuple[str, ...] = ()  # the map's options that it can sweep, beside parameters
    switch_of: str = ""  # a command, if the kind is a switch of that one and has none of its own
    is_one_run: bool = False  # It has no replicates, and its command.py does the rest.
    shares_a_map: bool = False  # Its strategies always do.
    view: str = ""  # the page's view that its view.py serves
    report_files: tuple[str, ...] = ()  # tables that are written with the report

    @property
    def command(self) -> str:
        return f"{self.switch_of} --{self.name}" if self.switch_of else self.name

    @property
    def setting_names(self) -> tuple[str, ...]:
        return *self.settings, *self.pairs

    @property
    def method(self) -> "type[Method]":
        return self.module("compute").METHOD

    def module(self, name: str) -> Any:
        return import_module(f"dispersal_lab.kinds.{FOLDERS[self.name]}.{name}")


def kind_named(name: str) -> Kind:
    return import_module(f"dispersal_lab.kinds.{FOLDERS[name]}.options").KIND


def all_kinds() -> list[Kind]:
    return [kind_named(name) for name in FOLDERS]


class Pairs(dict[str, str]):
    """What a repeatable NAME=VALUE flag gave: the last value of each name, and all in order."""

    in_order: tuple[tuple[str, str], ...] = ()

    def add(self, name: str, value: str) -> None:
        self[name], self.in_order = value, (*self.in_order, (name, value))
