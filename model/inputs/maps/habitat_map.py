"""A user's habitat map, read once and ready for any number of runs."""

import hashlib
import logging
import math
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np

from agents.rules import BARRIER
from model.inputs.files.from_memory import temporary_file
from model.inputs.files.sources import Source
from model.inputs.files.textfiles import existing_file
from model.inputs.maps.class_tables import Classed
from model.inputs.maps.classes import PRESETS, Rule, classify, coarsened, coarsened_risks, read_rule
from model.inputs.maps.formats import read_raster
from model.inputs.maps.from_memory import is_array, is_class_table, save_array, save_classes
from model.inputs.maps.projections import distortions
from model.inputs.maps.raster import Georeference, Limits, Raster, suspected_fills
from model.parameters import MapReading
from model.support.errors import InputError
from model.support.values import DRAWN

_log = logging.getLogger("dispersal_lab")


class OpenCells(NamedTuple):
    """Which cells of the file itself are open, a bit for each."""

    bits: np.ndarray  # rows from the north, packed
    columns: int
    georeference: Georeference

    def holds(self, x: float, y: float) -> bool:
        place = self.georeference
        row, column = (place.north - y) // place.cell_height, (x - place.west) // place.cell_width
        if not (0 <= row < len(self.bits) and 0 <= column < self.columns):
            return False
        return bool(self.bits[int(row), int(column) // 8] << int(column) % 8 & 128)


@dataclass(frozen=True, eq=False, repr=False)
class HabitatMap:
    """What `read_landscape` returns. `strata` is indexed [x, y], from the south-west corner."""

    path: Path
    sources: tuple[Source, ...]  # the file, then its side files
    class_table: Source | None
    strata: np.ndarray
    fixed_quality: np.ndarray | None
    georeference: Georeference | None
    rule: Rule
    rule_in_words: str
    reading: MapReading
    warnings: tuple[str, ...]
    fixed_risk: np.ndarray | None = None  # NaN where the stratum decides
    open_in_file: OpenCells | None = None  # if cells were merged

    def __repr__(self) -> str:
        return f"<landscape {self.path.name}, {self.strata.shape[0]} x {self.strata.shape[1]}>"

    def __getstate__(self) -> dict[str, Any]:
        # A Windows path cannot be unpickled on Linux, nor the reverse.
        paths = {k: v.as_posix() for k, v in vars(self).items() if isinstance(v, PurePath)}
        return vars(self) | paths | {"_paths": list(paths)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "sources" not in state:  # from release 1.0
            path, rule = state["path"], state["rule"]
            state["sources"] = (Source(path.name, str(path), state["checksum"]),)
            state["class_table"] = (
                Source.of(rule) if isinstance(rule, Path) and rule.is_file() else None
            )
            state["reading"] = MapReading(invert=state["invert"], coarsen=state["coarsen"])
        paths = {name: Path(state[name]) for name in state.pop("_paths", ())}
        vars(self).update(state | paths)

    @property
    def invert(self) -> bool:
        return self.reading.invert

    @property
    def coarsen(self) -> int:
        return self.reading.coarsen

    @property
    def checksum(self) -> str:
        """The SHA-256 of the file."""
        return self.sources[0].checksum

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that a run depends on."""
        digest = hashlib.sha256(f"{self.checksum}{self.strata.shape}{self.cell_size}".encode())
        digest.update(self.strata.data)
        if self.reading.crop and (place := self.georeference):  # Two windows may look alike.
            digest.update(f"{place.west} {place.north}".encode())
        for fixed in (self.fixed_quality, self.fixed_risk):
            digest.update(b"" if fixed is None else fixed.data)
        return digest.hexdigest()

    @cached_property
    def cell_counts(self) -> list[int]:
        """The number of barrier, bad, medium and good cells."""
        return [int(np.count_nonzero(self.strata == stratum)) for stratum in range(4)]

    @property
    def cell_size(self) -> tuple[float, float]:
        place = self.georeference
        return (float(place.cell_width), float(place.cell_height)) if place else (1.0, 1.0)

    def description(self) -> dict[str, Any]:
        """Return what was understood of the file, for study.json and `dispersal landscape`."""
        blocked, bad, medium, good = self.cell_counts
        place = self.georeference
        return {
            "file": self.path.name,
            "sha256": self.checksum,
            "fingerprint": self.fingerprint,
            "rows": self.strata.shape[1],
            "columns": self.strata.shape[0],
            "bad": bad,
            "medium": medium,
            "good": good,
            "blocked": blocked,
            "classes": self.rule_in_words,
            "coarsen": self.coarsen,
            **self.reading.changed(),
            "georeference": asdict(place) | {"unit": place.unit} if place else None,
            "warnings": list(self.warnings),
        }


def read_landscape(
    path: Any,
    *,
    classes: Any = None,
    invert: bool = False,
    coarsen: int = 1,
    band: int | None = None,
    nodata: float | None = None,
    scaled: bool = False,
    crop: Any = None,
) -> HabitatMap:
    """Read a habitat map once, to pass as `landscape=` to many runs.

    `path` may also be a NumPy array, with its first row north, or an xarray DataArray. `classes`
    may also be a dict or a DataFrame.

    >>> valley = read_landscape("examples/valley.asc", classes="examples/valley_classes.csv")
    >>> valley.strata.shape
    (120, 80)
    """
    reading = MapReading(
        invert=invert, coarsen=coarsen, band=band, nodata=nodata, scaled=scaled, crop=crop
    )
    if not (is_array(path) or isinstance(path, str | os.PathLike)):
        raise InputError(
            "landscape must be the path of one file, a NumPy array or an xarray DataArray (one "
            "variable of a Dataset), or come from read_landscape."
        )
    if not (is_array(path) or is_class_table(classes)):
        file = existing_file(path, "landscape")
        return load_map(file, read_rule(classes, Path()), reading, Limits())
    with temporary_file("classes.csv") as table:
        notes: list[str] = []
        if is_array(path):
            file, reading, notes = save_array(path, table.parent, reading)
        else:
            file = existing_file(path, "landscape")
        if is_class_table(classes):
            save_classes(classes, table)
            classes = table
        habitat = load_map(file, read_rule(classes, Path()), reading, Limits(), notes=notes)
        if is_array(path):
            habitat = replace(habitat, sources=tuple(each.held() for each in habitat.sources))
        return replace(habitat, class_table=Source.of(table).held()) if table.exists() else habitat


def load_map(
    path: Path,
    rule: Rule,
    reading: MapReading,
    limits: Limits,
    *,
    quiet: bool = False,
    notes: Sequence[str] = (),
) -> HabitatMap:
    class_table = Source.of(rule) if isinstance(rule, Path) else None
    modified = path.stat().st_mtime_ns
    limits = limits._replace(coarsen=reading.coarsen)
    raster = read_raster(path, reading, limits)
    sources = (Source.of(path), *(Source.of(p, name) for name, p in raster.side_files.items()))
    if path.stat().st_mtime_ns != modified:
        raise InputError(f"{path.name} changed while it was read. Try again once it is saved.")
    present = ~raster.missing(reading.nodata)
    if not present.any():
        raise InputError(f"Every cell of {path.name} is NODATA. Check the export.")
    classes, words, energies, risks = _classified(path.name, raster, present, rule, reading)
    strata = np.full(present.shape, BARRIER, np.uint8)
    strata[present] = classes
    fixed = None
    if energies is not None:
        fixed = np.full(present.shape, DRAWN, np.int32)
        fixed[present] = energies
    if risks is not None:
        by_cell = np.full(present.shape, np.nan, np.float32)
        by_cell[present] = risks
        if limits.coarsen > 1 and np.isnan(risks[classes != BARRIER]).any():
            raster.notes.append(
                "Coarsened, an empty risk counts as 0 in a block that has others, whatever --risk "
                "is. To avoid that, give every class a risk."
            )
        risks = coarsened_risks(strata, by_cell, limits.coarsen) if limits.coarsen > 1 else by_cell

    place, open_in_file = raster.georeference, None
    if limits.coarsen > 1:
        if place:
            open_in_file = OpenCells(np.packbits(strata != BARRIER, axis=1), len(strata.T), place)
        strata, fixed = coarsened(strata, fixed, limits.coarsen)
        if place:
            raster.notes += _overhang(present.shape, limits.coarsen, place)
            width, height = place.cell_width * limits.coarsen, place.cell_height * limits.coarsen
            place = replace(place, cell_width=width, cell_height=height)
    if not strata.any():
        raise InputError(f"Every cell of {path.name} is a barrier. Change classes or coarsen.")

    notes = (*notes, *raster.notes, *distortions(place, strata.shape))
    for note in () if quiet else notes:
        _log.warning("Warning: %s: %s", path.name, note)
    return HabitatMap(
        path=path.absolute(),
        sources=sources,
        class_table=class_table,
        strata=_by_x_and_y(strata),
        fixed_quality=None if fixed is None else _by_x_and_y(fixed),
        georeference=place,
        rule=rule.absolute() if isinstance(rule, Path) else rule,
        rule_in_words=words,
        reading=reading,
        warnings=notes,
        fixed_risk=None if risks is None else _by_x_and_y(risks),
        open_in_file=open_in_file,
    )


def north_up(cells: np.ndarray) -> np.ndarray:
    """Turn an array indexed [x, y] into rows and columns, as in a picture or a raster file."""
    return cells.swapaxes(0, 1)[::-1]


def _by_x_and_y(rows: np.ndarray) -> np.ndarray:
    return rows[::-1].T.copy()


def _classified(
    name: str, raster: Raster, present: np.ndarray, rule: Rule, reading: MapReading
) -> Classed:
    values = raster.values[present]
    fills = suspected_fills(values)
    scaling = f"scale of {raster.scale:g} and offset of {raster.offset:g}"
    if (raster.scale, raster.offset) == (1, 0):
        raster.notes += ["It has no scale or offset to apply."] * reading.scaled
    elif reading.scaled:
        # A stored 57 with a scale of 0.01 must meet a threshold of 0.57.
        scale, offset = (
            float(str(np.float32(each))) if np.float32(each) == each else each
            for each in map(np.float64, (raster.scale, raster.offset))
        )
        digits = 9 - math.floor(math.log10(abs(scale) or 1))
        values = (values.astype(np.float64) * scale + offset).round(digits)
    else:
        raster.notes.append(
            f"Values are used as stored. To apply the file's {scaling}, add --scaled."
        )
    try:
        classified = classify(name, values, rule, reading.invert)
    except InputError as error:
        raise InputError(" ".join([str(error), *fills, *raster.notes])) from error
    if not (isinstance(rule, Path) or rule in PRESETS):  # A table has said what each value is.
        raster.notes += fills
    return classified


def _overhang(shape: tuple[int, ...], coarsen: int, place: Georeference) -> list[str]:
    south, east = (-side % coarsen for side in shape)
    if not (south or east):
        return []
    return [
        f"Coarsened, the map reaches {east * place.cell_width:g} farther east and "
        f"{south * place.cell_height:g} farther south than the file, and so can tracks. To avoid "
        f"that, crop it to a multiple of {coarsen} cells."
    ]
