"""Laying square cells of a size in metres over a map, and projecting it if need be.

The map is sampled on a grid about as fine as its own, whose blocks are then merged as usual.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from model.inputs.maps.projections import is_stretched, looks_like_degrees
from model.inputs.maps.raster import Georeference, Limits, horizontal
from model.support.errors import InputError, import_extra


class Resampling(NamedTuple):
    place: Georeference  # of the fine grid
    factor: int  # its cells to the side of a cell that is asked for
    origins: np.ndarray | None  # for each of them the file's cell, counted from 1; 0 is outside
    notes: Sequence[str] = ()

    def apply(self, cells: np.ndarray, outside: Any) -> np.ndarray:
        if self.origins is None:
            return cells
        return np.concatenate([np.array([outside], cells.dtype), cells.ravel()])[self.origins]


def resampling(
    name: str, place: Georeference | None, shape: tuple[int, ...], metres: float, limits: Limits
) -> Resampling:
    if place is None or (not place.crs and looks_like_degrees(place, shape)):
        raise InputError(
            f"{name} has no coordinate system, so its cells have no size in metres. Export it with "
            "one, or use --coarsen in place of --cell-size."
        )
    if place.unit == "degree" or is_stretched(place, shape):
        return _projected(name, place, shape, metres, limits)
    side = metres / metres_in(place)
    factor = _factor(side, min(place.cell_width, place.cell_height))
    fine = replace(place, cell_width=side / factor, cell_height=side / factor)
    notes = (
        [] if place.crs else ["It does not say what its units are, so they are taken as metres."]
    )
    ratios = fine.cell_height / place.cell_height, fine.cell_width / place.cell_width
    counts = [max(round(count / ratio), 1) for count, ratio in zip(shape, ratios, strict=True)]
    _check_size(name, counts, factor, limits)
    if np.allclose(ratios, 1, rtol=1e-9):
        return Resampling(fine, factor, None, notes)
    rows, columns = (
        ((np.arange(count) + 0.5) * ratio).astype(np.int32).clip(max=old - 1)
        for count, ratio, old in zip(counts, ratios, shape, strict=True)
    )
    return Resampling(fine, factor, rows[:, None] * shape[1] + (columns + 1), notes)


def metres_in(place: Georeference) -> float:
    """Return the length of the map's unit, which is taken as a metre if it is not known."""
    if place.unit in ("metre", "map unit"):
        return 1.0
    rasterio = import_extra("rasterio", "maps", "Converting the map's units")
    try:
        return float(rasterio.CRS.from_wkt(horizontal(place.crs)).linear_units_factor[1])
    except rasterio.errors.CRSError as error:
        raise InputError(
            f"The map's unit, {place.unit}, is not known. Project it to metres."
        ) from error


def _factor(side: float, native: float) -> int:
    return max(math.ceil(side / native - 1e-6), 1)


def _check_size(name: str, counts: Any, factor: int, limits: Limits) -> None:
    rows, columns = (-(-count // factor) for count in counts)
    is_large = rows * columns > limits.most_cells or max(rows, columns) > limits.longest_side
    if is_large or math.prod(counts) > 2 * limits.most_file_cells:
        raise InputError(
            f"At this cell size {name} would have {rows:,} rows and {columns:,} columns. The limit "
            f"is {limits.most_cells:,} cells. Raise --cell-size, or crop the map."
        )
    if min(rows, columns) < 2:
        raise InputError(
            f"At this cell size {name} is less than two cells wide. Lower --cell-size."
        )


def _projected(
    name: str, place: Georeference, shape: tuple[int, ...], metres: float, limits: Limits
) -> Resampling:
    rasterio = import_extra("rasterio", "maps", "Projecting a map")
    from rasterio import warp

    west, south, east, north = place.edges(*shape)
    with rasterio.Env(PROJ_NETWORK="OFF"):
        source = rasterio.CRS.from_wkt(horizontal(place.crs))
        middle = [(west + east) / 2], [(south + north) / 2]
        [longitude], [latitude] = warp.transform(source, "EPSG:4326", *middle)
        for words in _local_systems((longitude + 180) % 360 - 180, latitude):
            target = rasterio.CRS.from_string(words)
            bounds = np.array(warp.transform_bounds(source, target, west, south, east, north))
            if not np.isfinite(bounds).all():
                continue
            # On whole multiples of the size, the cells do not shift with the crop.
            low, high = np.floor(bounds[:2] / metres), np.ceil(bounds[2:] / metres)
            columns, rows = (high - low).astype(int).tolist()
            grid = Georeference(
                float(low[0] * metres), float(high[1] * metres), metres, metres, target.to_wkt()
            )
            if rows and columns and not is_stretched(grid, (rows, columns)):
                break
        else:
            raise InputError(f"{name} covers too much of the globe for square cells. Crop it.")
        factor = _factor(metres, math.sqrt(np.prod(bounds[2:] - bounds[:2]) / math.prod(shape)))
        _check_size(name, (rows * factor, columns * factor), factor, limits)
        fine = replace(grid, cell_width=metres / factor, cell_height=metres / factor)
        origins = _warped_numbers(place, shape, fine, (rows * factor, columns * factor))
    return Resampling(
        fine,
        factor,
        origins,
        [f"It is projected to {words}, and results are in those coordinates."],
    )


def _local_systems(longitude: float, latitude: float) -> list[str]:
    zone = (32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6)
    equal_area = f"+proj=laea +lat_0={latitude:.0f} +lon_0={longitude:.0f} +datum=WGS84"
    return [f"EPSG:{zone}", equal_area] if abs(latitude) < 80 else [equal_area]


def laid_over(
    name: str,
    cells: tuple[Georeference | None, tuple[int, ...]],
    onto: tuple[Georeference | None, tuple[int, ...]],
) -> Resampling:
    """Return how to sample a grid at another's centres. Each is a place and (rows, columns)."""
    (old, shape), (new, wanted) = cells, onto
    if not (old and new):
        if shape != wanted:
            raise InputError(
                f"{name} has {shape[0]} rows and {shape[1]} columns, and the map has {wanted[0]} "
                f"and {wanted[1]}. Give both coordinates, or the same size."
            )
        return Resampling(new or Georeference.of_cells(shape[0]), 1, None)
    origins = np.zeros(wanted, np.int32)
    if old.crs and new.crs and old.crs != new.crs:
        origins = _warped_numbers(old, shape, new, wanted)
    else:
        x, y = new.centres(np.arange(wanted[1]), np.arange(wanted[0])[::-1], wanted[0])
        rows, columns = (
            (old.north - y[:, None]) // old.cell_height,
            (x - old.west) // old.cell_width,
        )
        inside = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
        origins[inside] = (rows * shape[1] + columns + 1)[inside]
    if not origins.any():
        raise InputError(f"{name} does not overlap the map. Check that both are of the same place.")
    return Resampling(new, 1, origins)


def _warped_numbers(
    old: Georeference, shape: tuple[int, ...], new: Georeference, wanted: tuple[int, ...]
) -> np.ndarray:
    rasterio = import_extra("rasterio", "maps", "Projecting a map")
    from rasterio.warp import reproject

    origins, numbers = (
        np.zeros(wanted, np.int32),
        np.arange(1, math.prod(shape) + 1, dtype=np.int32),
    )
    grids: dict[str, Any] = {}
    for side, place in (("src", old), ("dst", new)):
        grids |= {
            f"{side}_transform": rasterio.Affine(*place.transform),
            f"{side}_crs": horizontal(place.crs),
        }
    with rasterio.Env(PROJ_NETWORK="OFF"):
        reproject(numbers.reshape(shape), origins, dst_nodata=0, **grids)
    return origins
