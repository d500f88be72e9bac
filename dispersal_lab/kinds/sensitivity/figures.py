"""Figures of sensitivity indices."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dispersal_lab.figures import drawing
from dispersal_lab.figures.drawing import NamedFigure, Painters, add_legend, panels, pen, spread
from dispersal_lab.kinds.sensitivity.compute import CONCLUSION, NOISE, as_shown
from dispersal_lab.storage.design import Design
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import NEUTRAL_COLOUR, Look, metric_words

_INDICES = {"mu_star": "Morris mu*", "ST": "Sobol total index", "S1": "Sobol first-order index"}
_METRICS = ("survival", "dispersal_sum", "fitness_sum", "dispersal_mean")
_NOTE = (
    f"Bars are 95% bootstrap intervals. “{NOISE}” changes only the seeds. If a parameter is not "
    "clearly above it, the parameter’s effect may be chance."
)
_CONCLUSION = Look(name=CONCLUSION, title="", colour=NEUTRAL_COLOUR, marker="o")


def painters(results: StudyTables) -> Painters:
    design, indices = results.design, results.indices
    painters: Painters = {
        f"indices_{index}": partial(index_figure, indices, design, index)
        for index in indices["index"].unique()
    }
    if len(results.conclusions):
        painters["conclusions"] = partial(conclusions_figure, indices, design)
    return painters


def index_figure(indices: pd.DataFrame, design: Design, index: str) -> NamedFigure:
    table, label = indices[indices["index"] == index], _INDICES[index]
    figure = _dot_plots(table, design, list(_METRICS), design.strategies, label)
    add_legend(figure, design.strategies)
    return NamedFigure(
        f"indices_{index}",
        label,
        _NOTE + drawing.thinning_note(drawing.MOST_PANELS, design),
        figure,
    )


def conclusions_figure(indices: pd.DataFrame, design: Design) -> NamedFigure:
    index = indices["index"].iloc[0]
    table = indices[(indices["index"] == index) & (indices["strategy"] == CONCLUSION)]
    conclusions = list(table["metric"].unique())
    figure = _dot_plots(table, design, conclusions, [_CONCLUSION], _INDICES[index])
    caption = f"Each conclusion scores 1 at a point where it holds, and 0 elsewhere. {_NOTE}"
    return NamedFigure("conclusions", "What the paper’s conclusions depend on", caption, figure)


def _dot_plots(
    table: pd.DataFrame, design: Design, metrics: list[str], looks: list[Look], label: str
) -> Figure:
    conditions, factors = spread(design.conditions()), list(table["parameter"].unique())
    height = 0.7 + 0.2 * len(factors)
    figure, grid = panels(len(conditions), len(metrics), 2.1, height, sharey=True)
    for row, condition in zip(grid, conditions, strict=True):
        here = drawing.rows_of(table, condition)
        for axes, metric in zip(row, metrics, strict=True):
            for place, look in enumerate(looks):
                mine = here[(here["metric"] == metric) & (here["strategy"] == look["name"])]
                y = np.arange(len(mine)) + (place - (len(looks) - 1) / 2) * 0.7 / len(looks)
                value, low, high = as_shown(mine)[["value", "low", "high"]].to_numpy(float).T
                margins = np.nan_to_num([value - low, high - value])
                axes.errorbar(value, y, xerr=margins, ls="", ms=3, lw=0.7, **pen(look))
            drawn = here[(here["metric"] == metric) & here["value"].notna()]
            if drawn.empty:
                axes.text(0.5, 0.5, "No index", ha="center", transform=axes.transAxes)
            axes.axvline(0, color="grey", lw=0.5)
            axes.set_title(metric_words(metric) if metric in _METRICS else metric, fontsize=8)
            axes.set_xlabel(label)
            drawing.short_numbers(axes.xaxis)
        row[0].set_yticks(range(len(factors)), factors)
        row[0].set(
            ylim=(len(factors) - 0.5, -0.5), ylabel=drawing.condition_title(condition, design.swept)
        )
    return figure
