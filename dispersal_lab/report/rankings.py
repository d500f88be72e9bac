"""Figures that rank sites."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

from dispersal_lab.report.drawing import (
    Plate,
    add_legend,
    condition_title,
    panels,
    pen,
    short_numbers,
    spread,
    thinning_note,
)
from dispersal_lab.storage.design import Design
from dispersal_lab.study.site_ranking import rank_sites
from dispersal_lab.style import metric_words

_MOST_SITES = 25


def _dots(axes: Any, place: int, design: Design, rows: Any, mean: Any, low: Any, high: Any) -> None:
    offset = (place - (len(design.names) - 1) / 2) * 0.6 / len(design.names)
    margins = np.nan_to_num([mean - low, high - mean]).clip(min=0)
    axes.errorbar(mean, rows + offset, xerr=margins, ls="", lw=0.9, **pen(design.strategies[place]))


def _label_rows(axes: Any, names: Any) -> None:
    axes.set_yticks(range(len(names)), [name[:30] for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)


def ranking_plate(sites: pd.DataFrame, design: Design) -> Plate:
    ranking = rank_sites(sites, design)
    order = (
        ranking.groupby("site", sort=False)["survival"]
        .mean()
        .sort_values(ascending=False, kind="stable")
    )
    names, conditions = order.index[:_MOST_SITES], spread(design.conditions(), 3)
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
            _dots(
                axes,
                place,
                design,
                names.get_indexer(mine["site"]),
                mine["survival"],
                mine["low"],
                mine["high"],
            )
        axes.set(
            title=condition_title(condition, design.swept, with_map=not design.landscape),
            xlabel="Survival",
            xlim=(-0.03, 1.03),
        )
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    _label_rows(row[0], names)
    add_legend(figure, design.strategies)
    caption = "Survival from each site, with 95% intervals. The best on average is at the top."
    caption += f" Shown are the first {_MOST_SITES}." * (len(order) > _MOST_SITES)
    return Plate(
        "site_ranking",
        "The sites compared",
        caption + thinning_note(len(conditions), design),
        figure,
    )


def shortlist_plate(sites: pd.DataFrame, design: Design) -> Plate:
    sites = sites.head(_MOST_SITES)
    figure, [[axes]] = panels(1, 1, 5.5, 0.9 + 0.3 * len(sites))
    for place, name in enumerate(design.names):
        ends = (sites[f"{name}_score{end}"] for end in ("", "_low", "_high"))
        _dots(axes, place, design, np.arange(len(sites)), *ends)
    typical = axes.axvline(
        sites["typical"].iloc[0], color="grey", ls="--", lw=0.8, label="typical site"
    )
    _label_rows(axes, sites["rank"].astype(str) + ": " + sites["site"])
    axes.set_xlabel(metric_words(design.settings["metric"]).capitalize())
    short_numbers(axes.xaxis)
    add_legend(figure, design.strategies, typical)
    caption = (
        "On fresh seeds, with 95% intervals. The line is the median candidate’s worst strategy. "
        "A point with no bar rests on too few survivors to have one."
    )
    return Plate("shortlist", "The shortlist", caption, figure)
