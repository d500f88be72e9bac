"""What is not cells in a text grid: labels, which may say where north is, and lists of points."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from model.inputs.files.coordinates import DEGREES, axis_of, degrees
from model.inputs.files.tables import key_of
from model.inputs.maps.raster import Raster
from model.support.errors import InputError

_WIDEST_LIST = 8
_IF_CELLS = "If it holds cells, save the grid with headings, or as ESRI ASCII."


class Labels(NamedTuple):
    corner: str  # the heading over the rows' labels
    rows: list[str]
    columns: list[str]


def lists_points(path: Path) -> InputError:
    return InputError(
        f"{path.name} lists points, a row for each. Export the map as a grid instead: GeoTIFF or "
        "ESRI ASCII, for example with gdal_translate."
    )


def refuse_points(path: Path, values: np.ndarray) -> None:
    """Refuse a narrow grid in which two neighbouring columns look like x and y."""
    rows, width = values.shape
    if (
        not 3 <= width <= _WIDEST_LIST
        or rows < 4
        or (rows < 9 and np.isin(values, (1, 2, 3)).all())
    ):
        return
    for first in range(width - 1):
        pair = values[:, first : first + 2]
        if not np.isfinite(pair).all() or len(np.unique(pair, axis=0)) < 0.9 * rows:
            continue
        x, y = np.unique(pair[:, 0]), np.unique(pair[:, 1])
        on_a_lattice = min(len(x), len(y)) > 1 and _is_spaced(x) and _is_spaced(y)
        is_full = len(x) * len(y) == rows == len(np.unique(pair, axis=0))
        in_order = any(_is_sorted(column) for column in pair.T)
        is_sparse = rows >= 12 and len(x) * len(y) <= 4 * rows and in_order
        rest = np.delete(values, [first, first + 1], axis=1)
        is_scattered = (
            (rows >= 8 or abs(pair).min() > 100 * abs(rest).max())
            and min(len(x), len(y)) > 2 + (rows >= 8)
            and _apart(x, y)
            and any(_apart(x, column) and _apart(y, column) for column in rest.T)
            and not (_is_spaced(pair[:, 0]) and _is_spaced(pair[:, 1]))
        )
        if (on_a_lattice and ((is_full and (in_order or rows >= 12)) or is_sparse)) or is_scattered:
            raise lists_points(path)


def _is_sorted(values: np.ndarray) -> bool:
    return bool((np.diff(values) >= 0).all() or (np.diff(values) <= 0).all())


def _is_spaced(values: np.ndarray) -> bool:
    """Are the values evenly spaced, but for rounding?"""
    steps = np.diff(values)
    return bool(
        len(steps) and steps.all() and np.allclose(steps, np.median(steps), rtol=0.15, atol=0)
    )


def _apart(one: np.ndarray, other: np.ndarray) -> bool:
    other = _present(other)
    return bool(other.size and (one.min() > other.max() or one.max() < other.min()))


def _present(values: np.ndarray) -> np.ndarray:
    return values[np.isfinite(values) & (values != -9999)]


def spells_an_axis(heading: str) -> bool:
    """Is a heading a word such as lat? A lone X or Y may be only a letter."""
    return len(heading) > 1 and bool(axis_of(key_of(heading)))


def without_labels(raster: Raster, labels: Labels) -> None:
    """Take any labels out of the values, and turn the grid north up if they show that it is not."""
    corner, rows, columns = labels.corner, _numbers(labels.rows), _numbers(labels.columns)
    for place, heading in reversed(list(enumerate(labels.columns))):
        if spells_an_axis(heading) or (heading == "y" and "w" not in labels.columns):
            corner, rows = heading, raster.values[:, place]
            raster.values, columns = np.delete(raster.values, place, 1), np.delete(columns, place)
    if not labels.columns:
        has_corner = not labels.rows and _has_corner(raster.values)
        columns = _split_off_first(raster, "row", has_corner)
    if not len(rows) and (first := _split_off_first(raster, "column", False)).size:
        rows, columns = first, columns[1:]

    axis = axis_of(key_of(re.split(r"[\\/]", corner)[0]))
    if (
        axis
        and not axis.north
        and (axis.kind == DEGREES or not only_counts(rows))
        and corner != "X"
    ):
        raster.values, rows, columns = raster.values.T, columns, rows
        raster.is_turned = True
        raster.notes.append(f"The rows are labelled {corner}, so they are taken to run east.")
    if len(rows) > 1 and (np.diff(rows) > 0).all():
        is_coordinate = axis and corner != "X" and (axis.kind == DEGREES or not only_counts(rows))
        if is_coordinate or not (
            rows[0] in (0, 1) or ((rows % 1 == 0).all() and np.diff(rows).min() == 1)
        ):
            raster.values, raster.is_turned = raster.values[::-1], True
            raster.notes.append(
                f"The rows' labels increase from {rows[0]:.10g} to {rows[-1]:.10g}, so the last "
                "row is taken as north. If the first row is north, leave the labels out."
            )
        elif corner != "X" and (axis or not only_counts(rows)):
            raster.notes.append(
                "The rows' labels increase, but may be only row numbers, so the first row is taken "
                "as north. If the last row is north, reverse the rows."
            )
    if len(columns) > 1 and (np.diff(columns) < 0).all():
        raster.values, raster.is_turned = raster.values[:, ::-1], True
        raster.notes.append("The columns' labels decrease, so the last column is taken as west.")
    for line, values in (("rows", rows), ("columns", columns)):
        if len(values) > 2 and np.isfinite(values).all() and not _is_spaced(values):
            raster.notes.append(f"The labels of the {line} are uneven. Check for gaps and order.")


def _numbers(labels: list[str]) -> np.ndarray:
    return np.array([_place_of(label) for label in labels], np.float64)


def _place_of(label: str) -> float:
    """Read a label such as 45.5, 45N, y100, or R's interval (45,46]."""
    marked = re.fullmatch(r"(?i)(?:[xy]|lat|lon)[ _=]?(-?\d[\d.]*)|[(\[](.+?), ?.+[)\]]", label)
    readings = (degrees(marked[1] or marked[2] if marked else label, axis) for axis in (0, 1))
    return next((each for each in readings if each is not None), math.nan)


def only_counts(values: np.ndarray) -> bool:
    return bool(len(values) and values[0] in (0, 1) and (np.diff(values) == 1).all())


def _stands_apart(first: np.ndarray, rest: np.ndarray) -> bool:
    """Is a line evenly spaced and unlike all the cells, which are no plain gradient?"""
    first = first[1:] if len(first) and np.isnan(first[0]) else first  # an empty corner
    if not (np.isfinite(first).all() and _is_spaced(first) and _apart(first, rest)):
        return False
    if len(first) <= 3:  # So few can be even and apart by chance.
        return bool(abs(first).min() > 10 * max(abs(_present(rest)).max(), 1))
    return not _is_spaced(rest[len(rest) // 2])


def _has_corner(values: np.ndarray) -> bool:
    inner = values[1:, 1:]
    return (
        inner.size > 0
        and _stands_apart(values[0, 1:], inner)
        and _stands_apart(values[1:, 0], inner.T)
    )


def _split_off_first(raster: Raster, line: str, has_corner: bool) -> np.ndarray:
    """Take a first row or column as labels if it counts, or is coordinates, and say so."""
    values = raster.values if line == "row" else raster.values.T
    if len(values) < 2 or values.shape[1] < 2:
        return np.empty(0)
    first, rest = values[0], values[1:]
    # 1, 2, 3 are strata, and on a plain gradient every line counts.
    counts = (
        only_counts(first) and (first[0] == 0 or len(first) > 3) and not (np.diff(rest) == 1).all()
    )
    if not (counts or has_corner or _stands_apart(first, rest)):
        return np.empty(0)
    raster.values = rest if line == "row" else rest.T
    raster.notes.append(
        f"The first {line} counts from {first[int(has_corner)]:.10g} to {first[-1]:.10g}, so it is "
        f"taken as labels. {_IF_CELLS}"
    )
    return first
