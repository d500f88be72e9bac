"""A setup, and how a run starts from it.

A setup is all that a run needs but its seed: checked, loaded, and able to travel to a worker.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from agents.stream import draw, label
from agents.walk import Cell
from model.inputs.animal import Animal
from model.inputs.maps.editing import UNPAINTED
from model.inputs.maps.habitat_map import HabitatMap
from model.inputs.maps.raster import Georeference
from model.inputs.places.drawing import Drawing
from model.inputs.places.site_inputs import SiteInput
from model.inputs.places.site_tables import Site
from model.inputs.places.sites import checked_cell
from model.inputs.places.tracks import Tracks
from model.inputs.strategies.strategy import Strategy
from model.landscape import Landscape, Recipe, generated_recipe, given_recipe, make_landscape
from model.lines import Lines
from model.parameters import Parameters, check_run_size
from model.release import (
    Newcomer,
    ReleasePlan,
    dreams,
    origins,
    plan_release,
    release,
    site_of_each,
)
from model.support.errors import InputError, unknown
from model.support.values import CONSTANT, is_constant
from model.traps import with_traps

if TYPE_CHECKING:
    from model.grid import HabitatGrid

_MOST_ZONE_CELLS = 200_000_000


@dataclass(frozen=True)
class Setup:
    parameters: Parameters
    strategies: tuple[Strategy, ...]
    habitat: HabitatMap | None = None
    sites: tuple[Cell, ...] = ()
    site_names: tuple[str, ...] = ()
    site_weights: tuple[float, ...] = ()  # none, if the sites share the animats equally
    # The options that a design needs, to place the sites again as the user gave them.
    site_inputs: tuple[SiteInput, ...] = ()
    site_reading: tuple[tuple[str, str], ...] = ()
    notes_edges: bool = False  # whether fates say who met the map's edge or missing data
    drawing: Drawing = Drawing()  # noqa: RUF009 (It cannot change.)
    zones: tuple[np.ndarray | None, ...] = ()  # the flat indices of each site that is an area
    starts_like: "Setup | None" = None  # Animats start where they would there, if they can.
    animal: Animal | None = None  # Each seed then has parameters of its own.

    # No engine reads these. One kind of study loads each, and it travels with the setup.
    scenarios: tuple[tuple[str, "Setup"], ...] = ()  # of a comparison
    observed_tracks: Tracks | None = None  # of a fit
    search_area: tuple[np.ndarray, SiteInput] | None = None  # of a search, if it is a polygon
    other_grids: tuple["Setup", ...] = ()  # of a search: the same at its further cell sizes

    def __post_init__(self) -> None:
        parameters = self.parameters
        check_run_size(parameters)
        for index, cell in enumerate(self.sites, 1):
            checked_cell(Site("", *cell, str(index)), self.shape, self.habitat, in_map_units=False)
        if not self.habitat and (drawn := self.drawing.shape()) not in (None, self.shape):
            raise InputError(
                f"The paint, lines or patches were drawn on a map of {drawn[0]} by {drawn[1]} "
                "cells. With them, size can have only one value."
            )
        zone = min((2 * parameters.release_radius + 1) ** 2, self.shape[0] * self.shape[1])
        if zone * len(self.sites) > _MOST_ZONE_CELLS:
            raise InputError("release_radius is too large for so many sites. Lower it.")
        counts = self.habitat.cell_counts[1:] if self.habitat else parameters.cell_counts()
        if not any(n and on for n, on in zip(counts, parameters.release_strata(), strict=True)):
            raise InputError(
                f"release is {parameters.release}, but the map has no such cell. "
                "Choose another release, or another map."
            )

    @property
    def shape(self) -> tuple[int, int]:
        """The map's width and height."""
        width, height = self.habitat.strata.shape if self.habitat else [self.parameters.size] * 2
        return width, height

    @property
    def cell_size(self) -> tuple[float, float]:
        return self.habitat.cell_size if self.habitat else (1.0, 1.0)

    @property
    def georeference(self) -> Georeference | None:
        return self.habitat.georeference if self.habitat else None

    @property
    def has_map_units(self) -> bool:
        return self.georeference is not None

    @cached_property
    def fixed_risk(self) -> np.ndarray | None:
        return self.habitat.risks_with(self.parameters.risks()) if self.habitat else None

    @property
    def has_risk(self) -> bool:
        return any(self.parameters.risks()) or bool(
            self.habitat and self.habitat.fixed_risk is not None
        )

    @property
    def interacts(self) -> bool:
        """Whether animats are known to affect each other: by grazing, or by a rule about crowds."""
        formulas = (each.formula for each in self.strategies if each.formula)
        return bool(self.parameters.bite) or any("crowd" in each.percepts for each in formulas)

    @property
    def lines(self) -> Lines:
        return self.drawing.traced.lines

    def is_unknown(self, cell: Cell) -> bool:
        """Say whether a cell is off the map, or has no data."""
        (x, y), (width, height) = cell, self.shape
        missing = self.habitat.missing if self.habitat else None
        return not (0 <= x < width and 0 <= y < height) or bool(
            missing is not None and missing[cell]
        )

    def risk_at(self, cell: Cell, stratum: int) -> float:
        fixed = math.nan if self.fixed_risk is None else self.fixed_risk.item(cell)
        return self.parameters.risks()[stratum] if math.isnan(fixed) else fixed

    @property
    def map_name(self) -> str:
        return self.habitat.path.name if self.habitat else self.parameters.map

    def varied(self, **changes: Any) -> "Setup":
        """Return this setup with some parameters, or constants such as patient.wait, changed."""
        strategies = {each.name: each for each in self.strategies}
        animal = self.animal and self.animal.without(changes)
        for name in [name for name in changes if is_constant(name)]:
            owner, _, constant = name.partition(".")
            if owner not in strategies:
                raise unknown(f"strategy in {name}:", owner, strategies)
            value = CONSTANT.read(name, changes.pop(name))
            strategies[owner] = strategies[owner].with_constant(constant, value)
        parameters = replace(self.parameters, **changes)
        return replace(
            self, parameters=parameters, strategies=tuple(strategies.values()), animal=animal
        )

    def for_seed(self, seed: int) -> "Setup":
        """Return this setup with the parameters that a seed draws for a fitted animal, if any."""
        if not self.animal:
            return self
        if len(self.strategies) > 1:
            raise InputError(
                "A fitted animal has other parameters for each strategy, so the strategies cannot "
                f"share a map. Choose one, as in --strategy {self.strategies[0].name}."
            )
        return replace(self, animal=None).varied(
            **self.animal.set_for(self.strategies[0].name, seed)
        )

    def only(self, *strategies: Strategy) -> "Setup":
        return replace(self, strategies=strategies)

    def release_plan(self) -> ReleasePlan:
        return plan_release(
            self.parameters, self.shape, self.sites, weights=self.site_weights, areas=self.zones
        )

    def site_of_each(self) -> np.ndarray:
        return site_of_each(self.parameters.animats, len(self.sites), self.site_weights)

    def origin_of(
        self, given: Newcomer, name: str, index: int, seed: int, grid: "HabitatGrid"
    ) -> Newcomer:
        """Fill what is None as if the strategy's first cohort had held one more animat."""
        key, start, dream, levy_mu = given
        if start is None:
            enough = replace(self.parameters, animats=index + 1)
            plan = plan_release(
                enough, self.shape, self.sites, weights=self.site_weights, areas=self.zones
            )
            strata = np.ascontiguousarray(grid.strata.data, np.uint8)
            cohort = release(plan, strata, np.uint64(seed), np.uint64(label(name)))
            start = origins(cohort[-1:])[0].start
        levy_mu = self.parameters.levy_mu if levy_mu is None else levy_mu
        key = draw(draw(seed, label(name)), index) if key is None else int(key)
        dream = dreams(self.parameters, np.array([key], np.uint64))[0] if dream is None else dream
        return Newcomer(key, grid.checked(start, to_stand_on=True), float(dream), float(levy_mu))


def recipe_for(setup: Setup) -> Recipe:
    if setup.habitat:
        return given_recipe(setup.parameters, setup.habitat.strata, setup.habitat.fixed_quality)
    return generated_recipe(setup.parameters)


def landscape_for(setup: Setup, seed: int) -> Landscape:
    landscape = Landscape(*make_landscape(recipe_for(setup), np.uint64(seed)))
    if not setup.habitat and (paint := setup.drawing.paint) is not None:
        strata = np.where(paint == UNPAINTED, landscape.strata, paint)
        landscape = Landscape(
            *make_landscape(given_recipe(setup.parameters, strata, None), np.uint64(seed))
        )
    return with_traps(landscape, setup.parameters, seed)


def cohorts_for(
    setup: Setup, landscape: Landscape, seed: int, plan: ReleasePlan | None = None
) -> list[np.ndarray]:
    """Return a cohort for each strategy. None of them depends on which others there are."""
    plan = plan or setup.release_plan()
    cohorts = [
        release(plan, landscape.strata, np.uint64(seed), np.uint64(label(strategy.name)))
        for strategy in setup.strategies
    ]
    for cohort in cohorts:
        cohort["dream"] = dreams(setup.parameters, cohort["key"])
    if setup.starts_like:
        _keep_starts(cohorts, setup, landscape, seed)
    return cohorts


def _keep_starts(cohorts: list[np.ndarray], setup: Setup, landscape: Landscape, seed: int) -> None:
    assert setup.starts_like
    other = replace(setup.starts_like, parameters=setup.parameters, strategies=setup.strategies)
    strata = other.habitat.strata if other.habitat else landscape_for(other, seed).strata
    allowed = np.array([False, *setup.parameters.release_strata()])
    for ours, theirs in zip(
        cohorts, cohorts_for(other, landscape._replace(strata=strata), seed), strict=True
    ):
        can = allowed[landscape.strata[theirs["start_x"], theirs["start_y"]]]
        for axis in ("start_x", "start_y"):
            ours[axis][can] = theirs[axis][can]


class Start(NamedTuple):
    """A run at step 0. Both engines begin from one."""

    setup: Setup
    seed: int
    landscape: Landscape
    cohorts: list[np.ndarray]  # of ANIMAT, by strategy


def start_of(setup: Setup, seed: int) -> Start:
    setup = setup.for_seed(seed)
    landscape = landscape_for(setup, seed)
    return Start(setup, seed, landscape, cohorts_for(setup, landscape, seed))


def zone_of(setup: Setup, cell: Cell) -> np.ndarray:
    """Return the flat indices of a site's area, or of its disc on its side of a barrier."""
    assert setup.habitat
    return plan_at(setup, cell, setup.habitat.strata).cells


def plan_at(setup: Setup, cell: Cell, strata: np.ndarray) -> ReleasePlan:
    """Return the plan that releases every animat at one site."""
    area = dict(zip(setup.sites, setup.zones, strict=False)).get(cell)
    return plan_release(setup.parameters, setup.shape, (cell,), strata, areas=(area,))
