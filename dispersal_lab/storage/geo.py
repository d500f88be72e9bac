"""Exports for a GIS: rasters and GeoJSON, north up."""

import io
import json
import logging
import math
import warnings
from collections.abc import Iterable
from dataclasses import replace
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from model.inputs.maps.habitat_map import north_up
from model.inputs.maps.projections import has_lost_origin
from model.inputs.maps.raster import Georeference, horizontal
from model.support.errors import import_extra, silenced

NODATA = -9999
_log = logging.getLogger("dispersal_lab")


def position(
    place: Georeference | None, height: int, x: np.ndarray, y: np.ndarray, prefix: str = ""
) -> dict[str, Any]:
    """Return columns x and y: in map units, followed by the cell, on a map that has them."""
    if place is None:
        return {f"{prefix}x": x, f"{prefix}y": y}
    east, north = place.centres(x, y, height)
    return {f"{prefix}x": east, f"{prefix}y": north, f"{prefix}cell_x": x, f"{prefix}cell_y": y}


def raster_suffix() -> str:
    """Return the suffix of GeoTIFF or, without the maps extra, of ESRI ASCII."""
    return ".tif" if find_spec("rasterio") else ".asc"


def raster_file(cells: np.ndarray, place: Georeference | None, suffix: str) -> bytes:
    """Encode an [x, y] array, with NaN for barriers, as .tif, .asc or .csv."""
    rows = north_up(cells).astype(np.float32)
    place = place or Georeference(0, len(rows), 1, 1)
    if suffix == ".csv":
        return _as_text(rows, ",", "")
    rows[np.isnan(rows)] = NODATA
    return _as_text(rows, " ", _header(rows, place)) if suffix == ".asc" else _as_tiff(rows, place)


def _as_text(rows: np.ndarray, delimiter: str, header: str) -> bytes:
    buffer = io.BytesIO()
    np.savetxt(buffer, rows, "%g", delimiter, header=header, comments="")
    return buffer.getvalue()


def _header(rows: np.ndarray, place: Georeference) -> str:
    width, height = place.cell_width, place.cell_height
    size = f"cellsize {width}" if width == height else f"dx {width}\ndy {height}"
    return (
        f"ncols {rows.shape[1]}\nnrows {len(rows)}\nxllcorner {place.west}\n"
        f"yllcorner {place.north - len(rows) * height}\n{size}\nNODATA_value {NODATA}"
    )


def _as_tiff(rows: np.ndarray, place: Georeference) -> bytes:
    rasterio = import_extra("rasterio", "maps", "Writing GeoTIFF")
    transform = rasterio.Affine(*place.transform)
    with warnings.catch_warnings(), rasterio.MemoryFile() as memory:
        warnings.simplefilter("ignore")
        with memory.open(
            driver="GTiff",
            height=len(rows),
            width=rows.shape[1],
            count=1,
            dtype="float32",
            nodata=NODATA,
            transform=transform,
            crs=_crs(place),
            compress="deflate",
            zlevel=1,
        ) as file:
            file.write(rows, 1)
        return bytes(memory.read())


def _crs(place: Georeference | None) -> object:
    if not (place and place.crs and find_spec("rasterio")):
        return None
    import rasterio

    try:
        with rasterio.Env():
            return rasterio.CRS.from_wkt(place.crs)
    except rasterio.errors.CRSError:
        return None


def in_degrees(
    points: np.ndarray, place: Georeference | None, file: str
) -> tuple[np.ndarray, bool]:
    """Return (x, y) points as longitude and latitude if the CRS is known, and whether it is."""
    crs: Any = _crs(place and replace(place, crs=horizontal(place.crs)))
    if not (crs and (crs.is_projected or crs.is_geographic)):
        if place:
            _log.warning("The map's CRS is unknown, so %s is in the map's own units.", file)
        return points, False
    from rasterio.warp import transform

    longitude, latitude = np.array(transform(crs, "EPSG:4326", *points.T))
    longitude = np.where(abs(longitude) > 180, (longitude + 180) % 360 - 180, longitude)
    return np.column_stack([longitude, latitude]).round(7), True


def feature_collection(features: Iterable[tuple[dict[str, Any], dict[str, Any]]]) -> bytes:
    """Encode (properties, geometry) pairs as GeoJSON."""
    listed = [
        {"type": "Feature", "properties": about, "geometry": shape} for about, shape in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}).encode()


def tracks_geojson(tracks: pd.DataFrame, alive: pd.Series, place: Georeference | None) -> bytes:
    """Return a line for each animat."""
    points, on_a_globe = in_degrees(tracks[["x", "y"]].to_numpy(float), place, "tracks.geojson")
    return feature_collection(
        (
            {
                "id": name,
                "strategy": tracks["strategy"].iloc[rows[0]],
                "survived": bool(alive[name]),
            },
            _line(points[rows], on_a_globe),
        )
        for name, rows in tracks.groupby("id", sort=False).indices.items()
    )


def _line(points: np.ndarray, on_a_globe: bool) -> dict[str, Any]:
    """Cut a line where it crosses 180 degrees, or a GIS draws it the long way round."""
    crossings: Any = np.flatnonzero(abs(np.diff(points[:, 0])) > 180) + 1 if on_a_globe else []
    parts = [part.tolist() for part in np.split(points, crossings)]
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    for before, after in pairwise(parts):
        (x, y), (next_x, next_y) = before[-1], after[0]
        edge, gap = math.copysign(180, x), 360 - abs(next_x - x)
        latitude = round(y + (next_y - y) * (abs(edge - x) / gap if gap else 0), 7)
        before.append([edge, latitude])
        after.insert(0, [-edge, latitude])
    return {"type": "MultiLineString", "coordinates": parts}


def longitude_and_latitude(x: Any, y: Any, place: Georeference | None) -> dict[str, np.ndarray]:
    """Return those two columns, or none if the map's CRS is not known."""
    if not place or has_lost_origin(place.crs):
        return {}
    with silenced():
        points, is_known = in_degrees(np.column_stack([x, y]).astype(float), place, "")
    return {"longitude": points[:, 0], "latitude": points[:, 1]} if is_known else {}
