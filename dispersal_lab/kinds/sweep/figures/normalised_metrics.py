"""Figures of normalised metrics: radar charts, and Fitness against Dispersal."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.lines import Line2D

from dispersal_lab.figures import drawing
from dispersal_lab.figures.drawing import Margins, NamedFigure, add_legend, panels, pen, spread
from dispersal_lab.kinds.sweep.figures import curves
from dispersal_lab.kinds.sweep.figures.curves import FEW_NOTE, FEW_SURVIVORS, axes_of
from dispersal_lab.storage.design import Design
from dispersal_lab.style import KINDS, LABELS, NEUTRAL_COLOUR

_SPOKES = ("survival", "dispersal", "energy", "quality", "fitness")
_ANGLES = np.pi / 2 - 2 * np.pi * np.arange(len(_SPOKES) + 1) / len(_SPOKES)
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_RADAR_MARGINS = Margins(0.27, 0.02, 0.02, 0.05)
_SCALE = "Axes run from 0 to 1: the lowest and highest single replicate of the study."


def _profiles(summary: pd.DataFrame, kind: str, by: list[str]) -> pd.DataFrame:
    """Return normalised metrics, averaged over the conditions that share `by`."""
    table = summary[by].copy()
    for measure in _SPOKES:
        table[measure] = summary[f"{curves.metric_column(measure, kind)}_normalised"]
    table["survived"] = summary["survival_mean"]
    table["survivors"] = summary["survivors_mean"] * summary["replicates"]
    table["few"] = (table["survivors"] < FEW_SURVIVORS) & (kind == "mean")
    groups = table.groupby(by, sort=False)
    # A mean is marked if any of the conditions in it has few survivors, but not none.
    thin = (
        (table["few"] & (table["survivors"] > 0))
        .groupby([table[name] for name in by], sort=False)
        .any()
    )
    return groups[[*_SPOKES, "survived"]].mean().assign(few=thin).reset_index()


def _web(axes: Any) -> None:
    rings = [
        np.column_stack([radius * _DIRECTIONS, [np.nan] * 2]) for radius in (0.25, 0.5, 0.75, 1)
    ]
    spokes = [np.array([[0, x, np.nan], [0, y, np.nan]]) for x, y in _DIRECTIONS.T]
    axes.plot(*np.hstack(rings + spokes), color="#cccccc", linewidth=0.5)
    for (x, y), measure in zip(_DIRECTIONS.T, _SPOKES, strict=False):
        label = LABELS[measure].removeprefix("Cell ").title()
        height = y * 1.17 + (0.22 if abs(x) > 0.9 else 0)
        axes.text(x * 1.1, height, label, ha="center", va="center", fontsize=7)
    axes.set(xlim=(-1.45, 1.45), ylim=(-1.1, 1.3), aspect=1, xticks=[], yticks=[])
    axes.spines[:].set_visible(False)


def _outline(axes: Any, profile: Any, style: dict[str, Any], *, fill: bool = True) -> None:
    radii = np.array([getattr(profile, measure) for measure in (*_SPOKES, _SPOKES[0])])
    few: Any = {"mfc": "white", "ls": "--"} if profile.few else {}
    axes.plot(*(radii * _DIRECTIONS), markersize=3, linewidth=1, **style, **few)
    if fill and np.isfinite(radii).all():
        axes.fill(*(radii * _DIRECTIONS), color=style["color"], alpha=0.08, linewidth=0)


def _all_in_one(row: Any, summary: pd.DataFrame, design: Design, kind: str) -> bool:
    """Draw a row of radars, one for each map. Return whether any mean is marked."""
    table = _profiles(summary, kind, ["map", "strategy"])
    looks = {look["name"]: look for look in design.strategies}
    for axes, map_name in zip(row, spread(design.varied["map"]), strict=True):
        _web(axes)
        for profile in table[table["map"] == map_name].itertuples():
            _outline(axes, profile, pen(looks[str(profile.strategy)]))
    return bool(table["few"].any())


def _title_columns(grid: Any, design: Design) -> None:
    for axes, map_name in zip(grid[0], spread(design.varied["map"]), strict=True):
        axes.set_title(drawing.map_title(map_name))


def overall_radars(summary: pd.DataFrame, design: Design) -> NamedFigure:
    figure, grid = panels(len(KINDS), len(spread(design.varied["map"])), 2.2, 1.8, _RADAR_MARGINS)
    marked = False
    for row, kind in zip(grid, KINDS, strict=True):
        marked |= _all_in_one(row, summary, design, kind)
        row[0].set_ylabel(KINDS[kind].capitalize())
    _title_columns(grid, design)
    add_legend(figure, design.strategies, *[curves.hollow_key()] * marked)
    caption = f"Averaged over {' and '.join(axes_of(design))}. {_SCALE}"
    caption += (
        f" A dashed outline includes a mean over fewer than {FEW_SURVIVORS} survivors." * marked
    )
    return NamedFigure("radars", "Portraits of the strategies", caption, figure)


def detailed_radars(summary: pd.DataFrame, design: Design, kind: str) -> NamedFigure:
    against, maps = axes_of(design)[0], spread(design.varied["map"])
    values = spread(design.varied[against])
    colours = dict(
        zip(values, colormaps["viridis"](np.linspace(0.85, 0, len(values))), strict=True)
    )
    table = _profiles(summary, kind, ["map", "strategy", against])
    table = table[table[against].isin(values)]
    figure, grid = panels(len(design.strategies) + 1, len(maps), 2.2, 1.8, _RADAR_MARGINS)
    for row, look in zip(grid, design.strategies, strict=False):
        row[0].set_ylabel(look["title"])
        for axes, map_name in zip(row, maps, strict=True):
            _web(axes)
            mine = table[(table["map"] == map_name) & (table["strategy"] == look["name"])]
            for value, profile in zip(mine[against], mine.itertuples(), strict=True):
                _outline(axes, profile, pen(look) | {"color": colours[value]}, fill=False)
    _all_in_one(grid[-1], summary, design, kind)
    grid[-1][0].set_ylabel("All, averaged")
    _title_columns(grid, design)
    key = [Line2D([], [], color=colours[value], label=f"{against} {value}") for value in values]
    add_legend(figure, design.strategies, *key)
    caption = _SCALE + f" {FEW_NOTE}" * bool(table["few"].any())
    return NamedFigure(
        f"radars_of_{kind}s", f"Each strategy by {against}: {KINDS[kind]}", caption, figure
    )


def pareto_front(points: np.ndarray) -> np.ndarray:
    """Return the (x, y) points that no other beats in both, from left to right."""
    points = np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
    best_further_right = np.maximum.accumulate(np.append(points[:, 1], -np.inf)[::-1])[::-1][1:]
    return points[points[:, 1] > best_further_right]


def fitness_against_dispersal(summary: pd.DataFrame, design: Design) -> NamedFigure:
    against, maps = axes_of(design)[0], spread(design.varied["map"])
    values = spread(design.varied[against])
    paleness = dict(zip(values, np.linspace(0, 0.72, len(values)), strict=True))
    greys = {value: drawing.paled(NEUTRAL_COLOUR, paleness[value]) for value in values}
    figure, grid = panels(len(KINDS), len(maps), 2.3, 2.2, Margins(across=0.42, down=0.3))
    marked = False
    for row, kind in zip(grid, KINDS, strict=True):
        table = _profiles(summary, kind, ["map", "strategy", against])
        table = table[table[against].isin(values)]
        marked |= bool(table["few"].any())
        for axes, map_name in zip(row, maps, strict=True):
            here = table[table["map"] == map_name]
            for value, rivals in here.groupby(against, sort=False):
                front = pareto_front(rivals[["dispersal", "fitness"]].to_numpy())
                axes.plot(*front.T, color=greys[value], lw=0.7, ls="--", zorder=1)
            for look in design.strategies:
                mine = here[here["strategy"] == look["name"]][::-1]
                shades = [drawing.paled(look["colour"], paleness[value]) for value in mine[against]]
                faces = ["white" if few else c for few, c in zip(mine["few"], shades, strict=True)]
                style = {"marker": look["marker"], "edgecolors": look["colour"], "linewidths": 0.5}
                size = 10 + 70 * mine["survived"]
                axes.scatter(mine["dispersal"], mine["fitness"], size, facecolors=faces, **style)
            axes.margins(0.1)
            axes.locator_params(nbins=4)
        row[0].set_ylabel(f"Fitness, {KINDS[kind]}")
    for axes in grid[-1]:
        axes.set_xlabel("Dispersal")
    _title_columns(grid, design)
    key = [
        Line2D([], [], marker="o", ls="", color=greys[v], label=f"{against} {v}")
        for v in spread(values, 2)
    ]
    front_key = Line2D([], [], color=NEUTRAL_COLOUR, lw=0.7, ls="--", label="Pareto front")
    add_legend(figure, design.strategies, *key, front_key)
    caption = (
        f"Size shows survival, and shade shows {against}. For each {against}, a dashed line joins "
        "the strategies that no other beats on both axes. Values are scaled from 0 to 1 over the "
        "study’s single replicates, and each panel shows only its own part of that scale."
        + f" {FEW_NOTE}"
        * marked
    )
    return NamedFigure("fitness_dispersal", "Fitness × Dispersal", caption, figure)
