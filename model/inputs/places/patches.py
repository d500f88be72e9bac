"""Patches, between which connections are measured: polygons, a raster of ids, or good habitat."""

import logging
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from agents.rules import GOOD
from model.inputs.files.counting import counted
from model.inputs.files.from_memory import temporary_file
from model.inputs.files.sources import Source
from model.inputs.maps.formats import read_raster
from model.inputs.maps.from_memory import is_array, save_array
from model.inputs.maps.habitat_map import by_x_and_y
from model.inputs.maps.raster import ANY_COARSENING, Limits
from model.inputs.maps.resampling import laid_over
from model.inputs.places.gis_files import file_and_layer, is_gis_file
from model.inputs.places.shapes import Canvas, is_shapes_object, named_areas, read_shapes
from model.inputs.places.site_inputs import SiteInput
from model.parameters import MapReading
from model.support.errors import InputError, shown
from model.support.values import Number

MOST_PATCHES = 100
_MOST_FOUND = 20
_LEAST_SHARE, _LEAST_CELLS = 0.0025, 9  # of the open land, for a patch that is found
_log = logging.getLogger("dispersal_lab")
_LEAST = Number(1, 10**8, whole=True)


class Patches(NamedTuple):
    names: tuple[str, ...]
    numbers: np.ndarray  # int16 (width, height), from 1; 0 is no patch
    given: SiteInput | str

    def cells(self) -> list[np.ndarray]:
        """Return each patch's flat indices."""
        inside = np.flatnonzero(self.numbers).astype(np.int32)
        return [
            inside[self.numbers.flat[inside] == number] for number in range(1, len(self.names) + 1)
        ]


def read_patches(given: Any, folder: Path, grid: Canvas, encoding: str | None) -> Patches:
    if isinstance(given, str) and (auto := re.fullmatch(r"(?i)\s*auto(?::(.*))?", given)):
        return _found(
            grid, _LEAST.read("The smallest size in patches", auto[1]) if auto[1] else None
        )
    if is_array(given) and not is_shapes_object(given):
        return _from_array(given, grid)
    if isinstance(given, str | Path):
        path = file_and_layer(folder / Path(given).expanduser(), "patches")[0]
        if _is_raster(path):
            return _from_raster(path, grid)
    shapes = read_shapes("patches", given, folder, grid, "polygons", encoding)
    _check_count(len(set(shapes.names) - {""}) + shapes.names.count(""))
    areas, numbers = named_areas(shapes, grid.shape), np.zeros(grid.shape, np.int16)
    for number, (name, cells) in enumerate(areas.items(), 1):
        if taken := numbers.flat[cells].max():
            raise InputError(
                f"{shapes.file}: the patches {shown(list(areas)[taken - 1])} and {shown(name)} "
                "share a cell. Draw them apart, give them one name, or use smaller cells."
            )
        numbers.flat[cells] = number
    return Patches(tuple(areas), numbers, shapes.given)


def _check_count(count: int) -> None:
    if not 1 <= count <= MOST_PATCHES:
        raise InputError(
            f"There must be from 1 to {MOST_PATCHES} patches on the map, not {count:,}."
        )


def _is_raster(path: Path) -> bool:
    return not is_gis_file(path) or path.name.lower().endswith((".tif.zip", ".asc.zip"))


def _from_array(ids: Any, grid: Canvas) -> Patches:
    if ids.dtype.kind not in "buif" or (isinstance(ids, np.ndarray) and ids.squeeze().ndim > 2):
        raise InputError("An array of patches must have rows and columns of whole numbers.")
    with temporary_file("patches") as stem:
        try:
            saved, _, raster = save_array(ids, stem.parent, MapReading())
        except InputError as error:
            raise InputError(str(error).replace("landscape", "patches", 1)) from error
        path, notes = saved.replace(stem.with_suffix(saved.suffix)), raster.notes
        if path.suffix == ".npy" and grid.habitat and grid.habitat.georeference:
            notes = [*notes, "The array has no coordinates, so its first row is taken as north."]
        for note in notes:
            _log.warning("Warning: patches: %s", note)
        given = SiteInput("patches", sources=(Source.of(path).held(),))
        return _from_raster(path, grid)._replace(given=given)


def _from_raster(path: Path, grid: Canvas) -> Patches:
    raster = read_raster(path, MapReading(), Limits(coarsen=ANY_COARSENING))
    place = grid.habitat.georeference if grid.habitat else None
    sampling = laid_over(
        path.name, (raster.georeference, raster.values.shape), (place, grid.shape[::-1])
    )
    in_file = np.where(raster.missing(), 0, raster.values)
    for note in raster.notes:
        _log.warning("Warning: %s: %s", path.name, note)
    ids = by_x_and_y(sampling.apply(in_file, 0))
    found = np.unique(ids[ids != 0])
    if (found % 1).any() or (found < 0).any():
        raise InputError(
            f"{path.name} must hold whole numbers as patch ids, and 0 or NODATA elsewhere."
        )
    _check_count(len(found))
    if len(lost := np.setdiff1d(in_file[in_file != 0], found)):
        raise InputError(
            f"{path.name}: the patch {lost[0]:g} is off the map, or smaller than a cell. Remove it."
        )
    numbers = np.where(ids != 0, np.searchsorted(found, ids) + 1, 0).astype(np.int16)
    sources = raster.sources(path)
    return Patches(
        tuple(str(int(each)) for each in found), numbers, SiteInput("patches", sources=sources)
    )


def _found(grid: Canvas, least: int | None) -> Patches:
    """Name connected good habitat P1, P2 and so on, from the largest."""
    from scipy import ndimage

    if not grid.habitat:
        raise InputError(
            "A generated map has different patches in each replicate. Give patches as polygons, or "
            "give a landscape."
        )
    strata, asked = grid.habitat.strata, least
    least = least or max(round(_LEAST_SHARE * np.count_nonzero(strata)), _LEAST_CELLS)
    regions = ndimage.label(strata == GOOD)[0]
    areas = np.bincount(regions.ravel())[1:]
    kept = np.argsort(-areas, kind="stable")[: np.count_nonzero(areas >= least)]
    if not len(kept):
        raise InputError(
            f"No patch of good habitat has {least:,} cells. Lower that, as in --patches auto:5."
        )
    if len(kept) > _MOST_FOUND and not asked:
        _log.warning(
            "Of %d patches, the %d largest are used. --patches auto:CELLS sets a minimum size.",
            len(kept),
            _MOST_FOUND,
        )
        kept = kept[:_MOST_FOUND]
    _check_count(len(kept))
    numbers = np.zeros(len(areas) + 1, np.int16)
    numbers[kept + 1] = range(1, len(kept) + 1)
    _log.info(
        "Found %s of good habitat with %s or more.",
        counted(len(kept), "patch", "patches"),
        counted(least, "cell"),
    )
    names = tuple(f"P{number}" for number in range(1, len(kept) + 1))
    return Patches(names, numbers[regions], f"auto:{asked}" if asked else "auto")
