"""What a map's coordinate system means on the ground."""

import math
import re
import tempfile
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from model.inputs.maps.raster import Georeference, horizontal
from model.support.errors import import_extra

_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137, 0.00669438  # of WGS 84
_NOTABLE_DISTORTION = 1.05
_ONE_CELL = "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1\n"


def crs_of_prj(text: str) -> str:
    """Return a .prj file's system as WKT, or nothing if it is not understood."""
    if re.match(r"[A-Z_]+\s*\[", text, re.IGNORECASE):
        return text
    if not (re.match(r"projection\s", text, re.IGNORECASE) and find_spec("rasterio")):
        return ""
    import rasterio

    # GDAL reads ArcInfo's old style only from beside a grid.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.asc").write_text(_ONE_CELL)
        Path(folder, "a.prj").write_text(text, "utf-8")
        with rasterio.open(Path(folder, "a.asc"), driver="AAIGrid") as file:
            crs = file.crs
    return crs.to_wkt() if crs and (crs.is_projected or crs.is_geographic) else ""


def distortions(place: Georeference | None, shape: tuple[int, ...]) -> list[str]:
    """Warn wherever a distance on the map, of (rows, columns), is not one on the ground."""
    if place is None:
        return []
    notes = []
    if looks_like_degrees(place, shape):
        notes.append(
            "The coordinates look like degrees, so cells are not square on the ground and map "
            "distances are not lengths. To project the map, add --cell-size."
        )
    elif place.crs and not find_spec("rasterio"):
        if re.search(r"(?<!transverse.)(?<!oblique.)mercator|cylindrical|carree", place.crs, re.I):
            notes.append("This projection stretches distances. Project the map to a local one.")
    elif is_stretched(place, shape):
        times = " to ".join(dict.fromkeys(f"{each:.2f}" for each in _stretch(place, shape)))
        notes.append(
            f"In this projection, map distances are {times} times those on the ground, and "
            "dispersal_map_units is too. Project the map to a local one, with --cell-size."
        )
    if has_lost_origin(place.crs):
        notes.append(
            "Its conic projection is centred on longitude 0 and latitude 0, so the file has "
            "probably lost its true origin. Do not trust longitudes and latitudes until its CRS "
            "is corrected."
        )
    if not 1 / _NOTABLE_DISTORTION < place.cell_width / place.cell_height < _NOTABLE_DISTORTION:
        notes.append(
            f"Cells are not square ({place.cell_width:g} by {place.cell_height:g}), yet a step "
            "costs the same each way. Resample the map to square cells, with --cell-size."
        )
    return notes


def looks_like_degrees(place: Georeference, shape: tuple[int, ...]) -> bool:
    west, _, east, north = place.edges(*shape)
    on_a_globe = west >= -181 and east <= 361 and abs(north) <= 91
    return place.unit == "degree" or (not place.crs and on_a_globe and place.cell_width < 1)


def has_lost_origin(crs: str) -> bool:
    """Some exports keep a conic projection's parallels, and set its origin to 0."""
    origin = re.findall(
        r'(?i)"(?:l\w+_of_(?:center|origin)|central_meridian|false_\w+)",([^]]+)]', crs
    )
    return "conic" in crs.lower() and len(origin) == 4 and not any(map(float, origin))


def is_stretched(place: Georeference, shape: tuple[int, ...]) -> bool:
    if not place.crs:
        return False
    import_extra("rasterio", "maps", "Measuring a projection's cells on the ground")
    low, high = _stretch(place, shape)
    return max(high, 1 / low) > _NOTABLE_DISTORTION


@lru_cache(maxsize=16)  # One reading of a map asks several times.
def _stretch(place: Georeference, shape: tuple[int, ...]) -> tuple[float, float]:
    """Return the range of map length over ground length, in four directions at nine places."""
    import rasterio
    from rasterio.warp import transform

    turns = np.arange(4) * np.pi / 4
    found: list[float] = []
    with rasterio.Env(PROJ_NETWORK="OFF"):
        for across, down in np.ndindex(3, 3):
            x = place.west + across / 2 * shape[1] * place.cell_width
            y = place.north - down / 2 * shape[0] * place.cell_height
            try:
                crs = rasterio.CRS.from_wkt(horizontal(place.crs))
                step = 100 / crs.linear_units_factor[1]
                xs, ys = (
                    x + step * np.append(0, np.cos(turns)),
                    y + step * np.append(0, np.sin(turns)),
                )
                points = _on_the_ellipsoid(*np.radians(transform(crs, "EPSG:4326", xs, ys)))
            except Exception:  # A local system, or a corner off the globe. GDAL's error is private.
                continue
            found += [
                100 / d for each in points[1:] if 0 < (d := math.dist(points[0], each)) < math.inf
            ]
    return min(found, default=1), max(found, default=1)


def _on_the_ellipsoid(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        radius = _EQUATOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
        ring, height = radius * np.cos(latitude), radius * np.sin(latitude)
        return np.column_stack(
            [
                ring * np.cos(longitude),
                ring * np.sin(longitude),
                height * (1 - _ECCENTRICITY_SQUARED),
            ]
        )
