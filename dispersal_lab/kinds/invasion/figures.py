"""The figure of invasions."""

from functools import partial

import numpy as np
import pandas as pd

from dispersal_lab.figures import drawing
from dispersal_lab.figures.drawing import NamedFigure, Painters, add_legend, panels, pen, spread
from dispersal_lab.kinds.invasion.compute import NO_RESIDENT
from dispersal_lab.storage.design import Design
from dispersal_lab.study.tables import StudyTables


def painters(results: StudyTables) -> Painters:
    return {"invasion": partial(invasion_figure, results.invasion, results.design)}


def invasion_figure(invasion: pd.DataFrame, design: Design) -> NamedFigure:
    conditions = spread(design.conditions(), 15)
    columns = min(len(conditions), 3)
    figure, grid = panels(-(-len(conditions) // columns), columns, 2.5, 2, sharey=True)
    residents = [*design.names, NO_RESIDENT]
    titles = [*(look["title"] for look in design.strategies), "none"]
    for axes, condition in zip(grid.flat, conditions, strict=False):
        rates = drawing.rows_of(invasion, condition)
        offsets = (
            (np.arange(len(design.names)) - (len(design.names) - 1) / 2) * 0.6 / len(design.names)
        )
        for look, offset in zip(design.strategies, offsets, strict=True):
            mine = rates[rates["invader"] == look["name"]]
            x, margin = (
                mine["resident"].map(residents.index),
                mine["growth_high"] - mine["growth_mean"],
            )
            axes.errorbar(x + offset, mine["growth_mean"], margin.fillna(0), ls="", **pen(look))
        axes.axhline(1, color="grey", lw=0.6, ls="--")
        axes.set_xticks(range(len(residents)), titles, fontsize=7)
        axes.set(title=drawing.condition_title(condition, design.swept), xlabel="Resident")
        axes.set_xlim(-0.5, len(residents) - 0.5)
    for axes in grid.flat[len(conditions) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set(ylabel="Young per invader", ylim=(-0.1, None))
    add_legend(figure, design.strategies)
    caption = (
        "Yearly growth of a rare invader, with 95% intervals. A strategy in its own population is "
        "the control, which an invader must beat. A gap is a resident that died out."
    )
    return NamedFigure(
        "invasion",
        "Growth when rare",
        caption + drawing.thinning_note(len(conditions), design),
        figure,
    )
