"""Sites from the points of a GIS file."""

import logging
import struct
from pathlib import Path

from model.inputs.files.coordinates import DEGREES, PLAIN, PROJECTED
from model.inputs.files.tables import key_of
from model.inputs.places.gis_files import field_text, read_layers
from model.inputs.places.site_tables import NAME_HEADINGS, WGS84, Reading, Site
from model.support.errors import InputError, shown

_KML_STYLE = ("tessellate", "extrude", "visibility", "altitudeMode")
_POINT, _MULTIPOINT = 1, 4
_log = logging.getLogger("dispersal_lab")


class NoPoints(InputError):
    """The file may still hold areas."""


def read_points(path: Path, layer: str, encoding: str | None) -> tuple[Reading, bool]:
    """Return the points, and whether the file said how its text is encoded."""
    parts, is_certain = read_layers(path, layer, encoding, "Point")
    sites: list[Site] = []
    rows: list[dict[str, str]] = []
    others = 0
    for about, _, geometries, columns in parts:
        keys = {key_of(field): field for field in about["fields"][::-1]}
        named_by = next((keys[key] for key in NAME_HEADINGS if key in keys), "")
        for index, geometry in enumerate(geometries):
            others += not (points := _points_in(geometry))
            row = {k: field_text(v[index]) for k, v in zip(about["fields"], columns, strict=True)}
            name = row.pop(named_by, "")
            for xy in points:
                sites.append(Site(name, *xy, shown(name) if name else str(len(sites) + 1)))
                rows.append(row)
    if not sites:
        raise NoPoints(f"{path.name} holds no points. Export the sites as points, or waypoints.")
    if others:
        _log.warning("%s: %d features are not points, and are left out.", path.name, others)
    crs = parts[0][0]["crs"] or ""
    kind = DEGREES if crs in (WGS84, "EPSG:4979", "OGC:CRS84") else PROJECTED if crs else PLAIN
    headings = dict.fromkeys(k for row in rows for k in row if row[k] and k not in _KML_STYLE)
    unused = tuple((heading, [row.get(heading, "") for row in rows]) for heading in headings)
    split = len(set(map(id, rows))) < len(rows)
    systems = (crs,) * len(sites) * (kind == PROJECTED)
    return Reading(
        "its points", kind, sites, systems, unused=unused, has_multipoints=split
    ), is_certain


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
