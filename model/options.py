"""From options by name to a setup: checking them, and loading what they refer to."""

import math
import secrets
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from model.inputs.animal import Animal, read_animal
from model.inputs.files.textfiles import read_encoding
from model.inputs.maps.classes import read_rule
from model.inputs.maps.editing import on_grid_of, painted
from model.inputs.maps.from_memory import is_class_table
from model.inputs.maps.habitat_map import HabitatMap, read_landscape
from model.inputs.places.drawing import read_drawing
from model.inputs.places.patches import read_patches
from model.inputs.places.shapes import Canvas
from model.inputs.places.sites import distinct_names, open_zones, read_sites
from model.inputs.strategies.strategy import BUILT_IN, read_strategies
from model.parameters import MAP_MAKING, MAP_READING, OPTIONS, PARAMETERS, SEED, SEEDS, Parameters
from model.setup import Setup, Start, start_of
from model.support.errors import InputError, silenced
from model.support.values import is_constant, known_names


def make_setup(
    options: Mapping[str, Any], folders: Mapping[str, Path] | None = None, like: Setup | None = None
) -> Setup:
    """Check options by name, and load what they refer to.

    `folders` says, by option, what its path is relative to, if not the working folder. A setup
    that is `like` another takes that one's cells, and its patches.
    """
    folder = defaultdict(Path, folders or {})
    given = {
        k: v for k, v in known_names(options, OPTIONS, constants=True).items() if v is not None
    }
    animal = (
        read_animal(given["animal"], folder["animal"]).without(given) if "animal" in given else None
    )
    if animal:
        built_in = [name for name in animal.sets if name in BUILT_IN]
        given = animal.fixed | animal.typical() | {"strategy": built_in or "all"} | given
    parameters = Parameters(**{name: given[name] for name in given if name in PARAMETERS})
    strategies = read_strategies(
        given.get("strategy", "all"), folder["strategy"], given.get("refuse_when", ())
    )
    if animal:
        animal.check(strategies)
    habitat = _habitat_for(animal, given, folder)
    if habitat and like and like.habitat:
        habitat = on_grid_of(habitat, like.habitat)
    shape = habitat.strata.shape if habitat else (parameters.size, parameters.size)
    drawing = read_drawing(given, folder, grid := Canvas((shape[0], shape[1]), habitat))
    if habitat and drawing.paint is not None:
        habitat = painted(habitat, drawing.paint)
    if like:
        drawing = drawing._replace(patches=like.drawing.patches)
    elif "patches" in given:
        encoding = given.get("encoding") and read_encoding(given["encoding"])
        patches = read_patches(
            given["patches"], folder["patches"], grid._replace(habitat=habitat), encoding
        )
        drawing = drawing._replace(patches=patches)
    setup = _with_sites(
        Setup(parameters, strategies, habitat, drawing=drawing, animal=animal), given, folder
    )
    return setup.varied(**{name: value for name, value in given.items() if is_constant(name)})


def _habitat_for(
    animal: Animal | None, given: dict[str, Any], folder: Mapping[str, Path]
) -> HabitatMap | None:
    """A cell is the animal's step, so its map gets the cells that it was fitted on."""
    size = animal.cell_size if animal else None
    if size and _needs_resampling(given, folder, size):
        given = given | {"cell_size": size}
    habitat = habitat_of(given, folder)
    if size and not _has_cells_of(habitat, size):
        raise InputError(
            f"The animal was fitted on cells of {size:g} m, and needs those. Drop cell_size and "
            "coarsen."
        )
    return habitat


def _needs_resampling(given: dict[str, Any], folder: Mapping[str, Path], metres: float) -> bool:
    is_file = not isinstance(given.get("landscape"), HabitatMap | None)
    if not is_file or given.keys() & {"cell_size", "coarsen"}:
        return False
    try:
        with silenced():
            return not _has_cells_of(habitat_of(given, folder), metres)
    except InputError:  # It may be too large until it is resampled.
        return True


def _has_cells_of(habitat: HabitatMap | None, metres: float) -> bool:
    """A map with no coordinates is taken to have them."""
    if not (habitat and habitat.georeference):
        return True
    return all(math.isclose(side, metres, rel_tol=0.01) for side in cell_in_metres(habitat) or [0])


def cell_in_metres(habitat: HabitatMap) -> tuple[float, float] | None:
    """Return a cell's sides on the ground. A map that names no unit is taken to be in metres."""
    if size := habitat.reading.cell_size:
        return size, size
    place = habitat.georeference
    return habitat.cell_size if place and (place.unit == "metre" or not place.crs) else None


def _with_sites(setup: Setup, given: dict[str, Any], folder: Mapping[str, Path]) -> Setup:
    read = [
        read_sites(option, given, folder[option], setup.shape, setup.habitat)
        for option in ("sites", "site_coordinates")
        if option in given
    ]
    how = tuple((name, str(given[name])) for name in ("site_weights", "encoding") if name in given)
    patches = setup.drawing.patches
    if patches and not read and "site_weights" not in given:
        areas = dict(zip(patches.names, patches.cells(), strict=True))
        zones, cells = open_zones(areas, Canvas(setup.shape, setup.habitat))
        return replace(
            setup,
            sites=tuple(cells),
            site_names=patches.names,
            zones=tuple(zones),
            site_reading=how,
        )
    if how and not any(each.given.sources for each in read):
        raise InputError(f"{how[0][0]} applies to a table or file of sites. Give one, or drop it.")
    return replace(
        setup,
        sites=tuple(cell for each in read for cell in each.cells),
        site_names=distinct_names([name for each in read for name in each.names]),
        site_weights=tuple(weight for each in read for weight in each.weights),
        site_inputs=tuple(each.given for each in read),
        site_reading=how,
        zones=tuple(zone for each in read for zone, _ in zip_longest(each.zones, each.cells)),
    )


def habitat_of(given: Mapping[str, Any], folder: Mapping[str, Path]) -> HabitatMap | None:
    landscape = given.get("landscape")
    reading = {name: given[name] for name in ("classes", *MAP_READING) if name in given}
    if landscape is not None and (unused := [name for name in MAP_MAKING if name in given]):
        raise InputError(f"{unused[0]} is for generated maps. With a landscape, leave it out.")
    if landscape is None or isinstance(landscape, HabitatMap):
        for name in reading:
            raise InputError(f"{name} applies to a landscape file. Give one, or drop it.")
        return landscape
    if not is_class_table(reading.get("classes")):
        reading["classes"] = read_rule(reading.get("classes"), folder["classes"])
    if isinstance(landscape, str | Path):
        landscape = folder["landscape"] / Path(landscape).expanduser()
    return read_landscape(landscape, **reading)


def read_start(rng: Any, arguments: dict[str, Any]) -> Start:
    """Return the start that a DispersalModel's arguments describe."""
    from model.support.mesa_versions import scenario_values

    options = dict(arguments)
    options |= options.pop("set", None) or {}
    scenario = scenario_values(options.pop("scenario", None))
    # `seed` stays out of the model's signature: Mesa 3.5's batch_run would replace it with None.
    seeds = [each for each in (rng, options.pop("seed", None)) if each is not None]
    if len(seeds) > 1:
        raise InputError("Give rng or seed, not both: they mean the same.")
    seed = (
        seeds[0] if seeds else scenario.get("seed", scenario.get("rng", secrets.randbelow(SEEDS)))
    )
    if isinstance(seed, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        seed = int(np.random.default_rng(seed).integers(SEEDS))
    options = {name: scenario[name] for name in OPTIONS if name in scenario} | options
    return start_of(make_setup(options), SEED.read(seed))
