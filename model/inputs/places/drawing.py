"""All that a user has drawn on the map: paint, fences, roads and patches."""

import hashlib
import logging
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from model.inputs.maps.class_tables import CLASSES
from model.inputs.maps.editing import UNPAINTED
from model.inputs.places.line_crossings import Traced, trace
from model.inputs.places.patches import Patches
from model.inputs.places.shapes import Canvas, Shapes, cells_in, read_shapes
from model.inputs.places.site_inputs import SiteInput
from model.lines import FENCE, NO_LINES
from model.support.errors import InputError
from model.support.values import Choice

_log = logging.getLogger("dispersal_lab")
_NOTABLE_NECK = 2  # cells long
_NOTABLE_LOSS = 0.25  # of a polygon's area


class Drawing(NamedTuple):
    paint: np.ndarray | None = None  # uint8 (width, height): a stratum, or UNPAINTED
    traced: Traced = Traced(NO_LINES, [], [])
    patches: Patches | None = None
    given: tuple[tuple[SiteInput, str], ...] = ()  # each file of paint or lines, and its class

    def shape(self) -> tuple[int, ...] | None:
        layers = self.paint, self.traced.lines.is_near, self.patches and self.patches.numbers
        return next((each.shape for each in layers if each is not None and each.size), None)

    def description(self) -> dict[str, Any]:
        """Return, for each option that is used, a hash of what it does, and its files."""
        lines, patches = self.traced.lines, self.patches
        is_fence = lines.crossed == FENCE
        effects = {
            "paint": [self.paint],
            "fence": [lines.moves[is_fence]],
            "road": [lines.moves[~is_fence], lines.crossed[~is_fence]],
        }
        files: dict[str, list[str]] = {}
        for each, kind in self.given:
            file = each.sources[0].name
            files.setdefault(each.option, []).append(f"{file}={kind}" if kind else file)
        if patches:
            effects["patches"] = [patches.numbers, np.array(patches.names)]
            files["patches"] = [
                patches.given if isinstance(patches.given, str) else patches.given.sources[0].name
            ]
        return {
            name: {"files": listed, "hash": hash_of(effects[name])}
            for name, listed in files.items()
        }


def hash_of(arrays: list[Any]) -> str:
    return hashlib.sha256(b"".join(each.tobytes() for each in arrays)).hexdigest()[:16]


def _items(given: Any) -> list[Any]:
    if given is None or (isinstance(given, str) and given.strip().lower() in ("", "none")):
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


def read_drawing(options: Mapping[str, Any], folders: Mapping[str, Path], grid: Canvas) -> Drawing:
    """Read the paint and the lines. Patches are read from the map once it is painted."""
    drawing, given = Drawing(), []
    for shapes, stratum in _paints(options.get("paint")):
        read = read_shapes("paint", shapes, folders["paint"], grid, "polygons")
        paint = np.full(grid.shape, UNPAINTED, np.uint8) if drawing.paint is None else drawing.paint
        paint.flat[_painted_cells(read, grid.shape)] = CLASSES[stratum]
        drawing = drawing._replace(paint=paint)
        given.append((read.given, stratum))
    fences, roads = (
        [
            read_shapes(option, each, folders[option], grid, "lines")
            for each in _items(options.get(option))
        ]
        for option in ("fence", "road")
    )
    if fences or roads:
        habitat = grid.habitat
        resampled = habitat.strata if habitat and habitat.is_resampled else None
        drawing = drawing._replace(traced=trace(fences, roads, grid.shape, resampled))
    return drawing._replace(given=(*given, *((each.given, "") for each in (*fences, *roads))))


def _paints(given: Any) -> Iterator[tuple[Any, str]]:
    """Read "FILE=CLASS", (shapes, class), or {file: class}; or a list of the first two."""
    is_one_pair = (
        isinstance(given, list | tuple)
        and len(given) == 2
        and isinstance(given[1], str)
        and given[1].lower() in CLASSES
    )
    if isinstance(given, Mapping):
        items = list(given.items())
    else:
        items = [given] if is_one_pair else _items(given)
    for item in items:
        parts = item.rsplit("=", 1) if isinstance(item, str) else item
        if not (isinstance(parts, list | tuple) and len(parts) == 2):
            raise InputError(
                'paint is written like corridor.geojson=good, or in Python as (polygons, "good").'
            )
        yield parts[0], Choice(tuple(CLASSES)).read("class to paint", parts[1])


def _painted_cells(shapes: Shapes, shape: tuple[int, int]) -> np.ndarray:
    import shapely

    area = shapely.union_all(shapes.geometries).intersection(shapely.box(0, 0, *shape))
    cells = np.concatenate(
        [np.empty(0, np.int32), *(cells_in(e, shape) for e in shapely.get_parts(area) if e.area)]
    )
    if not len(cells):
        raise InputError(
            f"{shapes.file} covers the centre of no cell. Use smaller cells, or --fence for a thin "
            "barrier."
        )
    thin = shapely.get_parts(area.difference(area.buffer(-0.499).buffer(0.75, join_style="mitre")))
    if (
        abs(len(cells) / area.area - 1) > _NOTABLE_LOSS
        or (shapely.length(thin) > 2 * _NOTABLE_NECK).any()
    ):
        _log.warning(
            "Warning: %s has parts thinner than a cell, which may be painted with gaps or not at "
            "all. Look at a preview, and use smaller cells, or --fence for a thin barrier.",
            shapes.file,
        )
    return cells
