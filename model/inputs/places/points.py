"""Sites from the points of a GIS file."""

import logging
import struct
from pathlib import Path

from model.inputs.files.coordinates import DEGREES, PLAIN, PROJECTED
from model.inputs.files.counting import counted
from model.inputs.places.gis_files import read_layers
from model.inputs.places.site_tables import NAME_HEADINGS, WGS84_NAMES, Reading, Site
from model.support.errors import InputError, shown

_KML_STYLE = ("tessellate", "extrude", "visibility", "altitudeMode")
_POINT, _MULTIPOINT = 1, 4
_log = logging.getLogger("dispersal_lab")


class NoPoints(InputError):
    """The file may still hold areas."""


def read_points(path: Path, layer: str, encoding: str | None) -> tuple[Reading, bool]:
    """Return the points, and whether the file said how its text is encoded."""
    layers, is_certain = read_layers(path, layer, encoding, "Point")
    sites: list[Site] = []
    rows: list[dict[str, str]] = []
    others = 0
    for each in layers:
        for geometry, (name, row) in zip(
            each.geometries, each.attributes(NAME_HEADINGS), strict=True
        ):
            others += not (points := _points_in(geometry))
            for xy in points:
                sites.append(Site(name, *xy, shown(name) if name else str(len(sites) + 1)))
                rows.append(row)
    if not sites:
        raise NoPoints(f"{path.name} holds no points. Export the sites as points, or waypoints.")
    if others:
        _log.warning(
            "%s: only points are used. Left out: %s.", path.name, counted(others, "feature")
        )
    crs = layers[0].crs
    kind = DEGREES if crs in WGS84_NAMES else PROJECTED if crs else PLAIN
    headings = dict.fromkeys(k for row in rows for k in row if row[k] and k not in _KML_STYLE)
    unused = tuple((heading, [row.get(heading, "") for row in rows]) for heading in headings)
    split = len(set(map(id, rows))) < len(rows)
    systems = (crs,) * len(sites) if kind == PROJECTED else ()
    reading = Reading("its points", kind, sites, systems, unused=unused, has_multipoints=split)
    return reading, is_certain


def _points_in(wkb: bytes | None) -> list[tuple[float, float]]:
    if not wkb:
        return []
    order = "<" if wkb[0] else ">"
    [kind] = struct.unpack_from(f"{order}I", wkb, 1)
    if kind == _MULTIPOINT:
        return [point for at in range(9, len(wkb), 21) for point in _points_in(wkb[at : at + 21])]
    if kind != _POINT:
        return []
    x, y = struct.unpack_from(f"{order}dd", wkb, 5)
    return [(x, y)] if abs(x + y) < float("inf") else []
