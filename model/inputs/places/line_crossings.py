"""From fences and roads as shapes to the moves that cross them."""

from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from agents.rules import BARRIER
from model.inputs.places.shapes import NUDGE, Shapes
from model.lines import FENCE, Lines, move_number
from model.support.errors import InputError

_WAYS = np.array([(1, 0), (0, 1), (1, 1), (1, -1)])
_AROUND = np.array(list(product((-1, 0, 1), repeat=2)))
_SHORTEST_STRETCH, _MOST_STRETCHES = 3, 1000  # cells; unless there are more roads than that
_MOST_LENGTH = 1_000_000  # cells


class Traced(NamedTuple):
    lines: Lines
    fences: list[np.ndarray]  # points, in cells
    stretches: list[np.ndarray]  # of road, on which crossings are counted


def trace(
    fences: list[Shapes],
    roads: list[Shapes],
    shape: tuple[int, int],
    resampled: np.ndarray | None = None,
) -> Traced:
    """`resampled` is the map's strata, if its cells are not those of its file."""
    import shapely.ops

    fence_parts, road_parts = _merged(fences, shape), _merged(roads, shape)
    if resampled is not None:
        fence_parts, road_parts = (
            [_to_the_walls(e, resampled) for e in part] for part in (fence_parts, road_parts)
        )
    side = max(_SHORTEST_STRETCH, sum(each.length for each in road_parts) / _MOST_STRETCHES)
    stretches = [
        shapely.ops.substring(road, *ends)
        for road in road_parts
        for ends in pairwise(np.linspace(0, road.length, max(round(road.length / side), 1) + 1))
    ]
    fence_points, road_points = (
        [shapely.get_coordinates(e) for e in part] for part in (fence_parts, stretches)
    )
    codes = np.array([FENCE] * len(fence_points) + list(range(len(road_points))))
    starts, ends, which = _crossings([*fence_points, *road_points], shape)
    for files, is_theirs in ((fences, codes[which] == FENCE), (roads, codes[which] != FENCE)):
        if files and not is_theirs.any():
            raise InputError(
                f"{files[0].file} does not pass between any two cells of the map. Check it, or "
                "use smaller cells."
            )
    moves = np.concatenate(
        [
            move_number(a[:, 0], a[:, 1], b[:, 0], b[:, 1], shape[1])
            for a, b in ((starts, ends), (ends, starts))
        ]
    )
    crossed = np.tile(codes[which], 2)
    order, is_near = np.lexsort((crossed, moves)), np.zeros(shape, bool)
    is_near.flat[moves // 9] = True
    return Traced(Lines(moves[order], crossed[order], is_near), fence_points, road_points)


def _merged(files: list[Shapes], shape: tuple[int, int]) -> list[Any]:
    """Return the lines on the map, each once and as long as it can be."""
    import shapely

    if not files:
        return []
    lines = shapely.union_all(np.concatenate([each.geometries for each in files]))
    lines = shapely.line_merge(shapely.clip_by_rect(lines, 0, 0, *shape))
    if lines.length > _MOST_LENGTH:
        raise InputError(
            f"{files[0].file} has over {_MOST_LENGTH:,} cells of line. Keep the main ones."
        )
    return list(shapely.get_parts(shapely.normalize(lines)))


def _to_the_walls(line: Any, strata: np.ndarray) -> Any:
    """Resampling moves edges and barriers by up to a cell. A line that ended at one still must."""
    import shapely

    points = shapely.get_coordinates(line)
    if line.is_closed:
        return line

    def nearest_wall(end: np.ndarray) -> list[np.ndarray]:
        cells = np.floor(end).astype(int) + _AROUND
        is_off = ((cells < 0) | (cells >= strata.shape)).any(axis=1)
        walls = cells[
            is_off | (strata[tuple(cells.clip(0, np.subtract(strata.shape, 1)).T)] == BARRIER)
        ]
        gaps = np.hypot(*(np.clip(end, walls, walls + 1) - end).T)
        return (
            [np.clip(end, walls + 0.4, walls + 0.6)[gaps.argmin()]]
            if len(gaps) and gaps.min() < 1
            else []
        )

    return shapely.LineString([*nearest_wall(points[0]), *points, *nearest_wall(points[-1])])


def _crossings(
    lines: list[np.ndarray], shape: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the two cells and the line, for each time that a move crosses one."""
    import shapely

    pairs = np.concatenate(
        [np.empty((0, 2, 2)), *(np.stack([e[:-1], e[1:]], axis=1) for e in lines)]
    )
    owners = np.repeat(np.arange(len(lines)), [len(each) - 1 for each in lines])
    pieces = shapely.linestrings(pairs + NUDGE)
    passed = np.unique(
        shapely.get_coordinates(shapely.segmentize(pieces, 0.25)).astype(np.int64), axis=0
    )
    near = np.unique((passed[:, None] + _AROUND).reshape(-1, 2), axis=0)
    starts, ends = np.repeat(near, len(_WAYS), axis=0), (near[:, None] + _WAYS).reshape(-1, 2)
    on_the_map = ((np.minimum(starts, ends) >= 0) & (np.maximum(starts, ends) < shape)).all(axis=1)
    starts, ends = starts[on_the_map], ends[on_the_map]
    ways = shapely.linestrings(np.stack([starts, ends], axis=1) + 0.5)
    way, piece = shapely.STRtree(pieces).query(ways, "intersects")
    return starts[way], ends[way], owners[piece]
