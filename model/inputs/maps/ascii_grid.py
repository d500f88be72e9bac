"""Reading ESRI ASCII grids.

GDAL's reader is not used: it cannot open UTF-16, and reads words and ragged rows without a
complaint. Reading them here also spares users the rasterio extra.
"""

import math
import re
from pathlib import Path

import numpy as np

from model.inputs.files.sources import beside
from model.inputs.files.textfiles import decode, number, plain, read_text, split_rows
from model.inputs.maps.projections import crs_of_prj
from model.inputs.maps.raster import Georeference, Limits, Raster
from model.inputs.maps.text_grid import MOST_GRID_BYTES, row_values
from model.support.errors import InputError, shown

_HEADER_LINE = re.compile(
    r'^[ \t"]*(ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?)'
    r'["\t ,;:=]+(.*?)["\t ,;]*$',
    re.IGNORECASE | re.MULTILINE,
)
_HEADER_CHARACTERS = 4096
_MOST_BYTES_PER_CELL = 200


def read_header(start: bytes) -> dict[str, str]:
    """Return the header's keys and values, from the first bytes of a file. Empty if it has none."""
    lines = _HEADER_LINE.findall(plain(decode(start))[:_HEADER_CHARACTERS])
    return {key.lower().replace("centre", "center").removesuffix("_value"): v for key, v in lines}


def read_ascii_grid(path: Path, header: dict[str, str], limits: Limits) -> Raster:
    def value(*keys: str, positive: bool = False) -> float:
        key = next((key for key in keys if key in header), None)
        if key is None:
            raise InputError(f"The header of {path.name} has no {keys[0]} line. Add one.")
        found = number(header[key])
        if found is None or (key != "nodata" and not math.isfinite(found)):
            raise InputError(f"{path.name}: {key} must be a number, not {shown(header[key])}.")
        if positive and (found <= 0 or (key.startswith("n") and not found.is_integer())):
            raise InputError(f"{path.name}: {key} cannot be {header[key]}. Correct the header.")
        return found

    rows, columns = int(value("nrows", positive=True)), int(value("ncols", positive=True))
    limits.check(path.name, rows, columns)
    width, height = (value("cellsize", key, positive=True) for key in ("dx", "dy"))
    west = value("xllcorner", "xllcenter") - (0 if "xllcorner" in header else width / 2)
    south = value("yllcorner", "yllcenter") - (0 if "yllcorner" in header else height / 2)
    if path.stat().st_size > _MOST_BYTES_PER_CELL * rows * columns + 10**6:
        raise InputError(
            f"{path.name} is far longer than its header says. Correct nrows and ncols."
        )
    projection = beside(path, ".prj")
    crs = crs_of_prj(decode(projection.read_bytes()[:100_000]).strip()) if projection else ""
    raster = Raster(
        _read_cells(path, rows, columns),
        nodata=value("nodata") if "nodata" in header else None,
        georeference=Georeference(west, south + rows * height, width, height, crs),
        side_files={projection.name: projection} if projection else {},
    )
    if projection and not crs:
        raster.notes.append(
            f"{projection.name} is not understood, so the map has no CRS. Save it as WKT; an "
            "old-style one needs the maps extra."
        )
    return raster


def _read_cells(path: Path, rows: int, columns: int) -> np.ndarray:
    text = plain(read_text(path, MOST_GRID_BYTES))
    header_end = max(line.end() for line in _HEADER_LINE.finditer(text[:_HEADER_CHARACTERS]))
    lines = split_rows("\n" * text.count("\n", 0, header_end) + text[header_end:])
    parts = [row_values(path, line, [field for field in line.fields() if field]) for line in lines]
    cells = sum(map(len, parts))
    # The format lets a row wrap over several lines, so a line's length counts only if it did not.
    if len(parts) == rows or (cells != rows * columns and parts and len(parts[0]) == columns):
        for line, part in zip(lines, parts, strict=True):
            if len(part) != columns and (line is not lines[-1] or len(part) > columns):
                raise InputError(
                    f"{path.name} has rows of unequal length: line {line.line} has {len(part)} "
                    f"values, but ncols is {columns}. Correct that line, or the header."
                )
    if cells != rows * columns:
        fault = "is truncated" if cells < rows * columns else "is longer than its header says"
        raise InputError(
            f"{path.name} {fault}: it has {cells:,} values, not {rows} rows of {columns}. "
            "Export it again, or correct nrows and ncols."
        )
    return np.concatenate(parts).reshape(rows, columns)
