"""Real animals' tracks, in the cells of a map or of a uniform one."""

import logging
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from model.inputs.files.coordinates import DEGREES, axis_of
from model.inputs.files.counting import counted
from model.inputs.files.from_memory import is_frame, temporary_file
from model.inputs.files.sources import Source
from model.inputs.files.tables import key_of
from model.inputs.files.textfiles import existing_file
from model.inputs.maps.habitat_map import HabitatMap
from model.inputs.maps.raster import Georeference
from model.inputs.places.placing import placings
from model.inputs.places.site_tables import WGS84, Reading
from model.inputs.places.track_tables import Fixes, read_fixes
from model.support.errors import InputError, shown

FEWEST_FIXES, _MOST_ANIMALS = 20, 200
_LONGEST_GAP = 200  # usual intervals
_MOST_OFF_THE_MAP = 0.05
_CELLS_IN_A_LONG_STEP, _SIDES = 10, (200, 1200)  # of a uniform map
_METRES_IN_A_DEGREE = 111_195
_OTHER_UNIT = re.compile(r"(?i)[(\[](in |us )?(km|kilomet\w+|[cm]m|ft|feet|foot|mi|miles?)[)\]]")
_log = logging.getLogger("dispersal_lab")


class Track(NamedTuple):
    name: str
    times: np.ndarray  # from its first fix, in usual intervals between fixes
    points: np.ndarray  # in cells; the cell (x, y) reaches to (x + 1, y + 1)


class Tracks(NamedTuple):
    animals: list[Track]
    interval: float | None  # seconds, usually, between fixes
    cell_size: float | None  # metres
    side: int  # of the uniform map, if there is no other
    source: Source

    def long_step(self) -> float:
        """Return the cells that one step in ten exceeds, between fixes."""
        return _long_step(self.animals)


def read_tracks(
    given: Any, folder: Path, habitat: HabitatMap | None, cell_size: float | None
) -> Tracks:
    """`cell_size` is in metres: the map's, or else one for the uniform map if the user chose it."""
    if is_frame(given):
        with temporary_file("tracks.csv") as path:
            _as_table(given).to_csv(path, index=False)
            return read_tracks(path, folder, habitat, cell_size)._replace(
                source=Source.of(path).held()
            )
    if not isinstance(given, str | Path):
        raise InputError(f"observed_tracks must be a file or a DataFrame, not {shown(given)}.")
    path = existing_file(folder / Path(given).expanduser(), "tracks")
    place = habitat and habitat.georeference
    fixes = read_fixes(path, prefer_degrees=not habitat or bool(place and place.crs))
    points = (
        _on_the_map(fixes.reading, habitat, path.name) if habitat else _in_metres(fixes.reading)
    )
    animals, interval = _by_animal(fixes, points, path.name)
    if fixes.seconds is None:
        _log.warning(
            "Warning: %s has no dates, so the length of a step in time stays unknown.", path.name
        )
    if not _long_step(animals):
        raise InputError(
            f"In {path.name}, 90% or more of the fixes are at the same place as the fix before. "
            "Check its columns."
        )
    side = 0
    if not habitat:
        cell_size = cell_size or float(f"{_long_step(animals) / _CELLS_IN_A_LONG_STEP:.2g}")
        moved = [(each.points - each.points[0]) / cell_size for each in animals]
        reach = max(abs(each).max() for each in moved)
        side = int(np.clip(6 * reach, *_SIDES))
        if 3 * reach > side:
            raise InputError(
                f"These tracks are too wide for cells of {cell_size:g} m. Raise --cell-size to "
                f"{cell_size * 3.1 * reach / side:.3g} or more, or remove any outliers."
            )
        animals = [
            each._replace(points=cells + side // 2 + 0.5)
            for each, cells in zip(animals, moved, strict=True)
        ]
    return Tracks(
        animals, None if fixes.seconds is None else interval, cell_size, side, Source.of(path)
    )


def _as_table(frame: Any) -> Any:
    if frame.index.inferred_type != "integer":
        frame = frame.reset_index(names=None if any(frame.index.names) else "timestamp")
    if not hasattr(frame, "to_crs"):
        return frame
    points, names = (frame.to_crs(WGS84), ("longitude", "latitude")) if frame.crs else (frame, "xy")
    others = [
        name for name in frame if name != frame.geometry.name and not axis_of(key_of(str(name)))
    ]
    return frame[others].assign(**{names[0]: points.geometry.x, names[1]: points.geometry.y})


def _long_step(animals: list[Track]) -> float:
    steps = [
        np.hypot(*np.diff(e.points, axis=0).T) / np.maximum(np.diff(e.times), 1) for e in animals
    ]
    return float(np.quantile(np.concatenate(steps), 0.9))


def _on_the_map(reading: Reading, habitat: HabitatMap, name: str) -> np.ndarray:
    """Return the fixes in cells, with NaN for those off the map."""
    place, shape = habitat.georeference, habitat.strata.shape
    if not place and (reading.kind == DEGREES or reading.systems):
        raise InputError(
            f"The map has no coordinates, so {name} cannot be placed on it. Give a map with "
            "coordinates, or give the fixes in cells, as x and y."
        )
    ways = [each.sites for each in placings(reading, habitat)] if place else [reading.sites]
    place, found = place or Georeference.of_cells(shape[1]), []
    for sites in ways:
        points = place.in_cells(np.array([(each.x, each.y) for each in sites]), shape[1])
        is_inside = ((points >= 0) & (points < shape)).all(axis=1, keepdims=True)
        found.append(np.where(is_inside, points, np.nan))
    points = min(found, key=lambda each: np.isnan(each).sum())
    if (off := np.isnan(points[:, 0])).mean() > _MOST_OFF_THE_MAP:
        raise InputError(
            f"{off.sum():,} of the {len(off):,} fixes in {name} are off the map. Check that both "
            "are of one place, and in one coordinate system or in degrees; or use a larger map."
        )
    if off.any():
        _log.warning(
            "Warning: %s: left out for being off the map: %s.",
            name,
            counted(int(off.sum()), "fix", "fixes"),
        )
    return points


def _in_metres(reading: Reading) -> np.ndarray:
    if _OTHER_UNIT.search(reading.words):
        raise InputError(
            f"The columns {reading.words} are not in metres. Convert them to metres, or give a "
            "map in their unit."
        )
    points = np.array([(each.x, each.y) for each in reading.sites])
    could_be_degrees = (abs(points) <= [360, 90]).all()
    if reading.kind == DEGREES and not could_be_degrees:
        raise InputError(
            f"{reading.words} are not all degrees. Correct them or, if they are metres, call the "
            "columns x and y."
        )
    if not (
        reading.kind == DEGREES
        or (could_be_degrees and np.median(abs(np.diff(points, axis=0))) < 0.1)
    ):
        return points
    if reading.kind != DEGREES:
        _log.warning("Warning: %s are read as longitude and latitude.", reading.words)
    names = np.array([each.name for each in reading.sites])
    for name in set(names):  # Each animal gets a sinusoidal projection of its own.
        longitude, latitude = points[names == name].T
        east = ((longitude - longitude[0] + 180) % 360 - 180) * np.cos(np.radians(latitude))
        points[names == name] = np.column_stack([east, latitude]) * _METRES_IN_A_DEGREE
    return points


def _by_animal(fixes: Fixes, points: np.ndarray, file: str) -> tuple[list[Track], float]:
    names, found = np.array([each.name for each in fixes.reading.sites]), []
    is_by_row = (
        fixes.seconds is None and bool((np.diff(fixes.order) > 0).all()) and len(set(names)) > 1
    )
    for name in sorted(set(names)):
        rows = np.flatnonzero((names == name) & ~np.isnan(points[:, 0]))
        times, first = np.unique(fixes.order[rows], return_index=True)
        places = len(np.unique(np.column_stack([fixes.order[rows], points[rows]]), axis=0))
        if places > 1.05 * len(times) + 1:
            raise InputError(
                f"{file} has {places - len(times):,} fixes at the same time as another. If they "
                "are of several animals, name those in a column called id. Otherwise add the time "
                "of day."
            )
        if len(times) >= FEWEST_FIXES:
            times = times / (np.median(np.diff(times)) if is_by_row else 1)
            found.append(Track(str(name), times, points[rows[first]]))
    if not 1 <= len(found) <= _MOST_ANIMALS:
        raise InputError(
            f"A fit needs from 1 to {_MOST_ANIMALS} animals with {FEWEST_FIXES} fixes or more. "
            f"{file} has {len(found)}, among {len(names):,} fixes of {len(set(names))} animals."
        )
    if short := len(set(names)) - len(found):
        _log.warning(
            "Warning: left out for having fewer than %d fixes: %s.",
            FEWEST_FIXES,
            counted(short, "animal"),
        )
    interval = float(np.median(np.concatenate([np.diff(each.times) for each in found])))
    gaps = [np.diff(each.times, prepend=each.times[0]) / interval for each in found]
    if long := sum(int((each > _LONGEST_GAP).sum()) for each in gaps):
        _log.warning(
            "Warning: %d long gaps are shortened to %d times the usual interval between fixes.",
            long,
            _LONGEST_GAP,
        )
    return [
        each._replace(times=gap.clip(0, _LONGEST_GAP).cumsum())
        for each, gap in zip(found, gaps, strict=True)
    ], interval
