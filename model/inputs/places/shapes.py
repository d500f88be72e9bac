"""Lines and polygons, from a GIS file or an object, in the cells of a map.

There, the cell (x, y) is the square from (x, y) to (x + 1, y + 1).
"""

import json
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from agents.walk import Cell
from model.inputs.files.counting import counted
from model.inputs.files.from_memory import temporary_file
from model.inputs.files.sources import Source
from model.inputs.maps.habitat_map import HabitatMap
from model.inputs.maps.raster import Georeference, horizontal
from model.inputs.places.gis_files import Layer, file_and_layer, files_of, read_layers
from model.inputs.places.placing import in_maps_crs
from model.inputs.places.site_inputs import SiteInput
from model.inputs.places.site_tables import NAME_HEADINGS, WGS84, WGS84_NAMES
from model.support.errors import InputError, shown

_log = logging.getLogger("dispersal_lab")
NUDGE = np.array([2**0.5, 3**0.5]) * 1e-4
"""Shapes are moved by this, so that none passes exactly through a cell's centre."""
_KINDS = {"lines": "LineString|Polygon", "polygons": "Polygon"}


class NoShapes(InputError):
    """The file holds none of the kind that is wanted."""


class Canvas(NamedTuple):
    """What shapes are drawn on: a map from a file, or just the size of a generated one."""

    shape: tuple[int, int]
    habitat: HabitatMap | None


class Shapes(NamedTuple):
    given: SiteInput  # for a design to keep
    geometries: np.ndarray  # of Shapely's
    names: list[str]  # empty where one has none
    rows: list[dict[str, str]]  # their other attributes

    @property
    def file(self) -> str:
        return self.given.sources[0].name


def is_shapes_object(given: Any) -> bool:
    return hasattr(type(given), "__geo_interface__") or (
        isinstance(given, Mapping) and "type" in given
    )


def read_shapes(
    option: str, given: Any, folder: Path, grid: Canvas, kind: str, encoding: str | None = None
) -> Shapes:
    """Read "lines", which a polygon's outline is too, or "polygons". Some must be on the map."""
    if is_shapes_object(given):
        with temporary_file(f"{option}.geojson") as path:
            path.write_text(json.dumps(_as_geojson(given), default=str), "utf-8")
            return _read(
                SiteInput(option, sources=(Source.of(path).held(),)), path, grid, kind, None
            )
    if not isinstance(given, str | Path):
        raise InputError(f"{option} must be a GIS file or a GeoDataFrame, not {shown(given)}.")
    path, layer = file_and_layer(folder / Path(given).expanduser(), option)
    sources = tuple(map(Source.of, files_of(path)))
    return _read(SiteInput(option, sources=sources, layer=layer), path, grid, kind, encoding)


def _as_geojson(given: Any) -> Any:
    if isinstance(given, Mapping):
        return given
    if not hasattr(given, "to_crs"):
        return given.__geo_interface__
    frame = given if hasattr(given, "columns") else given.to_frame("geometry")
    if frame.index.name is not None or frame.index.inferred_type == "string":
        frame = frame.reset_index(
            names=frame.index.name or "name", drop=(frame.index.name or "name") in frame
        )
    if not frame.crs:
        return frame.__geo_interface__
    code = frame.crs.to_epsg(min_confidence=100)
    document = (frame if code else frame.to_crs(WGS84)).__geo_interface__
    return document | {"crs": {"properties": {"name": f"EPSG:{code}" if code else WGS84}}}


def _read(given: SiteInput, path: Path, grid: Canvas, kind: str, encoding: str | None) -> Shapes:
    import shapely

    geometries, names, rows, others = [], [], [], 0
    for layer in read_layers(path, given.layer, encoding, _KINDS[kind])[0]:
        with np.errstate(all="ignore"):
            shapes = shapely.from_wkb(layer.geometries, on_invalid="ignore")
            shapes = _in_cells(shapes, layer, grid, path.name)
        attributes = layer.attributes((*NAME_HEADINGS, "patch", "patchid"))
        for shape, (name, row) in zip(shapes, attributes, strict=True):
            if parts := _parts_of_kind(shape, kind):
                geometries.append(shapely.union_all(parts))
                names.append(name)
                rows.append(row)
            else:
                others += 1
    if not geometries:
        raise NoShapes(
            f"{path.name} holds no {kind}, which {given.option} needs. Export them as {kind}."
        )
    if others:
        _log.warning(
            "%s: only %s are used. Left out: %s.", path.name, kind, counted(others, "feature")
        )
    if not shapely.intersects(geometries, shapely.box(0, 0, *grid.shape)).any():
        width, height = grid.shape
        place = (grid.habitat and grid.habitat.georeference) or Georeference.of_cells(height)
        raise InputError(
            f"All of {path.name} is off the map, where {place.edges_in_words(height, width)}. "
            "Check its coordinate system."
        )
    return Shapes(given, np.array(geometries, object), names, rows)


def _parts_of_kind(shape: Any, kind: str) -> list[Any]:
    """Return a shape's single lines or polygons."""
    import shapely

    if shape is None or shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [part for each in shape.geoms for part in _parts_of_kind(each, kind)]
    if shape.geom_type == "Polygon":
        return [shape.boundary if kind == "lines" else shapely.make_valid(shape)]
    return [shape] if kind == "lines" and shape.geom_type == "LineString" else []


def _in_cells(shapes: np.ndarray, layer: Layer, grid: Canvas, name: str) -> np.ndarray:
    import shapely

    habitat, place = grid.habitat, grid.habitat and grid.habitat.georeference
    crs, points = layer.crs, shapely.get_coordinates(shapes)
    could_be_degrees = bool((abs(points) <= [360, 90]).all())
    if crs in WGS84_NAMES and not could_be_degrees:
        crs = ""  # GeoJSON that names no CRS is often in the map's own.
    if not (habitat and place):
        if crs and layer.states_crs:
            raise InputError(
                f"The map has no coordinates, so {name} cannot be placed on it. Give a map with "
                "coordinates, or give the shapes in cells and with no CRS."
            )
        if crs and len(points) > 1 and np.ptp(points, axis=0).max() < 1:
            raise InputError(
                f"{name} seems to be in degrees, but the map has no coordinates. Give it in cells."
            )
        return shapes
    crs = crs or horizontal(habitat.file_crs)
    if crs and place.crs:
        points = in_maps_crs(points, crs, habitat)
        if not np.isfinite(points).all():
            raise InputError(
                f"{name} reaches too far from the map to be projected. Clip it to the study area."
            )
    elif crs:
        _log.warning(
            "Warning: %s does not say what its CRS is, so %s is taken to share it.",
            habitat.path.name,
            name,
        )
    return shapely.set_coordinates(shapes.copy(), place.in_cells(points, grid.shape[1]))


def cells_in(polygon: Any, shape: tuple[int, int]) -> np.ndarray:
    """Return the flat indices of the cells whose centres a polygon holds."""
    import shapely

    low, high = (
        np.floor(polygon.bounds[:2]).clip(0, shape),
        np.ceil(polygon.bounds[2:]).clip(0, shape),
    )
    x, y = (
        np.arange(first, end, dtype=np.int64)
        for first, end in zip(low.astype(int), high.astype(int), strict=True)
    )
    shapely.prepare(polygon)
    inside = shapely.contains_xy(polygon, x[:, None] + 0.5 - NUDGE[0], y + 0.5 - NUDGE[1])
    return (x[:, None] * shape[1] + y)[inside].astype(np.int32)


def named_areas(shapes: Shapes, shape: tuple[int, int]) -> dict[str, np.ndarray]:
    """Return the cells of each polygon. Those that share a name are one area."""
    areas: dict[str, np.ndarray] = {}
    for number, (name, polygon) in enumerate(zip(shapes.names, shapes.geometries, strict=True), 1):
        cells, (x, y) = cells_in(polygon, shape), polygon.representative_point().coords[0]
        if not len(cells) and 0 <= x < shape[0] and 0 <= y < shape[1]:  # It is smaller than a cell.
            cells = np.array([int(x) * shape[1] + int(y)], np.int32)
        if not name:
            name = f"{number} (unnamed)" if str(number) in shapes.names else str(number)
        areas[name] = np.union1d(areas.get(name, cells), cells)
    if empty := [name for name, cells in areas.items() if not len(cells)]:
        raise InputError(
            f"{shapes.file}: {shown(empty[0])} is off the map. Remove it, or use a larger map."
        )
    return areas


def middle_cell(cells: np.ndarray, height: int) -> Cell:
    """Return the one of these cells that is nearest to their centre."""
    points = np.column_stack(np.divmod(cells, height))
    x, y = points[((points - points.mean(axis=0)) ** 2).sum(axis=1).argmin()]
    return int(x), int(y)
