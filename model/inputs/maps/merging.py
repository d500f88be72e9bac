"""Merging fine cells into coarse ones."""

import numpy as np

from agents.rules import BAD, BARRIER, GOOD, MEDIUM
from model.inputs.maps.class_tables import CLASSES
from model.inputs.maps.raster import Georeference
from model.support.values import DRAWN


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
    shares = np.stack(blanks, -1, dtype=np.float32)
    return mean.astype(np.float32), shares if shares.any() else None


def overhang(
    shape: tuple[int, ...],
    factor: int,
    place: Georeference,
    in_file: tuple[Georeference, tuple[int, ...]] | None = None,
) -> list[str]:
    """Warn if merged cells reach beyond the file. Give its grid if the map was resampled."""
    if not any(side % factor for side in shape):
        return []
    file, file_shape = in_file or (place, shape)
    merged = factor * np.array([place.cell_height, place.cell_width])
    own = np.array([file.cell_height, file.cell_width])
    south, east = (np.ceil(np.divide(shape, factor)) * merged - file_shape * own).round(6).clip(0)
    unit = "m" if place.unit == "metre" else "map units"
    text = (
        f"With merged cells, the map reaches {east:g} {unit} farther east and {south:g} {unit} "
        "farther south than the file, and animats can go there."
    )
    for cells in range(1, 1001):
        blocks = cells * own / merged
        if np.allclose(blocks, blocks.round(), rtol=1e-9, atol=0):
            return [f"{text} To avoid that, crop it to a multiple of {cells} of the file’s cells."]
    return [text]
