"""Merging fine cells into coarse ones."""

from typing import NamedTuple

import numpy as np

from agents.rules import BAD, BARRIER, GOOD, MEDIUM
from model.inputs.maps.class_tables import CLASSES
from model.inputs.maps.raster import Georeference
from model.support.values import DRAWN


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

    def open_point(self, x: float, y: float, reach: float) -> tuple[float, float]:
        """Return a point if it is well inside open cells, or else the nearest that is."""
        width, height = self.georeference.cell_width, self.georeference.cell_height
        if all(self.holds(x + i * width / 4, y + j * height / 4) for i in (-1, 1) for j in (-1, 1)):
            return x, y
        place, count = self.georeference, round(reach / width)
        first_row, first_column = (
            round((place.north - y) / height - count / 2),
            round((x - place.west) / width - count / 2),
        )
        block = np.unpackbits(self.bits[first_row : first_row + count], axis=1, count=self.columns)
        rows, columns = np.nonzero(block[:, first_column : first_column + count])
        east, north = (
            place.west + (first_column + columns + 0.5) * width,
            place.north - (first_row + rows + 0.5) * height,
        )
        nearest = np.hypot(east - x, north - y).argmin()
        return float(east[nearest]), float(north[nearest])


def block_sums(cells: np.ndarray, factor: int) -> np.ndarray:
    kind = np.float64 if cells.dtype.kind == "f" else np.int64
    for axis in (0, 1):
        cells = np.add.reduceat(cells, range(0, cells.shape[axis], factor), axis, kind)
    return cells


def coarsened(
    strata: np.ndarray, energies: np.ndarray | None, factor: int
) -> tuple[np.ndarray, np.ndarray | None]:
    """Merge blocks, from the north-west corner, into their commonest stratum.

    A block is a barrier if most of it is. A tie goes to the stratum nearest the block's mean.
    """

    counts = np.array([block_sums(strata == stratum, factor) for stratum in CLASSES.values()])
    levels = np.array([BAD, MEDIUM, GOOD])[:, None, None]
    passable = counts[1:].sum(axis=0)
    mean = (counts[1:] * levels).sum(axis=0) / np.maximum(passable, 1)
    merged = (BAD + (counts[1:] - np.abs(levels - mean) / 10).argmax(axis=0)).astype(np.uint8)
    merged[counts[BARRIER] > passable] = BARRIER
    if energies is None:
        return merged, None
    winner = merged.repeat(factor, 0).repeat(factor, 1)[: len(strata), : strata.shape[1]]
    counted = (strata == winner) & (energies != DRAWN)
    cells = block_sums(counted, factor)
    mean_energy = np.rint(block_sums(energies * counted, factor) / np.maximum(cells, 1))
    return merged, np.where(cells > 0, mean_energy, DRAWN).astype(np.int32)


def coarsened_risks(
    strata: np.ndarray, risks: np.ndarray, factor: int
) -> tuple[np.ndarray, np.ndarray | None]:
    """Average over each block's open cells, so that a thin road keeps its share of the risk.

    Also return the shares of each block that have no risk of their own, by stratum, if any do.
    """
    is_blank, is_open = np.isnan(risks), strata != BARRIER
    given, cells = is_open & ~is_blank, np.maximum(block_sums(is_open, factor), 1)
    has_given = block_sums(given, factor) > 0
    mean = np.where(has_given, block_sums(np.where(given, risks, 0), factor) / cells, np.nan)
    blanks = [
        block_sums(is_blank & (strata == each), factor) * has_given / cells
        for each in (BAD, MEDIUM, GOOD)
    ]
    return mean.astype(np.float32), np.stack(blanks, -1, dtype=np.float32) if np.any(
        blanks
    ) else None


def overhang(shape: tuple[int, ...], factor: int, place: Georeference) -> list[str]:
    south, east = (-side % factor for side in shape)
    if not (south or east):
        return []
    return [
        f"Coarsened, the map reaches {east * place.cell_width:g} farther east and "
        f"{south * place.cell_height:g} farther south than the file, and so can tracks. To avoid "
        f"that, crop it to a multiple of {factor} cells."
    ]
