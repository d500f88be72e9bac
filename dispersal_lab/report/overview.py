"""The figure that opens the report of a study, or of a single run."""

from typing import Any

import pandas as pd
from matplotlib.ticker import PercentFormatter

from dispersal_lab.methods.statistics import describe
from dispersal_lab.report.curves import axes_of, lay_out_axis
from dispersal_lab.report.drawing import (
    Margins,
    Plate,
    add_legend,
    map_title,
    panels,
    pen,
    short_numbers,
    spread,
)
from dispersal_lab.storage.design import Design
from dispersal_lab.style import label_of, metric_words


def _label(axes: Any, metric: str) -> None:
    axes.set_ylabel(metric_words(metric).capitalize())
    if metric == "survival":
        axes.set_ylim(-0.04, 1.04)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        top = max(axes.get_ylim()[1], 1)
        axes.set_ylim(-0.04 * top, top)
        short_numbers(axes.yaxis)


def overview(runs: pd.DataFrame, design: Design) -> Plate:
    maps, against = spread(design.varied["map"]), axes_of(design)[0]
    figure, grid = panels(
        2, len(maps), 2.4 if len(maps) > 1 else 5, 1.75, Margins(), sharex=True, sharey="row"
    )
    is_swept = against in design.swept
    places = lay_out_axis(grid[-1], against, design.varied[against]) if is_swept else {}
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
                margin = (line["high"] - line["mean"]).fillna(0)
                axes.errorbar(
                    line["x"],
                    line["mean"],
                    margin,
                    elinewidth=0.8,
                    markevery=len(line) // 25 + 1,
                    **pen(look),
                )
        _label(row[0], metric)
    for top, bottom, map_name in zip(*grid, maps, strict=True):
        top.set_title(map_title(map_name))
        if not is_swept:
            bottom.set_xticks(
                range(len(design.names)), [look["title"] for look in design.strategies]
            )
            bottom.set_xlim(-0.5, len(design.names) - 0.5)
    add_legend(figure, design.strategies)
    pooled = [label_of(name).lower() for name in design.swept if name not in ("map", against)]
    caption = "Means over landscapes, with 95% intervals. The dead count as 0."
    return Plate(
        "overview",
        "Who does best",
        caption + f" Averaged over {' and '.join(pooled)}." * bool(pooled),
        figure,
    )


def year_plate(series: pd.DataFrame, design: Design) -> Plate:
    figure, grid = panels(2, 2, 3.4, 1.9, Margins(across=0.75), sharex=True)
    for axes, metric in zip(
        grid.flat, ("survival", "fitness_mean", "dispersal_mean", "quality_mean"), strict=True
    ):
        for look in design.strategies:
            line = series[series["strategy"] == look["name"]]
            line = line[:: len(line) // 2000 + 1]
            axes.plot(line["step"], line[metric], markevery=0.15, **pen(look))
        _label(axes, metric)
    for axes in grid[-1]:
        axes.set_xlabel("Step")
    add_legend(figure, design.strategies)
    return Plate(
        "year", "Through the year", "Dispersal is in cells. A line ends if all die.", figure
    )
