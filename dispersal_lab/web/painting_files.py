"""A painting as the files, and the command, that `dispersal compare` takes."""

import io
import json
import re
import zipfile
from typing import Any

import numpy as np

from dispersal_lab.web.command import command_for
from model.inputs.maps.class_tables import CLASSES
from model.inputs.maps.habitat_map import north_up
from model.inputs.maps.raster import horizontal
from model.inputs.places.site_tables import WGS84
from model.parameters import MAP_MAKING
from model.setup import Setup, landscape_for
from model.support.errors import import_extra

_ABOUT = """\
Run this in the folder with these files. It compares the land with and without your painting,
and needs Dispersal Lab's maps extra.

{command}

Each row of runs.csv has a seed. Type it into the page's Seed, and the page shows that row's run.
"""
_OWN_MAP = "The command also needs your map, and its table of classes if it has one.\n"
_GENERATED = """
Each seed generates another map under the painting. To keep the map that you painted on, run this:

{command}
"""


def compare_command(setup: Setup, seed: int, *, uploaded: bool, together: bool) -> str:
    changes = [
        f"paint={name}.geojson={name}" if name in CLASSES else f"{name}={name}.geojson"
        for name in _layers(setup)
    ]
    flags = command_for(setup, seed, uploaded=uploaded).removeprefix("dispersal run")
    scenario = "".join(f" --scenario painted:{each}" for each in changes)
    if together:
        flags += " --together"
    return f"dispersal compare{flags}{scenario}"


def zipped_painting(setup: Setup, seed: int, *, uploaded: bool, together: bool) -> bytes:
    files = {f"{name}.geojson": _geojson(name, setup) for name in _layers(setup)}
    command = compare_command(setup, seed, uploaded=uploaded, together=together)
    files["README.txt"] = _ABOUT.format(command=command)
    if setup.habitat:
        files["README.txt"] += _OWN_MAP
    else:
        rows = north_up(landscape_for(setup.starts_like or setup, seed).strata)
        files["map.csv"] = "".join(",".join(map(str, row)) + "\n" for row in rows)
        # A given map takes none of the flags that make one.
        kept = re.sub(rf" --({'|'.join(MAP_MAKING).replace('_', '-')}) \S+", "", command)
        files["README.txt"] += _GENERATED.format(command=f"{kept} --landscape map.csv")
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def _layers(setup: Setup) -> list[str]:
    paint, traced = setup.drawing.paint, setup.drawing.traced
    classes = [name for name, stratum in CLASSES.items() if np.any(paint == stratum)]
    lines = {"fence": traced.fences, "road": traced.stretches}
    return classes + [name for name, drawn in lines.items() if drawn]


def _geojson(name: str, setup: Setup) -> str:
    """Return a layer in the map's coordinates, or in cells if it has none."""
    import shapely

    if name in CLASSES:
        # Each column's unbroken runs of cells are far fewer to join than the cells.
        edges = np.diff(setup.drawing.paint == CLASSES[name], prepend=False, append=False)
        x, y = np.nonzero(edges)
        shape = shapely.union_all(shapely.box(x[::2], y[::2], x[::2] + 1, y[1::2]))
    else:
        traced = setup.drawing.traced
        lines = traced.fences if name == "fence" else traced.stretches
        shape = shapely.line_merge(shapely.MultiLineString([each.tolist() for each in lines]))
    shape = shapely.simplify(shape, 1e-9)
    document: dict[str, Any] = {"type": "FeatureCollection"}
    if place := setup.georeference:
        corner, size = (place.west, place.north), (place.cell_width, place.cell_height)
        shape = shapely.transform(
            shape, lambda cells: corner + (cells - (0, setup.shape[1])) * size
        )
    geometry = shape.__geo_interface__
    if place and place.crs:
        rasterio = import_extra("rasterio", "maps", "Saving a painting on a map with coordinates")
        crs = rasterio.crs.CRS.from_wkt(horizontal(place.crs))
        # GeoJSON names a CRS by its code. Without one, it is in longitude and latitude.
        if code := crs.to_epsg(confidence_threshold=100):
            document["crs"] = {"type": "name", "properties": {"name": f"EPSG:{code}"}}
        elif crs.is_projected:
            from rasterio.warp import transform_geom

            geometry = transform_geom(crs, WGS84, geometry)
    feature = {"type": "Feature", "properties": {}, "geometry": geometry}
    return json.dumps(document | {"features": [feature]})
