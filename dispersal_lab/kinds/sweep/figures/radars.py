"""Radar charts of the normalised metrics."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps, rcParams
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dispersal_lab.figures import drawing
from dispersal_lab.figures.drawing import Margins, NamedFigure, add_legend, panels, spread
from dispersal_lab.kinds.sweep.figures.curves import FEW_NOTE, FEW_SURVIVORS, axes_of, hollow_key
from dispersal_lab.kinds.sweep.figures.normalised_metrics import MEASURES, profiles
from dispersal_lab.storage.design import Design
from dispersal_lab.style import KINDS, LABELS, Look

_ANGLES = np.pi / 2 - 2 * np.pi * np.arange(len(MEASURES) + 1) / len(MEASURES)
_CORNERS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])  # The first is also the last.
_ACROSS, _DOWN = 2.95, 2.47  # between the centres of two radars, in lengths of a spoke
_SCALE = "Axes run from 0 to 1: the lowest and highest single replicate of the study."


class _RadarGrid:
    """Radars in rows, with a column for each map. They share one Axes, which is far quicker."""

    def __init__(self, row_titles: list[str], maps: list[str]) -> None:
        self._row_titles, self._maps = row_titles, maps
        self._outlines: dict[tuple[Any, str, bool], list[np.ndarray]] = defaultdict(list)
        self._shapes: list[tuple[np.ndarray, Any]] = []

    def add(self, row: int, table: pd.DataFrame, look: Look, colour: Any = None) -> None:
        """Add a strategy's profiles. In its own colour, they are filled."""
        for profile in table[table["strategy"] == look["name"]].itertuples():
            if profile.map not in self._maps:
                continue
            radii = np.array([getattr(profile, measure) for measure in (*MEASURES, MEASURES[0])])
            points = _centre(row, self._maps.index(str(profile.map))) + radii[:, None] * _CORNERS
            style = colour or look["colour"], look["marker"], bool(profile.few)
            self._outlines[style].append(points)
            if colour is None and np.isfinite(radii).all():
                self._shapes.append((points, look["colour"]))

    def figure(self) -> Figure:
        rows, columns = len(self._row_titles), len(self._maps)
        figure, [[axes]] = panels(1, 1, 2.2 * columns, 1.8 * rows, Margins(0.27, 0.02))
        axes.set_axis_off()
        axes.set(xlim=(-_ACROSS / 2, (columns - 0.5) * _ACROSS), aspect=1)
        axes.set_ylim(-(rows - 1) * _DOWN - 1.1, 1.3)
        _draw_webs(axes, rows, columns)
        for (colour, marker, is_few), outlines in self._outlines.items():
            style: Any = {"mfc": "white", "ls": "--"} if is_few else {}
            axes.plot(*drawing.joined(outlines).T, color=colour, marker=marker, ms=3, lw=1, **style)
        shapes, colours = [each[0] for each in self._shapes], [each[1] for each in self._shapes]
        axes.add_collection(PolyCollection(shapes, facecolors=colours, alpha=0.08, linewidths=0))
        for column, name in enumerate(self._maps):
            size = rcParams["axes.titlesize"]
            axes.text(column * _ACROSS, 1.42, drawing.map_title(name), ha="center", size=size)
        for row, title in enumerate(self._row_titles):
            axes.text(-1.57, 0.1 - row * _DOWN, title, rotation=90, ha="right", va="center")
        return figure


def _centre(row: int, column: int) -> np.ndarray:
    return np.array([column * _ACROSS, -row * _DOWN])


def _draw_webs(axes: Any, rows: int, columns: int) -> None:
    """Only the first radar of each row names its spokes."""
    centres = [_centre(*place) for place in np.ndindex(rows, columns)]
    rings = [radius * _CORNERS for radius in (0.25, 0.5, 0.75, 1)]
    web = drawing.joined([*rings, *(np.array([(0, 0), corner]) for corner in _CORNERS)])
    axes.plot(*drawing.joined([centre + web for centre in centres]).T, color="#cccccc", lw=0.5)
    for (x, y), measure in zip(_CORNERS, MEASURES, strict=False):
        label = LABELS[measure].removeprefix("Cell ").title()
        place = x * 1.1, y * 1.17 + (0.22 if abs(x) > 0.9 else 0)
        for centre in centres[::columns]:
            axes.text(*(centre + place), label, ha="center", va="center", fontsize=7)


def _add_averages(grid: _RadarGrid, row: int, table: pd.DataFrame, design: Design) -> None:
    for look in design.strategies:
        grid.add(row, table, look)


def overall_radars(summary: pd.DataFrame, design: Design) -> NamedFigure:
    grid = _RadarGrid([each.capitalize() for each in KINDS.values()], spread(design.varied["map"]))
    tables = [profiles(summary, kind, ["map", "strategy"]) for kind in KINDS]
    for row, table in enumerate(tables):
        _add_averages(grid, row, table, design)
    caption, key = f"Averaged over {' and '.join(axes_of(design))}. {_SCALE}", []
    if any(table["few"].any() for table in tables):
        caption += f" A dashed outline includes a mean over fewer than {FEW_SURVIVORS} survivors."
        key.append(hollow_key())
    figure = grid.figure()
    add_legend(figure, design.strategies, *key)
    return NamedFigure("radars", "Profiles of the strategies", caption, figure)


def detailed_radars(summary: pd.DataFrame, design: Design, kind: str) -> NamedFigure:
    against, looks = axes_of(design)[0], design.strategies
    values = spread(design.varied[against])
    colours = [tuple(each) for each in colormaps["viridis"](np.linspace(0.85, 0, len(values)))]
    table = profiles(summary, kind, ["map", "strategy", against])
    table = table[table[against].isin(values)]
    titles = [*(look["title"] for look in looks), "All, averaged"]
    grid, key = _RadarGrid(titles, spread(design.varied["map"])), []
    for value, colour in zip(values, colours, strict=True):
        key.append(Line2D([], [], color=colour, label=f"{against} {value}"))
        at_value = table[table[against] == value]
        for row, look in enumerate(looks):
            grid.add(row, at_value, look, colour)
    _add_averages(grid, len(looks), profiles(summary, kind, ["map", "strategy"]), design)
    figure = grid.figure()
    add_legend(figure, looks, *key)
    caption = f"{_SCALE} {FEW_NOTE}" if table["few"].any() else _SCALE
    title = f"Each strategy by {against}: {KINDS[kind]}"
    return NamedFigure(f"radars_of_{kind}s", title, caption, figure)
