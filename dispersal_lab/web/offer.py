"""What a server offers its tabs, and the limits that keep one tab from stalling the rest."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from dispersal_lab.settings import PAPER_SWEEP, REPLICATES
from dispersal_lab.style import STRATUM_COLOURS, WINTER_COLOUR, looks
from dispersal_lab.web.lessons import LESSONS, RULES
from dispersal_lab.web.watching import STATES
from model.evolution.life_cycle import LifeCycle
from model.inputs.habitat_map import HabitatMap
from model.inputs.strategy import BUILT_IN, Strategy, built_in
from model.parameters import COARSEN, INPUTS, MAP_MAKING, PARAMETERS, SEED
from model.support.errors import InputError, shown
from model.support.values import MAPS, Choice, Number, Setting, known_names

OWN_MAP = "own"
MOST_CELLS = 250_000
MOST_UPLOAD_BYTES = 12_000_000
_MOST_SITES = 20
_MOST_ANIMATS = 1500
_HIGHEST = {
    **{"winter": 20, "animats": 500, "size": 300, "steps": 3000, "memory": 100},
    **{"brushes": 50, "bad_radius": 10, "good_radius": 10, "release_radius": 100},
    **{"replicates": 200, "generations": 200, "capacity": 10, "fecundity": 20},
}


def _limited(setting: Setting) -> Setting:
    if setting.name in _HIGHEST and isinstance(setting.kind, Number):
        return replace(setting, kind=replace(setting.kind, high=_HIGHEST[setting.name]))
    return setting


FIELDS = {
    each.name: _limited(each)
    for each in (*PARAMETERS.values(), *LifeCycle.table().values(), SEED, REPLICATES, COARSEN)
}


@dataclass(frozen=True)
class Offer:
    """Strategies and a map named when the server starts. A tab can name no file or code."""

    strategies: tuple[Strategy, ...] = field(default_factory=lambda: tuple(map(built_in, BUILT_IN)))
    habitat: HabitatMap | None = None

    def for_browser(self) -> dict[str, Any]:
        return {
            "fields": {name: _describe(setting) for name, setting in FIELDS.items()},
            "parameters": list(PARAMETERS),
            "mapMaking": MAP_MAKING,
            "maps": list(MAPS),
            "winters": PAPER_SWEEP["winter"],
            "builtIn": ",".join(BUILT_IN),
            "ownMap": OWN_MAP,
            "ownMapName": self.habitat and self.habitat.path.name,
            "mostUploadBytes": MOST_UPLOAD_BYTES,
            "invertHelp": INPUTS["invert"],
            "looks": looks(self.strategies),
            "strata": STRATUM_COLOURS,
            "winterColour": WINTER_COLOUR,
            "states": STATES,
            "rules": RULES,
            "lessons": [asdict(lesson) for lesson in LESSONS],
        }

    def read(self, settings: Mapping[str, Any]) -> tuple[dict[str, Any], int]:
        """Turn the text of controls or of a link into the options of a run, and its seed."""
        given = known_names(settings, [*PARAMETERS, "seed", "strategy", "sites"], "setting")
        options: dict[str, Any] = {"strategy": self._chosen(given.pop("strategy", "all"))}
        if sites := given.pop("sites", ""):
            options["sites"] = _read_sites(str(sites))
        if str(given.get("map")).lower() == OWN_MAP:
            if self.habitat is None:
                raise InputError(
                    "This link is for an uploaded map. Upload it under “Your own map”."
                )
            options["landscape"] = self.habitat
            given = {name: value for name, value in given.items() if name not in MAP_MAKING}
        values = {name: FIELDS[name].read(value) for name, value in given.items()}
        seed = values.pop("seed", SEED.default)
        if values.get("animats", 0) * len(options["strategy"]) > _MOST_ANIMATS:
            raise InputError(f"The page takes {_MOST_ANIMATS:,} animats in all. Lower animats.")
        return options | {k: v for k, v in values.items() if v != PARAMETERS[k].default}, seed

    def _chosen(self, text: Any) -> list[Strategy]:
        choice = Choice(("all", *(strategy.name for strategy in self.strategies)))
        # In a link, a plus sign arrives as a space.
        names = {choice.read("strategy", name) for name in re.findall(r"[^+,\s]+", str(text))}
        if not names:
            raise InputError("Choose at least one strategy.")
        return [each for each in self.strategies if names & {each.name, "all"}]


def _read_sites(text: str) -> list[tuple[int, ...]]:
    if not re.fullmatch(r"(\d{1,6},\d{1,6}(;|$))+", text) or text.count(",") > _MOST_SITES:
        raise InputError(
            f"sites must be up to {_MOST_SITES} cells like 10,20;30,40, not {shown(text)}."
        )
    return [tuple(map(int, pair.split(","))) for pair in text.strip(";").split(";")]


def _describe(setting: Setting) -> dict[str, Any]:
    kind = setting.kind
    label = setting.name.replace("_", " ").capitalize()
    about: dict[str, Any] = {
        "name": setting.name,
        "label": label,
        "help": setting.help,
        "unit": setting.unit,
    }
    about |= {"default": str(setting.default), "allowed": kind.allowed}
    if isinstance(kind, Number):
        return about | {"low": kind.low, "high": kind.high}
    return about | {"options": kind.options if isinstance(kind, Choice) else None}
