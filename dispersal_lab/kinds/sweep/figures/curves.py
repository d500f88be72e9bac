"""Figures of metrics against a parameter, the season wave, and the dispersal kernels."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from dispersal_lab.figures import drawing
from dispersal_lab.figures.drawing import Margins, NamedFigure, add_legend, panels, pen, spread
from dispersal_lab.storage.design import Design
from dispersal_lab.study.leaders import joined
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.statistics import describe
from dispersal_lab.style import (
    KINDS,
    LABELS,
    NEUTRAL_COLOUR,
    STRATUM_COLOURS,
    label_of,
    value_words,
)
from model.season import season
from model.support.values import STRATA

FEW_SURVIVORS = 30
FEW_NOTE = f"Hollow markers are means over fewer than {FEW_SURVIVORS} survivors in all."
_ROWS = ("survival", "dispersal", "energy", "quality")


def metric_column(measure: str, kind: str) -> str:
    return measure if measure == "survival" else f"{measure}_{kind}"


def axes_of(design: Design) -> list[str]:
    """Return the parameters to plot against: those swept, other than the map, or else winter."""
    return [name for name in design.swept if name != "map"] or ["winter"]


def first_values_note(design: Design, names: Iterable[str]) -> str:
    """Say which value a figure shows of each of these parameters, if it has several."""
    parts = [
        f"{label_of(name).lower()} = {value_words(name, design.varied[name][0])}"
        for name in names
        if name in design.swept
    ]
    return f" This is only for {joined(parts)}." if parts else ""


def samples_note(design: Design, shown: int) -> str:
    """Say which conditions were sampled: the first of each of the first maps."""
    note = first_values_note(design, [name for name in design.swept if name != "map"])
    maps = len(design.varied["map"])
    return f"{note} These are the first {shown} of the {maps} maps." if shown < maps else note


def hollow_key() -> Line2D:
    return Line2D([], [], marker="o", ls="", color="grey", mfc="white", label="few survivors")


def metric_grid(runs: pd.DataFrame, design: Design, kind: str, against: str) -> NamedFigure:
    maps = spread(design.varied["map"])
    figure, grid = panels(
        len(_ROWS), len(maps), 2.2, 1.55, Margins(left=0.78), sharex=True, sharey="row"
    )
    places = drawing.lay_out_axis(grid[-1], against, design.varied[against])
    by = ["map", "strategy", against]
    few = runs.groupby(by, sort=False)["survivors"].sum() < FEW_SURVIVORS
    for row, measure in zip(grid, _ROWS, strict=True):
        table = describe(runs, by, metric_column(measure, kind)).assign(few=few).reset_index()
        table["x"] = table[against].map(places)
        table["few"] &= kind == "mean" and measure != "survival"
        lines = dict(list(table.sort_values("x").groupby(["map", "strategy"])))
        for (axes, map_name), look in product(zip(row, maps, strict=True), design.strategies):
            line = lines.get((map_name, look["name"]), table[:0])  # A study may be unfinished.
            x, mean, sd, is_few = (line[each].to_numpy() for each in ("x", "mean", "sd", "few"))
            style = pen(look) | ({"marker": ""} if len(x) > 25 else {})
            drawing.line_with_bars(axes, x, mean, drawing.bars(mean, sd, measure), **style)
            if is_few.any():
                axes.plot(x[is_few], mean[is_few], ls="", mfc="white", zorder=3, **pen(look))
        top = 1 if measure == "survival" else max(row[0].get_ylim()[1], 1)
        row[0].set(ylim=(-0.04 * top, 1.05 * top), ylabel=_label(measure, kind))
        drawing.short_numbers(row[0].yaxis)
    for axes, map_name in zip(grid[0], maps, strict=True):
        axes.set_title(drawing.map_title(map_name))
    marked = kind == "mean" and bool(few.any())
    add_legend(figure, design.strategies, *[hollow_key()] * marked)

    pooled = [name for name in design.swept if name not in ("map", against)]
    caption = "Mean and standard deviation over replicates"
    caption += f", pooled over {' and '.join(pooled)}." if pooled else "."
    caption += f" {FEW_NOTE}" * marked
    title = f"{KINDS[kind].capitalize()}s against {label_of(against).lower()}"
    return NamedFigure(f"{kind}s_by_{against}", title, caption, figure)


def _label(measure: str, kind: str) -> str:
    unit = " (cells)" * (measure == "dispersal")
    return LABELS[measure] + unit + ("" if measure == "survival" else f"\n{KINDS[kind]}")


def season_wave(design: Design) -> NamedFigure:
    steps, length = max(design.values_of("steps")), design.values_of("season_length")[0]
    winters = sorted(design.values_of("winter"))
    time = np.linspace(0, steps, 600)
    figure, [[left, right]] = panels(1, 2, 3.2, 2.1, Margins(across=0.7), sharex=True)
    for stratum in STRATA[::-1]:
        best = int(design.values_of(f"{stratum}_energy")[0].split("-")[1])
        energy = [best * season(step, winters[0], length) for step in time]
        left.plot(time, energy, color=STRATUM_COLOURS[stratum], lw=2, label=f"{stratum}, {best}")
    shown = spread(winters)
    for index, winter in enumerate(shown):
        colour = drawing.paled(NEUTRAL_COLOUR, 0.7 * index / max(len(shown) - 1, 1))
        right.plot(
            time, [season(step, winter, length) for step in time], color=colour, label=winter
        )
    left.set(xlabel="Step", ylabel="Energy of a cell", ylim=(0, None), title=f"Winter {winters[0]}")
    right.set(xlabel="Step", ylabel="Share of base energy", ylim=(0, 1.05), title="Each winter")
    left.legend(loc="upper center", handlelength=1.2)
    right.legend(loc="upper center", ncols=2, handlelength=1.2, columnspacing=1)
    caption = "The best cell of each stratum through a run, and the wave at each harshness."
    caption += first_values_note(design, ["season_length", *(f"{each}_energy" for each in STRATA)])
    if {"steps", "season_length", "winter"} & set(design.drawn_parameters):
        caption += " Each run draws its own seasons from the fit. Middle values are shown."
    return NamedFigure("season_wave", "The seasons", caption, figure)


def dispersal_kernels(samples: Samples, design: Design) -> NamedFigure | None:
    if not (runs := samples.of("run")):
        return None
    figure, [row] = panels(
        1, len(runs), 2.3 if len(runs) > 1 else 5, 2.1, Margins(left=0.68), sharex=True, sharey=True
    )
    distances = [[run[f"distances.{name}"] for name in design.names] for run in runs.values()]
    places = np.linspace(0, max(each.max(initial=1) for run in distances for each in run), 120)
    for axes, condition, by_strategy in zip(row, runs, distances, strict=True):
        for look, each in zip(design.strategies, by_strategy, strict=True):
            label = f"{look['title']}, n = {len(each):,}"
            if len(each) >= FEW_SURVIVORS:
                axes.plot(
                    places, density(each, places), markevery=15, ms=3, label=label, **pen(look)
                )
            elif len(each):
                hollow = pen(look) | {"ls": "", "ms": 3, "mfc": "white", "clip_on": False}
                axes.plot(each, 0 * each, label=label, **hollow)
        axes.set(
            title=drawing.condition_title(design.conditions()[condition]).replace("\n", ", "),
            xlabel="Distance (cells)",
        )
        if any(map(len, by_strategy)):
            axes.legend(fontsize=7, handlelength=1.4, loc="upper right")
        else:
            axes.text(0.5, 0.5, "No survivors", ha="center", transform=axes.transAxes)
    row[0].set(ylabel="Density", ylim=(0, 1.25 * row[0].get_ylim()[1]))
    caption = (
        "How far survivors end from their release, in the first replicates together. The curves "
        f"are Gaussian kernel densities. Fewer than {FEW_SURVIVORS} survivors are shown one by "
        f"one, on the axis.{samples_note(design, len(runs))}"
    )
    return NamedFigure("dispersal_kernels", "Dispersal kernels", caption, figure)


def density(distances: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Smooth with Silverman's bandwidth, mirrored at 0 since no distance is negative."""
    quartiles = np.ptp(np.percentile(distances, [25, 75])) / 1.34
    width = max(0.9 * min(distances.std(), quartiles) * len(distances) ** -0.2, 1.5 * places[1])
    counts, edges = np.histogram(distances, 1000, (0, places[-1]))
    middles = (edges[1:] + edges[:-1]) / 2
    bells = sum(
        np.exp(-0.5 * ((places[:, None] - side * middles) / width) ** 2) for side in (1, -1)
    )
    return bells @ counts / (len(distances) * width * np.sqrt(2 * np.pi))
