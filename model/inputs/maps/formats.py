"""Telling a map's format from its content, since ESRI grids are often named .txt."""

import re
import tempfile
from pathlib import Path

import numpy as np

from model.inputs.files import archives
from model.inputs.files.textfiles import decode
from model.inputs.maps import ascii_grid, gdal_maps
from model.inputs.maps.raster import ANY_COARSENING, Limits, Raster, window_of
from model.inputs.maps.text_grid import read_text_grid
from model.parameters import MapReading
from model.support.errors import InputError

_MOST_PACKED_TEXT = 100_000_000  # Text takes many times its size to read.
_OTHER_TEXT = re.compile(
    r"\s*(\[general\]|(north|proj)\s*:|DSAA|ENVI\b|BYTEORDER\b|<|\{)", re.IGNORECASE
)


def read_raster(path: Path, reading: MapReading, limits: Limits) -> Raster:
    if not _start_of(path).startswith(archives.SIGNATURES):
        return _read_unpacked(path, reading, limits)
    with tempfile.TemporaryDirectory() as folder:
        inner, side_files = archives.unpack(path, Path(folder), limits.most_unpacked)
        try:
            raster = _read_unpacked(inner, reading, limits._replace(trusted=False))
        except InputError as error:
            raise InputError(
                str(error).replace(inner.name, f"The map in {path.name}", 1)
            ) from error
    raster.side_files = side_files
    return raster


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16_384)


def _read_unpacked(path: Path, reading: MapReading, limits: Limits) -> Raster:
    start = _start_of(path)
    if driver := gdal_maps.driver_for(start):
        return gdal_maps.read_with_gdal(path, driver, reading, limits)
    if start.startswith(b"\x93NUMPY"):
        return _read_npy(path, reading, limits)
    text = decode(start)
    if re.search(r"[\0-\x08]", text[:4096]) or _OTHER_TEXT.match(text):
        raise InputError(
            f"{path.name} is not in a format that is read. Convert it to GeoTIFF, for example "
            "with: gdal_translate FILE map.tif"
        )
    if (reading.band or 1) > 1:
        raise InputError(f"{path.name} has one band. Leave --band out.")
    # Text is read whole, so with a crop only the size of the file counts at first.
    whole = limits._replace(coarsen=ANY_COARSENING) if reading.crop else limits
    if header := ascii_grid.read_header(start):
        raster = ascii_grid.read_ascii_grid(path, header, whole)
    elif not limits.trusted and path.stat().st_size > _MOST_PACKED_TEXT:
        raise InputError(
            f"{path.name} is over {_MOST_PACKED_TEXT // 10**6} MB of text. Unpack it first."
        )
    else:
        raster = read_text_grid(path, whole)
    raster.cut(window_of(path.name, raster.values.shape, raster.georeference, reading.crop))
    limits.check(path.name, *raster.values.shape)
    return raster


def _read_npy(path: Path, reading: MapReading, limits: Limits) -> Raster:
    try:
        values = np.load(path, mmap_mode="r")
    except (ValueError, OSError, OverflowError, SyntaxError):
        values = np.empty(0)
    if (
        values.ndim != 2
        or not values.size
        or values.dtype.kind not in "uif"
        or (reading.band or 1) > 1
    ):
        raise InputError(f"{path.name} must hold one whole array of rows and columns of numbers.")
    raster = Raster(values)
    raster.cut(window_of(path.name, values.shape, None, reading.crop))
    limits.check(path.name, *raster.values.shape)
    raster.values = np.array(raster.values)
    return raster
