"""A user's habitat map, read once and ready for any number of runs."""

import hashlib
import logging
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from agents.rules import BARRIER
from model.inputs.files.from_memory import temporary_file
from model.inputs.files.sources import Source
from model.inputs.files.textfiles import existing_file
from model.inputs.maps.class_tables import Classed
from model.inputs.maps.classes import PRESETS, Rule, classify, read_rule
from model.inputs.maps.formats import read_raster
from model.inputs.maps.from_memory import (
    is_array,
    is_class_table,
    save_array,
    save_classes,
)
from model.inputs.maps.merging import block_sums, coarsened, coarsened_risks, overhang
from model.inputs.maps.open_cells import OpenCells
from model.inputs.maps.projections import distortions
from model.inputs.maps.raster import Georeference, Limits, Raster, scaled_values, suspected_fills
from model.inputs.maps.resampling import resampling
from model.parameters import MapReading
from model.support.errors import InputError
from model.support.values import DRAWN

_log = logging.getLogger("dispersal_lab")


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
    missing: np.ndarray | None = None  # the barriers that are only cells without data, if any
    blank_risk_shares: np.ndarray | None = None  # of merged cells; the last axis is the stratum
    file_crs: str = ""  # if the map has been projected
    as_read: "HabitatMap | None" = None  # if it has been painted, or laid over another, since
    open_before_projecting: OpenCells | None = None
    array_reading: MapReading | None = None  # as asked, with the band and crop that saving applied
    is_turned: bool = False  # whether its rows and columns were given in another order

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
    def is_resampled(self) -> bool:
        """Whether its cells were made from those of the file, by coarsen or cell_size."""
        return self.coarsen > 1 or bool(self.reading.cell_size)

    @property
    def reading_options(self) -> dict[str, Any]:
        """The options of `read_landscape` that read another map as this one was read."""
        table = self.class_table
        classes = table if table and table.content else self.rule
        options = (self.array_reading or self.reading).changed()
        return options | {"classes": classes} if classes else options

    @property
    def checksum(self) -> str:
        """The SHA-256 of the file."""
        return self.sources[0].checksum

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that a run depends on."""
        digest = hashlib.sha256(f"{self.checksum}{self.strata.shape}{self.cell_size}".encode())
        digest.update(self.strata.data)
        place = self.georeference
        if place and (self.reading.crop or self.reading.cell_size):  # Two windows may look alike.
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

    def risks_with(self, by_stratum: tuple[float, ...]) -> np.ndarray | None:
        """Return `fixed_risk`, with the risk of the merged cells that had none of their own."""
        if self.fixed_risk is None or self.blank_risk_shares is None or not any(by_stratum):
            return self.fixed_risk
        parts = (
            self.blank_risk_shares[..., at] * np.float32(risk)
            for at, risk in enumerate(by_stratum[1:])
        )
        return sum(parts, self.fixed_risk)

    def open_point(self, cell: tuple[int, int]) -> tuple[float, float]:
        """Return a cell's centre or, if that is a barrier in the file, an open point near it."""
        place = self.georeference
        assert place
        x, y = place.centres(np.array(cell[0]), np.array(cell[1]), self.strata.shape[1])
        point = centre = float(x), float(y)
        if self.open_in_file:
            point = self.open_in_file.open_point(*centre, place.cell_width)
        if self.open_before_projecting:  # Projecting can miss a narrow cell of the file.
            point = self.open_before_projecting.open_point_on(place, centre, point)
        return point

    def description(self) -> dict[str, Any]:
        """Return what was understood of the file, for study.json and `dispersal landscape`."""
        blocked, bad, medium, good = self.cell_counts
        extras: dict[str, Any] = {}
        if self.fixed_quality is not None:
            extras["highest_energy"] = int(self.fixed_quality.max())
        if self.open_in_file:
            extras["finest_cell"] = self.open_in_file.georeference.cell_width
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
        } | extras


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
    cell_size: float | None = None,
) -> HabitatMap:
    """Read a habitat map once, to pass as `landscape=` to many runs.

    `path` may also be a NumPy array, with its first row north, or an xarray DataArray. `classes`
    may also be a dict or a DataFrame.

    >>> valley = read_landscape("examples/valley.asc", classes="examples/valley_classes.csv")
    >>> valley.strata.shape
    (120, 80)
    """
    reading = MapReading(
        invert=invert,
        coarsen=coarsen,
        band=band,
        nodata=nodata,
        scaled=scaled,
        crop=crop,
        cell_size=cell_size,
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
        if is_array(path):
            file, left_to_do, saved = save_array(path, table.parent, reading)
        else:
            file, left_to_do, saved = existing_file(path, "landscape"), reading, None
        if is_class_table(classes):
            save_classes(classes, table)
            classes = table
        notes = saved.notes if saved else ()
        habitat = load_map(file, read_rule(classes, Path()), left_to_do, Limits(), notes=notes)
        if saved:
            habitat = replace(
                habitat,
                sources=tuple(each.held() for each in habitat.sources),
                array_reading=reading,
                is_turned=saved.is_turned,
            )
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
    if reading.cell_size and reading.coarsen > 1:
        raise InputError("cell_size and coarsen both set the size of the cells. Give one of them.")
    raster = read_raster(path, reading, limits.for_reading(reading))
    sources = raster.sources(path)
    if path.stat().st_mtime_ns != modified:
        raise InputError(f"{path.name} changed while it was read. Try again once it is saved.")
    present = ~raster.missing(reading.nodata)
    if not present.any():
        raise InputError(f"Every cell of {path.name} is NODATA. Check the export.")
    classes, words, energies, risks = _classified(path.name, raster, present, rule, reading)
    place, factor, sampling = raster.georeference, reading.coarsen, None
    if reading.cell_size:
        sampling = resampling(path.name, place, present.shape, reading.cell_size, limits)
        place, factor = sampling.place, sampling.factor
        raster.notes += sampling.notes

    def laid_out(values: Any, absent: Any, kind: type) -> Any:
        if values is None:
            return None
        cells: np.ndarray = np.full(present.shape, absent, kind)
        cells[present] = values
        return sampling.apply(cells, absent) if sampling else cells

    strata, missing = laid_out(classes, BARRIER, np.uint8), laid_out(False, True, bool)
    fixed, risks = laid_out(energies, DRAWN, np.int32), laid_out(risks, np.nan, np.float32)
    open_in_file = blank_risk_shares = None
    if factor > 1:
        if place:
            open_in_file = OpenCells.of(strata != BARRIER, place)
            file = raster.georeference
            in_file = (file, present.shape) if file and file.crs == place.crs else None
            raster.notes += overhang(strata.shape, factor, place, in_file)
            width, height = place.cell_width * factor, place.cell_height * factor
            place = replace(place, cell_width=width, cell_height=height)
        if risks is not None:
            risks, blank_risk_shares = coarsened_risks(strata, risks, factor)
        missing = 2 * block_sums(missing, factor) > block_sums(strata == BARRIER, factor)
        strata, fixed = coarsened(strata, fixed, factor)
        missing &= strata == BARRIER
    file_crs, open_before_projecting = "", None
    if place and raster.georeference and place.crs != raster.georeference.crs:
        is_open = present.copy()
        is_open[present] = classes != BARRIER
        file_crs = raster.georeference.crs
        open_before_projecting = OpenCells.of(is_open, raster.georeference)
    if not strata.any():
        raise InputError(f"Every cell of {path.name} is a barrier. Change classes or coarsen.")

    notes = (*notes, *raster.notes, *distortions(place, strata.shape))
    for note in () if quiet else notes:
        _log.warning("Warning: %s: %s", path.name, note)
    return HabitatMap(
        path=path.absolute(),
        sources=sources,
        class_table=class_table,
        strata=by_x_and_y(strata),
        fixed_quality=None if fixed is None else by_x_and_y(fixed),
        georeference=place,
        rule=rule.absolute() if isinstance(rule, Path) else rule,
        rule_in_words=words,
        reading=reading,
        warnings=notes,
        fixed_risk=None if risks is None else by_x_and_y(risks),
        open_in_file=open_in_file,
        missing=by_x_and_y(missing) if missing.any() else None,
        blank_risk_shares=None if blank_risk_shares is None else by_x_and_y(blank_risk_shares),
        file_crs=file_crs,
        open_before_projecting=open_before_projecting,
        is_turned=raster.is_turned,
    )


def north_up(cells: np.ndarray) -> np.ndarray:
    """Turn an array indexed [x, y] into rows and columns, as in a picture or a raster file."""
    return cells.swapaxes(0, 1)[::-1]


def by_x_and_y(rows: np.ndarray) -> np.ndarray:
    return rows[::-1].swapaxes(0, 1).copy()


def _classified(
    name: str, raster: Raster, present: np.ndarray, rule: Rule, reading: MapReading
) -> Classed:
    values = raster.values[present]
    fills = suspected_fills(values)
    scaling = f"scale of {raster.scale:g} and offset of {raster.offset:g}"
    if (raster.scale, raster.offset) == (1, 0):
        if reading.scaled:
            raster.notes.append("It has no scale or offset to apply.")
    elif reading.scaled:
        # A scale of 0.01 that was saved as float32 must be 0.01 again.
        scale, offset = (
            float(str(np.float32(each))) if np.float32(each) == each else each
            for each in map(np.float64, (raster.scale, raster.offset))
        )
        values = scaled_values(values, scale, offset)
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
