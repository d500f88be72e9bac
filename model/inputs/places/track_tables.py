"""The fixes in a table from Movebank, amt, adehabitat or a collar."""

import logging
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from model.inputs.files.coordinates import DEGREES, axis_of, degrees, partners
from model.inputs.files.tables import Table, key_of, read_table
from model.inputs.files.textfiles import number
from model.inputs.files.thousands import doubt_in_words, in_doubt, without_separators
from model.inputs.files.times import read_times
from model.inputs.places.site_tables import Reading, Site
from model.support.errors import InputError, shown

_ANIMAL = (
    "individuallocalidentifier",
    "animalid",
    "animal",
    "animalname",
    "individual",
    "individualid",
    "id",
    "name",
    "devicename",
    "deviceid",
    "idcollar",
    "collarid",
    "collar",
    "taglocalidentifier",
    "tagid",
    "trackid",
    "deploymentid",
    "tagident",
    "birdid",
    "serial",
)
_TIME = (
    "timestamp",
    "t",
    "gpsfixtime",
    "acquisitiontime",
    "datetime",
    "datetimeutc",
    "datetimegmt",
    "utcdatetime",
    "fixtime",
)
_DATE_AND_CLOCK = (
    ("utcdate", "utctime"),
    ("gmtdate", "gmttime"),
    ("date", "time"),
    ("lmtdate", "lmttime"),
)
_NO_FIX = (0, -99, -999, -9999, -99999, 9999, 99999)
_NEEDED = "columns headed x and y, easting and northing, or longitude and latitude"
_OUTLIER = {
    "visible": "false",
    "manuallymarkedoutlier": "true",
    "algorithmmarkedoutlier": "true",
    "predeploymentdata": "yes",
}
_log = logging.getLogger("dispersal_lab")


class Fixes(NamedTuple):
    reading: Reading  # Each is a site, named after its animal.
    seconds: np.ndarray | None
    order: np.ndarray  # the seconds; or else a count in no known unit; or else the rows' numbers


def read_fixes(path: Path, *, prefer_degrees: bool) -> Fixes:
    table = read_table(path, lambda keys: bool(_pairs(keys)), _NEEDED)
    if not table.headings:
        raise InputError(f"{path.name} needs {_NEEDED}.")
    found = []
    for kind, columns in _pairs(list(map(key_of, table.headings))):
        if kind != DEGREES:
            table = without_separators(table, columns)
        found.append((kind, columns, _positions(table, kind, columns)))
    kind, columns, points = max(
        found,
        key=lambda each: (
            np.isfinite(each[2]).all(axis=1).sum(),
            (each[0] == DEGREES) == prefer_degrees,
        ),
    )
    if kind != DEGREES:
        _check_marks(table, columns)
    times = _time_fields(table)
    kept = np.isfinite(points).all(axis=1) & ~np.isin(points, _NO_FIX).all(axis=1)
    for heading, mark in _OUTLIER.items():
        for column in table.headed([heading]):
            kept &= [each.lower() != mark for each in table.column(column)]
    if times:
        kept &= [each.upper() not in ("", "NA", "NAN", "NAT", "N/A", "NULL") for each in times]
    if not kept.any():
        needed = "coordinates and a time" if times else "coordinates"
        raise InputError(f"{path.name} has no usable fix with {needed}. Check its columns.")
    if not kept.all():
        _log.warning("%s: %d failed or flagged fixes are left out.", path.name, (~kept).sum())
    rows = np.flatnonzero(kept)
    seconds = read_times([times[row] for row in rows], path.name) if times else None
    counts = np.array([number(times[row]) if times else row for row in rows], float)
    order = counts if seconds is None else seconds
    in_order = rows[np.argsort(order, kind="stable")]
    coordinates = {column for _, pair, _ in found for column in pair}
    names = _animals(table) or _hidden_animals(table, in_order, points, coordinates)
    sites = [
        Site(
            names[row], points.item(row, 0), points.item(row, 1), f"line {table.records[row].line}"
        )
        for row in rows
    ]
    return Fixes(Reading(" and ".join(map(table.title, columns)), kind, sites), seconds, order)


def _pairs(keys: list[str]) -> list[tuple[str, tuple[int, int]]]:
    """Return the kind and the columns of each pair that could be a fix's place."""
    axes = {column: axis for column, key in enumerate(keys) if (axis := axis_of(key))}
    pairs = [
        (axis.kind, (east, north))
        for east, axis in axes.items()
        for north in [next((c for c, other in axes.items() if other == (axis.kind, 1)), None)]
        if not axis.north and north is not None
    ]
    return pairs or partners(keys)


def _positions(table: Table, kind: str, columns: tuple[int, int]) -> np.ndarray:
    points = np.full((len(table.records), 2), np.nan)
    for row, (line, fields) in enumerate(table.records):
        for axis, column in enumerate(columns):
            value = degrees(fields[column], axis) if kind == DEGREES else number(fields[column])
            if value is None and re.search(r"\d", fields[column]):
                raise InputError(
                    f"{table.name}, line {line}: {shown(fields[column])} is not a coordinate. "
                    "Correct it, or remove the row."
                )
            points[row, axis] = np.nan if value is None else value
    return points


def _check_marks(table: Table, columns: tuple[int, int]) -> None:
    """Without a map, nothing else would show that 412,345 was read 1000 times too small."""
    field = in_doubt([each for column in columns for each in table.column(column)])
    if "," in field:
        raise InputError(
            f"{table.name}: in coordinates such as {field}, the comma could mark thousands or "
            "decimals. Save them without thousands separators, and with a decimal point."
        )
    if field:
        _log.warning("Warning: %s: %s", table.name, doubt_in_words(field))


def _time_fields(table: Table) -> list[str]:
    keys = [key_of(each) for each in table.headings]
    # A heading such as "Fix Time" is only the time of day if "Fix Date" stands beside it.
    pairs = [
        (key.replace("time", "date"), key)
        for key in keys
        if "time" in key and key.replace("time", "date") in keys
    ]
    if whole := table.headed(each for each in _TIME if each not in dict(pairs).values()):
        # Lotek has both, and local time jumps.
        return table.column(
            min(whole, key=lambda column: "local" in table.headings[column].lower())
        )
    for date, clock in (*_DATE_AND_CLOCK, *pairs):
        if (dates := table.headed([date])) and (clocks := table.headed([clock])):
            return list(map(_joined, table.column(dates[0]), table.column(clocks[0])))
    parts = [table.headed([name]) for name in ("year", "month", "day", "hour", "minute")]
    if all(parts[:3]):
        columns = [table.column(each[0]) if each else ["0"] * len(table.records) for each in parts]
        return [
            f"{y}-{m}-{d} {h}:{minute:0>2}" for y, m, d, h, minute in zip(*columns, strict=True)
        ]
    others = [
        column for column, each in enumerate(table.headings) if re.search("(?i)date|time", each)
    ]
    if len(others := table.headed(("date", "time")) or others) > 1:
        raise InputError(
            f"{table.name} could have its times in {' or '.join(map(table.title, others))}. "
            "Change the heading of the right one to timestamp."
        )
    return table.column(others[0]) if others else []


def _joined(date: str, clock: str) -> str:
    day, part = number(date), number(clock)
    if day is not None and part is not None and part < 1:  # A spreadsheet's numbers.
        return str(day + part)
    return f"{re.sub(r'[T ]00:00(:00)?$', '', date)} {clock}" if date and clock else ""


def _animals(table: Table) -> list[str]:
    for column in table.headed(_ANIMAL):
        names = table.column(column)
        if any(names) and 2 * len(set(names)) <= len(names):  # Otherwise it numbers the fixes.
            return names
    return []


def _hidden_animals(
    table: Table, rows: np.ndarray, points: np.ndarray, coordinates: set[int]
) -> list[str]:
    """Find an id under an unknown heading, without which the track leaps between animals."""

    def steps(some: np.ndarray) -> np.ndarray:
        return np.hypot(*np.diff(points[some], axis=0).T)

    merged = np.median(steps(rows)) if len(rows) > 1 else 0
    for column in sorted(set(range(table.width)) - coordinates):
        names = np.array(table.column(column))
        if 1 < len(distinct := set(names[rows])) <= len(rows) / 10:
            apart = np.concatenate([steps(rows[names[rows] == each]) for each in distinct])
            if np.median(apart) < merged / 3:
                _log.warning(
                    "Warning: %s: %s is taken to name the animals.", table.name, table.title(column)
                )
                return names.tolist()
    return [""] * len(table.records)
