"""Maps and class tables that are given as Python objects, saved as the files that are then read."""

import logging
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from model.inputs.files.from_memory import is_frame, save_frame
from model.inputs.files.sources import Source
from model.inputs.maps.raster import Limits, Raster
from model.parameters import MapReading
from model.support.errors import InputError, import_extra, shown

_MOST_CODES = 100_000  # in one key of a dict
_log = logging.getLogger("dispersal_lab")


def is_array(given: Any) -> bool:
    return isinstance(given, np.ndarray) or (hasattr(given, "dims") and hasattr(given, "dtype"))


def is_class_table(given: Any) -> bool:
    return is_frame(given) or isinstance(given, Mapping | Source) or hasattr(given, "to_frame")


def save_classes(classes: Any, path: Path) -> None:
    """Save a DataFrame, or a dict by codes or by range (from, to), of classes or of rows."""
    import pandas as pd

    if isinstance(classes, Source):  # one that another map has saved in this way
        assert classes.content
        path.write_bytes(classes.content)
        return
    if not is_frame(classes):
        rows = [row for key, value in classes.items() for row in _class_rows(key, value)]
        if any("from" in row for row in rows):
            rows = [{"from": (code := row.pop("code", None)), "to": code} | row for row in rows]
        classes = pd.DataFrame(rows)
    elif classes.shape[1] == 1 and classes.index.name is None:
        classes = classes.rename_axis("code")
    save_frame(classes, path, "code")


def _class_rows(key: Any, value: Any) -> list[dict[str, Any]]:
    """A tuple of two is a range. Any other collection lists codes."""
    given = dict(value) if isinstance(value, Mapping) else {"class": value}
    if isinstance(key, tuple) and len(key) == 2:
        low, high = key
        if isinstance(low, Integral) and isinstance(high, Integral) and int(high) - int(low) > 1:
            _log.warning(
                "classes: the pair (%d, %d) means every value from %d to %d. For only these two "
                "codes, give each its own key.",
                *key,
                *key,
            )
        return [{"from": low, "to": high} | given]
    codes = key if isinstance(key, tuple | list | set | frozenset | range) else [key]
    if not 1 <= len(codes) <= _MOST_CODES:
        raise InputError(
            f"classes: the key {shown(key)} must hold from 1 to {_MOST_CODES:,} codes. For a wide "
            "range, give a pair: (lowest, highest)."
        )
    if isinstance(codes, set | frozenset):
        codes = sorted(codes, key=str)  # The saved table must be the same each time.
    return [{"code": int(c) if isinstance(c, bool | np.bool_) else c} | given for c in codes]


def save_array(array: Any, folder: Path, reading: MapReading) -> tuple[Path, MapReading, Raster]:
    """Return the file, the reading that is left to do, and what was saved."""
    if array.dtype.kind not in "buif":
        raise InputError(f"landscape must be an array of numbers, not of {array.dtype}.")
    if isinstance(array, np.ndarray):
        if array.ndim == 3 and (reading.band or len(array) == 1):  # as rasterio's read() gives
            if (reading.band or 1) > len(array):
                raise InputError(f"The array has {len(array)} bands. Give a lower band.")
            array, reading = array[(reading.band or 1) - 1], replace(reading, band=None)
        if array.ndim != 2 or not array.size:
            raise InputError(
                f"landscape has the shape {array.shape}. Give rows and columns, the first row "
                "north; or bands of them, with band=."
            )
        name, raster = "array", Raster(np.ma.getdata(array), masked=np.ma.getmaskarray(array))
    else:
        from model.inputs.maps.labelled_arrays import raster_of

        name = re.sub(r"[^\w-]", "_", str(array.name or "array"))[:60]
        raster = raster_of(array, name, reading, Limits().for_reading(reading))
        reading = replace(reading, band=None, crop=None)
    if raster.values.dtype.kind == "b":
        raster.values = raster.values.astype(np.float32)
    elif raster.values.dtype.type is np.float16:
        raster.values = _widened(raster.values, raster.nodata)
    is_plain = not raster.georeference and (raster.scale, raster.offset) == (1, 0)
    path = folder / f"{name}.{'npy' if is_plain else 'tif'}"
    if is_plain:
        np.save(path, _with_gaps_as_nan(raster))
    else:
        _save_tiff(raster, path)
    return path, reading, raster


def _widened(values: np.ndarray, nodata: float | None) -> np.ndarray:
    """Return float16 as float32, so that 0.2 is still 0.2, and not 0.19995."""
    distinct, places = np.unique(values, return_inverse=True)
    exact, as_written = distinct.astype(np.float32), distinct.astype(str).astype(np.float32)
    is_code = (exact == np.round(exact)) | (exact == nodata)
    return np.where(is_code, exact, as_written)[places].reshape(values.shape)


def _with_gaps_as_nan(raster: Raster) -> np.ndarray:
    values = raster.values
    gaps = np.zeros(values.shape, bool) if raster.masked is None else raster.masked
    gaps = gaps if raster.nodata is None else gaps | (values == raster.nodata)
    if not gaps.any():
        return np.ascontiguousarray(values, values.dtype.newbyteorder("="))
    return np.where(gaps, np.nan, values.astype(np.result_type(values.dtype, np.float32)))


def _save_tiff(raster: Raster, path: Path) -> None:
    rasterio = import_extra("rasterio", "maps", "Reading an array with coordinates")
    values = _with_gaps_as_nan(raster)
    about: dict[str, Any] = {"height": len(values), "width": values.shape[1], "count": 1}
    if place := raster.georeference:
        about |= {"transform": rasterio.Affine(*place.transform), "crs": place.crs or None}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with rasterio.open(path, "w", "GTiff", dtype=values.dtype, compress="lzw", **about) as file:
            file.scales, file.offsets = [raster.scale], [raster.offset]
            file.write(values, 1)
