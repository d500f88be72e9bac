"""The command line's grammar. Flags come from the tables of settings; nothing heavy is imported."""

import argparse
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NoReturn

from dispersal_lab.settings import (
    DEFAULT_REPLICATES,
    PORT,
    REPLICATES,
    TRACKS,
    WORKERS,
    Sampling,
    Search,
)
from model.evolution.life_cycle import LifeCycle
from model.parameters import ENGINE, INPUTS, MAP_MAKING, MAP_READING, MOST_ANIMATS, PARAMETERS, SEED
from model.support.errors import InputError, shown, suggestion, unknown
from model.support.values import Setting, Switch

_READING = ("classes", *MAP_READING)
_SWITCHES = [name for name, each in MAP_READING.items() if isinstance(each.kind, Switch)]


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See: {self.prog} --help")


class _Option(argparse.Action):
    """Gathers the model's and the study's options, as given, under `options`."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: Any = None) -> None:
        given = dict(namespace.options)
        if self.dest == "refuse_when":
            value = [*given.get(self.dest, ()), value]
        elif self.dest in given:
            joiners = {"strategy": ",", "sites": ";", "site_coordinates": ";"}
            value = given[self.dest] + joiners[self.dest] + value if self.dest in joiners else value
        namespace.options = given | {self.dest: True if self.nargs == 0 else value}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _add_settings(group: Any, settings: Iterable[Setting]) -> None:
    for each in settings:
        text = f"{each.help} {each.kind.allowed.capitalize()}. Default: {each.default}."
        group.add_argument(flag(each.name), action=_Option, metavar="X", help=text)


def _add_inputs(group: Any, names: Iterable[str]) -> None:
    for name in names:
        value: Any = {"nargs": 0} if name in _SWITCHES else {"metavar": "X"}
        group.add_argument(flag(name), action=_Option, help=INPUTS[name], **value)


def _add_model(parser: _Parser, note: str) -> None:
    parser.add_argument("design", nargs="?", metavar="DESIGN.toml", help="Flags override it.")
    _add_settings(parser, (SEED, ENGINE))
    parser.add_argument(
        "--set", action="append", metavar="STRATEGY.CONSTANT=X",
        help="Fix or sweep a strategy's constant, as in patient.wait=50,150. Repeat it for more.",
    )  # fmt: skip
    _add_settings(parser.add_argument_group("parameters", note), PARAMETERS.values())
    _add_inputs(parser.add_argument_group("strategies, real maps and release sites"), INPUTS)


def _add_study(parser: _Parser, kind: str, note: str = "") -> None:
    add = parser.add_argument
    add("--out", metavar="DIR", help="Folder for results. Default: one per design, in results/.")
    _add_settings(parser, [replace(REPLICATES, default=DEFAULT_REPLICATES[kind])])
    add("--workers", metavar="N", help=WORKERS.help)
    add("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    add("--no-report", action="store_true", help="Skip report.html and the figures.")
    add("--dry-run", action="store_true", help="Count the runs, estimate the time, and stop.")
    _add_model(parser, f"Commas sweep a parameter, as in --winter 2,6,10. {note}")


def _parsers() -> tuple[_Parser, dict[str, _Parser]]:
    main = _Parser(prog="dispersal", description="Animats dispersing over seasonal landscapes.")
    main.add_argument("--version", action="store_true", help="Print the version.")
    subparsers = main.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, handler: str, purpose: str) -> Any:
        parser = subparsers.add_parser(name, help=purpose, description=purpose)
        parser.usage = f"dispersal {name} [options]"
        parser.set_defaults(handler=handler, options={})
        return parser

    study = command("study", "studies:study", "Run a study; by default, the paper's 1,350 runs.")
    _add_study(study, "study", "Left out, map and winter take all of the paper's values.")

    run = command("run", "studies:run", "Do one run, or replay a row of a study by its seed.")
    run.add_argument("--out", metavar="DIR", help="Save the series and each animat's fate.")
    run.add_argument(
        "--tracks", nargs="?", const=MOST_ANIMATS, default=0, metavar="N",
        help=f"{TRACKS.help} All, if N is left out. Saved as CSV and GeoJSON.",
    )  # fmt: skip
    _add_model(run, "One value of each.")
    for parser in (study, run):
        parser.add_argument("--no-rasters", action="store_true", help="Skip a real map's rasters.")

    evolve = command("evolve", "studies:study", "Run generations, and see which strategy wins.")
    evolve.add_argument("--invasion", action="store_true", help="Do an invasion analysis instead.")
    _add_settings(evolve.add_argument_group("life cycle"), LifeCycle.table().values())
    _add_study(evolve, "evolve")

    sensitivity = command("sensitivity", "studies:study", "Find which parameters matter.")
    sampling = sensitivity.add_argument_group("sampling")
    _add_settings(sampling, Sampling.table().values())
    sampling.add_argument(
        "--range", action="append", metavar="NAME=LOW:HIGH",
        help="A parameter to vary; repeat it for more. Default: eight, around the paper's values.",
    )  # fmt: skip
    _add_study(sensitivity, "sensitivity")

    sites = command("sites", "studies:study", "Search a real map for the best release sites.")
    _add_settings(sites.add_argument_group("the search"), Search.table().values())
    _add_study(sites, "sites")

    report = command("report", "studies:report", "Rebuild report.html from saved results.")
    report.usage = None
    report.add_argument("folder", metavar="DIR")

    landscape = command("landscape", "landscape:landscape", "Describe a map, or export one.")
    landscape.add_argument("file", nargs="?", metavar="FILE", help="Left out, a map is generated.")
    landscape.add_argument("--json", action="store_true", help="Print the description as JSON.")
    landscape.add_argument("--preview", metavar="PNG", help="Save a picture.")
    landscape.add_argument("--export", metavar="FILE", help="Save strata as .tif, .asc or .csv.")
    _add_inputs(landscape, _READING)
    generated = [*(PARAMETERS[name] for name in (*MAP_MAKING, "rules")), SEED]
    _add_settings(landscape.add_argument_group("a generated map"), generated)

    serve = command("serve", "serve:serve", "Open the classroom page.")
    serve.add_argument("--port", default=PORT.default, help=f"{PORT.help} Default: {PORT.default}.")
    serve.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other computers join.")
    serve.add_argument("--no-open", action="store_true", help="Do not open a browser.")
    _add_inputs(serve, ("strategy", "refuse_when", "landscape", *_READING))
    _add_settings(serve, [ENGINE])

    handout = command("handout", "serve:handout", "Save Watch and Learn as one file for students.")
    handout.add_argument("--out", required=True, metavar="FILE.html", help="The file to write.")
    _add_inputs(handout, ("strategy", "refuse_when", "landscape", *_READING))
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
