"""A design: what a study is, as plain data. It is the heart of study.json."""

import hashlib
import json
import math
import re
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from dispersal_lab.registry import kind_named
from dispersal_lab.style import Look
from model.inputs.maps.raster import Georeference
from model.parameters import PARAMETERS
from model.release import site_of_each
from model.support.values import Setting

CUSTOM_CODE = "the code of a strategy"
# Never add to these. Any other name is hashed only away from its default, so folders keep theirs.
_ALWAYS_HASHED = re.findall(
    r"\w+",
    """map winter animats size brushes bad_radius good_radius bad_energy medium_energy good_energy
    steps season_length initial_energy move_cost stay_cost memory levy_mu dream release
    release_radius rules generations territory capacity fecundity inheritance mutation traits
    trait_sd method samples""",
)


@dataclass(frozen=True, kw_only=True)
class Design:
    kind: str  # a name in the registry
    seed: int
    replicates: int
    engine: str
    varied: dict[str, list[Any]]  # the values of map, winter, and all else that is set or swept
    parameters: dict[str, Any]  # every other parameter; a typical value, if runs draw their own
    settings: dict[str, Any]  # the kind's own
    strategies: list[Look]
    custom_code: dict[str, str]  # fingerprints, by strategy
    landscape: dict[str, Any] | None
    shape: list[int]
    sites: list[list[int]]
    site_names: list[str] = field(default_factory=list)
    site_weights: list[float] = field(default_factory=list)  # none, if sites share equally
    counts_crowds: bool = False  # whether a rule does
    by_site: bool = False  # whether the journal also holds each site's totals
    candidates: list[list[int]] = field(default_factory=list)  # the cells that a search tries
    spacing: int = 0  # of their grid, if they are on one
    # On a real map, from format 3:
    notes_edges: bool = False  # whether the journal also holds who met the map's edge
    points: list[list[float]] = field(default_factory=list)  # of the candidates, on open land
    reachable: list[int] = field(default_factory=list)  # cells, from each site or candidate
    largest_region: int = 0  # cells
    room: float | None = None  # cells that a front can run
    cautions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # about its inputs and its rules
    drawn: dict[str, Any] = field(default_factory=dict)  # the files and a hash, by option
    animal: dict[str, Any] = field(default_factory=dict)  # see study/draws.py
    scenario_words: dict[str, dict[str, str]] = field(default_factory=dict)  # their changes
    patches: dict[str, list[int]] = field(default_factory=dict)  # a cell in each
    # The middle of each stretch of road, in cells; in a comparison, for each scenario.
    stretches: list[list[list[float]]] = field(default_factory=list)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(Design(**state).with_defaults()))

    @property
    def names(self) -> list[str]:
        return [look["name"] for look in self.strategies]

    @property
    def titles(self) -> dict[str, str]:
        return {look["name"]: look["title"] for look in self.strategies}

    @property
    def site_numbers(self) -> list[str]:
        """The names of sites that were given none."""
        return [str(number) for number in range(1, len(self.sites) + 1)]

    @property
    def swept(self) -> list[str]:
        """The parameters with more than one value."""
        return [name for name, values in self.varied.items() if len(values) > 1]

    @property
    def ranges(self) -> dict[str, list[Any]]:
        """The lowest and highest value of each parameter that is sampled."""
        return self.settings.get("ranges", {})

    @property
    def drawn_parameters(self) -> list[str]:
        """The parameters that each run draws from a fit."""
        return self.animal.get("fitted", [])

    @property
    def is_a_year(self) -> bool:
        """Whether every run lasts exactly one year."""
        lengths = {"steps", "season_length"}
        if lengths & set(self.ranges).union(*self.scenario_words.values()):
            return False
        if self.animal.get("is_timed"):
            return "steps" in self.drawn_parameters
        values = {*self.values_of("steps"), *self.values_of("season_length")}
        return len(values) == 1 and not lengths & set(self.drawn_parameters)

    @property
    def has_map_units(self) -> bool:
        return bool(self.landscape and self.landscape["georeference"])

    @property
    def georeference(self) -> Georeference | None:
        place = self.landscape and self.landscape["georeference"]
        return Georeference(**{k: v for k, v in place.items() if k != "unit"}) if place else None

    @property
    def cell_size(self) -> tuple[float, float]:
        place = self.georeference
        return (place.cell_width, place.cell_height) if place else (1, 1)

    @property
    def condition_count(self) -> int:
        return math.prod(map(len, self.varied.values()))

    def conditions(self) -> list[dict[str, Any]]:
        return [dict(zip(self.varied, row, strict=True)) for row in product(*self.varied.values())]

    def values_of(self, name: str) -> list[Any]:
        """Return the values that a parameter takes, whether or not it was given."""
        return self.varied.get(name) or [self.parameters[name]]

    def animats_by_site(self, animats: int) -> np.ndarray:
        sites = site_of_each(animats, len(self.sites), self.site_weights)
        return np.bincount(sites, minlength=len(self.sites))

    def essentials(self) -> dict[str, Any]:
        """Return what must match for two designs to share results."""
        varied = dict(self.varied)
        if self.landscape:
            varied["map"] = [self.landscape["fingerprint"]]
        return {
            "command": self.kind,
            "seed": self.seed,
            **self.parameters,
            **varied,
            **self.settings,
            "strategy": self.names,
            CUSTOM_CODE: self.custom_code,
            "sites": self.sites,
            **{name: each["hash"] for name, each in self.drawn.items()},
            **({"animal": self.animal["hash"]} if self.animal else {}),
        } | ({"site_weights": self.site_weights} if self.site_weights else {})

    def short_hash(self) -> str:
        essentials = self.essentials()
        for name, default in _defaults(PARAMETERS | kind_named(self.kind).settings).items():
            if name not in _ALWAYS_HASHED and name in essentials and essentials[name] == default:
                del essentials[name]
        return hashlib.sha256(json.dumps(essentials).encode()).hexdigest()[:8]

    def with_defaults(self) -> "Design":
        """Fill in the parameters and settings that did not exist when this design was saved."""
        known = {*self.parameters, *self.varied, *self.settings, *self.ranges}
        parameters, settings = (
            {name: value for name, value in _defaults(table).items() if name not in known}
            for table in (PARAMETERS, kind_named(self.kind).settings)
        )
        return replace(
            self,
            parameters=self.parameters | parameters,
            settings=self.settings | settings,
            site_names=self.site_names or self.site_numbers,
        )

    def as_data(self) -> dict[str, Any]:
        return asdict(self)


def _defaults(table: dict[str, Setting]) -> dict[str, Any]:
    return {k: None if v.default is None else v.read(v.default) for k, v in table.items()}
