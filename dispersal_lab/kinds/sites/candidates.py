"""Where a search for sites looks, and which of those places it keeps."""

from bisect import bisect_left

import numpy as np

from agents.walk import Cell
from model.inputs.maps.classes import block_sums
from model.release import on_same_side
from model.setup import Setup, zone_of
from model.support.errors import InputError, shown


def allowed_area(setup: Setup, within: list[float] | None) -> np.ndarray:
    """Return which cells are of a release stratum, and inside the window."""
    assert setup.habitat
    allowed = np.array([False, *setup.parameters.release_strata()])[setup.habitat.strata]
    if within:
        west, south, east, north = within
        x, y = (np.arange(side) for side in setup.shape)
        if setup.georeference:
            x, y = setup.georeference.centres(x, y, len(y))
        allowed &= ((west <= x) & (x <= east))[:, None] & (south <= y) & (y <= north)
    if not allowed.any():
        raise InputError(
            "No cell of the release strata is within the window. Give within in the map's own "
            "coordinates, or widen it."
        )
    return allowed


def grid_over(allowed: np.ndarray, most: int) -> tuple[list[Cell], int]:
    """Return a cell from each block of the finest grid that has at most so many, and its spacing.

    It is the allowed cell nearest to the block's middle, so that small patches are not missed.
    """
    spacings = range(max(int((allowed.sum() / most) ** 0.5), 1), max(allowed.shape) + 1)

    def has_few_enough(side: int) -> bool:
        return int(np.count_nonzero(block_sums(allowed, side))) <= most

    spacing = spacings[bisect_left(spacings, True, key=has_few_enough)]
    cells = []
    for west, south in np.argwhere(block_sums(allowed, spacing)) * spacing:
        block = allowed[west : west + spacing, south : south + spacing]
        inside = np.argwhere(block)
        x, y = inside[((inside - (np.array(block.shape) - 1) / 2) ** 2).sum(axis=1).argmin()]
        cells.append((int(west + x), int(south + y)))
    return cells, spacing


def block_of(setup: Setup, cell: Cell, side: int) -> np.ndarray:
    """Return the same for a candidate's block of the grid."""
    assert setup.habitat
    x, y = (
        np.arange(at - at % side, min(at - at % side + side, end))
        for at, end in zip(cell, setup.shape, strict=True)
    )
    return on_same_side((x[:, None] * setup.shape[1] + y).ravel(), cell, setup.habitat.strata)


def check_listed(setup: Setup, allowed: np.ndarray) -> None:
    for name, cell in zip(setup.site_names, setup.sites, strict=True):
        if not allowed.flat[zone_of(setup, cell)].any():
            raise InputError(
                f"The site {shown(name)} has no cell of the release strata near it. Remove it, "
                "change release, or raise release_radius."
            )


def kept_apart(points: np.ndarray, order: np.ndarray, apart: float, most: int) -> list[int]:
    """Take points in order, passing over any that is too near to one already taken."""
    kept: list[int] = []
    while len(order) and len(kept) < most:
        kept.append(int(order[0]))
        order = order[1:][np.hypot(*(points[order[1:]] - points[order[0]]).T) >= apart * (1 - 1e-9)]
    return kept
