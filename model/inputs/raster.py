"""A grid of values as read from a file, and where it lies on the ground."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from model.support.errors import InputError

MOST_FILE_CELLS = 100_000_000
MOST_CELLS = 25_000_000
LONGEST_SIDE = 50_000
_USUAL_NODATA = -9999
_HUGE = 1e30


@dataclass(frozen=True)
class Georeference:
    """The north-west corner and the cell size, in map units."""

    west: float
    north: float
    cell_width: float
    cell_height: float
    crs: str = ""  # as WKT; empty if unknown

    @property
    def unit(self) -> str:
        """The name of the map unit, as far as the CRS tells."""
        if self.crs.upper().startswith(("GEOGCS", "GEOGCRS")):
            return "degree"
        units = re.findall(r'UNIT\["([^"]+)"', self.crs)
        return units[-1].lower() if units else "map unit"

    def centres(self, x: np.ndarray, y: np.ndarray, height: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the map coordinates of cells' centres, on a map of `height` cells."""
        return (
            self.west + (x + 0.5) * self.cell_width,
            self.north - (height - y - 0.5) * self.cell_height,
        )


class Limits(NamedTuple):
    coarsen: int = 1
    most_cells: int = MOST_CELLS
    most_file_cells: int = MOST_FILE_CELLS
    longest_side: int = LONGEST_SIDE

    def check(self, name: str, rows: int, columns: int) -> None:
        """Refuse a map that is too large, before its cells are read."""
        size = f"{name} has {rows:,} rows and {columns:,} columns"
        if rows * columns > self.most_file_cells:
            raise InputError(
                f"{size}, over the limit of {self.most_file_cells:,} cells in a file. "
                "Crop or resample it in a GIS."
            )
        enough = self.coarsen
        while (
            -(-rows // enough) * -(-columns // enough) > self.most_cells
            or max(rows, columns) > self.longest_side * enough
        ):
            enough += 1
        if enough > self.coarsen:
            raise InputError(
                f"{size}, over the limit of {self.most_cells:,} cells and "
                f"{self.longest_side:,} on a side. Add --coarsen {enough}, or crop it."
            )


@dataclass
class Raster:
    values: np.ndarray  # (rows, columns), the first row northmost
    nodata: float | None = None
    georeference: Georeference | None = None
    masked: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)
    # Every other file that the reader depended on, by the name that its copy needs.
    side_files: dict[str, Path] = field(default_factory=dict)

    def missing(self) -> np.ndarray:
        """Return which cells hold no value, and note anything that was assumed."""
        values, nodata = self.values, self.nodata
        missing = np.zeros(values.shape, bool) if self.masked is None else self.masked.copy()
        if values.dtype.kind == "f":
            # The largest floats mark NODATA, and programs round them in different ways.
            missing |= ~(np.abs(values) < _HUGE)
        if nodata is not None and abs(nodata) < _HUGE:
            missing |= values == nodata
            if values.dtype.kind == "f":
                missing |= values == np.float32(nodata)
        elif nodata is None and (usual := values == _USUAL_NODATA).any():
            self.notes.append(f"No NODATA value is declared, so {_USUAL_NODATA} is taken as one.")
            missing |= usual
        lowest = values[~missing].min(initial=0)
        if lowest in (-99, -999, -9999, -32768, -99999):
            self.notes.append(
                f"{lowest:g} is read as a value. If it marks missing cells, declare it as NODATA."
            )
        return missing
