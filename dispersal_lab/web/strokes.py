"""A student's painting: strokes as a link holds them, and what they do to a setup.

Strokes are joined by _. Each is a tool and its points, as in g2-10.20-15.22: good habitat, with a
brush of radius 2, from the cell (10, 20) to (15, 22). A fence or a road has no radius, and its
points are corners of cells, so that it can reach the map's edge. browser/strokes.js writes them.
"""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from dispersal_lab.web.field_errors import FieldError
from model.inputs.files.sources import Source
from model.inputs.maps.class_tables import CLASSES
from model.inputs.maps.editing import UNPAINTED, painted
from model.inputs.places.drawing import Drawing
from model.inputs.places.line_crossings import Traced, trace
from model.inputs.places.shapes import Shapes
from model.inputs.places.site_inputs import SiteInput
from model.setup import Setup

LONGEST_PAINTING = 4000  # characters; web servers commonly refuse an address of over 8,000
MOST_LINE, MOST_POINTS = 2000, 120  # of fences and roads; a scribble is slow to trace
TOOLS = {"g": "good", "m": "medium", "b": "bad", "x": "barrier", "f": "fence", "r": "road"}
_STROKE = re.compile(r"(?:([gmbx])([0-5])|([fr])(?=-[^-]+-))((?:-\d{1,6}\.\d{1,6})+)", re.ASCII)

Point = tuple[int, int]


class Stroke(NamedTuple):
    tool: str
    radius: int
    points: tuple[Point, ...]

    def cells(self, shape: tuple[int, int]) -> np.ndarray:
        """Return the flat indices that a brush covers, as it reaches them. Many repeat."""
        side = np.arange(-self.radius, self.radius + 1)
        disc = np.argwhere(np.hypot(side[:, None], side) <= self.radius + 0.5) - self.radius
        path = np.concatenate([self.points[:1], *(_between(*e) for e in pairwise(self.points))])
        middles = np.divmod(pd.unique(path[:, 0] * shape[1] + path[:, 1]), shape[1])
        x, y = (middles[axis][:, None] + disc[:, axis] for axis in (0, 1))
        return (x * shape[1] + y)[(x >= 0) & (x < shape[0]) & (y >= 0) & (y < shape[1])]


def _between(start: Point, end: Point) -> np.ndarray:
    """Return the cells after `start`. They share sides, so no diagonal move slips between two."""
    change = np.subtract(end, start)
    counts = [abs(to - at) for at, to in zip(start, end, strict=True)]
    when = np.concatenate([(np.arange(count) + 0.5) / max(count, 1) for count in counts])
    moves = np.repeat(np.diag(np.sign(change)), counts, axis=0)
    return start + np.cumsum(moves[np.argsort(when, kind="stable")], axis=0)


def read_strokes(text: str, shape: tuple[int, int]) -> list[Stroke]:
    if len(text) > LONGEST_PAINTING:
        raise _fault(
            f"The painting is full: a link holds {LONGEST_PAINTING:,} characters of it. "
            "Undo some strokes, or clear it."
        )
    strokes = []
    for number, written in enumerate(text.split("_") if text else (), 1):
        if not (found := _STROKE.fullmatch(written)):
            raise _fault(f"Stroke {number} of the painting is damaged. Copy the whole link again.")
        points = tuple((int(x), int(y)) for x, y in re.findall(r"(\d+)\.(\d+)", found[4]))
        if (np.max(points, axis=0) >= np.add(shape, bool(found[3]))).any():
            raise _fault(
                f"The painting reaches beyond this map of {shape[0]} by {shape[1]} cells. "
                "Clear the painting, or go back to the larger map."
            )
        strokes.append(Stroke(TOOLS[found[1] or found[3]], int(found[2] or 0), points))
    return strokes


def _fault(message: str) -> FieldError:
    return FieldError(message, "painting")


def with_painting(setup: Setup, text: str) -> Setup:
    """Return the setup that `dispersal compare` makes of a scenario with this painting."""
    if not (strokes := read_strokes(text, setup.shape)):
        return setup
    lines = tuple(each for each in strokes if each.tool not in CLASSES)
    drawing = Drawing(traced=_traced(lines, setup.shape)) if lines else Drawing()
    if len(lines) == len(strokes):
        return replace(setup, drawing=drawing)
    paint = np.full(setup.shape, UNPAINTED, np.uint8)
    for stroke in strokes:
        if stroke.tool in CLASSES:
            paint.flat[stroke.cells(setup.shape)] = CLASSES[stroke.tool]
    habitat = setup.habitat and painted(setup.habitat, paint)
    # Animats start where they did, so that a difference is due to the painting.
    return replace(setup, habitat=habitat, drawing=drawing._replace(paint=paint), starts_like=setup)


@lru_cache(maxsize=64)  # Most strokes leave the lines as they were.
def _traced(lines: tuple[Stroke, ...], shape: tuple[int, int]) -> Traced:
    import shapely

    drawn = np.array([shapely.LineString(each.points) for each in lines], object)
    if shapely.length(drawn).sum() > MOST_LINE or sum(len(e.points) for e in lines) > MOST_POINTS:
        raise _fault(
            f"Fences and roads may be {MOST_LINE:,} cells long in all, with {MOST_POINTS} bends "
            "and ends. Undo some, or draw them straighter."
        )
    if not shapely.length(shapely.clip_by_rect(drawn, 0, 0, *shape)).all():
        raise _fault("A fence or road must pass between cells. Draw it further from the edge.")

    def shapes_of(tool: str) -> list[Shapes]:
        own = drawn[[each.tool == tool for each in lines]]
        given = SiteInput(tool, sources=(Source(f"The {tool}", "", ""),))
        return [Shapes(given, own, [], [])] if len(own) else []

    return trace(shapes_of("fence"), shapes_of("road"), shape)
