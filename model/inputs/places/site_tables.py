"""The ways in which a table's columns could be read as sites."""

import logging
import math
import re
from pathlib import Path
from typing import NamedTuple

from model.inputs.files.coordinates import DEGREES, PLAIN, Axis, axis_of, degrees
from model.inputs.files.tables import Record, Table, is_finite, key_of, read_table
from model.inputs.files.textfiles import number
from model.support.errors import InputError, shown

NAME_HEADINGS = (
    *("name", "site", "sitename", "label", "id", "siteid", "individuallocalidentifier"),
    *("locality", "location", "waypoint", "ident", "title", "station", "place", "gbifid"),
)
_NEEDED = "columns headed x and y, or lon and lat"
_DOUBTFUL = {
    "visible": ("false|0$", "are flagged as outliers, but are used as sites"),
    "occurrencestatus": ("absent", "record an absence, but are used as sites"),
    "geodeticdatum|datum": (
        "ed.?50|nad.?27|osgb|tokyo|agd|pulkovo",
        "have an old datum, but degrees are read as WGS 84, which can be some 200 m away",
    ),
}
_log = logging.getLogger("dispersal_lab")


class Site(NamedTuple):
    name: str  # empty if it has none
    x: float
    y: float
    where: str  # for messages


class Reading(NamedTuple):
    """Sites as one pair of columns, or one file of points, gives them."""

    words: str
    kind: str  # as in coordinates.py
    sites: list[Site]
    crs: str = ""  # if the file says
    utm_zones: tuple[int, ...] = ()  # by site


def table_readings(path: Path) -> list[Reading]:
    """Return a reading for each pair of columns that could be x and y."""
    table = read_table(path, _has_both_axes, _NEEDED)
    pairs = _headed_pairs(table) if table.headings else _bare_pairs(table)
    table = table.without([r for r in table.records if _is_total(table, r, pairs[0][1])])
    readings, errors = [], []
    for kind, columns in pairs:
        try:
            readings.append(_reading(table, kind, columns))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    for headings, (pattern, words) in _DOUBTFUL.items():
        for column in table.headed(headings.split("|")):
            if rows := sum(bool(re.match(rf"(?i)({pattern})", f)) for f in table.column(column)):
                _log.warning("Warning: %s: %d of its rows %s.", table.name, rows, words)
    return readings


def _has_both_axes(keys: list[str]) -> bool:
    return {axis.north for key in keys if (axis := axis_of(key))} == {0, 1}


def _headed_pairs(table: Table) -> list[tuple[str, tuple[int, int]]]:
    axes: dict[int, Axis] = {
        column: axis
        for column, each in enumerate(table.headings)
        if (axis := axis_of(key_of(each)))
    }
    east, north = ([column for column in axes if axes[column].north == at] for at in (0, 1))
    # R's read.csv calls a column of row numbers X.
    numbering = [
        column for column in east if table.headings[column] == "X" and _counts(table, column)
    ]
    if numbering and len(east) > len(north):
        east.remove(numbering[0])
    alike = [(x, y) for x in east for y in north if axes[x].kind == axes[y].kind]
    if alike:
        return [(axes[x].kind, (x, y)) for x, y in alike]
    return [(PLAIN, (x, y)) for x in east for y in north]


def _counts(table: Table, column: int) -> bool:
    fields = [each.fields[column] for each in table.records if not each.is_summary()]
    return all(map(str.isdigit, fields)) and len(set(fields)) == len(fields)


def _bare_pairs(table: Table) -> list[tuple[str, tuple[int, int]]]:
    numeric = [column for column, field in enumerate(table.records[0].fields) if is_finite(field)]
    if not (pairs := [(PLAIN, (x, x + 1)) for x in numeric if x + 1 in numeric]):
        raise InputError(f"{table.name} needs {_NEEDED}.")
    return pairs


def _is_total(table: Table, record: Record, columns: tuple[int, int]) -> bool:
    """Tell a spreadsheet's last row from a site: by its label and by its arithmetic."""
    names = _name_column(table, columns)
    unnamed = record is table.records[-1] and names is not None and not record.fields[names]
    if not (record.is_summary() or unnamed):
        return False
    others = [each for each in table.records if each is not record and not each.is_summary()]
    in_doubt = InputError(
        f"{table.name}, line {record.line} could be a site or a row of totals. Remove the row, or "
        "give the site a name of its own."
    )
    for column in columns:
        values = [number(each.fields[column]) or 0 for each in others]
        given, middle = number(record.fields[column]), sum(values) / max(len(values), 1)
        if given is None or math.isnan(given):
            continue
        # As shown, a total may be rounded.
        places = len(re.split("[.,]", record.fields[column] + ".")[1])
        totals = (sum(values), middle) if record.is_summary() else (sum(values),)
        if not (others and any(abs(given - each) <= 0.51 * 10.0**-places for each in totals)):
            if record.is_summary():
                raise in_doubt
            return False
    if not record.is_summary() and len(others) > 1:
        raise in_doubt
    return record.is_summary()


def _name_column(table: Table, columns: tuple[int, int]) -> int | None:
    others = [column for column in range(table.width) if column not in columns]
    if table.headings:
        return next(iter(table.headed(NAME_HEADINGS)), None)
    worded = [column for column in others if number(table.records[0].fields[column]) is None]
    return next(iter(worded or others), None)


def _reading(table: Table, kind: str, columns: tuple[int, int]) -> Reading:
    names, sites = _name_column(table, columns), []
    for line, fields in table.records:
        pair = [fields[column] for column in columns]
        x, y = (degrees(f, axis) if kind == DEGREES else number(f) for axis, f in enumerate(pair))
        if x is None or y is None or not math.isfinite(x + y):
            raise InputError(
                f"{table.name}, line {line}: a site is two numbers, x and y, without thousands "
                f"separators; not {shown(pair)}. Mend the row, or remove it."
            )
        if kind == DEGREES:
            x, y = (
                _signed(table, fields, at, value) for at, value in zip(columns, (x, y), strict=True)
            )
        name = "" if names is None else fields[names]
        sites.append(Site(name, x, y, shown(name) if name else f"on line {line}"))
    zones = [
        int(zone[0])
        for column in table.headed(("utmzone", "zone"))[:1]
        if kind != DEGREES and (key_of(table.headings[column]) != "zone" or kind != PLAIN)
        for field in table.column(column)
        if (zone := re.match(r"\d\d?(?=\s*[A-Za-z]?$)", field)) and 1 <= int(zone[0]) <= 60
    ]
    words = " and ".join(map(table.title, columns))
    crs = "" if kind == DEGREES else _stated_crs(table)
    return Reading(words, kind, sites, crs, tuple(zones) * (len(zones) == len(sites)))


def _signed(table: Table, fields: list[str], column: int, value: float) -> float:
    """Heed a W or an S in the heading, or in a column of its own, as GPS loggers write."""
    said = re.search(r"(?i)(?:\b|_|°)(w|west|s|south)\W*$", table.headings[column])
    for beside in range(column + 1, min(column + 2, table.width)):
        if re.search("^$|^[nsew]{2}$|hemi|dir|ref|indicator", key_of(table.headings[beside])):
            said = said or re.fullmatch("(?i)w|west|s|south", fields[beside])
    return -abs(value) if said else value


def _stated_crs(table: Table) -> str:
    stated = {
        f"EPSG:{code[1]}"
        for column in table.headed(("epsg", "epsgcode", "srid", "crs"))[:1]
        for field in table.column(column)
        if (code := re.fullmatch(r"(?i)(?:epsg:?\s*)?(\d{4,6})", field))
    }
    if len(stated) > 1:
        raise InputError(
            f"{table.name} mixes {' and '.join(sorted(stated))}. Convert the sites to one."
        )
    return "".join(stated)
