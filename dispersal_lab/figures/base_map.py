"""What all maps share: north up, the habitat, a close-up, named sites and a scale."""

import math
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dispersal_lab.figures.drawing import add_legend, house_style, panels
from dispersal_lab.storage.design import Design
from dispersal_lab.study.describing import distance_words
from dispersal_lab.study.samples import thinning
from dispersal_lab.style import STRATUM_COLOURS
from model.inputs.maps.habitat_map import north_up
from model.landscape import TRAP
from model.support.values import STRATA

HALO = [patheffects.withStroke(linewidth=2.2, foreground="white")]
MUTED = {
    "barrier": "#dbe7f3",
    "bad": "#fbfaf7",
    "medium": "#e6e5de",
    "good": "#c3cbbd",
    "trap": "#d9cfdf",
}
_LINES: dict[str, Any] = {
    "patches": {"color": "#2f7d32", "lw": 0.8},
    "road": {"color": "#222222", "lw": 1.4},
    "fence": {"color": "#a3168b", "lw": 1.4, "ls": (0, (3, 1))},
}
_MOST_NAMED = 15
_MARKERS = {"release site": ("D", "#ff9e1b"), "middle of a patch": ("o", "#7ddc82")}
# Where the scale bar may start, as shares of the map's sides. The first is preferred.
_SCALE_PLACES = ((0.04, 0.035), (0.04, 0.87), (0.55, 0.035), (0.62, 0.87))
_BOX = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.85, "linewidth": 0}


def show(axes: Any, cells: np.ndarray, shape: Any, **options: Any) -> Any:
    """Draw an [x, y] array, which may be in blocks that overhang the map."""
    every = -(-max(shape) // max(cells.shape[:2]))
    east, north = (every * side - 0.5 for side in cells.shape[:2])
    image = axes.imshow(
        north_up(cells),
        extent=(-0.5, east, -0.5, north),
        **{"interpolation": "nearest", "origin": "upper"} | options,
    )
    axes.set(xticks=[], yticks=[], xlim=(-0.5, shape[0] - 0.5), ylim=(-0.5, shape[1] - 0.5))
    axes.spines[:].set_visible(True)
    return image


def show_strata(
    axes: Any,
    strata: np.ndarray,
    shape: Any,
    colours: dict[str, str] = STRATUM_COLOURS,
    **options: Any,
) -> None:
    palette = ListedColormap(list(colours.values()))
    show(axes, strata, shape, cmap=palette, vmin=-0.5, vmax=TRAP + 0.5, **options)


def show_drawing(axes: Any, drawn: dict[str, np.ndarray], shape: Any) -> list[Line2D]:
    """Draw any fences, roads and outlines of patches. Return their key."""
    key = []
    for name, style in _LINES.items():
        if name == "patches" and name in drawn:
            numbers = np.pad(drawn[name], 1)
            x, y = ((np.arange(side) - 1) * thinning(shape) for side in numbers.shape)
            for number in np.unique(numbers)[1:]:
                axes.contour(
                    x, y, (numbers == number).T, [0.5], colors=style["color"], linewidths=0.8
                )
        elif name in drawn:
            axes.plot(*drawn[name].T, scalex=False, scaley=False, zorder=3, **style)
        key += [Line2D([], [], label=name, **style)] * (name in drawn)
    axes.set(xlim=(-0.5, shape[0] - 0.5), ylim=(-0.5, shape[1] - 0.5))
    return key


def strata_key(strata: np.ndarray, colours: dict[str, str] = STRATUM_COLOURS) -> list[Patch]:
    names = [*STRATA, *["barrier"] * (not strata.all()), *["trap"] * bool((strata == TRAP).any())]
    return [Patch(facecolor=colours[name], edgecolor="grey", lw=0.4, label=name) for name in names]


def height_for(shape: Any, width: float) -> float:
    return float(width * np.clip(shape[1] / shape[0], 0.4, 1.4))


def window_round(points: np.ndarray, shape: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the first and last cell of a close-up, or of the map if the points fill much of it."""
    sides = np.array(shape)
    if not len(points):
        return 0 * sides, sides - 1
    low, high = points.min(axis=0), points.max(axis=0)
    part = ((1.2 * (high - low) + 20) / sides).max()
    window = np.ceil(part * sides).astype(int) if part <= 0.5 else sides
    first = np.clip((low + high - window) // 2, 0, sides - window).astype(int)
    return first, first + window - 1


def zoom(panels: Any, window: tuple[np.ndarray, np.ndarray], shape: Any) -> str:
    """Close in on a window. Return words for the caption."""
    (west, south), (east, north) = window
    if (west, south, east + 1, north + 1) == (0, 0, *shape):
        return ""
    for axes in panels:
        axes.set(xlim=(west - 0.5, east + 0.5), ylim=(south - 0.5, north + 0.5))
    return f" Shown are cells {west} to {east} in x and {south} to {north} in y."


def furnish(axes: Any, design: Design, sites: dict[str, Any] | None = None) -> list[Line2D]:
    """Add named places, a scale bar and north, and return the places' key.

    The places are `sites`, or else the design's sites and patches. The limits must be final.
    """
    patches = design.patches if sites is None else {}
    if sites is None:
        # If no sites were given, animats start anywhere in the patches.
        given = zip(design.site_names, design.sites, strict=True)
        sites = {name: cell for name, cell in given if patches.get(name) != list(cell)}
    named, key = len(sites) + len(patches) <= _MOST_NAMED, []
    for label, places in (("release site", sites), ("middle of a patch", patches)):
        if places:
            key.append(_mark(axes, places, label, named=named))
    _add_scale_and_north(axes, design, [*sites.values(), *patches.values()])
    return key


def _shares(axes: Any, cells: Any) -> np.ndarray:
    """Return how far across and up the view each cell is, from 0 to 1."""
    first, last = np.transpose([axes.get_xlim(), axes.get_ylim()])
    return (np.reshape(cells, (-1, 2)) - first) / (last - first)


def _mark(axes: Any, places: dict[str, Any], label: str, *, named: bool) -> Line2D:
    # Hollow, since many animats end where they began.
    shape, colour = _MARKERS[label]
    edged = [patheffects.withStroke(linewidth=2.8 if named else 1, foreground="black")]
    marker = {"ms": 9 if named else 3, "mfc": "none", "mec": colour, "mew": 1.5 if named else 0.5}
    x, y = np.reshape(list(places.values()), (-1, 2)).T
    [line] = axes.plot(
        x, y, shape, scalex=False, scaley=False, zorder=5, path_effects=edged, label=label, **marker
    )
    for name, place in places.items() if named else ():
        right, up = np.where(_shares(axes, place)[0] > 0.75, -1, 1)
        sides = {"ha": "left" if right > 0 else "right", "va": "bottom" if up > 0 else "top"}
        text = {"textcoords": "offset points", "zorder": 6, "bbox": _BOX}
        axes.annotate(name[:24], place, (6 * right, 4 * up), **text, **sides)
    return line


def _add_scale_and_north(axes: Any, design: Design, places: list[Any]) -> None:
    """Put the scale bar where the fewest markers, and their names, are in its way."""
    width = float(np.ptp(axes.get_xlim())) * design.cell_size[0]
    length, words = _scale(width, design)
    x, y = _shares(axes, places).T
    in_the_way = [
        np.count_nonzero((x > left - 0.2) & (x < left + 0.38) & (abs(y - bottom - 0.03) < 0.13))
        for left, bottom in _SCALE_PLACES
    ]
    left, bottom = _SCALE_PLACES[int(np.argmin(in_the_way))]
    marks: Any = {"transform": axes.transAxes, "color": "black", "zorder": 7}
    edged = [patheffects.withStroke(linewidth=5, foreground="white")]
    ends = [left, left + length / width]
    axes.plot(ends, [bottom] * 2, lw=2, solid_capstyle="butt", path_effects=edged, **marks)
    axes.text(left, bottom + 0.025, words, va="bottom", bbox=_BOX, **marks)
    axes.text(0.955, 0.035, "▲\nN", ha="center", va="bottom", linespacing=0.9, bbox=_BOX, **marks)


def _scale(width: float, design: Design) -> tuple[float, str]:
    """Return a round length of up to a third of the width, and its label."""
    decade = 10 ** math.floor(math.log10(width / 3))
    length = decade * max(step for step in (1, 2, 5) if step * decade <= width / 3)
    return length, distance_words(length, design)


def map_panels(count: int, design: Design, ground: dict[str, np.ndarray], across: int) -> Any:
    columns = min(across, 3)
    width = {1: 6.5, 2: 4.8, 3: 3.6}[columns]
    figure, grid = panels(
        -(-count // columns), columns, width, height_for(design.shape, width) + 0.2
    )
    for axes in grid.flat[count:]:
        axes.set_visible(False)
    for axes in grid.flat[:count]:
        show_strata(axes, ground["strata"], design.shape, MUTED)
    return figure, grid.flat[:count]


@house_style()
def preview_figure(
    strata: np.ndarray, title: str, drawn: dict[str, np.ndarray] | None = None
) -> Figure:
    figure, [[axes]] = panels(1, 1, 6, height_for(strata.shape, 6))
    every = -(-thinning(strata.shape) // 3)
    show_strata(axes, strata[::every, ::every], strata.shape)
    axes.set_title(title, parse_math=False)
    axes.set(xlabel="x (cells, east)", ylabel="y (cells, north)")
    for axis, side in zip((axes.xaxis, axes.yaxis), strata.shape, strict=True):
        axis.set_ticks(np.linspace(0, side - 1, 5).round())
    add_legend(figure, [], *strata_key(strata), *show_drawing(axes, drawn or {}, strata.shape))
    return figure
