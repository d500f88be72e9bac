"""A grid of values as read from a file, and where it lies on the ground."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from model.inputs.files.sources import Source
from model.parameters import MapReading
from model.support.errors import InputError

MOST_FILE_CELLS = 100_000_000
MOST_CELLS = 25_000_000
LONGEST_SIDE = 50_000
MOST_UNPACKED = 1_000_000_000
ANY_COARSENING = 10**6  # With this, only the size of the file counts.
_MOST_LISTED = 100
_USUAL_NODATA = -9999
_HUGE = 1e30
_SLIVER = 1e-4  # of a cell: rounding, not a wish for one more row
_FILLS = (
    *(-1, -99, -999, -9999, -99999, -3000, 999, 9999, 99999),
    *(-128, 127, 255, -32768, -32767, 32767, 65535, -(2**31), 1 - 2**31, 2**31 - 1, 2**32 - 1),
)


@dataclass(frozen=True)
class Georeference:
    """The north-west corner and the cell size, in map units."""

    west: float
    north: float
    cell_width: float
    cell_height: float
    crs: str = ""  # as WKT; empty if unknown

    @classmethod
    def of_cells(cls, rows: int) -> "Georeference":
        """A map with no coordinates counts its cells from 0, at the south-west corner."""
        return cls(0, rows, 1, 1)

    @property
    def unit(self) -> str:
        """The name of the map unit, as far as the CRS tells."""
        crs = horizontal(self.crs)
        if crs.upper().startswith("GEO"):
            return "degree"
        units = re.findall(r'UNIT\["([^"]+)"', crs)
        return re.sub(r"^met(er|re)s?$|^m$", "metre", units[-1].lower()) if units else "map unit"

    @property
    def transform(self) -> tuple[float, ...]:
        """As `rasterio.Affine` takes it."""
        return self.cell_width, 0, self.west, 0, -self.cell_height, self.north

    def centres(self, x: np.ndarray, y: np.ndarray, height: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the map coordinates of cells' centres, on a map of `height` cells."""
        return (
            self.west + (x + 0.5) * self.cell_width,
            self.north - (height - y - 0.5) * self.cell_height,
        )

    def in_cells(self, points: np.ndarray, height: int) -> np.ndarray:
        """Turn rows of (x, y) into cells from the south-west corner, with fractions."""
        from_north_west = (points - [self.west, self.north]) / [self.cell_width, self.cell_height]
        return from_north_west + np.array([0, height])

    def edges(self, rows: int, columns: int) -> tuple[float, float, float, float]:
        """Return west, south, east and north."""
        south, east = self.north - rows * self.cell_height, self.west + columns * self.cell_width
        return self.west, south, east, self.north

    def edges_in_words(self, rows: int, columns: int) -> str:
        west, south, east, north = self.edges(rows, columns)
        return f"x runs from {west:.10g} to {east:.10g} and y from {south:.10g} to {north:.10g}"


def horizontal(crs: str) -> str:
    """Return the part of a WKT that places cells on the ground, without any system of heights."""
    if not (start := re.search(r"\b(PROJCR?S|GEOGCR?S|GEODCRS)\[", crs, re.IGNORECASE)):
        return crs
    depth = 0
    for mark in re.finditer(r'"[^"]*"|[][]', crs[start.start() :]):
        depth += {"[": 1, "]": -1}.get(mark[0], 0)
        if depth == 0:
            return crs[start.start() : start.start() + mark.end()]
    return crs


class Window(NamedTuple):
    """The part of a north-up grid that is wanted."""

    rows: range
    columns: range
    georeference: Georeference | None
    notes: list[str]

    def as_stored(self, shape: tuple[int, ...], flips: tuple[bool, bool]) -> list[tuple[int, int]]:
        """Return the start and stop of its rows and its columns, in a grid that may be flipped."""
        return [
            (side - part.stop, side - part.start) if flip else (part.start, part.stop)
            for part, side, flip in zip((self.rows, self.columns), shape, flips, strict=True)
        ]


def window_of(
    name: str,
    shape: tuple[int, ...],
    place: Georeference | None,
    crop: tuple[float, ...] | None,
    option: str = "crop",
) -> Window:
    """Return the cells that `crop` touches."""
    if crop is None:
        return Window(range(shape[0]), range(shape[1]), place, [])
    grid = place or Georeference.of_cells(shape[0])
    west, east = ((x - grid.west) / grid.cell_width for x in (crop[0], crop[2]))
    north, south = ((grid.north - y) / grid.cell_height for y in (crop[3], crop[1]))
    rows, columns = (
        range(math.floor(max(low + _SLIVER, 0)), math.ceil(min(high - _SLIVER, side)))
        for low, high, side in ((north, south, shape[0]), (west, east, shape[1]))
    )
    sides = grid.edges(*shape)
    extent = ",".join(f"{side:.10g}" for side in sides)
    # R's terra and raster give a window as west, east, south, north.
    fits_in_rs_order = sides[0] <= crop[1] <= sides[2] and sides[1] <= crop[2] <= sides[3]
    hint = ""
    if fits_in_rs_order:
        hint = " The order is west,south,east,north, not xmin,xmax,ymin,ymax."
    if not (rows and columns):
        raise InputError(
            f"{option} holds no cell of {name}, which covers {extent}. Give it in those units."
            + hint
        )
    beyond = min(west, north) < -1 or east > shape[1] + 1 or south > shape[0] + 1
    corner = replace(
        grid,
        west=grid.west + columns.start * grid.cell_width,
        north=grid.north - rows.start * grid.cell_height,
    )
    notes = []
    if beyond:
        notes.append(
            f"{option} reaches beyond the map, which covers {extent}, and is cut to it.{hint}"
        )
    return Window(rows, columns, corner if place else None, notes)


class Limits(NamedTuple):
    coarsen: int = 1
    most_cells: int = MOST_CELLS
    most_file_cells: int = MOST_FILE_CELLS
    longest_side: int = LONGEST_SIDE
    most_unpacked: int = MOST_UNPACKED
    trusted: bool = True  # to name the files beside it, as an upload or a download is not
    is_upload: bool = False

    def for_reading(self, reading: MapReading) -> "Limits":
        """How many cells a cell size gives is known only once the file has been read."""
        return self._replace(coarsen=ANY_COARSENING if reading.cell_size else reading.coarsen)

    def check(self, name: str, rows: int, columns: int) -> None:
        """Refuse a map that is too large, before its cells are read."""
        size = f"{name} has {rows:,} rows and {columns:,} columns"
        if rows * columns > self.most_file_cells:
            raise InputError(
                f"{size}, over the limit of {self.most_file_cells:,} cells in a file. "
                "Cut out the study area with --crop W,S,E,N, or in a GIS."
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

    def check_block(self, name: str, size: int) -> None:
        """Refuse a tile, strip or chunk of too many bytes: it is unpacked whole, for any cell."""
        most = max(self.most_unpacked, 8 * self.most_file_cells)
        if size > most:
            raise InputError(
                f"{name} is stored in blocks of {size // 10**6:,} MB, over the limit of "
                f"{most // 10**6:,} MB. Save it with smaller ones, for example with: "
                "gdal_translate -co TILED=YES FILE map.tif"
            )


def chosen_band(name: str, layers: list[tuple[str, int]], band: int | None) -> tuple[int, int]:
    """Given each layer's title and number of bands, return a layer's index and its band from 1."""
    total, before, named = sum(count for _, count in layers), 0, []
    if not total:
        raise InputError(f"{name} holds no raster. Export the map as GeoTIFF.")
    wanted = 1 if band is None and total == 1 else band or 0
    for index, (title, count) in enumerate(layers):
        if before < wanted <= before + count:
            return index, wanted - before
        if title and count:
            numbers = f"{before + 1}-{before + count}" if count > 1 else before + 1
            named.append(f"{numbers} {title}")
        before += count
    if len(named) > _MOST_LISTED:
        named[_MOST_LISTED:] = [f"and {len(named) - _MOST_LISTED:,} more, which gdalinfo lists"]
    listed = f" ({', '.join(named)})" if named else ""
    raise InputError(
        f"{name} has {total} band{'s' * (total > 1)}{listed}. Add --band and the habitat's number."
    )


@dataclass
class Raster:
    values: np.ndarray  # (rows, columns), the first row northmost
    nodata: float | None = None
    georeference: Georeference | None = None
    masked: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)
    scale: float = 1
    offset: float = 0
    # Every other file that the reader depended on, by the name that its copy needs.
    side_files: dict[str, Path] = field(default_factory=dict)
    is_turned: bool = False  # flipped or transposed, to bring north to the top

    def sources(self, path: Path) -> tuple[Source, ...]:
        """Return the file that this was read from, and then its side files."""
        return Source.of(path), *(Source.of(each, name) for name, each in self.side_files.items())

    def cut(self, window: Window) -> None:
        """Keep only a window of a grid that was read whole."""
        part = tuple(slice(each.start, each.stop) for each in (window.rows, window.columns))
        self.values, self.georeference = self.values[part], window.georeference
        self.notes += window.notes

    def missing(self, also: float | None = None) -> np.ndarray:
        """Return which cells hold no value, and note anything that was assumed."""
        values, nodata = self.values, self.nodata
        missing = np.zeros(values.shape, bool) if self.masked is None else self.masked.copy()
        if values.dtype.kind == "f":
            # The largest floats mark NODATA, and programs round them in different ways.
            missing |= ~(np.abs(values) < _HUGE)
        if nodata is not None:
            missing |= self._equal(nodata)
        elif (usual := values == _USUAL_NODATA).any():
            if also != _USUAL_NODATA:
                self.notes.append(
                    f"No NODATA value is declared, so {_USUAL_NODATA} is taken as one."
                )
            missing |= usual
        if also is not None:
            missing |= (further := self._equal(also))
            if abs(also) < _HUGE and not further.any():
                self.notes.append(f"No cell holds {also:.10g}, which was given as nodata.")
        return missing

    def _equal(self, value: float) -> np.ndarray:
        if not abs(value) < _HUGE:
            return np.zeros(self.values.shape, bool)
        equal = self.values == float(value)
        if self.values.dtype.kind == "f":
            equal |= self.values == np.float32(value)
        return equal


def scaled_values(stored: np.ndarray, scale: float, offset: float) -> np.ndarray:
    """Scale and round, so that a stored 57 with a scale of 0.01 meets a threshold of 0.57."""
    digits = 9 - math.floor(math.log10(abs(scale) or 1))
    return (stored.astype(np.float64) * scale + offset).round(digits)


def damaged(name: str, kind: str) -> InputError:
    return InputError(
        f"{name} is a damaged or truncated {kind}, or holds no raster. Copy it again, or export "
        "the map as GeoTIFF."
    )


def suspected_fills(values: np.ndarray) -> list[str]:
    """Warn of a lowest or highest value that is a usual fill, or lies far from all the others."""
    notes = []
    for extreme in dict.fromkeys((values.min(), values.max())):
        others = values[values != extreme]
        if not others.size:
            continue
        low, high = float(others.min()), float(others.max())
        gap = max(low - float(extreme), float(extreme) - high)
        is_usual = float(extreme) in _FILLS and (gap > 1 or (extreme == -1 and low >= 0))
        is_far = gap > 100 * (high - low) > 0 and len(values) - len(others) > 1
        if is_usual or is_far:
            notes.append(
                f"{extreme:.10g} is read as a value. If it marks missing cells, add --nodata "
                f"{extreme:.10g}."
            )
    return notes
