"""A scenario's own map: read as the baseline's was, so that unchanged land stays the same."""

import logging
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dispersal_lab.study.planning import Request
from model.inputs.maps.from_memory import is_array
from model.inputs.maps.habitat_map import HabitatMap
from model.options import habitat_of
from model.parameters import MAP_READING
from model.setup import Setup
from model.support.errors import InputError
from model.support.values import known_names

_log = logging.getLogger("dispersal_lab")
READING = ("classes", *MAP_READING)
OWN_GRID = "own_grid"
_CANNOT_RESAMPLE = (
    "has no coordinates, so it cannot be resampled in the same way as the baseline's map. Give it "
    "as a DataArray or a file with the baseline's coordinates. If you read that with "
    "read_landscape, give the baseline's coarsen or cell_size there too."
)


def as_read(habitat: HabitatMap) -> HabitatMap:
    return habitat.as_read or habitat


def read_map_table(table: Mapping[str, Any], folder: Path) -> tuple[HabitatMap, bool]:
    """Read a map that design.toml gives with all its options. Say whether it keeps its grid."""
    options = known_names(table, ("file", OWN_GRID, *READING), "key of landscape")
    habitat = habitat_of(
        options | {"landscape": options.get("file", "")}, defaultdict(lambda: folder)
    )
    assert habitat
    return habitat, options.get(OWN_GRID) is True


def inherited(request: Request, baseline: HabitatMap, changes: dict[str, Any]) -> Request:
    """Return the baseline's request, with the map and the reading that a scenario takes over."""
    options, given = dict(request.options), changes.get("landscape")
    was_read = isinstance(options["landscape"], HabitatMap)
    if given is None:
        if not (changed := changes.keys() & READING):
            options = {k: v for k, v in options.items() if k not in READING}
            options["landscape"] = as_read(baseline)
        elif was_read:
            raise InputError(
                f"it changes {min(changed)}, but the baseline's map has been read already, by "
                "read_landscape. Give the scenario the file or the array too, as landscape."
            )
        return replace(request, options=options)
    if was_read:
        options |= baseline.reading_options
    if is_array(given) and given.ndim == 2:
        options.pop("band", None)
    if isinstance(given, np.ndarray) and baseline.georeference:
        is_sized = options.get("cell_size") and baseline.reading.cell_size
        if is_sized and not changes.keys() & {"cell_size", "coarsen"}:
            raise InputError(f"its NumPy array {_CANNOT_RESAMPLE}")
        options.pop("crop", None)  # It is in coordinates, so the array must be the window itself.
    return replace(request, options=options)


def check_read_alike(ours: HabitatMap, theirs: HabitatMap, changes: dict[str, Any]) -> None:
    """Refuse a scenario's map if we cannot know that it lies, and means, as the baseline's does."""
    name, reading = ours.path.name, ours.array_reading or ours.reading
    takes_over = set() if isinstance(changes["landscape"], HabitatMap) else {*READING} - {*changes}
    remedy = "Give it coordinates: if the baseline is a DataArray d, use d.copy(data=array)."
    if not ours.georeference:
        if theirs.is_turned and not ours.is_turned:
            raise InputError(
                f"{name} has no coordinates. The baseline's rows and columns were reordered to put "
                f"north at the top, so we cannot tell which side of {name} is north. {remedy}"
            )
        if theirs.georeference and reading.crop and "crop" in takes_over:
            raise InputError(
                f"{name} has no coordinates, so the baseline's crop does not fit it. {remedy}"
            )
    if isinstance(changes["landscape"], np.ndarray) and reading.scaled and "scaled" in takes_over:
        raise InputError(
            "the baseline's values are scaled, but an array has no scale. Scale the array "
            "yourself, and give the scenario scaled=False."
        )
    tables = [each.class_table and each.class_table.checksum for each in (ours, theirs)]
    if "classes" in takes_over and tables[0] != tables[1]:
        raise InputError(
            "the class table has changed since the baseline was read. Read the baseline again."
        )


def warn_of_filled_gaps(ours: HabitatMap, theirs: HabitatMap) -> None:
    """A NumPy array does not know which of its values meant that there is no data."""
    if theirs.missing is not None and (count := np.count_nonzero(ours.strata[theirs.missing])):
        _log.warning(
            "Warning: %s has open land in %s of the cells where the baseline has no data. If its "
            "value there means no data, give that value as nodata.",
            ours.path.name,
            f"{count:,}",
        )


def check_terciles(changes: dict[str, Any], baseline: Setup) -> None:
    habitat = baseline.habitat
    reads_other_values = changes.keys() & {"landscape", "band", "crop"}
    if habitat and habitat.rule == "terciles" and reads_other_values and "classes" not in changes:
        raise InputError(
            "its map would get terciles of its own, so unchanged land could get another class. "
            f"Give --classes two thresholds. The baseline has {habitat.rule_in_words}."
        )


def check_resampled_alike(ours: HabitatMap, theirs: HabitatMap) -> None:
    """Each file is resampled by itself. Unless that is done alike, unchanged land would differ."""
    is_merged = ours.coarsen > 1 or ours.open_in_file is not None
    if is_merged:
        is_same_grid = _grid_before_merging(ours) == _grid_before_merging(theirs)
        if not is_same_grid and theirs.georeference and not ours.georeference:
            raise InputError(f"{ours.path.name} {_CANNOT_RESAMPLE}")
        # A block that is partly without data would be judged by its other part alone.
        is_alike = is_same_grid and not (
            ours.missing is not None and theirs.strata[ours.missing].any()
        )
    else:
        is_alike = not (ours.is_resampled or theirs.is_resampled) or _cells_line_up(ours, theirs)
    if not is_alike:
        raise InputError(
            f"{ours.path.name} does not have data for the same cells as the baseline's map. On "
            "resampled maps, that would show changes where there are none. Save it with the same "
            "coordinates and cell size, fill its empty cells from the baseline, and read both in "
            "the same way. Or give the change as polygons, with paint."
        )


def _grid_before_merging(habitat: HabitatMap) -> tuple[Any, ...]:
    fine = habitat.open_in_file
    in_file = (fine.georeference, fine.columns, len(fine.bits)) if fine else None
    return in_file, habitat.strata.shape, habitat.coarsen


def _cells_line_up(ours: HabitatMap, theirs: HabitatMap) -> bool:
    one, other = ours.georeference, theirs.georeference
    if not (one and other):  # Such maps have been checked to be of one size.
        return True
    if (one.crs, ours.cell_size) != (other.crs, theirs.cell_size):
        return False
    shift = np.divide([one.west - other.west, one.north - other.north], ours.cell_size)
    return np.allclose(shift, shift.round(), rtol=0, atol=1e-6)
