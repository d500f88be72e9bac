"""The figures that open a study's report: who does best, and from which site."""

from typing import Any

import pandas as pd
from matplotlib.ticker import PercentFormatter

from dispersal_lab.figures import drawing
from dispersal_lab.figures.drawing import Margins, NamedFigure, add_legend, panels, pen, spread
from dispersal_lab.kinds.sweep.figures.curves import axes_of
from dispersal_lab.kinds.sweep.site_ranking import mean_survival, rank_sites
from dispersal_lab.storage.design import Design
from dispersal_lab.study.statistics import describe
from dispersal_lab.style import label_of, metric_words


def label_metric(axes: Any, metric: str) -> None:
    axes.set_ylabel(metric_words(metric).capitalize())
    if metric == "survival":
        axes.set_ylim(-0.04, 1.04)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        top = max(axes.get_ylim()[1], 1)
        axes.set_ylim(-0.04 * top, top)
        drawing.short_numbers(axes.yaxis)


def overview(runs: pd.DataFrame, design: Design) -> NamedFigure:
    maps, against = spread(design.varied["map"]), axes_of(design)[0]
    figure, grid = panels(
        2, len(maps), 2.4 if len(maps) > 1 else 5, 1.75, Margins(), sharex=True, sharey="row"
    )
    is_swept = against in design.swept
    places = drawing.lay_out_axis(grid[-1], against, design.varied[against]) if is_swept else {}
    # Other swept parameters share their landscapes, so they are averaged within each first.
    by = ["map", "strategy", against]
    for row, metric in zip(grid, ("survival", "fitness_sum"), strict=True):
        means = runs.groupby([*by, "replicate"], sort=False)[metric].mean().reset_index()
        table = describe(means, by, metric).reset_index()
        for axes, map_name in zip(row, maps, strict=True):
            for place, look in enumerate(design.strategies):
                line = table[(table["map"] == map_name) & (table["strategy"] == look["name"])]
                line = line.assign(x=line[against].map(places) if is_swept else place).sort_values(
                    "x"
                )
                margin = drawing.bars(line["mean"], line["high"] - line["mean"], metric)
                style = pen(look) | {"markevery": len(line) // 25 + 1}
                drawing.line_with_bars(axes, line["x"], line["mean"], margin, **style)
        label_metric(row[0], metric)
    for top, bottom, map_name in zip(*grid, maps, strict=True):
        top.set_title(drawing.map_title(map_name))
        if not is_swept:
            bottom.set_xticks(
                range(len(design.names)), [look["title"] for look in design.strategies]
            )
            bottom.set_xlim(-0.5, len(design.names) - 0.5)
    add_legend(figure, design.strategies)
    pooled = [label_of(name).lower() for name in design.swept if name not in ("map", against)]
    caption = "Means over landscapes, with 95% intervals. The dead count as 0."
    caption += f" Averaged over {' and '.join(pooled)}." * bool(pooled)
    return NamedFigure("overview", "Who does best", caption, figure)


def ranking_figure(sites: pd.DataFrame, design: Design) -> NamedFigure:
    ranking = rank_sites(sites, design)
    order = mean_survival(ranking)
    names, conditions = order.index[: drawing.MOST_ROWS], spread(design.conditions(), 3)
    width = 5 if len(conditions) == 1 else 2.7
    figure, [row] = panels(
        1, len(conditions), width, 0.9 + 0.3 * len(names), sharey=True, sharex=True
    )
    for axes, condition in zip(row, conditions, strict=True):
        here = ranking[ranking["site"].isin(names)]
        for name in design.swept:
            here = here[here[name] == condition[name]]
        for place, name in enumerate(design.names):
            mine = here[here["strategy"] == name]
            values = (mine[column] for column in ("survival", "low", "high"))
            drawing.dots_by_strategy(axes, place, design, names.get_indexer(mine["site"]), *values)
        axes.set(
            title=drawing.condition_title(condition, design.swept, with_map=not design.landscape),
            xlabel="Survival",
            xlim=(-0.03, 1.03),
        )
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    drawing.label_rows(row[0], names)
    add_legend(figure, design.strategies)
    caption = "Survival from each site, with 95% intervals. The best on average is at the top."
    caption += f" Shown are the first {drawing.MOST_ROWS}." * (len(order) > drawing.MOST_ROWS)
    caption += drawing.thinning_note(len(conditions), design)
    return NamedFigure("site_ranking", "The sites compared", caption, figure)
