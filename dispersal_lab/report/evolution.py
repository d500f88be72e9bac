"""Figures of generations and of invasions."""

from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.methods.fronts import FRONT
from dispersal_lab.methods.invasion import NO_RESIDENT
from dispersal_lab.methods.persistence import ANY
from dispersal_lab.methods.statistics import describe
from dispersal_lab.report.curves import lay_out_axis
from dispersal_lab.report.drawing import (
    MOST_PANELS,
    Plate,
    add_legend,
    condition_title,
    panels,
    pen,
    rows_of,
    short_numbers,
    spread,
    thinning_note,
)
from dispersal_lab.storage.design import Design
from dispersal_lab.style import Look

_TOGETHER = Look(name=ANY, title="Any of them", colour="#8a8f98", marker="D")
_TRAITS = {"dream": "Mean dream", "levy_mu": "Mean Levy exponent"}


def _lines_note(design: Design) -> str:
    return "Lines are means over replicates, with 95% intervals." + thinning_note(
        MOST_PANELS, design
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
            table = describe(rows_of(generations, condition), ["strategy", "generation"], column)
            for look in design.strategies if len(table) else ():
                line: Any = table.loc[look["name"]]
                axes.plot(line["mean"], markevery=max(len(line) // 8, 1), **pen(look))
                band = line[["low", "high"]].clip(
                    0, 1 if column == "share" else line["mean"].max() * 2
                )
                axes.fill_between(
                    line.index, *band.T.to_numpy(), color=look["colour"], alpha=0.15, lw=0
                )
            axes.set_title(condition_title(condition, design.swept))
            axes.locator_params("x", integer=True)
        row[0].set_ylabel(label)
        short_numbers(row[0].yaxis)
    for axes in grid[-1]:
        axes.set_xlabel("Generation")
    add_legend(figure, design.strategies)
    return figure


def shares_plate(generations: pd.DataFrame, design: Design) -> Plate:
    figure = over_time(generations, design, {"share": "Share of births", "born": "Births"})
    return Plate("shares", "Shares over time", _lines_note(design), figure)


def traits_plate(generations: pd.DataFrame, design: Design) -> Plate:
    traits = {f"{k}_mean": v for k, v in _TRAITS.items() if k in design.settings["traits"]}
    caption = f"{_lines_note(design)} Only a Dreamer uses its dream; in the others it drifts."
    return Plate("traits", "Trait evolution", caption, over_time(generations, design, traits))


def expansion_plate(generations: pd.DataFrame, design: Design) -> Plate:
    labels = {"occupied_range": "Territories occupied", "front_distance": "Front distance (cells)"}
    caption = (
        f"{FRONT:.0%} of breeders are within the front distance of their lineage’s release. "
        + _lines_note(design)
    )
    return Plate("expansion", "Range expansion", caption, over_time(generations, design, labels))


def persistence_plate(persistence: pd.DataFrame, design: Design, against: str) -> Plate:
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
            line = rows_of(table, condition | {"strategy": look["name"]}).sort_values(against)
            axes.plot(line[against], line["chance"], markevery=max(len(line) // 8, 1), **pen(look))
            axes.fill_between(
                line[against], line["low"], line["high"], color=look["colour"], alpha=0.12, lw=0
            )
        axes.set(title=condition_title(condition, swept), ylim=(-0.03, 1.03), xlabel="Generation")
        if against == "animats":
            lay_out_axis([axes], against, design.varied[against])
            axes.set_xlabel("Animats released of each strategy")
    row[0].set_ylabel("Chance of lasting" + f" {last} generations" * (against == "animats"))
    add_legend(figure, looks)
    caption = "The share of replicates in which any are still born, with exact 95% intervals."
    caption += thinning_note(len(conditions) * design.condition_count // len(distinct), design)
    title = "How many to release" if against == "animats" else "The chance of lasting"
    return Plate(f"persistence_by_{against}", title, caption, figure)


def invasion_plate(invasion: pd.DataFrame, design: Design) -> Plate:
    conditions = spread(design.conditions(), 15)
    columns = min(len(conditions), 3)
    figure, grid = panels(-(-len(conditions) // columns), columns, 2.5, 2, sharey=True)
    residents = [*design.names, NO_RESIDENT]
    titles = [*(look["title"] for look in design.strategies), "none"]
    for axes, condition in zip(grid.flat, conditions, strict=False):
        rates = rows_of(invasion, condition)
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
        axes.set(title=condition_title(condition, design.swept), xlabel="Resident")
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
    return Plate(
        "invasion", "Growth when rare", caption + thinning_note(len(conditions), design), figure
    )
