"""Where a labelled array lies on the ground. Its coordinates decide, whatever else it says."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from model.inputs.maps.array_crs import crs_of, metres_in_unit
from model.inputs.maps.grid_labels import only_counts
from model.inputs.maps.raster import Georeference
from model.support.errors import InputError

_LONGEST_AXIS = 10_000_000
_UNEVEN = 0.1  # of a cell: more than rounded coordinates are off by
_NAMES = {
    "x": r"x|xc|x[_ ]?(dim|coord\w*|m|km|utm)|(utm|proj|n)_?x|east(ings?)?|west_east|col(umn)?s?"
    r"|(r|nav_|grid_)?lon(g|s|gitudes?)?(_?\d)?|projection_x_coordinate",
    "y": r"y|yc|y[_ ]?(dim|coord\w*|m|km|utm)|(utm|proj|n)_?y|north(ings?)?|south_north|rows?"
    r"|(r|nav_|grid_)?lat(s|itudes?)?(_?\d)?|projection_y_coordinate",
    "other": r"t|z|time\w*|bands?|year|month|day|date|season|layer|lev(el)?|depth|variable",
}
_DEGREES = {"x": r"degrees?[_ ]?e(ast)?", "y": r"degrees?[_ ]?n(orth)?", "other": r".* since .*"}
_METRES = {
    r"m|met(er|re)s?": 1,
    r"km|kilomet(er|re)s?": 1000,
    r"100 ?km": 100_000,
    r"cm|centimet(er|re)s?": 0.01,
    r"ft|f(oo|ee)t|international_f(oo|ee)t": 0.3048,
    r"us.survey.f(oo|ee)t|us.ft|foot_us": 1200 / 3937,
}
_MOST_ROWS = 100_000  # A higher number is a northing.


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    attributes: Mapping[Any, Any]
    read: Callable[[tuple[Any, ...]], np.ndarray]

    def text(self, key: str) -> str:
        return str(self.attributes.get(key, "")).strip().lower()

    def numbers(self, key: str) -> list[float]:
        found = np.ravel(self.attributes.get(key, []))
        try:
            if found.dtype.kind in "iuf":
                return list(found.tolist())
            return [float(each) for each in " ".join(map(str, found)).split()]
        except ValueError:
            return []


class Grid(NamedTuple):
    place: Georeference | None
    flips: tuple[bool, bool]  # to bring rows north first, and columns west first
    notes: list[str]


class _Axis(NamedTuple):
    name: str
    label: Variable
    centres: np.ndarray
    precision: float


def _role(name: str, key: str, label: Variable | None) -> str:
    """Return "x", "y", "other" or nothing, for a dimension or a coordinate."""
    words = [key.lower()]
    roles = set()
    if label:
        words += [label.text("standard_name"), label.text("axis")]
        roles = {role for role, unit in _DEGREES.items() if re.fullmatch(unit, label.text("units"))}
    roles |= {role for role in _NAMES for word in words if re.fullmatch(_NAMES[role], word)}
    if {"x", "y"} <= roles:
        raise InputError(
            f"{name}: {key} is marked as both x and y. Correct its name or attributes."
        )
    if not roles and label:
        said = re.match(r"([xy])\b|(east|north)ing|(lon|lat)(git|it)ude", label.text("long_name"))
        if said:
            return "x" if said[0].startswith(("x", "east", "lon")) else "y"
    return next((role for role in _NAMES if role in roles), "")


def _along(name: str, dimension: str, labels: Mapping[str, Variable]) -> tuple[str, str]:
    """Return the role of a dimension, and the name of the coordinate that goes with it."""
    keys = [key for key, each in labels.items() if each.dimensions == (dimension,)]
    only_numbers = len(keys) > 1 and re.fullmatch(r"rows?|col(umn)?s?", dimension.lower())
    role = _role(name, dimension, labels[dimension]) if dimension in keys else ""
    if role and not only_numbers:
        return role, dimension
    own = _role(name, dimension, None)
    for key in keys:
        role = _role(name, key, labels[key])
        if key != dimension and role in ("x", "y") and own != "other":
            return role, key
    return own, dimension if dimension in keys else ""


def _by_initials(names: Sequence[str]) -> dict[str, str]:
    """Return the roles of E and N. They count only as a pair, since an n alone may be anything."""
    found = [re.fullmatch(r"(?:utm_?)?([en])(?:_(?:k?m|utm|coord\w*))?", e.lower()) for e in names]
    roles = {
        name: "x" if match[1] == "e" else "y"
        for name, match in zip(names, found, strict=True)
        if match
    }
    return roles if sorted(roles.values()) == ["x", "y"] else {}


def map_dimensions(name: str, cells: Variable, labels: Mapping[str, Variable]) -> tuple[int, int]:
    """Return which dimensions are y and x. Where nothing tells, they are the last two."""
    if len(cells.shape) < 2:
        raise InputError(f"{name} has fewer than two dimensions. Give a map of rows and columns.")
    roles = [_along(name, each, labels)[0] for each in cells.dimensions]
    if not {"x", "y"} & set(roles):
        initials = _by_initials(cells.dimensions)
        roles = [
            role or initials.get(e, "") for e, role in zip(cells.dimensions, roles, strict=True)
        ]
    if not {"x", "y"} <= set(roles) and (pair := _lon_and_lat(name, cells, labels)):
        # Coordinates in two dimensions say which two make the map.
        roles = [
            (role if role in ("x", "y") else "") if each in pair[0][1].dimensions else "other"
            for each, role in zip(cells.dimensions, roles, strict=True)
        ]
        first_row = pair[0][1].read((0, slice(0, 2)))
        is_turned = len(first_row) == 2 and first_row[0] == first_row[1]
        for each, role in zip(pair[0][1].dimensions, "xy" if is_turned else "yx", strict=True):
            roles[cells.dimensions.index(each)] = role
    spare = [
        place for wanted in ("other", "") for place, role in enumerate(roles) if role == wanted
    ]
    if max(roles.count("x"), roles.count("y")) > 1:
        raise InputError(
            f"{name} has the dimensions {', '.join(cells.dimensions)}, of which two run the same "
            "way. Name one x and one y."
        )
    x, y = (roles.index(role) if role in roles else spare.pop() for role in "xy")
    return y, x


def _lon_and_lat(
    name: str, cells: Variable, labels: Mapping[str, Variable]
) -> list[tuple[str, Variable]]:
    found = {
        _role(name, key, each): (key, each)
        for key, each in labels.items()
        if len(each.shape) == 2
        and all(each.shape)
        and set(each.dimensions) <= set(cells.dimensions)
    }
    return [found["x"], found["y"]] if {"x", "y"} <= set(found) else []


def _axis(name: str, key: str, label: Variable, at: tuple[Any, ...]) -> _Axis:
    if max(label.shape) > _LONGEST_AXIS:
        raise InputError(f"{name} has over {_LONGEST_AXIS:,} cells on a side. Cut it in a GIS.")
    stored = label.read(at)
    if stored.dtype.kind not in "iuf" or not np.isfinite(stored).all():
        raise InputError(f"{name}: {key} does not give each cell a coordinate. Correct or drop it.")
    scale, offset = label.numbers("scale_factor") or [1], label.numbers("add_offset") or [0]
    precision = float(np.spacing(abs(stored).max())) if stored.dtype.kind == "f" else 0
    return _Axis(key, label, stored.astype(np.float64) * scale[0] + offset[0], precision * scale[0])


def _axes(name: str, cells: Variable, labels: Mapping[str, Variable]) -> list[_Axis | None]:
    """Return the coordinates of x and y."""
    y, x = (cells.dimensions[place] for place in map_dimensions(name, cells, labels))
    axes: list[_Axis | None] = []
    for dimension in (x, y):
        key = _along(name, dimension, labels)[1]
        axes.append(_axis(name, key, labels[key], (slice(None),)) if key else None)
    pair = _lon_and_lat(name, cells, labels)
    if not pair or all(each and not _only_counts(each) for each in axes):
        return axes
    axes = []
    for (key, label), dimension in zip(pair, (x, y), strict=True):
        is_first = label.dimensions[0] == dimension
        last = label.shape[is_first] - 1
        lines = [
            _axis(name, key, label, (slice(None), at) if is_first else (at, slice(None)))
            for at in (0, last // 2, last)
        ]
        step = np.ptp(lines[0].centres) / len(lines[0].centres)
        if np.ptp([each.centres for each in lines], axis=0).max() > _UNEVEN * step:
            raise _needs_warping(name, f"is a curved or rotated grid, placed by {key}")
        axes.append(lines[0])
    return axes


def _only_counts(axis: _Axis) -> bool:
    return not axis.label.text("units") and only_counts(axis.centres)


def _needs_warping(name: str, fault: str) -> InputError:
    return InputError(
        f"{name} {fault}. Warp it to a regular grid with north up, for example with gdalwarp."
    )


def _mapping(name: str, cells: Variable, labels: Mapping[str, Variable]) -> Variable:
    """Return the variable that describes the CRS, or else the cells, whose attributes may."""
    named = re.split(r"[:\s]", str(cells.attributes.get("grid_mapping", "")).strip())[0]
    if named in labels:
        return labels[named]
    marks = {"crs_wkt", "spatial_ref", "grid_mapping_name", "GeoTransform"}
    found = [each for each in labels.values() if marks & set(each.attributes)]
    if len({each.text("crs_wkt") + each.text("grid_mapping_name") for each in found}) > 1:
        raise InputError(f"{name} has several CRSs. Name one in the attribute grid_mapping.")
    return found[0] if found else cells


def grid_of(
    name: str,
    cells: Variable,
    labels: Mapping[str, Variable],
    from_gdal: Georeference | None,
    is_file: bool,
) -> Grid:
    x, y = _axes(name, cells, labels)
    mapping = _mapping(name, cells, labels)
    units = [each.label.text("units") if each else "" for each in (x, y)]
    known = from_gdal.crs if from_gdal else ""
    crs, notes = crs_of(name, mapping.attributes, cells.attributes, units[0], known)
    transform = mapping.numbers("GeoTransform")
    transform = transform if len(transform) == 6 else [0] * 6
    if (transform[2] or transform[4]) and not (x and y):
        raise _needs_warping(name, "is rotated")
    is_picture = transform == [0, 1, 0, 0, 0, 1] and not crs  # as rioxarray opens a plain TIFF
    if x and y and not crs:
        is_picture &= all((each.centres % 1 == 0.5).all() for each in (x, y))
        counts_rows = y.name.lower() in ("row", "rows") and (np.diff(y.centres) > 0).all()
        if is_picture or (counts_rows and y.centres.min() < _MOST_ROWS and not units[1]):
            return Grid(None, (_falls(y), _falls(x)), notes)
    if not (x or y) and transform[1] and transform[5] and not is_picture:
        rows, columns = (cells.shape[place] for place in map_dimensions(name, cells, labels))
        x = _Axis("x", cells, transform[0] + transform[1] * (np.arange(columns) + 0.5), 0)
        y = _Axis("y", cells, transform[3] + transform[5] * (np.arange(rows) + 0.5), 0)
        notes.append("It has no coordinates, so it is placed by its GeoTransform. Check a preview.")
    if not (x and y):
        if only := x or y:
            notes.append(
                f"Only {only.name} has coordinates, so the map is not placed. Check a preview."
            )
        elif is_file:
            notes.append(
                "It has no coordinates, so its last row is taken as north. Check a preview."
            )
        return Grid(None, (not _falls(y) if y else is_file, bool(x and _falls(x))), notes)

    is_named = any(_role(name, each.name, each.label) in ("x", "y") for each in (x, y))
    if not (is_named or _by_initials([x.name, y.name])):
        notes.append(f"{x.name} is taken as x, and {y.name} as y. If not, name them x and y.")
    if not crs and len(y.centres) > 1 and _only_counts(y):
        notes.append(
            f"{y.name} counts from {y.centres[0]:g} to {y.centres[-1]:g} and is taken to run "
            f"north, so the first row is south. If the first row is north, rename {y.name} to row."
        )
    x, y = _in_map_units(name, x, y, units, crs, notes)
    width, height = _cell_size(name, x, y, transform, notes)
    west = _tidy(x.centres.min() - width / 2, transform[0], width)
    north = _tidy(y.centres.max() + height / 2, transform[3], height)
    place = Georeference(west, north, width, height, crs)
    if from_gdal and _agree(place, from_gdal, x, y):
        # GDAL's last digits are those that a GIS shows, and that fingerprints are made of.
        place = replace(from_gdal, crs=crs)
    return Grid(place, (not _falls(y), _falls(x)), notes)


def _falls(axis: _Axis) -> bool:
    return bool(axis.centres[-1] < axis.centres[0])


def _in_map_units(
    name: str, x: _Axis, y: _Axis, units: list[str], crs: str, notes: list[str]
) -> tuple[_Axis, _Axis]:
    """Bring coordinates to the unit of the CRS, and refuse those that cannot belong to it."""
    metres = [next((m for p, m in _METRES.items() if re.fullmatch(p, u)), None) for u in units]
    on_a_globe = abs(y.centres).max() <= 90.001 and abs(x.centres).max() <= 720
    in_degrees = any(unit.startswith("deg") for unit in units) or (
        x.name.lower().startswith("lon") and on_a_globe and not any(metres)
    )
    is_geographic = Georeference(0, 0, 1, 1, crs).unit == "degree"
    if (is_geographic and (any(metres) or not on_a_globe)) or (
        in_degrees and (any(metres) or (crs and not is_geographic))
    ):
        raise InputError(
            f"{name} contradicts itself: of {x.name}, {y.name} and its CRS, some are in degrees "
            "and some are not. Correct the CRS or the coordinates and their units."
        )
    if in_degrees or is_geographic:
        east = np.unwrap(x.centres, period=360) if _wraps(x.centres) else x.centres
        return x._replace(centres=east - 360 * (east.min() >= 180)), y
    for unit, length in zip(units, metres, strict=True):
        if crs and not length and unit not in ("", "1", "unknown", "none"):
            raise InputError(f"{name} has coordinates in {unit[:30]!r}. Convert them to metres.")
    given = [each for each in metres if each]
    if not given:
        return x, y
    wanted = metres_in_unit(crs) if crs else min(given)
    if not crs and wanted != 1:
        notes.append(f"It has no CRS, so map units are those of its coordinates: {wanted:g} m.")
    factors = [(each or given[0]) / wanted for each in metres]
    x, y = (
        axis._replace(centres=axis.centres * factor, precision=axis.precision * factor)
        if abs(factor - 1) > 1e-5  # The two kinds of feet go by one name.
        else axis
        for axis, factor in zip((x, y), factors, strict=True)
    )
    return x, y


def _wraps(longitudes: np.ndarray) -> bool:
    return bool((abs(np.diff(longitudes)) > 180).any())


def _step(name: str, axis: _Axis) -> float:
    """Return the distance between cells, or 0 if there is only one."""
    centres = axis.centres
    if len(centres) == 1:
        return 0
    step = (centres[-1] - centres[0]) / (len(centres) - 1)
    error = abs(centres - centres[0] - step * np.arange(len(centres))).max()
    if not (np.diff(centres) * step > 0).all() or error > max(_UNEVEN * abs(step), axis.precision):
        raise _needs_warping(name, f"has {axis.name} coordinates that are uneven or out of order")
    return float(abs(step))


def _cell_size(
    name: str, x: _Axis, y: _Axis, transform: list[float], notes: list[str]
) -> tuple[float, float]:
    steps, stated = [_step(name, x), _step(name, y)], [abs(transform[1]), abs(transform[5])]
    fits = [
        not step or abs(step - size) * (len(axis.centres) - 1) <= max(axis.precision, step * 1e-6)
        for step, size, axis in zip(steps, stated, (x, y), strict=True)
    ]
    if all(stated) and all(fits):
        return stated[0], stated[1]
    if not any(steps):
        raise InputError(f"{name} has one cell, of unknown size. Give a larger map.")
    if not all(steps):
        notes.append("It is one cell wide or high, so its cells are taken to be square.")
    width, height = (step or max(steps) for step in steps)
    return _tidy(width, math.nan, width / 100), _tidy(height, math.nan, height / 100)


def _tidy(value: float, stated: float, cell: float) -> float:
    """Undo the error of arithmetic, so that 99.99999999999 is 100."""
    close = (each for each in (stated, round(value, 3)) if abs(each - value) < cell * 1e-8)
    return float(next(close, value))


def _agree(ours: Georeference, theirs: Georeference, x: _Axis, y: _Axis) -> bool:
    across = abs(ours.cell_width - theirs.cell_width) * len(x.centres)
    down = abs(ours.cell_height - theirs.cell_height) * len(y.centres)
    return all(
        error <= max(size / 100, 2 * axis.precision)
        for error, size, axis in (
            (max(across, abs(ours.west - theirs.west)), ours.cell_width, x),
            (max(down, abs(ours.north - theirs.north)), ours.cell_height, y),
        )
    )
