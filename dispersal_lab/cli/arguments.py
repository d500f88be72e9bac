"""The command line's grammar. Flags come from the tables of settings; nothing heavy is imported."""

import argparse
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, NoReturn

from dispersal_lab.registry import Kind, all_kinds
from dispersal_lab.settings import PORT, REPLICATES, WORKERS
from model.parameters import ENGINE, INPUTS, MAP_MAKING, MAP_READING, PARAMETERS, SEED
from model.support.errors import InputError, shown, suggestion, unknown
from model.support.values import Setting, Switch

_READING = ("classes", *MAP_READING)
_SWITCHES = [name for name, each in MAP_READING.items() if isinstance(each.kind, Switch)]
_REPLICATES_HELP = {
    "compare": "Runs of the baseline, and of each scenario.",
    "fit": "Simulations of the evidence, each with other parameters.",
    "sites": "New runs at each site of the shortlist.",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See: {self.prog} --help")


class _Option(argparse.Action):
    """Gathers the model's and the study's options, as given, under `options`."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: Any = None) -> None:
        given = dict(namespace.options)
        if self.dest in ("refuse_when", "paint", "fence", "road"):
            value = [*given.get(self.dest, ()), value]
        elif self.dest in given:
            joiners = {"strategy": ",", "sites": ";", "site_coordinates": ";"}
            value = given[self.dest] + joiners[self.dest] + value if self.dest in joiners else value
        namespace.options = given | {self.dest: True if self.nargs == 0 else value}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


class _Section(NamedTuple):
    """A heading in a command's help. The few common options go under the first one instead."""

    group: Any
    common_group: Any
    common: list[str]

    def add(self, name: str, **about: Any) -> None:
        is_common = name.removeprefix("--") in self.common
        (self.common_group if is_common else self.group).add_argument(name, **about)

    def settings(self, settings: Iterable[Setting]) -> None:
        for each in settings:
            if isinstance(each.kind, Switch):
                self.add(flag(each.name), action=_Option, nargs=0, help=each.help)
                continue
            text = f"{each.help} {each.kind.allowed.capitalize()}."
            if each.default is not None:
                text += f" Default: {each.default}."
            self.add(flag(each.name), action=_Option, metavar="X", help=text)

    def inputs(self, names: Iterable[str]) -> None:
        for name in names:
            value: Any = {"nargs": 0} if name in _SWITCHES else {"metavar": "X"}
            self.add(flag(name), action=_Option, help=INPUTS[name], **value)


class _Command:
    def __init__(self, parsers: Any, name: str, handler: str, purpose: str, common: str) -> None:
        self.parser = parsers.add_parser(
            name, help=purpose.replace("%", "%%"), description=purpose, add_help=False
        )
        self.parser.usage = f"dispersal {name} [options]"
        self.parser.set_defaults(handler=handler, options={})
        self._common = self.parser.add_argument_group("common options"), common.split()
        self.general = self.section("other options")
        self.general.group.add_argument("-h", "--help", action="help", help="Show this help.")
        self.add = self.general.add

    def section(self, title: str, note: str | None = None) -> _Section:
        return _Section(self.parser.add_argument_group(title, note), *self._common)

    def add_model(self, note: str) -> None:
        self._common[0].description = note
        self.section("parameters").settings(PARAMETERS.values())
        self.section("strategies, real maps and release sites").inputs(INPUTS)
        self.general.settings((SEED, ENGINE))
        self.add(
            "design", nargs="?", metavar="DESIGN.toml", help="A design file. Flags override it."
        )
        self.add(
            "--set", action="append", metavar="STRATEGY.CONSTANT=X",
            help="Fix or sweep a strategy's constant, as in patient.wait=50,150. Repeat for more.",
        )  # fmt: skip

    def add_kind(self, kind: Kind) -> None:
        add = self.add
        for other in all_kinds():
            if other.switch_of == kind.name:
                add(
                    flag(other.name),
                    action="store_const",
                    dest="kind",
                    const=other.name,
                    help=other.purpose,
                )
        self.parser.set_defaults(kind=kind.name)
        self.section(kind.settings_title).settings(kind.settings.values())
        for name, (spelling, form, _, text) in kind.pairs.items():
            add(spelling, action="append", dest=name, metavar=form, help=text)
        self.add_model(kind.note)
        if not kind.is_one_run:
            text = _REPLICATES_HELP.get(kind.name, REPLICATES.help)
            self.general.settings([replace(REPLICATES, default=kind.replicates, help=text)])
            add(
                "--out",
                metavar="DIR",
                help="Folder for results. Default: one per design, in results/.",
            )
            add("--workers", metavar="N", help=WORKERS.help)
            add("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
            add("--no-report", action="store_true", help="Skip report.html and the figures.")
            add(
                "--dry-run",
                action="store_true",
                help="Count the runs, estimate the time, and stop.",
            )
        for spelling, about in kind.flags.items():
            add(spelling, **about)


def _parsers() -> tuple[_Parser, dict[str, _Parser]]:
    main = _Parser(prog="dispersal", description="Animats dispersing over seasonal landscapes.")
    main.add_argument("--version", action="store_true", help="Print the version.")
    subparsers = main.add_subparsers(dest="command", metavar="COMMAND")
    command = partial(_Command, subparsers)
    for kind in all_kinds():
        if not kind.switch_of:
            command(kind.name, "studies:study", kind.purpose, kind.common).add_kind(kind)

    report = command(
        "report", "studies:report", "Rebuild report.html from saved results.", "folder"
    )
    report.parser.usage = None
    report.add("folder", metavar="DIR", help="The folder that a study or a run wrote.")
    report.add("--workers", metavar="N", help=WORKERS.help)

    landscape = command(
        "landscape",
        "landscape:landscape",
        "Describe a map, or export one.",
        "file classes crop preview",
    )
    landscape.add("file", nargs="?", metavar="FILE", help="Left out, a map is generated.")
    landscape.general.inputs((*_READING, "paint", "fence", "road", "patches"))
    landscape.add("--json", action="store_true", help="Print the description as JSON.")
    landscape.add("--preview", metavar="PNG", help="Save a picture.")
    landscape.add("--export", metavar="FILE", help="Save strata as .tif, .asc or .csv.")
    generated = [*(PARAMETERS[name] for name in (*MAP_MAKING, "rules")), SEED]
    landscape.section("a generated map").settings(generated)

    serve = command("serve", "serve:serve", "Open the classroom page.", "port host no-open")
    serve.add("--host", default="127.0.0.1", help="0.0.0.0 lets other computers join.")
    serve.add("--port", default=PORT.default, help=f"{PORT.help} Default: {PORT.default}.")
    serve.add("--no-open", action="store_true", help="Do not open a browser.")
    serve.add(
        "--board", metavar="FILE", help="Keep the class board here. Default: in your data folder."
    )
    serve.general.settings([ENGINE])

    handout = command(
        "handout", "serve:handout", "Save Watch and Learn as one file for students.", "out"
    )
    handout.add("--out", required=True, metavar="FILE.html", help="The file to write.")
    for each in (serve, handout):
        each.general.inputs(("strategy", "refuse_when", "landscape", *_READING))
    return main, subparsers.choices


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    main, commands = _parsers()
    words = _normalised(arguments)
    if words and not words[0].startswith("-"):
        words[0] = words[0].lower()
        if words[0] not in commands:
            raise unknown("command", words[0], commands)
    options, extra = main.parse_known_args(words)
    if options.version:
        from importlib.metadata import version

        print(f"Dispersal Lab {version('dispersal-lab')}")
        raise SystemExit(0)
    parser = commands.get(options.command, main)
    if extra:
        flags = re.findall(r"--[a-z-]+", parser.format_help())
        word = extra[0].split("=")[0]
        hint = suggestion(word, flags) if word.startswith("-") else "Lists take no spaces: 2,6,10. "
        raise InputError(f"Unknown option {shown(word)}. {hint}See: {parser.prog} --help")
    if options.command is None:
        main.print_help()
        raise SystemExit(0)
    return options


def _normalised(arguments: Sequence[str]) -> list[str]:
    """Let flags have any case, or underscores, and let values start with a minus sign."""
    words: list[str] = []
    for word in arguments:
        if word.startswith("--"):
            name, equals, value = word.partition("=")
            words.append(name.lower().replace("_", "-") + equals + value)
        elif words and re.fullmatch("--[a-z-]+", words[-1]) and re.match(r"-(\d|\.|inf|nan)", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words
