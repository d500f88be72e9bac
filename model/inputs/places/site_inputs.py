"""Sites as they are given: typed, in a file, or in a DataFrame."""

import logging
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from model.inputs.files.coordinates import PLAIN, axis_of
from model.inputs.files.from_memory import is_frame, save_frame, temporary_file
from model.inputs.files.sources import Source
from model.inputs.files.tables import key_of
from model.inputs.files.textfiles import is_unicode, number, read_encoding
from model.inputs.files.workbooks import is_workbook
from model.inputs.places.gis_files import file_and_layer, files_of, is_gis_file
from model.inputs.places.points import NoPoints, read_points
from model.inputs.places.site_tables import SYSTEM_HEADINGS, Reading, Site, table_readings
from model.support.errors import InputError, shown

_log = logging.getLogger("dispersal_lab")


class SiteInput(NamedTuple):
    """What a user gave as `sites` or `site_coordinates`, so that a design can keep it."""

    option: str
    pairs: tuple[Site, ...] = ()  # if they were typed
    sources: tuple[Source, ...] = ()  # or else the file, and then its side files
    layer: str = ""


def read_site_input(
    option: str, given: Any, folder: Path, encoding: Any
) -> tuple[SiteInput, list[Reading]]:
    """Return what was given, and each way in which it could be read."""
    if isinstance(given, Mapping) and {"x", "y"} <= given.keys() and not is_frame(given):
        raise InputError(
            f"{option} has the keys x and y, which could be columns or names. Give a DataFrame, "
            "or name the sites otherwise."
        )
    if hasattr(given, "geom_type") and hasattr(given, "to_frame"):  # a GeoSeries
        given = given.to_frame("geometry")
    if is_frame(given):
        with temporary_file(f"{option}.csv") as path:
            save_frame(_with_plain_columns(given), path, "name")
            split = "MultiPoint" in set(getattr(given, "geom_type", ()))
            readings = [each._replace(has_multipoints=split) for each in table_readings(path, None)]
            return SiteInput(option, sources=(Source.of(path).held(),)), readings
    if isinstance(given, Path) or (isinstance(given, str) and re.search("[a-df-zA-DF-Z]", given)):
        path, layer = file_and_layer(folder / Path(given).expanduser(), "sites")
        sources = tuple(map(Source.of, files_of(path)))
        readings = _file_readings(path, layer, encoding and read_encoding(encoding))
        return SiteInput(option, sources=sources, layer=layer), readings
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
    return SiteInput(option, tuple(sites)), [Reading("the pairs", PLAIN, sites)]


def _file_readings(path: Path, layer: str, encoding: str | None) -> list[Reading]:
    if is_gis_file(path):
        reading, is_certain = read_points(path, layer, encoding)
        readings = [reading]
    elif layer:
        raise InputError(f"{path.name} is a table, and has no layers. Leave out :{layer}.")
    else:
        readings = table_readings(path, encoding)
        is_certain = is_workbook(path) or is_unicode(path.read_bytes())
    texts = [*(site.name for site in readings[0].sites), *dict(readings[0].unused)]
    doubtful = next((text for text in texts if not text.isascii()), "")
    if doubtful and not (is_certain or encoding):
        _log.warning(
            "Warning: %s does not say how its text is encoded, and a name is read as %s. If that "
            "is wrong, add --encoding: cp1251 for Cyrillic, gbk for Chinese, cp932 for Japanese.",
            path.name,
            shown(doubtful),
        )
    return readings


def _with_plain_columns(frame: Any) -> Any:
    """Turn a GeoDataFrame's points into columns. They replace any that look like coordinates."""
    if not hasattr(type(frame), "crs") or not frame.active_geometry_name:
        return frame
    from shapely import Point

    filled = frame.set_geometry(frame.geometry.fillna(Point()))  # Or the row would just vanish.
    points = filled.explode(index_parts=False)
    if kinds := set(points.geom_type.dropna()) - {"Point"}:
        raise NoPoints(f"Sites must be all points, or all polygons, not {min(kinds)}.")
    table = points.drop(columns=frame.active_geometry_name)
    taken = [k for k in table if axis_of(key_of(str(k))) or key_of(str(k)) in SYSTEM_HEADINGS]
    table = table.rename(columns={name: f"attribute {name}" for name in taken})
    east, north = ("lon", "lat") if frame.crs and frame.crs.is_geographic else ("x", "y")
    added = {east: points.geometry.x.to_numpy(), north: points.geometry.y.to_numpy()}
    if frame.crs:
        code = frame.crs.to_epsg(min_confidence=100)
        added["crs"] = f"EPSG:{code}" if code else frame.crs.to_wkt()
    return table.assign(**added)


def _site(name: str, pair: Any, place: int) -> Site:
    pair = (pair.x, pair.y) if getattr(pair, "geom_type", "") == "Point" else pair
    is_pair = isinstance(pair, list | tuple | np.ndarray) and len(pair) == 2
    x, y = (number(str(part)) for part in pair) if is_pair else (None, None)
    if x is None or y is None or not math.isfinite(x + y):
        raise InputError(
            "sites: a site is two numbers, x and y, without thousands separators; "
            f"not {shown(pair)}."
        )
    return Site(name, x, y, shown(name) if name else str(place))
