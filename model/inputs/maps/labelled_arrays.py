"""Reading an array with named dimensions: an xarray DataArray, or a variable of a NetCDF file."""

import math
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from model.inputs.maps.array_axes import Variable, grid_of, map_dimensions
from model.inputs.maps.raster import (
    Georeference,
    Limits,
    Raster,
    chosen_band,
    scaled_values,
    window_of,
)
from model.parameters import MapReading
from model.support.errors import InputError

if TYPE_CHECKING:
    import xarray


def raster_of(array: "xarray.DataArray", name: str, reading: MapReading, limits: Limits) -> Raster:
    """Read the values that xarray shows. A lazy array loads only the cells that are wanted."""
    cells = _variable_of(array)
    labels = {str(key): _variable_of(each) for key, each in array.coords.items()}
    labels = _mapping_left_behind(array) | labels
    _, band = chosen_band(name, [("", count_bands(name, cells, labels))], reading.band)
    raster = read_labelled(name, cells, labels, band, reading, limits)
    if {"scale_factor", "add_offset"} & set(array.encoding):
        raster.values = _without_rounding_error(raster.values, array.encoding)
    return raster


def _variable_of(array: "xarray.DataArray") -> Variable:
    attributes = dict(array.attrs)
    if "grid_mapping" in array.encoding:
        attributes.setdefault("grid_mapping", array.encoding["grid_mapping"])
    if array.dtype.kind == "f" and {"scale_factor", "add_offset"} & set(array.encoding):
        # These count in stored values, which xarray has already scaled.
        attributes = {k: v for k, v in attributes.items() if not str(k).startswith("valid_")}
    dimensions = tuple(map(str, array.dims))
    return Variable(dimensions, array.shape, attributes, lambda at: array.variable[at].to_numpy())


def _mapping_left_behind(array: "xarray.DataArray") -> dict[str, Variable]:
    """Fetch the CRS from the array's file: open_dataset(...)["habitat"] keeps only its name."""
    key, source = str(array.attrs.get("grid_mapping", "")), Path(array.encoding.get("source", ""))
    with suppress(ImportError, OSError, KeyError):
        if key and key not in array.coords and source.is_file():
            with import_module("netCDF4").Dataset(source.resolve()) as file:
                return {key: Variable((), (), file.variables[key].__dict__, np.asarray)}
    return {}


def _without_rounding_error(values: np.ndarray, encoding: Mapping[Any, Any]) -> np.ndarray:
    """Scale again what xarray has scaled, to get the same values as from the file."""
    scale = float(str(np.ravel(encoding.get("scale_factor", 1))[0]))
    offset = float(str(np.ravel(encoding.get("add_offset", 0))[0]))
    if values.dtype.kind != "f" or not scale or (scale, offset) == (1, 0):
        return values
    stored = (values.astype(np.float64) - offset) / scale
    if (abs(stored - stored.round()) > 0.01).any():
        return values
    return scaled_values(stored.round(), scale, offset)


def count_bands(name: str, cells: Variable, labels: Mapping[str, Variable]) -> int:
    across = map_dimensions(name, cells, labels)
    return math.prod(side for place, side in enumerate(cells.shape) if place not in across)


def read_labelled(
    name: str,
    cells: Variable,
    labels: Mapping[str, Variable],
    band: int,
    reading: MapReading,
    limits: Limits,
    from_gdal: Georeference | None = None,
    is_file: bool = False,
) -> Raster:
    """Read one band, counted from 1 through the other dimensions, the last of them fastest."""
    y, x = map_dimensions(name, cells, labels)
    shape = (cells.shape[y], cells.shape[x])
    if not all(cells.shape):
        raise InputError(f"{name} holds no cells. Check how it was cut out.")
    if reading.crop is None:
        limits.check(name, *shape)
    grid = grid_of(name, cells, labels, from_gdal, is_file)
    window = window_of(name, shape, grid.place, reading.crop)
    limits.check(name, len(window.rows), len(window.columns))

    others = [place for place in range(len(cells.shape)) if place not in (y, x)]
    steps = np.unravel_index(band - 1, [cells.shape[place] for place in others]) if others else ()
    at: dict[int, Any] = dict(zip(others, map(int, steps), strict=True))
    at[y], at[x] = (slice(*ends) for ends in window.as_stored(shape, grid.flips))
    values = cells.read(tuple(at[place] for place in sorted(at)))
    if values.dtype.kind not in "biuf":
        raise InputError(f"{name} does not hold real numbers. Give each cell a number.")
    north_up = tuple(slice(None, None, -1 if flip else 1) for flip in grid.flips)
    raster = _with_missing_cells((values.T if x < y else values)[north_up], cells)
    raster.georeference, raster.notes = window.georeference, grid.notes + window.notes
    raster.scale = _of_band(cells, ("scales", "scale_factor"), band, 1)
    raster.offset = _of_band(cells, ("offsets", "add_offset"), band, 0)
    raster.is_turned = x < y or any(grid.flips)
    return raster


def _of_band(cells: Variable, keys: tuple[str, ...], band: int, default: float) -> float:
    found = next((each for key in keys if (each := cells.numbers(key))), [default])
    return float(found[min(band, len(found)) - 1])


def _with_missing_cells(values: np.ndarray, cells: Variable) -> Raster:
    keys = ("_FillValue", "missing_value", "nodata", "nodatavals")
    fills = [each for key in keys for each in cells.numbers(key)]
    valid = cells.numbers("valid_range")
    if len(valid) != 2:
        valid = (cells.numbers("valid_min") or [-math.inf])[:1]
        valid += (cells.numbers("valid_max") or [math.inf])[:1]
    if values.dtype.kind == "b":
        values = values.astype(np.uint8)
    is_unsigned = cells.text("_Unsigned") == "true" or (values.itemsize == 1 and valid == [0, 255])
    if values.dtype.kind == "i" and is_unsigned:  # Classic NetCDF has only signed types.
        values = values.astype(f"u{values.itemsize}")
        fills, valid = (
            [each + 256**values.itemsize if each < 0 else each for each in numbers]
            for numbers in (fills, valid)
        )
    is_scaled = cells.numbers("scale_factor") not in ([], [1])
    in_fractions = any(isinstance(each, float) and math.isfinite(each) for each in valid)
    if is_scaled and values.dtype.kind != "f" and in_fractions:
        valid = [-math.inf, math.inf]  # The range is of scaled values, not of these.
    masked = np.zeros(values.shape, bool)
    with np.errstate(over="ignore"):
        if valid[0] < valid[1]:
            masked |= (values < valid[0]) | (values > valid[1])
        for fill in (*fills, *cells.numbers("_DefaultFill")):
            masked |= values == fill
    return Raster(values, fills[0] if fills else None, masked=masked)
