"""Figures of generations."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.figures import drawing
from dispersal_lab.figures.base_map import height_for, show_strata
from dispersal_lab.figures.drawing import NamedFigure, Painters, add_legend, panels, pen, spread
from dispersal_lab.kinds.evolve.fronts import FRONT
from dispersal_lab.kinds.evolve.persistence import ANY, asks_about_lasting
from dispersal_lab.storage.design import Design
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.statistics import describe
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import Look

_TOGETHER = Look(name=ANY, title="Any of them", colour="#8a8f98", marker="D")
_TRAITS = {"dream": "Mean dream", "levy_mu": "Mean Levy exponent"}


def painters(results: StudyTables) -> Painters:
    design, generations = results.design, results.generations
    lasting: Painters = {
        f"persistence_by_{against}": partial(
            persistence_figure, results.persistence, design, against
        )
        for against in (*{"animats"} & set(design.swept), "generation")
    }
    painters = dict(lasting) if asks_about_lasting(design) else {}
    painters["shares"] = partial(shares_figure, generations, design)
    if design.settings["traits"] != "none":
        painters["traits"] = partial(traits_figure, generations, design)
    painters["expansion"] = partial(expansion_figure, generations, design)
    return painters | lasting | {"range_maps": drawing.from_samples(results, range_maps)}


def _lines_note(design: Design) -> str:
    return "Lines are means over replicates, with 95% intervals." + drawing.thinning_note(
        drawing.MOST_PANELS, design
    )


def over_time(generations: pd.DataFrame, design: Design, labels: dict[str, str]) -> Any:
    """Return a figure with a row for each column in `labels`, and a column for each condition."""
    conditions = spread(design.conditions())
    alone = len(conditions) == 1
    shape = (1, len(labels)) if alone else (len(labels), len(conditions))
    figure, grid = panels(
        *shape, 3.2 if alone else 2.3, 2.1, sharex=True, sharey=not alone and "row"
    )
    for row, (column, label) in zip(grid.T if alone else grid, labels.items(), strict=True):
        for axes, condition in zip(row, conditions, strict=True):
            table = describe(
                drawing.rows_of(generations, condition), ["strategy", "generation"], column
            )
            for look in design.strategies if len(table) else ():
                line: Any = table.loc[look["name"]]
                axes.plot(line["mean"], markevery=max(len(line) // 8, 1), **pen(look))
                band = line[["low", "high"]].clip(
                    0, 1 if column == "share" else line["mean"].max() * 2
                )
                axes.fill_between(
                    line.index, *band.T.to_numpy(), color=look["colour"], alpha=0.15, lw=0
                )
            axes.set_title(drawing.condition_title(condition, design.swept))
            axes.locator_params("x", integer=True)
        row[0].set_ylabel(label)
        drawing.short_numbers(row[0].yaxis)
    for axes in grid[-1]:
        axes.set_xlabel("Generation")
    add_legend(figure, design.strategies)
    return figure


def shares_figure(generations: pd.DataFrame, design: Design) -> NamedFigure:
    figure = over_time(generations, design, {"share": "Share of births", "born": "Births"})
    return NamedFigure("shares", "Shares over time", _lines_note(design), figure)


def traits_figure(generations: pd.DataFrame, design: Design) -> NamedFigure:
    traits = {f"{k}_mean": v for k, v in _TRAITS.items() if k in design.settings["traits"]}
    caption = f"{_lines_note(design)} Only a Dreamer uses its dream; in the others it drifts."
    return NamedFigure("traits", "Trait evolution", caption, over_time(generations, design, traits))


def expansion_figure(generations: pd.DataFrame, design: Design) -> NamedFigure:
    labels = {"occupied_range": "Territories occupied", "front_distance": "Front distance (cells)"}
    caption = (
        f"{FRONT:.0%} of breeders are within the front distance of their lineage’s release. "
        + _lines_note(design)
    )
    return NamedFigure(
        "expansion", "Range expansion", caption, over_time(generations, design, labels)
    )


def persistence_figure(persistence: pd.DataFrame, design: Design, against: str) -> NamedFigure:
    """Plot the chance of lasting against the generation, or at the end against the animats."""
    table, last = persistence, design.settings["generations"]
    if against == "animats":
        table = table[table["generation"] == last]
    swept = [name for name in design.swept if name != against]
    distinct = {
        tuple((k, v) for k, v in each.items() if k != against): 0 for each in design.conditions()
    }
    conditions = spread([dict(each) for each in distinct])
    figure, [row] = panels(1, len(conditions), 5 if len(conditions) == 1 else 2.3, 2.5, sharey=True)
    looks = [*design.strategies, *[_TOGETHER] * (len(design.names) > 1)]
    for axes, condition in zip(row, conditions, strict=True):
        for look in looks:
            line = drawing.rows_of(table, condition | {"strategy": look["name"]}).sort_values(
                against
            )
            axes.plot(line[against], line["chance"], markevery=max(len(line) // 8, 1), **pen(look))
            axes.fill_between(
                line[against], line["low"], line["high"], color=look["colour"], alpha=0.12, lw=0
            )
        axes.set(
            title=drawing.condition_title(condition, swept), ylim=(-0.03, 1.03), xlabel="Generation"
        )
        if against == "animats":
            drawing.lay_out_axis([axes], against, design.varied[against])
            axes.set_xlabel("Animats released of each strategy")
    how_long = f" {last} generations" if against == "animats" else ""
    row[0].set_ylabel(f"Chance of lasting{how_long}")
    add_legend(figure, looks)
    caption = (
        "The share of replicates in which the population still has young, with exact 95% intervals."
    )
    caption += drawing.thinning_note(
        len(conditions) * design.condition_count // len(distinct), design
    )
    title = "How many to release" if against == "animats" else "The chance of lasting"
    return NamedFigure(f"persistence_by_{against}", title, caption, figure)


def range_maps(samples: Samples, design: Design) -> NamedFigure | None:
    generations = samples.of("breeders")
    if not generations:
        return None
    ground = samples.of("run")[0]
    figure, [row] = panels(1, len(generations), 1.9, height_for(ground["shape"], 1.9) + 0.2)
    for axes, (number, sample) in zip(row, generations.items(), strict=True):
        show_strata(axes, ground["strata"], ground["shape"], alpha=0.6)
        strategy, x, y = sample["where"]
        size = np.clip(2500 / max(len(x), 1), 0.5, 9)
        for index, look in enumerate(design.strategies):
            mine = strategy == index
            axes.scatter(x[mine], y[mine], size, **pen(look), linewidths=0, rasterized=True)
        axes.set_title(f"Generation {number}")
    add_legend(figure, design.strategies)
    first = drawing.condition_title(design.conditions()[0], design.swept)
    return NamedFigure("range_maps", "Ranges", f"Breeders in the first replicate: {first}.", figure)
