"""A user's habitat map, read once and ready for any number of runs."""

import hashlib
import logging
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from agents.rules import BARRIER
from model.inputs import ascii_grid, geotiff
from model.inputs.classes import Rule, classify, coarsened, read_rule
from model.inputs.raster import Georeference, Limits, Raster
from model.inputs.sources import Source
from model.inputs.text_grid import read_text_grid
from model.inputs.textfiles import existing_file
from model.parameters import COARSEN, INVERT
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
    invert: bool
    coarsen: int
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<landscape {self.path.name}, {self.strata.shape[0]} x {self.strata.shape[1]}>"

    def __getstate__(self) -> dict[str, Any]:
        # A Windows path cannot be unpickled on Linux, nor the reverse.
        paths = {k: v.as_posix() for k, v in vars(self).items() if isinstance(v, PurePath)}
        return vars(self) | paths | {"_paths": list(paths)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        paths = {name: Path(state[name]) for name in state.pop("_paths")}
        vars(self).update(state | paths)

    @property
    def checksum(self) -> str:
        """The SHA-256 of the file."""
        return self.sources[0].checksum

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that a run depends on."""
        digest = hashlib.sha256(f"{self.checksum}{self.strata.shape}{self.cell_size}".encode())
        digest.update(self.strata.data)
        if self.fixed_quality is not None:
            digest.update(self.fixed_quality.data)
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
            "georeference": asdict(place) | {"unit": place.unit} if place else None,
            "warnings": list(self.warnings),
        }


def read_landscape(
    path: str | Path, *, classes: Any = None, invert: bool = False, coarsen: int = 1
) -> HabitatMap:
    """Read a habitat map once, to pass as `landscape=` to many runs.

    >>> valley = read_landscape("examples/valley.asc", classes="examples/valley_classes.csv")
    >>> valley.strata.shape
    (120, 80)
    """
    limits = Limits(coarsen=COARSEN.read(coarsen))
    file = existing_file(path, "landscape")
    return load_map(file, read_rule(classes, Path()), INVERT.read(invert), limits)


def load_map(
    path: Path, rule: Rule, invert: bool, limits: Limits, *, quiet: bool = False
) -> HabitatMap:
    class_table = Source.of(rule) if isinstance(rule, Path) else None
    modified = path.stat().st_mtime_ns
    raster = _read_raster(path, limits)
    sources = (Source.of(path), *(Source.of(p, name) for name, p in raster.side_files.items()))
    if path.stat().st_mtime_ns != modified:
        raise InputError(f"{path.name} changed while it was read. Try again once it is saved.")
    present = ~raster.missing()
    if not present.any():
        raise InputError(f"Every cell of {path.name} is NODATA. Check the export.")
    classes, energies, words = classify(path.name, raster.values[present], rule, invert)
    strata = np.full(present.shape, BARRIER, np.uint8)
    strata[present] = classes
    fixed = None
    if energies is not None:
        fixed = np.full(present.shape, DRAWN, np.int32)
        fixed[present] = energies

    place = raster.georeference
    if limits.coarsen > 1:
        strata, fixed = coarsened(strata, fixed, limits.coarsen)
        if place:
            width, height = place.cell_width * limits.coarsen, place.cell_height * limits.coarsen
            place = replace(place, cell_width=width, cell_height=height)
    if not strata.any():
        raise InputError(f"Every cell of {path.name} is a barrier. Change classes or coarsen.")

    notes = (*raster.notes, *_distortions(place, strata.shape))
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
        invert=invert,
        coarsen=limits.coarsen,
        warnings=notes,
    )


def north_up(cells: np.ndarray) -> np.ndarray:
    """Turn an array indexed [x, y] into rows and columns, as in a picture or a raster file."""
    return cells.swapaxes(0, 1)[::-1]


def _by_x_and_y(rows: np.ndarray) -> np.ndarray:
    return rows[::-1].T.copy()


def _read_raster(path: Path, limits: Limits) -> Raster:
    """Tell the format from the content, since ESRI grids are often named .txt."""
    with path.open("rb") as file:
        start = file.read(16_384)
    if start.startswith(geotiff.SIGNATURES):
        return geotiff.read_geotiff(path, limits)
    if header := ascii_grid.read_header(start):
        return ascii_grid.read_ascii_grid(path, header, limits)
    return read_text_grid(path, limits)


def _distortions(place: Georeference | None, shape: tuple[int, ...]) -> list[str]:
    if place is None:
        return []
    notes = []
    east = place.west + shape[1] * place.cell_width
    on_a_globe = place.west >= -181 and east <= 361 and abs(place.north) <= 91
    if place.unit == "degree" or (not place.crs and on_a_globe and place.cell_width < 1):
        notes.append(
            "The coordinates look like degrees, so cells are not square on the ground and map "
            "distances are not lengths. Project the map to metres."
        )
    if not 1 / 1.05 < place.cell_width / place.cell_height < 1.05:
        notes.append(
            f"Cells are not square ({place.cell_width:g} by {place.cell_height:g}), yet a step "
            "costs the same each way. Resample the map to square cells."
        )
    return notes
