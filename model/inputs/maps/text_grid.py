"""Reading CSV and text grids, with or without the labels that R and pandas add."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from model.inputs.files.coordinates import axis_of, has_both_axes
from model.inputs.files.tables import Record, key_of
from model.inputs.files.textfiles import Row, number, read_text, split_rows
from model.inputs.files.thousands import doubt_in_words, in_doubt
from model.inputs.maps.grid_labels import (
    Labels,
    lists_points,
    only_counts,
    refuse_points,
    spells_an_axis,
    without_labels,
)
from model.inputs.maps.raster import Limits, Raster
from model.support.errors import InputError, shown

MOST_GRID_BYTES = 1_000_000_000
_SAMPLE = 1000  # cells that are enough to show what a comma means
_INDEX_HEADINGS = {
    "",
    "unnamed: 0",
    "index",
    "id",
    "row",
    "rows",
    "rowid",
    "fid",
    "objectid",
    "...1",
    "x.1",
}


def row_values(path: Path, row: Row, fields: list[str]) -> np.ndarray:
    """Return a row's numbers, with NaN for the missing ones."""
    try:
        return np.array(fields, np.float64)
    except ValueError:
        values = [number(field) for field in fields]
    if None in values:
        raise InputError(
            f"{path.name}, line {row.line}: {shown(fields[values.index(None)])} is not a number. "
            "A landscape is a GeoTIFF, an ESRI ASCII grid, or a grid of numbers, with NA for "
            "missing cells."
        )
    return np.array(values, np.float64)


def read_text_grid(path: Path, limits: Limits) -> Raster:
    text = read_text(path, MOST_GRID_BYTES)
    headings, rows = _split_off_headings(path, split_rows(text))
    rows, notes = _as_one_column(rows) if not headings else (rows, [])
    width = len(rows[0].fields())
    limits.check(path.name, len(rows) - 1, width - 1)  # One of each may yet prove to be labels.
    has_index = _has_index(headings, rows, width)

    values = np.empty((len(rows), width - has_index))
    last_filled, row_labels = 0, []
    with_commas: list[str] = []
    for index, row in enumerate(rows):
        fields = row.fields()
        if len(fields) != width:
            raise InputError(
                f"{path.name} has rows of unequal length: line {row.line} has {len(fields)} "
                f"values, but line {rows[0].line} has {width}. Give every row the same number."
            )
        if has_index and Record(row.line, fields[:1]).is_summary():
            raise _has_totals(path, f"line {row.line}")
        values[index] = row_values(path, row, fields[has_index:])
        row_labels += fields[:has_index]
        if len(with_commas) < _SAMPLE and "," in "".join(fields):
            with_commas += [field for field in fields[has_index:] if "," in field]
        while last_filled < width and any(fields[last_filled:]):
            last_filled += 1
    # A delimiter at the end of each line does not make a column.
    kept = max(last_filled, sum(map(bool, headings)) + has_index * (headings[:1] == [""]))
    raster = Raster(values[:, : kept - has_index])
    if field := in_doubt(with_commas):
        raster.notes.append(doubt_in_words(field))
    # With one column, an empty cell is an empty line, or a pair of quotes.
    has_gaps = rows[-1].line - rows[0].line >= len(rows) or text.rstrip().endswith('\n""')
    if width == 1 and has_gaps:
        raster.notes.append("Empty lines are left out. If they are cells, write NA in them.")
    if kept < width:
        raster.notes.append("The last column is empty, and is left out. Write NA to keep it.")
    if re.search(r"\n[ \t\"]*[,;|\t][\s,;|\"]*$", text[-100_000:]):
        raster.notes.append(
            "Empty rows at the end are left out. If they are cells, this shifts the y of every "
            "site: write NA in them to keep them."
        )
    headings = [""] * (width - len(headings)) + headings if headings else []
    corner = headings[0] if headings and has_index else ""
    labels = Labels(corner, row_labels, headings[has_index:kept])
    if Record(0, labels.columns).is_summary():
        raise _has_totals(path, "a column")
    if not headings:
        refuse_points(path, raster.values)
    without_labels(raster, labels)
    refuse_points(path, raster.values)
    limits.check(path.name, *raster.values.shape)
    if width == 1 or raster.values.shape == values.shape:  # Labels show that the columns are real.
        raster.notes += notes
    return raster


def _as_one_column(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Tell one column with decimal commas from two columns, or warn that it could be either."""
    decimal = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
    pairs = []
    for row in rows:
        if row.delimiter == "," and decimal.fullmatch(text := row.text.strip()):
            pairs.append(text)
        elif "," in row.text or number(row.text) is None:
            return rows, []
    if any(re.search(r",0\d|^-0,", each) for each in pairs):  # No whole number is written so.
        note = "It is read as one column with decimal commas. If it has two, put ; between them."
        return [replace(row, delimiter=";") for row in rows], [note]
    if len(pairs) < len(rows) or all(re.fullmatch("[123],[123]", each) for each in pairs):
        return rows, []
    return rows, [
        f"{pairs[0]} is read as two cells. If it is one number, write it with a decimal point."
    ]


def _has_totals(path: Path, where: str) -> InputError:
    return InputError(f"{path.name}: {where} holds totals, not cells. Remove it.")


def _split_off_headings(path: Path, rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Skip titles, and return the column headings, if any, and the rows of cells."""
    headings: list[str] = []
    titled = False
    for index, row in enumerate(rows[:20]):
        fields = row.fields()
        numbers = [number(field) for field in fields]
        named = any(value is None for value in numbers[1:])
        if row.is_blank() and titled and not headings:
            continue
        if numbers[0] is None and not any(fields[1:]):
            headings, titled = [], True
        elif (named and _mostly_words(numbers)) or _labels_columns(row, rows[index + 1 :]):
            headings = fields
        else:
            if has_both_axes(map(key_of, headings)) and not _is_lettered(headings):
                raise lists_points(path)
            return headings, rows[index:]
    raise InputError(
        f"{path.name} holds no grid of numbers. Give a GeoTIFF, an ESRI ASCII grid or a CSV grid."
    )


def _is_lettered(headings: list[str]) -> bool:
    """Are the columns headed A, B, C as in a spreadsheet, so that X and Y are only letters?"""
    return {"V", "W", "X", "Y"} <= {name.upper() for name in headings}


def _mostly_words(numbers: list[float | None]) -> bool:
    return not any(value is not None and not math.isnan(value) for value in numbers)


def _labels_columns(row: Row, below: list[Row]) -> bool:
    """Is this row numbers that head the columns: after a corner, in quotes, or one short?"""
    fields = row.fields()
    if not below:
        return False
    while len(fields) > 1 and not fields[-1]:
        fields.pop()
    if number(fields[0]) is None or not fields[0]:
        first_column = [line.fields()[0] for line in below[:50]]
        named_rows = all(number(field) is None for field in first_column)
        if named_rows and number(fields[0]) is None:
            return False
        if spells_an_axis(fields[0]):  # Its labels may be rounded.
            return True
        return _are_labels(fields[1:]) and (named_rows or _are_labels(first_column))
    quoted = row.text.rstrip().endswith('"') and not below[0].text.rstrip().endswith('"')
    return quoted and _are_labels(fields)


def _are_labels(fields: list[str]) -> bool:
    values = np.array([number(field) for field in fields], np.float64)
    steps = np.diff(values)
    if not (np.isfinite(values).all() and steps.all() and np.allclose(steps, steps[:1], 1e-3)):
        return False
    # A few strata can be evenly spaced by chance.
    return bool(only_counts(values) or not np.isin(values, (1, 2, 3)).all())


def _has_index(headings: list[str], rows: list[Row], width: int) -> bool:
    if headings and (len(headings) == width - 1 or headings[0].lower() in _INDEX_HEADINGS):
        return True
    if headings and number(headings[0]) is None:
        heads_numbers = width > 1 and number(headings[1]) is not None
        if heads_numbers or axis_of(key_of(headings[0])):
            return True
    first_column = [row.fields()[0] for row in rows[:50]]
    only_first_quoted = all(row.text.count('"') == 2 and row.text[0] == '"' for row in rows[:50])
    return width > 1 and (
        all(number(field) is None for field in first_column)
        or (only_first_quoted and _are_labels(first_column))
    )
