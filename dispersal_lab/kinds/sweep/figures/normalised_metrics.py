"""Normalised metrics, and the figure of Fitness against Dispersal."""

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from dispersal_lab.figures import drawing
from dispersal_lab.figures.drawing import Margins, NamedFigure, add_legend, panels, spread
from dispersal_lab.kinds.sweep.figures import curves
from dispersal_lab.kinds.sweep.figures.curves import FEW_NOTE, FEW_SURVIVORS, axes_of
from dispersal_lab.storage.design import Design
from dispersal_lab.style import KINDS, NEUTRAL_COLOUR

MEASURES = ("survival", "dispersal", "energy", "quality", "fitness")


def profiles(summary: pd.DataFrame, kind: str, by: list[str]) -> pd.DataFrame:
    """Return normalised metrics, averaged over the conditions that share `by`."""
    table = summary[by].copy()
    for measure in MEASURES:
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
    return groups[[*MEASURES, "survived"]].mean().assign(few=thin).reset_index()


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
        table = profiles(summary, kind, ["map", "strategy", against])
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
    for axes, map_name in zip(grid[0], maps, strict=True):
        axes.set_title(drawing.map_title(map_name))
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
