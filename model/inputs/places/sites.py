"""Release sites: from text, pairs or a file to named cells of the map."""

import logging
import math
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from agents.rules import BARRIER
from agents.walk import Cell
from model.inputs.files.coordinates import CELLS, DEGREES, PLAIN
from model.inputs.files.textfiles import existing_file, number
from model.inputs.maps.habitat_map import HabitatMap
from model.inputs.places.placing import Placing, cell_of, placings
from model.inputs.places.points import holds_points, read_points
from model.inputs.places.site_tables import Reading, Site, table_readings
from model.support.errors import InputError, shown

MOST_SITES = 10_000
_log = logging.getLogger("dispersal_lab")


def read_sites(
    given: Any,
    folder: Path,
    shape: tuple[int, int],
    habitat: HabitatMap | None,
    *,
    in_map_units: bool,
) -> list[tuple[str, Cell]]:
    """Return each site's name, if it has one, and its cell; or say why it cannot be used."""
    source, readings = _readings(given, folder)
    if len(readings[0].sites) > MOST_SITES:
        raise InputError(
            f"There may be {MOST_SITES:,} sites at most, not {len(readings[0].sites):,}."
        )
    if in_map_units:
        if not (habitat and habitat.georeference):
            raise InputError("This map has no coordinates. Give its sites as cells, with --sites.")
        placing = _one_placing(source, readings, habitat)
    else:
        reading = _as_cells(source, readings, habitat)
        placing = Placing(f"{reading.words} as cells", reading.sites, reading.sites)
    cells = [
        checked_cell(site, shape, habitat, in_map_units=in_map_units, given=original)
        for site, original in zip(placing.sites, placing.given, strict=True)
    ]
    if placing.caution or source != "sites" or placing.sites is not placing.given:
        level = logging.WARNING if placing.caution else logging.INFO
        _log.log(
            level, "%s: read %d from %s.%s", source, len(cells), placing.words, placing.caution
        )
    return [(site.name, cell) for site, cell in zip(placing.sites, cells, strict=True)]


def distinct_names(names: list[str]) -> tuple[str, ...]:
    """Number the sites that have no name, or share one."""
    names = [name or str(place) for place, name in enumerate(names, 1)]
    while repeated := {name for name, count in Counter(names).items() if count > 1}:
        names = [f"{n} ({place})" if n in repeated else n for place, n in enumerate(names, 1)]
    return tuple(names)


def _readings(given: Any, folder: Path) -> tuple[str, list[Reading]]:
    if isinstance(given, Path) or (isinstance(given, str) and re.search("[a-df-zA-DF-Z]", given)):
        path = existing_file(folder / Path(given).expanduser(), "sites")
        return path.name, [read_points(path)] if holds_points(path) else table_readings(path)
    if isinstance(given, str):
        pairs = [re.split(r"\s*,\s*|\s+", part.strip()) for part in given.strip(";").split(";")]
        named = [("", pair) for pair in pairs]
    elif isinstance(given, Mapping):
        named = [(str(name), pair) for name, pair in given.items()]
    else:
        pairs = given.tolist() if hasattr(given, "tolist") else given
        listed = isinstance(pairs, list | tuple) and all(hasattr(p, "__len__") for p in pairs)
        named = [("", pair) for pair in (pairs if listed else [pairs])]
    sites = [_site(name, pair, place) for place, (name, pair) in enumerate(named, 1)]
    return "sites", [Reading("the pairs", PLAIN, sites)]


def _site(name: str, pair: Any, place: int) -> Site:
    is_pair = isinstance(pair, list | tuple | np.ndarray) and len(pair) == 2
    x, y = (number(str(part)) for part in pair) if is_pair else (None, None)
    if x is None or y is None or not math.isfinite(x + y):
        raise InputError(
            "sites: a site is two numbers, x and y, without thousands separators; "
            f"not {shown(pair)}."
        )
    return Site(name, x, y, shown(name) if name else str(place))


def _as_cells(source: str, readings: list[Reading], habitat: HabitatMap | None) -> Reading:
    has_coordinates = bool(habitat and habitat.georeference)
    for kind in (CELLS, PLAIN):
        if fitting := [each for each in readings if each.kind == kind]:
            break
    else:
        fitting = [e for e in readings if not (e.kind == DEGREES or e.crs or has_coordinates)]
    if not fitting:
        remedy = "Use --site-coordinates" if has_coordinates else "This map has none: give x and y"
        raise InputError(f"{source} holds coordinates ({readings[0].words}), not cells. {remedy}.")
    if any(each.sites != fitting[0].sites for each in fitting):
        raise _two_ways(source, fitting[0].words, fitting[1].words)
    return fitting[0]


def _one_placing(source: str, readings: list[Reading], habitat: HabitatMap) -> Placing:
    """Return the one reading that puts sites on the map. If none does, the likeliest."""
    found = [
        each for reading in readings if reading.kind != CELLS for each in placings(reading, habitat)
    ]
    if not found:
        raise InputError(f"{source} holds cells ({readings[0].words}). Use --sites.")
    cells = [[cell_of(site.x, site.y, habitat) for site in each.sites] for each in found]
    # One stray site must be reported, and must not tip the choice to another pair of columns.
    landing = [index for index, each in enumerate(cells) if any(each)]
    for other in landing[1:]:
        for one, two in zip(cells[landing[0]], cells[other], strict=True):
            if (one is None) != (two is None) or (one and two and math.dist(one, two) > 1.5):
                raise _two_ways(source, found[landing[0]].words, found[other].words)
    return found[landing[0] if landing else 0]


def _two_ways(source: str, one: str, other: str) -> InputError:
    return InputError(
        f"{source} can be read from {one}, or from {other}. Give a table with one pair of columns, "
        "headed x and y, or lon and lat."
    )


def checked_cell(
    site: Site,
    shape: tuple[int, int],
    habitat: HabitatMap | None,
    *,
    in_map_units: bool,
    given: Site | None = None,
) -> Cell:
    """Return the cell of a site, or say why no animat can start there."""
    place, given = habitat.georeference if habitat else None, given or site

    def locate(x: float, y: float, as_map_units: bool) -> Cell | None:
        if as_map_units and habitat:
            return cell_of(x, y, habitat)
        return (int(x), int(y)) if 0 <= x < shape[0] and 0 <= y < shape[1] else None

    def is_open(cell: Cell | None) -> bool:
        return cell is not None and (habitat is None or habitat.strata[cell] != BARRIER)

    cell = locate(site.x, site.y, in_map_units)
    fractional = not in_map_units and (site.x, site.y) != (int(site.x), int(site.y))
    if cell and is_open(cell) and not fractional:
        return cell

    if cell and fractional:
        fault = "is not a pair of whole numbers, as cells are"
    elif cell:
        fault = "is on a barrier or NODATA cell"
    elif in_map_units and place:
        east, south = (
            place.west + shape[0] * place.cell_width,
            place.north - shape[1] * place.cell_height,
        )
        fault = (
            f"is off the map, where x runs from {place.west:.10g} to {east:.10g} "
            f"and y from {south:.10g} to {place.north:.10g}"
        )
    else:
        fault = f"is off the map, where x runs from 0 to {shape[0] - 1} and y to {shape[1] - 1}"

    if not fractional and is_open(locate(site.y, site.x, in_map_units)):
        remedy = "Are x and y swapped? x (east) comes first."
    elif (
        place
        and not in_map_units
        and (locate(site.x, site.y, True) or locate(site.y, site.x, True))
    ):
        remedy = "For map coordinates, use --site-coordinates."
    else:
        remedy = "Move it" + (
            ", or check its coordinate system." if in_map_units and not cell else "."
        )
    converted = f", or ({site.x:.10g}, {site.y:.10g}) on the map," * (site != given)
    raise InputError(
        f"Site {given.where} ({given.x:.12g}, {given.y:.12g}){converted} {fault}. {remedy}"
    )
