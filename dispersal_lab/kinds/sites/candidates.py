"""Where a search for sites looks."""

from bisect import bisect_left
from itertools import pairwise, product

import numpy as np

from agents.walk import Cell
from dispersal_lab.storage.design import Design
from model.inputs.maps.habitat_map import HabitatMap, by_x_and_y
from model.inputs.maps.merging import block_sums
from model.inputs.maps.raster import horizontal
from model.parameters import Parameters
from model.release import on_same_side
from model.setup import Setup, zone_of
from model.support.errors import InputError, shown


def allowed_area(setup: Setup, within: list[float] | None) -> np.ndarray:
    """Return which cells are of a release stratum, and inside the window."""
    assert setup.habitat
    allowed = np.array([False, *setup.parameters.release_strata()])[setup.habitat.strata]
    if within:
        allowed &= setup.search_area[0] if setup.search_area else _inside(within, setup)
    if not allowed.any():
        raise InputError(
            "The area given by within has no habitat that release allows. Give within in the "
            "map's own coordinates, or make it larger."
        )
    return allowed


def _inside(within: list[float], setup: Setup) -> np.ndarray:
    """Return which cells' centres are in a window of the file's own coordinates."""
    (west, south, east, north), place = within, setup.georeference
    if place and setup.habitat and setup.habitat.file_crs:
        from rasterio import Affine, features, warp

        corners = np.array(
            [(west, south), (east, south), (east, north), (west, north), (west, south)]
        )
        outline = np.concatenate([np.linspace(*side, 20) for side in pairwise(corners)])
        ring = np.transpose(
            warp.transform(horizontal(setup.habitat.file_crs), place.crs, *outline.T)
        )
        if not np.isfinite(ring).all():
            return np.zeros(setup.shape, bool)
        window = {"type": "Polygon", "coordinates": [ring.tolist()]}
        outside = features.geometry_mask([window], setup.shape[::-1], Affine(*place.transform))
        return by_x_and_y(~outside)
    x, y = (np.arange(side) for side in setup.shape)
    if place:
        x, y = place.centres(x, y, len(y))
    return ((west <= x) & (x <= east))[:, None] & (south <= y) & (y <= north)


def _cells_on(grid: HabitatMap, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the cells of a grid that hold these map coordinates, or are the nearest to them."""
    place, (width, height) = grid.georeference, grid.strata.shape
    assert place
    columns, rows = (x - place.west) // place.cell_width, (place.north - y) // place.cell_height
    columns, rows = columns.astype(int).clip(0, width - 1), rows.astype(int).clip(0, height - 1)
    return columns, height - 1 - rows


def candidates_on(other: Setup, design: Design, which: range) -> list[Cell]:
    """Return where some of a design's candidates lie at another cell size."""
    assert design.georeference and other.habitat
    x, y = np.array(design.candidates[which.start : which.stop]).T
    columns, rows = _cells_on(other.habitat, *design.georeference.centres(x, y, design.shape[1]))
    return list(zip(columns.tolist(), rows.tolist(), strict=True))


def allowed_under_all(setup: Setup, releases: list[str], within: list[float] | None) -> np.ndarray:
    """Return the cells that animats may start in under every assumption, on every grid."""
    allowed = np.all(
        [allowed_area(setup.varied(release=each), within) for each in releases], axis=0
    )
    for other, release in product(setup.other_grids, releases):
        grid = other.habitat
        assert setup.georeference and grid
        centres = setup.georeference.centres(
            np.arange(setup.shape[0]), np.arange(setup.shape[1]), setup.shape[1]
        )
        may_start = np.array([False, *Parameters(release=release).release_strata()])
        allowed &= may_start[grid.strata[np.ix_(*_cells_on(grid, *centres))]]
    if not allowed.any():
        raise InputError(
            "No cell has a habitat that release allows under every assumption. Give fewer values "
            "of release or cell_size."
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
    """Return the flat indices of a candidate's block of the grid, on its side of any barrier."""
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
                f"The site {shown(name)} has no habitat near it that release allows. Remove it, "
                "change release, or raise release_radius."
            )
