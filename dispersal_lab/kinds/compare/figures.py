"""What each scenario changes on the map, and in the results."""

from functools import partial
from textwrap import shorten
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.patches import Patch

from dispersal_lab.figures import base_map, drawing
from dispersal_lab.figures.drawing import NamedFigure, Painters
from dispersal_lab.kinds.compare.answer import headline_differences, measure_words
from dispersal_lab.kinds.sweep.figures import flows
from dispersal_lab.storage.design import Design
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import STRATUM_COLOURS, label_of
from model.landscape import TRAP

_MOST_ROWS = 12


def painters(results: StudyTables) -> Painters:
    found: Painters = {"changes": drawing.from_samples(results, changes_map)}
    if len(results.differences):
        found["differences"] = partial(
            differences_figure, headline_differences(results), results.design
        )
    return found | flows.painters(results)


def changes_map(samples: Samples, design: Design) -> NamedFigure | None:
    if not (grounds := samples.of("scenario")):
        return None
    shown = drawing.spread(list(enumerate(design.varied["scenario"])))
    columns = 2 if len(shown) in (2, 4) else 3
    figure, grid = drawing.panels(
        -(-len(shown) // columns),
        columns,
        width := 9.6 / columns,
        base_map.height_for(design.shape, width) + 0.3,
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
        changes = ", ".join(f"{k} {v}" for k, v in design.scenario_words.get(name, {}).items())
        axes.set_title(f"{name[:40]}\n{shorten(changes, 55)}")
        if "changed" in ground:
            base_map.furnish(
                axes,
                design,
                design.patches | dict(zip(design.site_names, design.sites, strict=True)),
            )
    for axes in grid.flat[len(shown) :]:
        axes.set_visible(False)
    drawing.add_legend(
        figure, [], *key.values(), *base_map.strata_key(grounds[0]["strata"], base_map.MUTED)
    )
    caption = "Cells that differ from the baseline are in full colour."
    if not design.landscape:
        caption += " This is the first replicate’s map."
    return NamedFigure("changes", "What changes", caption, figure)


def differences_figure(rows: pd.DataFrame, design: Design) -> NamedFigure:
    rows = rows[rows["metric"].isin(["reached", "survival"])]
    rows = rows.assign(measure=measure_words(rows))
    sizes = rows["difference"].abs().groupby(rows["measure"], sort=False).max().drop("survival")
    names = pd.Index([*sizes.nlargest(_MOST_ROWS).index, "survival"])
    groups = drawing.spread(list(rows.groupby(design.swept, sort=False)), 4)
    figure, [row] = drawing.panels(
        1,
        len(groups),
        5 if len(groups) == 1 else 3,
        1 + 0.35 * len(names),
        sharex=True,
        sharey=True,
    )
    for axes, (key, group) in zip(row, groups, strict=True):
        for place, name in enumerate(design.names):
            own = group[(group["strategy"] == name) & group["measure"].isin(names)]
            ends = (100 * own[column].astype(float) for column in ("difference", "low", "high"))
            drawing.dots_by_strategy(axes, place, design, names.get_indexer(own["measure"]), *ends)
        axes.axvline(0, color="grey", lw=0.6)
        parts = [
            str(v) if k == "scenario" else f"{label_of(k).lower()} {v}"
            for k, v in zip(design.swept, key, strict=True)
        ]
        axes.set(title=", ".join(parts[::-1]), xlabel="Change, in percentage points")
    drawing.label_rows(row[0], names)
    drawing.add_legend(figure, design.strategies)
    caption = (
        "How the share that reaches each patch, and survival, differ from the baseline. Bars are "
        "95% intervals."
    )
    return NamedFigure("differences", "The differences", caption, figure)
