"""The real track among simulated ones, the statistics, and the ranges before and after."""

from functools import partial

import numpy as np
import pandas as pd

from dispersal_lab.figures import drawing
from dispersal_lab.figures.drawing import NamedFigure, Painters
from dispersal_lab.kinds.fit.evidence import LENGTHS
from dispersal_lab.kinds.fit.lineup import TITLE, real_place
from dispersal_lab.kinds.fit.meanings import is_used, unit_of
from dispersal_lab.storage.design import Design
from dispersal_lab.study.describing import in_metres
from dispersal_lab.study.ranges import is_logarithmic
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.tables import StudyTables


def painters(results: StudyTables) -> Painters:
    design = results.design
    found: Painters = {}
    if "tracks" in design.settings:
        found["lineup"] = drawing.from_samples(results, lineup_figure, results.verdicts)
    if len(results.statistics):
        found["statistics"] = partial(statistics_figure, results.statistics, design)
    if len(results.accepted):
        found["ranges"] = partial(ranges_figure, results.accepted, design)
    return found


def lineup_figure(verdicts: pd.DataFrame, samples: Samples, design: Design) -> NamedFigure | None:
    if not (tracks := [each["points"] for each in samples.of("simulated").values()]):
        return None
    tracks.insert(real_place(design, len(tracks)), samples.of("real")[0]["points"])
    figure, grid = drawing.panels(3, 3, 2.5, 2.5)
    side = max(np.ptp(each, axis=0).max() for each in tracks) * 1.05
    for number, (axes, points) in enumerate(zip(grid.flat, tracks, strict=False), 1):
        x, y = (points - (points.min(axis=0) + points.max(axis=0)) / 2).T
        axes.plot(x, y, ".-", color="#333333", lw=0.3, ms=1.5)
        axes.set(
            title=str(number),
            xticks=[],
            yticks=[],
            aspect=1,
            xlim=(-side / 2, side / 2),
            ylim=(-side / 2, side / 2),
        )
        axes.spines[:].set_visible(True)
    size = design.settings["cell_size"]
    caption = (
        "One is the first real animal. The others are the closest simulations of "
        f"{design.strategies[int(verdicts['p'].argmax())]['title']}. "
        f"Each square is {in_metres(side * size, 2) if size else f'{side:.0f} cells'} wide. Guess "
        "which one is real. The answer is under Tables, further down this page."
    )
    return NamedFigure("lineup", TITLE, caption, figure)


def statistics_figure(table: pd.DataFrame, design: Design) -> NamedFigure:
    names = list(dict.fromkeys(table["statistic"]))
    columns = min(len(names), 4)
    figure, grid = drawing.panels(-(-len(names) // columns), columns, 2.4, 1.2)
    for axes, name in zip(grid.flat, names, strict=False):
        rows = table[table["statistic"] == name]
        for row in rows.itertuples():
            place = design.names.index(row.strategy)
            axes.plot(
                [row.low, row.median, row.high],
                [-place] * 3,
                markevery=[1],
                **drawing.pen(design.strategies[place]),
            )
        axes.axvline(
            rows["observed"].iloc[0], color="#b00020" if rows["misses"].all() else "grey", ls="--"
        )
        unit = "m" if design.settings["cell_size"] else "cells"
        title = f"{name} ({unit})" if name in LENGTHS else name
        axes.set(title=title, yticks=[], ylim=(0.5 - len(design.names), 0.5))
    for axes in grid.flat[len(names) :]:
        axes.set_visible(False)
    drawing.add_legend(figure, design.strategies)
    caption = (
        "The dashed line is the evidence; it is red where no strategy matches it. "
        "Bars hold 96% of the 100 closest simulations."
    )
    return NamedFigure("statistics", "What fits, and what does not", caption, figure)


def ranges_figure(accepted: pd.DataFrame, design: Design) -> NamedFigure:
    columns = min(len(design.ranges), 4)
    figure, grid = drawing.panels(-(-len(design.ranges) // columns), columns, 2.4, 1.8)
    looks = [look for look in design.strategies if look["name"] in set(accepted["strategy"])]
    for axes, (name, (low, high)) in zip(grid.flat, design.ranges.items(), strict=False):
        by_magnitude = is_logarithmic(name, low)
        edges = np.geomspace(low, high, 13) if by_magnitude else np.linspace(low, high, 13)
        axes.stairs(np.full(12, 1 / 12), edges, fill=True, color="#dddddd")
        users = [look for look in looks if is_used(name, look["name"], design)]
        for look in users:
            values = accepted[name][accepted["strategy"] == look["name"]]
            axes.stairs(
                np.histogram(values, edges)[0] / len(values), edges, color=look["colour"], lw=1.4
            )
        axes.set(title=name, yticks=[], xscale="log" if by_magnitude else "linear")
        axes.set_xlabel(unit_of(name, design) if users else "not used")
        axes.set_xticks([low, float(f"{edges[6]:.2g}"), high])
        axes.minorticks_off()
        drawing.short_numbers(axes.xaxis)
    for axes in grid.flat[len(design.ranges) :]:
        axes.set_visible(False)
    drawing.add_legend(figure, looks)
    caption = (
        "Grey is each range before the fit. Lines are the accepted values. "
        "A flat line means that the evidence says nothing about that parameter. "
        "A strategy has no line for a parameter that it does not use."
    )
    return NamedFigure("ranges", "Before and after", caption, figure)
