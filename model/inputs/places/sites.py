"""Release sites: from text, pairs or a file to named cells of the map."""

import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from agents.rules import BARRIER
from agents.walk import Cell
from model.inputs.files.coordinates import CELLS, DEGREES, PLAIN
from model.inputs.files.tables import check_computed, is_finite, key_of
from model.inputs.files.textfiles import number, read_encoding
from model.inputs.files.thousands import could_be_either
from model.inputs.maps.habitat_map import HabitatMap
from model.inputs.places.placing import Placing, cell_of, placings
from model.inputs.places.points import NoPoints
from model.inputs.places.shapes import Canvas, NoShapes, middle_cell, named_areas, read_shapes
from model.inputs.places.site_inputs import SiteInput, read_site_input
from model.inputs.places.site_tables import Reading, Site
from model.support.errors import InputError, shown

MOST_SITES = 10_000
_MOST_NAMED = 4  # of the columns that are not used
_log = logging.getLogger("dispersal_lab")


class ReadSites(NamedTuple):
    given: SiteInput
    names: list[str]  # empty for a site that has none
    cells: list[Cell]
    weights: list[float]
    zones: Sequence[np.ndarray] = ()  # if they are areas


def read_sites(
    option: str,
    options: Mapping[str, Any],
    folder: Path,
    shape: tuple[int, int],
    habitat: HabitatMap | None,
) -> ReadSites:
    """Read the option `sites` or `site_coordinates`, or say why it cannot be used."""
    try:
        given, readings = read_site_input(option, options[option], folder, options.get("encoding"))
    except NoPoints as fault:
        return _read_areas(option, options, folder, Canvas(shape, habitat), fault)
    source, in_map_units = given.sources[0].name if given.sources else "sites", option != "sites"
    if len(readings[0].sites) > MOST_SITES:
        raise InputError(
            f"There may be {MOST_SITES:,} sites at most, not {len(readings[0].sites):,}."
        )
    if in_map_units:
        if not (habitat and habitat.georeference):
            raise InputError("This map has no coordinates. Give its sites as cells, with --sites.")
        reading, placing = _one_placing(source, readings, habitat)
    else:
        reading = _as_cells(source, readings, habitat)
        placing = Placing(f"{reading.words} as cells", reading.sites, reading.sites)
    cells = [
        checked_cell(site, shape, habitat, in_map_units=in_map_units, given=original)
        for site, original in zip(placing.sites, placing.given, strict=True)
    ]
    if placing.caution or given.sources or placing.sites is not placing.given:
        level = logging.WARNING if placing.caution else logging.INFO
        _log.log(
            level, "%s: read %d from %s.%s", source, len(cells), placing.words, placing.caution
        )
    for warning in reading.warnings:
        _log.warning("Warning: %s: %s", source, warning)
    unused, weights = dict(reading.unused), []
    if (column := options.get("site_weights")) is not None:
        weights = _weights(source, reading, unused, str(column))
    if unused:
        _name_unused(source, unused, has_weights=bool(weights))
    return ReadSites(given, [site.name for site in placing.sites], cells, weights)


def _read_areas(
    option: str, options: Mapping[str, Any], folder: Path, grid: Canvas, fault: NoPoints
) -> ReadSites:
    encoding = options.get("encoding") and read_encoding(options["encoding"])
    try:
        shapes = read_shapes(option, options[option], folder, grid, "polygons", encoding)
    except NoShapes:
        raise fault from None
    areas, weights = named_areas(shapes, grid.shape), []
    headings = dict.fromkeys(name for row in shapes.rows for name in row if row[name])
    unused = {heading: [row.get(heading, "") for row in shapes.rows] for heading in headings}
    if (column := options.get("site_weights")) is not None:
        sites = [Site(name, 0, 0, shown(name)) for name in areas]
        reading = Reading("", PLAIN, sites, has_multipoints=len(areas) < len(shapes.rows))
        weights = _weights(shapes.file, reading, unused, str(column))
    if unused:
        _name_unused(shapes.file, unused, has_weights=bool(weights))
    zones, cells = open_zones(areas, grid)
    return ReadSites(shapes.given, list(areas), cells, weights, zones)


def open_zones(areas: dict[str, np.ndarray], grid: Canvas) -> tuple[list[np.ndarray], list[Cell]]:
    """Return the cells of each area to release in, and an open one that stands for it."""
    middles = []
    for name, cells in areas.items():
        open_cells = cells[grid.habitat.strata.flat[cells] != BARRIER] if grid.habitat else cells
        if not len(open_cells):
            raise InputError(
                f"The area {shown(name)} is all barrier or NODATA, so no animat can start in it."
            )
        middles.append(middle_cell(open_cells, grid.shape[1]))
    return list(areas.values()), middles


def _weights(
    source: str, reading: Reading, unused: dict[str, list[str]], column: str
) -> list[float]:
    """Take the column of weights out of those that are unused."""
    matching = [column] if column in unused else [k for k in unused if key_of(k) == key_of(column)]
    if len(matching) != 1:
        has = f"Its other columns are: {', '.join(map(shown, unused))}." if unused else ""
        raise InputError(
            f"site_weights names a column of the table of sites, and {source} has no unused "
            f"column {shown(column)}. {has or 'Add one, or leave site_weights out.'}"
        )
    if [heading for heading, _ in reading.unused].count(matching[0]) > 1:
        raise InputError(f"{source} has two columns called {shown(matching[0])}. Keep one.")
    if reading.has_multipoints:
        raise InputError(f"{source} has several points to one weight. Give each point its own row.")
    fields, weights = unused.pop(matching[0]), []
    check_computed(source, fields)
    for site, field in zip(reading.sites, fields, strict=True):
        weight = number(field)
        if weight is None or not 0 <= weight < 1e15 or _may_be_thousands(field, fields):
            raise InputError(
                f"{source}: the weight of the site {site.where} is {shown(field)}. Give a number, "
                "0 or more, with no thousands separator. If it has three decimals, add a fourth: 0."
            )
        weights.append(weight)
    if not any(weights):
        raise InputError(f"{source}: every weight is 0. Give at least one site some animats.")
    return weights


def _may_be_thousands(field: str, column: list[str]) -> bool:
    """1,500 may be. So may 1.500, since a decimal needs no last 0, or beside decimal commas."""
    return could_be_either(field) and (field[-1] == "0" or "," in "".join(column))


def _name_unused(source: str, unused: dict[str, list[str]], *, has_weights: bool) -> None:
    counts = [k for k, v in unused.items() if k and all(map(is_finite, v)) and len(set(v)) > 1]
    names = [shown(each) for each in unused]
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"and {len(names) - _MOST_NAMED} more"]
    message = f"{source}: columns not used: {', '.join(names)}."
    if counts and not has_weights:
        message += " Sites share the animats equally, unless --site-weights names a column."
    _log.warning("%s", message, extra={"for_report": False})


def distinct_names(names: list[str]) -> tuple[str, ...]:
    """Number the sites that have no name, or share one."""
    names = [name or str(place) for place, name in enumerate(names, 1)]
    while repeated := {name for name, count in Counter(names).items() if count > 1}:
        names = [f"{n} ({place})" if n in repeated else n for place, n in enumerate(names, 1)]
    return tuple(names)


def _as_cells(source: str, readings: list[Reading], habitat: HabitatMap | None) -> Reading:
    has_coordinates = bool(habitat and habitat.georeference)
    for kind in (CELLS, PLAIN):
        if fitting := [each for each in readings if each.kind == kind]:
            break
    else:
        fitting = [e for e in readings if not (e.kind == DEGREES or e.systems or has_coordinates)]
    if not fitting:
        remedy = (
            "Use --site-coordinates"
            if has_coordinates
            else "This map has no coordinates: give cells, as x and y"
        )
        raise InputError(f"{source} holds coordinates ({readings[0].words}), not cells. {remedy}.")
    if any(each.sites != fitting[0].sites for each in fitting):
        raise _two_ways(source, fitting[0].words, fitting[1].words)
    return fitting[0]


def _one_placing(
    source: str, readings: list[Reading], habitat: HabitatMap
) -> tuple[Reading, Placing]:
    """Return the one reading that puts sites on the map. If none does, the likeliest."""
    pairs = [(r, each) for r in readings if r.kind != CELLS for each in placings(r, habitat)]
    found = [placing for _, placing in pairs]
    if not found:
        raise InputError(f"{source} holds cells ({readings[0].words}). Use --sites.")
    cells = [[cell_of(site.x, site.y, habitat) for site in each.sites] for each in found]
    # One stray site must be reported, and must not tip the choice to another pair of columns.
    landing = [index for index, each in enumerate(cells) if any(each)]
    for other in landing[1:]:
        for one, two in zip(cells[landing[0]], cells[other], strict=True):
            if (one is None) != (two is None) or (one and two and math.dist(one, two) > 1.5):
                raise _two_ways(source, found[landing[0]].words, found[other].words)
    return pairs[landing[0] if landing else 0]


def _two_ways(source: str, one: str, other: str) -> InputError:
    return InputError(
        f"{source} can be read from {one}, or from {other}. Give a table with one pair of columns, "
        "headed x and y, or lon and lat."
    )


def _is_painted_over(habitat: HabitatMap, barrier: Cell) -> bool:
    before = habitat.as_read
    if not before or before.georeference != habitat.georeference:
        return False
    return before.strata.shape == habitat.strata.shape and before.strata[barrier] != BARRIER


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
        fault = f"is off the map, where {place.edges_in_words(shape[1], shape[0])}"
    else:
        fault = f"is off the map, where x runs from 0 to {shape[0] - 1} and y to {shape[1] - 1}"

    in_file = habitat and habitat.open_in_file
    if cell and habitat and not fractional and _is_painted_over(habitat, cell):
        fault = "is on a cell that paint turns into a barrier"
        remedy = "Move the site, or change the painted area."
    elif cell and in_map_units and in_file and in_file.holds(site.x, site.y):
        option = "--cell-size" if habitat and habitat.reading.cell_size else "--coarsen"
        fault = f"is on habitat in the file, but {option} puts it in a cell that is mostly barrier"
        remedy = "Use smaller cells, or move the site away from the barrier."
    elif not fractional and is_open(locate(site.y, site.x, in_map_units)):
        remedy = "Are x and y swapped? x (east) comes first."
    elif (
        place
        and not in_map_units
        and (locate(site.x, site.y, True) or locate(site.y, site.x, True))
    ):
        remedy = "For map coordinates, use --site-coordinates."
    elif in_map_units and not cell:
        remedy = "Move it, or check its coordinate system."
    else:
        remedy = "Move it."
    converted = "" if site == given else f", or ({site.x:.10g}, {site.y:.10g}) on the map,"
    raise InputError(
        f"Site {given.where} ({given.x:.12g}, {given.y:.12g}){converted} {fault}. {remedy}"
    )
