"""What each scenario changes on the map, and in the results."""

from functools import partial
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.patches import Patch

from dispersal_lab.figures import base_map, drawing
from dispersal_lab.figures.drawing import NamedFigure, Painters
from dispersal_lab.kinds.compare.answer import headline_differences, measure_words
from dispersal_lab.kinds.compare.differences import MAIN
from dispersal_lab.kinds.compare.scenarios import BASELINE, changes_in_words
from dispersal_lab.kinds.sweep.figures import flows
from dispersal_lab.storage.design import Design
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import STRATUM_COLOURS
from model.landscape import TRAP

_MOST_CONNECTIONS = 12
_MOST_PANELS, _PANELS_ACROSS = 12, 4
_MOST_DOT_ROWS = 50


def painters(results: StudyTables) -> Painters:
    rows = headline_differences(results)
    rows = rows[rows["metric"].isin(MAIN)]
    found: Painters = {"changes": drawing.from_samples(results, changes_map, rows)}
    if len(rows):
        found["differences"] = partial(differences_figure, rows, results.design)
    return found | flows.painters(results)


def _largest_first(rows: pd.DataFrame, by: str) -> list[str]:
    sizes = rows["difference"].astype(float).abs().groupby(rows[by], sort=False).max()
    return list(sizes.sort_values(ascending=False, kind="stable").index)


def changes_map(rows: pd.DataFrame, samples: Samples, design: Design) -> NamedFigure | None:
    if not (grounds := samples.of("scenario")):
        return None
    scenarios = design.varied["scenario"]
    ranked = list(dict.fromkeys([BASELINE, *_largest_first(rows, "scenario"), *scenarios]))
    left_out = ranked[flows.MOST_SCENARIO_MAPS :]
    shown = [(index, name) for index, name in enumerate(scenarios) if name not in left_out]
    columns = 2 if len(shown) in (2, 4) else 3
    figure, grid = drawing.panels(
        -(-len(shown) // columns),
        columns,
        width := 9.6 / columns,
        base_map.height_for(design.shape, width) + 0.6,
    )
    palette = ListedColormap([to_rgba(each) for each in STRATUM_COLOURS.values()])
    key: dict[str, Any] = {}
    for axes, (index, name) in zip(grid.flat, shown, strict=False):
        ground, shape = grounds[index], grounds[index]["shape"]
        base_map.show_strata(axes, ground["strata"], shape, base_map.MUTED)
        changed = np.ma.masked_where(
            ~ground.get("changed", ground["strata"] >= 0), ground["strata"]
        )
        base_map.show(axes, changed, shape, cmap=palette, vmin=-0.5, vmax=TRAP + 0.5)
        for stratum in np.unique(changed.compressed()):
            kind, colour = list(STRATUM_COLOURS.items())[stratum]
            key[f"now {kind}"] = Patch(facecolor=colour, label=f"now {kind}")
        key |= {
            str(each.get_label()): each
            for each in base_map.show_drawing(axes, samples.of("drawn").get(index, {}), shape)
        }
        changes = changes_in_words(design.scenario_words.get(name, {}))
        axes.set_title(f"{name[:40]}\n{fill(changes, 42, max_lines=2)}")
        places = base_map.furnish(axes, flows.with_own_places(design, ground))
        key |= {str(each.get_label()): each for each in places}
    for axes in grid.flat[len(shown) :]:
        axes.set_visible(False)
    drawing.add_legend(
        figure, [], *key.values(), *base_map.strata_key(grounds[0]["strata"], base_map.MUTED)
    )
    caption = "Cells that differ from the baseline are in full colour."
    if not design.landscape:
        caption += " This is the first replicate’s map."
    return NamedFigure("changes", "What changes", caption + flows.left_out_note(left_out), figure)


def differences_figure(rows: pd.DataFrame, design: Design) -> NamedFigure:
    """Draw a panel for each scenario or, if there is only survival to show, a row."""
    conditions = [flows.condition_name(design, each) for each in rows.to_dict("records")]
    rows = rows.assign(measure=measure_words(rows), condition=conditions)
    connections = _largest_first(rows[rows["metric"] == "reached"], "measure")
    left_out = _largest_first(rows, "condition")[_MOST_PANELS if connections else _MOST_DOT_ROWS :]
    rows = rows[~rows["condition"].isin(left_out)]
    if connections:
        panel_of, row_of = "condition", "measure"
        names = pd.Index([*connections[:_MOST_CONNECTIONS], "survival"])
        what = "Survival, and the share of animats that reach each patch"
    else:
        panel_of, row_of, names = "measure", "condition", pd.Index(rows["condition"].unique())
        what = "Survival"
    groups = list(rows.groupby(panel_of, sort=False))
    down = -(-len(groups) // _PANELS_ACROSS)
    figure, grid = drawing.panels(
        down,
        across := -(-len(groups) // down),
        5 if len(groups) == 1 else 3,
        1 + 0.35 * len(names),
        sharex=True,
        sharey=True,
    )
    for axes, (title, group) in zip(grid.flat, groups, strict=False):
        for place, name in enumerate(design.names):
            own = group[(group["strategy"] == name) & group[row_of].isin(names)]
            ends = (100 * own[column].astype(float) for column in ("difference", "low", "high"))
            drawing.dots_by_strategy(axes, place, design, names.get_indexer(own[row_of]), *ends)
        axes.axvline(0, color="grey", lw=0.6)
        axes.set_title(title)
    for axes in grid.flat[: len(groups)][-across:]:
        axes.set_xlabel("Change, in percentage points")
        axes.tick_params(labelbottom=True)
    for axes in grid.flat[len(groups) :]:
        axes.set_visible(False)
    drawing.label_rows(grid[0, 0], names)
    drawing.add_legend(figure, design.strategies)
    caption = f"{what}: the scenario minus the baseline. Bars are 95% intervals."
    if len(connections) > _MOST_CONNECTIONS:
        caption += (
            f" Of {len(connections):,} connections, these are the {_MOST_CONNECTIONS} that change "
            "most."
        )
    caption += flows.left_out_note(left_out)
    return NamedFigure("differences", "The differences", caption, figure)
