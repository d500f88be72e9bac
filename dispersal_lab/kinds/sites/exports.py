"""A search's files for a GIS: the shortlist as points, and the scores as rasters."""

import json
from collections.abc import Iterator

import numpy as np

from dispersal_lab.kinds.sites.candidates import allowed_area, block_of
from dispersal_lab.storage import geo
from dispersal_lab.storage.design import Design
from dispersal_lab.study.method import Tables
from model.setup import Setup, zone_of


def gis_files(design: Design, setup: Setup, tables: Tables) -> Iterator[tuple[str, bytes]]:
    sites, place, suffix = tables["sites"], setup.georeference, geo.raster_suffix()
    points = geo.in_degrees(sites[["x", "y"]].to_numpy(float), place, "sites.geojson")[0]
    shapes = ({"type": "Point", "coordinates": each} for each in points.tolist())
    rows = json.loads(sites.to_json(orient="records", double_precision=15))
    yield "sites.geojson", geo.feature_collection(zip(rows, shapes, strict=True))

    names, owners = ["score"], _owners(design, setup)
    if len(design.names) > 1:
        names.append("spread")
    if design.swept:
        names.append("standing")
    for name in names:
        cells = np.append(tables["candidates"][name], np.nan).astype(np.float32)[owners]
        yield f"rasters/{name}{suffix}", geo.raster_file(cells, place, suffix)


def _owners(design: Design, setup: Setup) -> np.ndarray:
    """Return the candidate that stands for each allowed cell, or -1."""
    owners, side = np.full(setup.shape, -1, np.int32), design.spacing
    for index, (x, y) in enumerate(design.candidates):
        owners.flat[block_of(setup, (x, y), side) if side else zone_of(setup, (x, y))] = index
    owners[~allowed_area(setup, design.settings["within"])] = -1
    owners[tuple(np.array(design.candidates).T)] = range(len(design.candidates))
    return owners
