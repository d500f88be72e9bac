"""Exports for a GIS: rasters and GeoJSON, north up."""

import io
import json
import logging
import warnings
from importlib.util import find_spec

import numpy as np
import pandas as pd

from model.inputs.habitat_map import north_up
from model.inputs.raster import Georeference
from model.support.errors import import_extra

NODATA = -9999
_log = logging.getLogger("dispersal_lab")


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
    transform = rasterio.Affine(place.cell_width, 0, place.west, 0, -place.cell_height, place.north)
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


def tracks_geojson(tracks: pd.DataFrame, alive: pd.Series, place: Georeference | None) -> bytes:
    """Return a line for each animat, in longitude and latitude if the map's CRS is known."""
    points, crs = tracks[["x", "y"]].to_numpy(float), _crs(place)
    if crs and (crs.is_projected or crs.is_geographic):  # type: ignore[attr-defined]
        from rasterio.warp import transform

        points = np.column_stack(transform(crs, "EPSG:4326", *points.T)).round(7)
    elif place:
        _log.warning("The map's CRS is unknown, so tracks.geojson is in the map's own units.")
    features = [
        {
            "type": "Feature",
            "properties": {
                "id": name,
                "strategy": tracks["strategy"].iloc[rows[0]],
                "survived": bool(alive[name]),
            },
            "geometry": {"type": "LineString", "coordinates": points[rows].tolist()},
        }
        for name, rows in tracks.groupby("id", sort=False).indices.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
