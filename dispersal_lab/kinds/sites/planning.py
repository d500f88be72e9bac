"""Before a search runs: its further maps, its checks, and its candidates."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from agents.walk import Cell
from dispersal_lab.kinds.sites.candidates import (
    allowed_area,
    allowed_under_all,
    candidates_on,
    check_listed,
    grid_over,
)
from dispersal_lab.kinds.sites.options import Search
from dispersal_lab.storage.design import Design
from dispersal_lab.study.planning import Request
from dispersal_lab.study.site_limits import with_reachable_cells
from model.inputs.places.shapes import Canvas, cells_in, read_shapes
from model.inputs.places.site_inputs import SiteInput
from model.metrics import metric_names
from model.options import make_setup
from model.parameters import MAP_READING
from model.setup import Setup
from model.support.errors import InputError, silenced

MOST_ASSUMPTIONS = 100


def other_grids(setup: Setup, options: dict[str, Any], request: Request) -> tuple[Setup, ...]:
    """Return the setup at each cell size after the first."""
    sizes = map(MAP_READING["cell_size"].read, request.sweep.get("cell_size", ()))
    others = []
    for size in list(dict.fromkeys(sizes))[1:]:
        if "sites" in options:
            raise InputError("With several cell sizes, give the sites with --site-coordinates.")
        try:
            with silenced():
                other = make_setup(options | {"cell_size": size}, request.folders)
        except InputError as error:
            raise InputError(f"At cell size {size}: {error}") from error
        if other.site_names != setup.site_names:
            raise InputError("The patches differ between the cell sizes. Give them as polygons.")
        others.append(other)
    return tuple(others)


def read_search_area(setup: Setup, polygons: Any, folder: Path) -> tuple[np.ndarray, SiteInput]:
    """Return which cells are in the polygons, and the polygons as they were given."""
    shapes = read_shapes("within", polygons, folder, Canvas(setup.shape, setup.habitat), "polygons")
    area = np.zeros(setup.shape, bool)
    for polygon in shapes.geometries:
        area.flat[cells_in(polygon, setup.shape)] = True
    return area, shapes.given


def check_search(design: Design) -> None:
    settings = design.settings
    if settings["metric"] not in metric_names(map_units=design.has_map_units):
        raise InputError(
            f"The map has no units, so it has no {settings['metric']}. Choose another metric."
        )
    if design.sites and (settings["within"] or settings["candidates"] != Search.candidates):
        raise InputError(
            "candidates and within make a grid of places to try, but you also gave sites or "
            "patches to try. Use only one of the two ways."
        )
    if design.site_weights:
        raise InputError("A search releases all animats at each site. Leave out site_weights.")
    if design.condition_count > MOST_ASSUMPTIONS:
        raise InputError(
            f"A search may try {MOST_ASSUMPTIONS} sets of assumptions at most. Give fewer values."
        )


def with_candidates(design: Design, setup: Setup) -> Design:
    """Add the cells to try: the user's own sites, or else a grid."""
    releases = design.values_of("release")
    allowed = allowed_under_all(setup, releases, design.settings["within"])
    cells: Sequence[Cell]
    if setup.sites:
        cells, spacing = setup.sites, 0
        radius = min(design.values_of("release_radius"))
        for grid in (setup, *setup.other_grids):
            for release in releases:
                narrowest = grid.varied(release=release, release_radius=radius)
                check_listed(narrowest, allowed_area(narrowest, None))
    else:
        cells, spacing = grid_over(allowed, design.settings["candidates"])
    design = replace(design, candidates=[list(cell) for cell in cells], spacing=spacing)
    if setup.habitat and setup.georeference:
        design = replace(design, points=[list(setup.habitat.open_point(each)) for each in cells])
    return _with_least_reachable(with_reachable_cells(design, setup, cells), setup)


def _with_least_reachable(design: Design, setup: Setup) -> Design:
    """A gap in a barrier may be closed at one cell size only."""
    for other in setup.other_grids:
        cells = other.sites or candidates_on(other, design, range(len(design.candidates)))
        theirs = with_reachable_cells(design, other, cells).reachable
        in_our_cells = np.ceil(np.multiply(theirs, (other.cell_size[0] / setup.cell_size[0]) ** 2))
        least = np.minimum(design.reachable, in_our_cells)
        design = replace(design, reachable=least.astype(int).tolist())
    return design
