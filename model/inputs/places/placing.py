"""From sites' coordinates, in whatever system, to the map's own."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from agents.walk import Cell
from model.inputs.files.coordinates import DEGREES, PLAIN
from model.inputs.maps.habitat_map import HabitatMap
from model.inputs.maps.raster import horizontal
from model.inputs.places.site_tables import WGS84, Reading, Site
from model.support.errors import InputError, import_extra

_ROUNDING = 0.01  # of a cell: the corner that is printed for a map must be on it
_DATUM_SHIFT = 1000  # metres: more than datums differ by, and far less than zones do


class Placing(NamedTuple):
    words: str
    sites: list[Site]  # in the map's coordinates
    given: list[Site]
    caution: str = ""


def cell_of(x: float, y: float, habitat: HabitatMap) -> Cell | None:
    """Return the cell at map coordinates. The map's edges belong to it."""
    place, (width, height) = habitat.georeference, habitat.strata.shape
    assert place
    x, y = (x - place.west) / place.cell_width, (y - place.north) / place.cell_height + height
    if -_ROUNDING <= x <= width + _ROUNDING and -_ROUNDING <= y <= height + _ROUNDING:
        return min(int(x), width - 1), min(int(y), height - 1)
    return None


def placings(reading: Reading, habitat: HabitatMap) -> list[Placing]:
    """Return each way in which a reading could be meant, the likeliest first."""
    assert habitat.georeference
    words, sites, crs = reading.words, reading.sites, habitat.georeference.crs
    as_given = Placing(f"{words}, as map coordinates", sites, sites)
    could_be_degrees = all(abs(site.x) <= 360 and abs(site.y) <= 180 for site in sites)
    in_degrees = reading.kind == DEGREES and any(abs(s.x) <= 360 and abs(s.y) <= 90 for s in sites)
    if not crs:
        if not (in_degrees or reading.systems):
            return [as_given]
        if not any(cell_of(site.x, site.y, habitat) for site in sites):
            raise InputError(
                f"The sites cannot be converted, because {habitat.path.name} does not say what its "
                "coordinate system is. Put its .prj file beside it, or give sites in its own units."
            )
        return [as_given._replace(caution=" The map has no CRS, so check that they share one.")]
    systems, caution = reading.systems, ""
    if in_degrees and set(systems) - {WGS84} and not all(map(_is_geographic, set(systems))):
        # That system is of other columns, or a mistake.
        systems, caution = (), " The file's CRS is not one of degrees, so WGS 84 is assumed."
    if in_degrees and set(systems) <= {WGS84}:
        moved = _from_degrees(sites, habitat)
        return [Placing(f"{words}, as longitude and latitude", moved, sites, caution)]
    if systems:
        moved = list(sites)
        for system in set(systems):
            places = [at for at, each in enumerate(systems) if each == system]
            for at, site in zip(
                places, _moved([sites[at] for at in places], system, habitat), strict=True
            ):
                moved[at] = site
        return [Placing(f"{words}, in the file's CRS", moved, sites)]
    if habitat.file_crs and not (could_be_degrees or reading.utm_zones):
        # The map has been projected since the user took these coordinates from it.
        in_file = _moved(sites, horizontal(habitat.file_crs), habitat)
        return [Placing(f"{words}, in the coordinates of the map's file", in_file, sites), as_given]
    if reading.utm_zones:
        return _from_utm(reading, habitat) or [as_given]
    if (
        reading.kind != PLAIN
        or not could_be_degrees
        or any(cell_of(s.x, s.y, habitat) for s in sites)
    ):
        return [as_given]
    swapped = [site._replace(x=site.y, y=site.x) for site in sites]
    return [
        as_given,
        Placing(f"{words}, as longitude and latitude", _from_degrees(sites, habitat), sites),
        Placing(f"{words}, as latitude and longitude", _from_degrees(swapped, habitat), sites),
    ]


def _is_geographic(system: str) -> bool:
    rasterio = import_extra("rasterio", "maps", "Converting the sites' coordinates")
    with rasterio.Env(), suppress(rasterio.errors.CRSError):
        return bool(rasterio.CRS.from_string(system).is_geographic)
    return False


def _from_degrees(sites: list[Site], habitat: HabitatMap) -> list[Site]:
    assert habitat.georeference
    if habitat.georeference.unit != "degree":
        return _moved(sites, WGS84, habitat)
    return [_wrapped(site, habitat) for site in sites]


def _wrapped(site: Site, habitat: HabitatMap) -> Site:
    """Longitudes may run from 0 to 360, on the map or among the sites."""
    turns = (x for x in (site.x, site.x + 360, site.x - 360) if cell_of(x, site.y, habitat))
    return site._replace(x=next(turns, site.x))


def _from_utm(reading: Reading, habitat: HabitatMap) -> list[Placing]:
    """Return none if the sites are in the map's own zone. "33S" leaves the hemisphere open."""
    found = []
    for hemisphere, first_code in (("north", 32600), ("south", 32700)):
        sites = list(reading.sites)
        for zone in set(reading.utm_zones):
            places = [at for at, each in enumerate(reading.utm_zones) if each == zone]
            moved = _moved([sites[at] for at in places], f"EPSG:{first_code + zone}", habitat)
            for at, site in zip(places, moved, strict=True):
                if not math.dist((site.x, site.y), (sites[at].x, sites[at].y)) < _DATUM_SHIFT:
                    sites[at] = site
        if sites == reading.sites:
            return []
        found.append(
            Placing(f"{reading.words}, in their UTM zones ({hemisphere})", sites, reading.sites)
        )
    return found


def _moved(sites: list[Site], source: str, habitat: HabitatMap) -> list[Site]:
    rasterio = import_extra("rasterio", "maps", "Converting the sites' coordinates")
    from rasterio.warp import transform

    assert habitat.georeference
    place = habitat.georeference

    def convert(some: list[Site], systems: Any) -> list[Site]:
        try:
            x, y = transform(*systems, [site.x for site in some], [site.y for site in some])
        except Exception:  # GDAL's own error, for a point outside the projection, is private.
            if len(some) == 1 or len(sites) > 100:
                return [site._replace(x=math.nan, y=math.nan) for site in some]
            return [each for site in some for each in convert([site], systems)]
        return [site._replace(x=a, y=b) for site, a, b in zip(some, x, y, strict=True)]

    with rasterio.Env(PROJ_NETWORK="OFF"):
        try:
            systems = rasterio.CRS.from_string(source), rasterio.CRS.from_wkt(horizontal(place.crs))
        except rasterio.errors.CRSError as error:
            raise InputError(
                "The coordinate system of the sites, or of the map, is not understood. Give the "
                "sites as a table in the map's own coordinates."
            ) from error
        moved = convert(sites, systems)
    return [_wrapped(site, habitat) for site in moved] if place.unit == "degree" else moved


def in_maps_crs(points: np.ndarray, source: str, habitat: HabitatMap) -> np.ndarray:
    moved = _moved([Site("", x, y, "") for x, y in points.tolist()], source, habitat)
    return np.reshape([(each.x, each.y) for each in moved], (-1, 2))
