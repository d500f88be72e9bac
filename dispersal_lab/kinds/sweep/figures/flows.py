"""Maps of who reaches where, and of where roads are crossed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from dispersal_lab.figures import base_map, drawing
from dispersal_lab.figures.drawing import NamedFigure, Painters
from dispersal_lab.kinds.sweep.connections import between_patches
from dispersal_lab.storage.design import Design
from dispersal_lab.study.leaders import joined
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import label_of, value_words

MOST_SCENARIO_MAPS = 9  # with the baseline
_MOST_NAMED = 12
_MOST_ARROWS = 30
_WIDEST = 7  # points


class _Panel(NamedTuple):
    axes: Any
    colour: str
    rows: pd.DataFrame  # of its condition and strategy
    scenario: int
    own: Design  # with the places of its scenario


def left_out_note(names: Sequence[str]) -> str:
    """Name the scenarios that a figure has no room for."""
    if not names:
        return ""
    more = [f"{len(names) - _MOST_NAMED} more"] if len(names) > _MOST_NAMED else []
    return (
        f" The largest changes are shown. Left out: {joined([*names[:_MOST_NAMED], *more])}. The "
        "tables have all."
    )


def _chosen(design: Design, table: pd.DataFrame, column: str) -> tuple[list[int], str]:
    """Return the conditions to draw, and a note on those left out."""
    conditions = design.conditions()
    rows = [drawing.rows_of(table, each) for each in conditions]
    present = [at for at, each in enumerate(rows) if len(each)]
    if "scenario" not in design.varied:
        shown = drawing.spread(present, 2)
        return shown, drawing.thinning_note(len(shown), design)

    keys = [name for name in ("strategy", "source", "target") if name in table]
    totals = [each.groupby(keys)[column].sum() for each in rows]
    baselines = {at: at - at % len(design.varied["scenario"]) for at in present}
    sizes = {at: totals[at].sub(totals[baselines[at]], fill_value=0).abs().max() for at in present}
    chosen: set[int] = set()
    for at in sorted(present, key=lambda at: -sizes[at]):
        if len(more := chosen | ({at, baselines[at]} & {*present})) <= MOST_SCENARIO_MAPS:
            chosen = more
    left_out = [condition_name(design, conditions[at]) for at in present if at not in chosen]
    return sorted(chosen), left_out_note(left_out)


def _maps(
    samples: Samples, design: Design, table: pd.DataFrame, column: str
) -> tuple[Figure, list[_Panel], str]:
    """Draw a map for each strategy in a few conditions. Also return a note on those left out."""
    conditions, drawn = design.conditions(), samples.of("drawn")
    shown, note = _chosen(design, table, column)
    count, columns = len(shown) * len(design.names), len(design.names)
    if columns == 1 and count > 2:
        columns = 2 if count == 4 else 3
    width = 6.5 if columns == 1 else 3.6
    height = base_map.height_for(design.shape, width) + 0.2
    figure, grid = drawing.panels(-(-count // columns), columns, width, height)
    for axes in grid.flat[count:]:
        axes.set_visible(False)
    panels, lines = [], {}
    for axes, (index, look) in zip(grid.flat, product(shown, design.strategies), strict=False):
        condition, scenario = conditions[index], index % len(design.varied.get("scenario", [0]))
        ground = samples.of("scenario").get(scenario) or _ground(samples, conditions, condition)
        base_map.show_strata(axes, ground["strata"], ground["shape"], base_map.MUTED)
        for line in base_map.show_drawing(axes, drawn.get(scenario, {}), ground["shape"]):
            lines[line.get_label()] = line
        own = with_own_places(design, ground)
        lines |= {each.get_label(): each for each in base_map.furnish(axes, own)}
        names = [_named(name, condition[name]) for name in design.swept]
        axes.set_title(", ".join([look["title"], *names]))
        rows = drawing.rows_of(table, condition | {"strategy": look["name"]})
        panels.append(_Panel(axes, look["colour"], rows, scenario, own))
    strata = base_map.strata_key(ground["strata"], base_map.MUTED)
    drawing.add_legend(figure, [], *lines.values(), *strata)
    return figure, panels, note


def with_own_places(design: Design, ground: dict[str, np.ndarray]) -> Design:
    """Return a design to draw a scenario by, if its cells or its sites are not the baseline's."""
    if "sites" not in ground:
        return design
    landscape = design.landscape
    if landscape and (place := landscape["georeference"]):
        sides = dict(zip(("cell_width", "cell_height"), ground["cell_size"].tolist(), strict=True))
        landscape = landscape | {"georeference": place | sides}
    return replace(
        design,
        landscape=landscape,
        sites=ground["sites"].tolist(),
        site_names=ground["site_names"].tolist(),
        patches=dict(zip(design.patches, ground["patches"].tolist(), strict=True)),
    )


def condition_name(design: Design, condition: Mapping[Any, Any]) -> str:
    """Name a scenario, with the values of anything else that is swept."""
    others = ", ".join(_named(name, condition[name]) for name in design.swept if name != "scenario")
    return f"{condition['scenario']} ({others})" if others else str(condition["scenario"])


def _ground(samples: Samples, conditions: list[dict], condition: dict) -> dict[str, np.ndarray]:
    """Return the sample of a condition's own map, or else the first."""
    runs = samples.of("run")
    return next((runs[at] for at in runs if conditions[at]["map"] == condition["map"]), runs[0])


def _named(name: str, value: Any) -> str:
    return value_words(name, value) if name == "scenario" else f"{label_of(name).lower()} {value}"


def _largest(panels: list[_Panel], column: str) -> float:
    return max(each.rows[column].to_numpy().max(initial=0) for each in panels)


def flows_figure(table: pd.DataFrame, samples: Samples, design: Design) -> NamedFigure | None:
    flows = between_patches(table, design)
    if flows.empty or not (samples.of("scenario") or samples.of("run")):
        return None
    figure, panels, note = _maps(samples, design, flows, "reached")
    most = _largest(panels, "reached")
    for axes, colour, rows, _, own in panels:
        sources = dict(zip(own.site_names, own.sites, strict=True))
        for row in rows[rows["reached"] > 0].nlargest(_MOST_ARROWS, "reached").itertuples():
            ends = sources[row.source], own.patches[row.target]
            axes.add_patch(_arrow(*ends, 0.4 + _WIDEST * row.reached / most, colour))
    caption = (
        "An arrow’s width is the share of a source’s animats that reached the patch; the widest "
        f"is {100 * most:.3g}%. Up to {_MOST_ARROWS} are drawn on each map. Arrows do not show "
        "the route that animats took."
        if most
        else "On these maps no animat reached another patch."
    )
    return NamedFigure("connectivity", "Who reaches where", caption + note, figure)


def _arrow(start: Any, end: Any, width: float, colour: str) -> FancyArrowPatch:
    shape = f"simple,tail_width={width},head_width={2 * width + 3},head_length={width + 4}"
    bent: Any = {"connectionstyle": "arc3,rad=0.2", "shrinkA": 6, "shrinkB": 6}
    return FancyArrowPatch(
        tuple(start), tuple(end), arrowstyle=shape, color=colour, lw=0, alpha=0.75, zorder=4, **bent
    )


def crossings_figure(table: pd.DataFrame, samples: Samples, design: Design) -> NamedFigure | None:
    if table.empty or not (samples.of("scenario") or samples.of("run")):
        return None
    figure, panels, note = _maps(samples, design, table, "crossings")
    most = _largest(panels, "crossings")
    for axes, colour, rows, scenario, _ in panels:
        x, y = np.reshape(design.stretches[scenario], (-1, 2))[rows["stretch"] - 1].T - 0.5
        areas = 90 * rows["crossings"] / (most or 1)
        axes.scatter(x, y, areas, color=colour, alpha=0.6, linewidths=0, zorder=4)
    caption = (
        "A dot’s area is the crossings on its stretch of road; "
        f"the largest is {most:.2g} for each animat released."
        if most
        else "On these maps no animat crossed a road."
    )
    return NamedFigure("crossings", "Where roads are crossed", caption + note, figure)


def painters(results: StudyTables) -> Painters:
    return {
        name: drawing.from_samples(results, paint, results.tables[name])
        for name, paint in (("connectivity", flows_figure), ("crossings", crossings_figure))
        if name in results.tables
    }
