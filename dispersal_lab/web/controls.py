"""The page's controls: what they offer, how their text is read, and their limits."""

import math
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from agents.language.formula import FUNCTIONS, PERCEPTS, RANGES
from dispersal_lab import style
from dispersal_lab.settings import REPLICATES
from dispersal_lab.style import Look, label_of, looks
from dispersal_lab.web.field_errors import FieldError, blaming
from dispersal_lab.web.lessons import EVOLVE_REPLICATES, LESSONS, OPENING_SEED, RULES
from dispersal_lab.web.sentences import SUBJECTS
from dispersal_lab.web.strokes import LONGEST_PAINTING, with_painting
from dispersal_lab.web.student_rules import EXAMPLES, LONGEST, student_strategy
from dispersal_lab.web.typed_numbers import in_plain_digits, split_values
from dispersal_lab.web.watched_runs import STATES
from model.evolution.life_cycle import LifeCycle
from model.inputs.maps.habitat_map import HabitatMap
from model.inputs.strategies.strategy import BUILT_IN, Strategy, built_in
from model.options import make_setup
from model.parameters import INPUTS, MAP_MAKING, MAP_READING, PARAMETERS, SEED
from model.setup import Setup
from model.support.errors import InputError, shown
from model.support.values import MAPS, Choice, EnergyRange, Number, Setting, known_names

OWN_MAP = "own"
MOST_CELLS = 250_000
MOST_UPLOAD_BYTES = 12_000_000
_MOST_SITES = 20
_MOST_VALUES = 10
_MOST_ANIMATS = 1500
_HIGHEST = {
    **{"winter": 20, "animats": 500, "size": 300, "steps": 3000, "memory": 100},
    **{"brushes": 50, "bad_radius": 10, "good_radius": 10, "release_radius": 100},
    **{"replicates": 200, "generations": 200, "capacity": 10, "fecundity": 20},
    "longest_section": 1000,
}
_PLAIN_OPTIONS = {
    "paper": "as in the paper",
    "kabanimat": "as in the authors’ program",
    "parental": "from the parent",
    "random": "at random",
}


def _limited(setting: Setting) -> Setting:
    if setting.name in _HIGHEST and isinstance(setting.kind, Number):
        return replace(setting, kind=replace(setting.kind, high=_HIGHEST[setting.name]))
    return setting


_UPLOAD_FIELDS = [MAP_READING[name] for name in ("coarsen", "band", "nodata")]
_SETTINGS = (*PARAMETERS.values(), *LifeCycle.table().values(), SEED, REPLICATES, *_UPLOAD_FIELDS)
FIELDS = {each.name: _limited(each) for each in _SETTINGS}


@dataclass(frozen=True)
class Offer:
    """Strategies and a map named when the server starts. A tab can name no file or code."""

    strategies: tuple[Strategy, ...] = field(default_factory=lambda: tuple(map(built_in, BUILT_IN)))
    habitat: HabitatMap | None = None
    engine: str = "fast"

    def for_browser(self) -> dict[str, Any]:
        return {
            "fields": {name: _describe(setting) for name, setting in FIELDS.items()}
            | {"painting": {"label": "Painting", "default": "", "longest": LONGEST_PAINTING}},
            "parameters": [*PARAMETERS, "painting"],
            "openingSeed": str(OPENING_SEED),
            "evolveReplicates": EVOLVE_REPLICATES,
            "mapMaking": MAP_MAKING,
            "maps": list(MAPS),
            "builtIn": ",".join(BUILT_IN),
            "ownMap": OWN_MAP,
            "ownMapName": self.habitat and self.habitat.path.name,
            "mostUploadBytes": MOST_UPLOAD_BYTES,
            "invertHelp": INPUTS["invert"],
            "looks": looks(self.strategies),
            "ground": style.STRATUM_COLOURS,
            "winterColour": style.WINTER_COLOUR,
            "states": STATES,
            "rules": RULES,
            "language": {
                "percepts": PERCEPTS,
                "ranges": {name: words for name, (_, _, words) in RANGES.items()},
                "subjects": SUBJECTS,
                "functions": list(FUNCTIONS),
                "examples": EXAMPLES,
                "longest": LONGEST,
            },
            "lessons": [asdict(lesson) for lesson in LESSONS],
        }

    def looks_of(self, setup: Setup) -> list[Look]:
        """A strategy keeps its colour whichever others are chosen."""
        known = {look["name"]: look for look in looks(self.strategies)}
        return [known.get(each.name) or _student_look(each) for each in setup.strategies]

    def read(self, settings: Mapping[str, Any]) -> tuple[dict[str, Any], int]:
        """Turn the text of controls or of a link into the options of a run, and its seed."""
        names = [*PARAMETERS, "seed", "strategy", "sites", "rule", "painting"]
        given = known_names(settings, names, "setting")
        if given.pop("painting", ""):
            raise InputError(
                "Only Watch runs on painted land. Remove the painting with its × above, or save "
                "it in Watch and give it to dispersal compare."
            )
        with blaming("strategy"):
            options: dict[str, Any] = {"strategy": self._chosen(given.pop("strategy", "all"))}
        if rule := given.pop("rule", ""):
            options["strategy"].append(student_strategy(str(rule), self.strategies))
        if sites := given.pop("sites", ""):
            options["sites"] = _read_sites(str(sites))
        if self.is_own_map(given):
            if self.habitat is None:
                raise FieldError(
                    "This is for an uploaded map. Upload it under “Your own map”.", "map"
                )
            options["landscape"] = self.habitat
            given = {name: value for name, value in given.items() if name not in MAP_MAKING}
        values = {name: self.read_field(name, value) for name, value in given.items()}
        seed = values.pop("seed", SEED.default)
        if values.get("animats", 0) * len(options["strategy"]) > _MOST_ANIMATS:
            raise FieldError(
                f"The page takes {_MOST_ANIMATS:,} animats in all. Lower it.", "animats"
            )
        return options | {k: v for k, v in values.items() if v != PARAMETERS[k].default}, seed

    @staticmethod
    def read_field(name: str, text: Any) -> Any:
        kind, label = FIELDS[name].kind, label_of(name)
        with blaming(name):
            if isinstance(kind, Number | EnergyRange) and isinstance(text, str):
                text = in_plain_digits(label, text, kind)
            return kind.read(label, text)

    def read_values(self, name: str, text: str, example: str) -> list[Any]:
        try:
            values = [self.read_field(name, each) for each in split_values(text)]
        except FieldError as error:
            raise FieldError(str(error), "values") from error
        if not 1 <= len(values) <= _MOST_VALUES:
            raise FieldError(f"Give from 1 to {_MOST_VALUES} values, such as {example}.", "values")
        return values

    @staticmethod
    def is_own_map(settings: Mapping[str, Any]) -> bool:
        return str(settings.get("map")).lower() == OWN_MAP

    def setup_of(self, settings: Mapping[str, Any]) -> tuple[Setup, int]:
        options, seed = self.read({**settings, "painting": ""})
        with blaming("sites" if "sites" in options else "release"):
            setup = make_setup(options)
        with blaming("painting"):
            return with_painting(setup, str(settings.get("painting", ""))), seed

    def _chosen(self, text: Any) -> list[Strategy]:
        choice = Choice(("all", *(strategy.name for strategy in self.strategies)))
        # In a link, a plus sign arrives as a space.
        names = {choice.read("strategy", name) for name in re.findall(r"[^+,\s]+", str(text))}
        if not names:
            raise InputError("Choose at least one strategy.")
        return [each for each in self.strategies if names & {each.name, "all"}]


def _student_look(strategy: Strategy) -> Look:
    return Look(name=strategy.name, title=strategy.title, colour=style.STUDENT_COLOUR, marker="p")


def _read_sites(text: str) -> list[tuple[int, ...]]:
    text = re.sub(r"\s*([,;])\s*", r"\1", text.strip())
    if not re.fullmatch(r"(\d{1,6},\d{1,6}(;|$))+", text) or text.count(",") > _MOST_SITES:
        raise FieldError(
            f"Sites must be up to {_MOST_SITES} cells like 10,20;30,40, not {shown(text)}.", "sites"
        )
    return [tuple(map(int, pair.split(","))) for pair in text.strip(";").split(";")]


def _describe(setting: Setting) -> dict[str, Any]:
    kind = setting.kind
    about: dict[str, Any] = {
        "name": setting.name,
        "label": label_of(setting.name),
        "help": setting.help,
        "unit": setting.unit if setting.unit in ("cells", "steps") else "",
        "default": str(setting.default),
        "allowed": kind.allowed,
    }
    if isinstance(kind, Number) and math.isfinite(kind.high):
        return about | {"low": kind.low, "high": kind.high}
    if isinstance(kind, Choice):
        return about | {
            "options": [[each, _PLAIN_OPTIONS.get(each, each)] for each in kind.options]
        }
    return about
