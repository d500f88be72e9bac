"""The ways in which a table's columns could be read as sites."""

import logging
import math
import re
from itertools import compress
from pathlib import Path
from typing import NamedTuple

from model.inputs.files.coordinates import (
    DEGREES,
    PLAIN,
    Axis,
    axis_of,
    degrees,
    has_both_axes,
    partners,
)
from model.inputs.files.tables import Record, Table, check_computed, is_finite, key_of, read_table
from model.inputs.files.textfiles import number
from model.inputs.files.thousands import without_separators
from model.support.errors import InputError, shown

NAME_HEADINGS = (
    *("name", "site", "sitename", "label", "id", "siteid", "individuallocalidentifier"),
    *("locality", "location", "waypoint", "ident", "title", "station", "place", "gbifid"),
)
WGS84 = "EPSG:4326"
WGS84_NAMES = (WGS84, "EPSG:4979", "OGC:CRS84")
_NEEDED = "columns headed x and y, or lon and lat"
_DOUBTFUL = {
    "visible": ("false|0$", "are flagged as outliers, but are used as sites"),
    "occurrencestatus": ("absent", "record an absence, but are used as sites"),
}
_GEOMETRY = ("geometry", "wkt", "geom", "thegeom", "shape", "wktgeom")
_POINT = re.compile(
    r"(?i)(?:SRID=(\d+);)?(?:(?:MULTI)?POINT\s*Z?M?|c)\s*\(+\s*([^\s,()]+),?\s+([^\s,()]+)[^,]*?\)+"
)
_HEMISPHERE_HEADING = re.compile("^$|^[nsew]{2}$|hemi|dir|ref|indicator")
_HEMISPHERE = re.compile("(?i)[nsew]?|north|south|east|west")
_DATUMS = ("geodeticdatum", "datum")
SYSTEM_HEADINGS = ("epsg", "epsgcode", "srid", "crs", *_DATUMS)
_CODE = re.compile(r"(?i)(?:(?:urn:ogc:def:crs:)?epsg:*\s*)?(\d{4,6})(?:\.0)?")
_DEFINITION = re.compile(r"(PROJ|GEOG|GEOD|BOUND|COMPOUND)CR?S\[|COMPD_CS\[")
_NEAR_WGS84 = re.compile(r"(?i)wgs|world geodetic|etrs|nad.?83|gda|nzgd.?2000|sirgas|jgd|$")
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
    systems: tuple[str, ...] = ()  # each site's CRS, if the file says
    utm_zones: tuple[int, ...] = ()  # by site
    unused: tuple[tuple[str, list[str]], ...] = ()  # the other columns, and their fields
    warnings: tuple[str, ...] = ()
    has_multipoints: bool = False  # Several sites then come from one row.


def table_readings(path: Path, encoding: str | None) -> list[Reading]:
    """Return a reading for each pair of columns that could be x and y."""
    table = read_table(path, _could_head_sites, _NEEDED, encoding)
    if table.headings and not _headed_pairs(table):
        table = _with_geometry_split(table)
    pairs = _headed_pairs(table) if table.headings else _bare_pairs(table)
    for kind, columns in pairs:
        if kind != DEGREES:
            table = without_separators(table, columns)
    table = table.without([r for r in table.records if _is_total(table, r, pairs[0][1])])
    readings, errors = [], []
    for kind, columns in pairs:
        try:
            readings.append(_reading(table, kind, columns))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    for heading, (pattern, words) in _DOUBTFUL.items():
        for column in table.headed([heading]):
            if rows := sum(bool(re.match(rf"(?i)({pattern})", f)) for f in table.column(column)):
                _log.warning("Warning: %s: %d of its rows %s.", table.name, rows, words)
    most = max(len(each.sites) for each in readings)
    return [each for each in readings if len(each.sites) == most]


def _could_head_sites(keys: list[str]) -> bool:
    return has_both_axes(keys) or bool(partners(keys) or set(keys) & set(_GEOMETRY))


def _with_geometry_split(table: Table) -> Table:
    """Turn a column of points, such as POINT (15.1 47.2), into columns of x, y and CRS."""
    column, records = table.headed(_GEOMETRY)[0], []
    for line, fields in table.records:
        point = _POINT.fullmatch(text := fields[column])
        if not point and text and not re.fullmatch(r"(?i)\w* ?EMPTY|NA|None", text):
            raise InputError(
                f"{table.name}, line {line}: {shown(text)} is not one point. Give the sites as "
                f"POINT (x y), or in {_NEEDED}."
            )
        code, x, y = point.groups("") if point else ("", "", "")
        records.append(Record(line, [*fields[:column], *fields[column + 1 :], x, y, code]))
    headings = [*table.headings[:column], *table.headings[column + 1 :]]
    added = [f"{each} ({table.headings[column]})" for each in ("x", "y", "srid")]
    return Table(table.name, headings + added, records)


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
    return [(PLAIN, (x, y)) for x in east for y in north] or partners(
        list(map(key_of, table.headings))
    )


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
    words = " and ".join(map(table.title, columns))
    table, warnings = _without_gaps(table, columns, words)
    used = {*columns, *([] if names is None else [names])}
    beside = [_hemisphere_column(table, column) if kind == DEGREES else [] for column in columns]
    for line, fields in table.records:
        check_computed(table.name, (fields[column] for column in used))
        pair = [fields[column] for column in columns]
        x, y = (degrees(f, axis) if kind == DEGREES else number(f) for axis, f in enumerate(pair))
        if x is None or y is None or not math.isfinite(x + y):
            raise InputError(
                f"{table.name}, line {line}: a site is two numbers, x and y, "
                f"not {shown(pair)}. Correct the row, or remove it."
            )
        if kind == DEGREES:
            x, y = (
                _signed(
                    table.headings[columns[axis]], [fields[at] for at in beside[axis]], axis, value
                )
                for axis, value in enumerate((x, y))
            )
        name = "" if names is None else fields[names]
        sites.append(Site(name, x, y, shown(name) if name else f"on line {line}"))
    zones, zone_columns = _utm_zones(table, kind)
    systems, system_columns = _stated_systems(table, kind)
    used |= {*zone_columns, *system_columns, *beside[0], *beside[1]}
    if kind == DEGREES:
        warnings += _other_datums(table)
    unused = tuple(
        (table.headings[column] if table.headings else f"column {column + 1}", fields)
        for column in range(table.width)
        if column not in used and any(fields := table.column(column))
    )
    return Reading(words, kind, sites, systems, zones, unused, warnings)


def _without_gaps(
    table: Table, columns: tuple[int, int], words: str
) -> tuple[Table, tuple[str, ...]]:
    """Leave out the rows that have neither coordinate."""
    is_gap = [all(math.isnan(number(r.fields[at]) or 0) for at in columns) for r in table.records]
    if all(is_gap):
        raise InputError(f"{table.name}: the columns {words} are empty. Fill them in.")
    lines = [str(record.line) for record in compress(table.records, is_gap)]
    kept = [record for record, gap in zip(table.records, is_gap, strict=True) if not gap]
    listed = ", ".join([*lines[:10], "..."] if len(lines) > 10 else lines)
    warning = f"{len(lines)} of its rows have no coordinates, and are skipped (line {listed})."
    return table._replace(records=kept), (warning,) if lines else ()


def _utm_zones(table: Table, kind: str) -> tuple[tuple[int, ...], list[int]]:
    columns = table.headed(("utmzone", "zone"))[:1]
    zones = tuple(
        int(zone[0])
        for column in columns
        if kind != DEGREES and (key_of(table.headings[column]) != "zone" or kind != PLAIN)
        for field in table.column(column)
        if (zone := re.match(r"\d\d?(?=\s*[A-Za-z]?$)", field)) and 1 <= int(zone[0]) <= 60
    )
    return (zones, columns) if len(zones) == len(table.records) else ((), [])


def _hemisphere_column(table: Table, column: int) -> list[int]:
    """Return the next column if it says N, S, E or W, as GPS loggers write."""
    beside = column + 1
    if beside == table.width or not _HEMISPHERE_HEADING.search(key_of(table.headings[beside])):
        return []
    return [beside] if all(map(_HEMISPHERE.fullmatch, table.column(beside))) else []


def _signed(heading: str, hemispheres: list[str], axis: int, value: float) -> float:
    """Use a W for a longitude, or an S for a latitude, in the heading or in the next column."""
    word = ("w|west", "s|south")[axis]
    in_heading = re.search(rf"(?i)(?:\b|_|°)({word})\W*$", heading)
    is_beside = any(re.fullmatch(word, each, re.IGNORECASE) for each in hemispheres)
    return -abs(value) if in_heading or is_beside else value


def _stated_systems(table: Table, kind: str) -> tuple[tuple[str, ...], list[int]]:
    """Return each site's CRS, and the column that gives them. A datum is only that of degrees."""
    for column in table.headed(SYSTEM_HEADINGS):
        is_datum = key_of(table.headings[column]) in _DATUMS
        if is_datum and kind != DEGREES:
            continue
        fields = table.column(column)
        check_computed(table.name, fields)
        systems = [_system(field) for field in fields]
        if not (stated := set(systems) - {""}):
            continue
        for record, field, system in zip(table.records, fields, systems, strict=True):
            is_blank = math.isnan(number(field) or 0)
            is_usual = kind == DEGREES and _NEAR_WGS84.match(field)
            if not (system or is_usual or (is_blank and len(stated) == 1) or is_datum):
                raise InputError(
                    f"{table.name}, line {record.line}: {shown(field)} is not a coordinate system. "
                    "Give every row an EPSG code."
                )
        # An empty field continues a column of one code, but says nothing among datums.
        return tuple(
            system
            or (WGS84 if is_datum or number(field) is None or len(stated) > 1 else min(stated))
            for field, system in zip(fields, systems, strict=True)
        ), [column]
    return (), []


def _system(field: str) -> str:
    if code := _CODE.fullmatch(field):
        return f"EPSG:{code[1]}"
    return field if _DEFINITION.match(field) else ""


def _other_datums(table: Table) -> tuple[str, ...]:
    fields = [field for column in table.headed(SYSTEM_HEADINGS) for field in table.column(column)]
    other = [
        f for f in fields if not (_system(f) or _NEAR_WGS84.match(f) or re.match(r"[\d\W]|NA$", f))
    ]
    return tuple(
        f"{len(other)} of its rows have an old datum, or an unknown one ({shown(first)}), but "
        "degrees are read as WGS 84, which can be about 200 m away. Give its EPSG code instead."
        for first in other[:1]
    )
