"""Release sites: from text, pairs or a CSV file to cells of the map."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from agents.rules import BARRIER
from agents.walk import Cell
from model.inputs.habitat_map import HabitatMap
from model.inputs.textfiles import existing_file, number, read_columns
from model.support.errors import InputError, shown

MOST_SITES = 10_000
_COLUMNS = {
    "x": ("x", "easting", "east", "lon", "long", "longitude", "xcoord", "pointx"),
    "y": ("y", "northing", "north", "lat", "latitude", "ycoord", "pointy"),
    "name": ("name", "site", "label", "id"),
}


class Site(NamedTuple):
    name: str
    x: float
    y: float

    def __str__(self) -> str:
        return f"Site {self.name} ({self.x:.12g}, {self.y:.12g})"


def read_sites(given: Any, folder: Path) -> list[Site]:
    """Read "x,y;x,y", one pair, a list of pairs, or a CSV file with columns x and y."""
    if isinstance(given, Path) or (isinstance(given, str) and re.search("[a-df-zA-DF-Z]", given)):
        path = existing_file(folder / Path(given).expanduser(), "sites")
        sites = [
            _site(shown(name) if name else f"on line {line}", (x, y), f"{path.name}, line {line}")
            for line, x, y, name in read_columns(path, _COLUMNS, required=2)
        ]
    else:
        if isinstance(given, str):
            pairs = [re.split(r"\s*,\s*|\s+", part.strip()) for part in given.strip(";").split(";")]
        else:
            pairs = given.tolist() if hasattr(given, "tolist") else given
            listed = isinstance(pairs, list | tuple) and all(hasattr(p, "__len__") for p in pairs)
            pairs = pairs if listed else [pairs]
        sites = [_site(str(index), pair, "sites") for index, pair in enumerate(pairs, 1)]
    if len(sites) > MOST_SITES:
        raise InputError(f"There may be {MOST_SITES:,} sites at most, not {len(sites):,}.")
    return sites


def _site(name: str, pair: Any, place: str) -> Site:
    values = [number(str(part)) for part in pair] if isinstance(pair, list | tuple) else []
    finite = [value for value in values if value is not None and math.isfinite(value)]
    if len(values) != 2 or len(finite) != 2:
        raise InputError(
            f"{place}: a site is two numbers, x and y, without thousands separators; "
            f"not {shown(pair)}."
        )
    return Site(name, *finite)


def cell_at(
    site: Site, shape: tuple[int, int], habitat: HabitatMap | None, *, in_map_units: bool
) -> Cell:
    """Return the cell of a site, or say why no animat can start there."""
    place = habitat.georeference if habitat else None
    if in_map_units and place is None:
        raise InputError("This map has no coordinates. Give its sites as cells, with --sites.")

    def locate(x: float, y: float, as_map_units: bool) -> Cell | None:
        if as_map_units and place:
            x, y = (x - place.west) / place.cell_width, (y - place.north) / place.cell_height
            y += shape[1]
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
        remedy = "Move it" + (", or convert it to the map's projection." if in_map_units else ".")
    raise InputError(f"{site} {fault}. {remedy}")
