"""Maps of who reaches where, and of where roads are crossed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.patches import FancyArrowPatch

from dispersal_lab.figures import base_map, drawing
from dispersal_lab.figures.drawing import NamedFigure, Painters
from dispersal_lab.kinds.sweep.connections import between_patches
from dispersal_lab.storage.design import Design
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import label_of, value_words

_MOST_ARROWS = 30
_WIDEST = 7  # points


def _panels(samples: Samples, design: Design, table: pd.DataFrame) -> Iterator[Any]:
    """Yield the figure, and then each pictured condition and strategy with its map."""
    grounds, drawn = samples.of("scenario") or samples.of("run"), samples.of("drawn")
    shown = drawing.spread(
        [each for each in enumerate(design.conditions()) if len(drawing.rows_of(table, each[1]))],
        4 if "scenario" in design.varied else 2,
    )
    count = len(design.names)
    figure, grid = drawing.panels(
        len(shown),
        count,
        width := 6.5 if count == 1 else 3.6,
        base_map.height_for(design.shape, width) + 0.2,
    )
    yield figure
    for row, (index, condition) in zip(grid, shown, strict=True):
        place = index % len(design.varied.get("scenario", [0]))
        for axes, look in zip(row, design.strategies, strict=True):
            base_map.show_strata(
                axes, grounds[place]["strata"], grounds[place]["shape"], base_map.MUTED
            )
            key = base_map.show_drawing(axes, drawn.get(place, {}), grounds[place]["shape"])
            names = [
                value_words(k, condition[k])
                if k == "scenario"
                else f"{label_of(k).lower()} {condition[k]}"
                for k in design.swept
            ]
            axes.set_title(", ".join([look["title"], *names]))
            yield axes, look, condition | {"strategy": look["name"]}, place
    drawing.add_legend(figure, [], *key, *base_map.strata_key(grounds[0]["strata"], base_map.MUTED))


def flows_figure(table: pd.DataFrame, samples: Samples, design: Design) -> NamedFigure | None:
    if not (samples.of("scenario") or samples.of("run")):
        return None
    flows, sources = (
        between_patches(table, design),
        dict(zip(design.site_names, design.sites, strict=True)),
    )
    most, maps = flows["reached"].to_numpy().max(initial=0) or 1, _panels(samples, design, table)
    figure = next(maps)
    for axes, look, condition, _ in maps:
        own = drawing.rows_of(flows, condition).nlargest(_MOST_ARROWS, "reached")
        for row in own[own["reached"] > 0].itertuples():
            width = 0.4 + _WIDEST * row.reached / most
            style = f"simple,tail_width={width},head_width={2 * width + 3},head_length={width + 4}"
            (x, y), (to_x, to_y) = sources[row.source], design.patches[row.target]
            axes.add_patch(
                FancyArrowPatch(
                    (x, y),
                    (to_x, to_y),
                    arrowstyle=style,
                    connectionstyle="arc3,rad=0.2",
                    color=look["colour"],
                    lw=0,
                    alpha=0.75,
                    zorder=4,
                    shrinkA=6,
                    shrinkB=6,
                )
            )
        base_map.furnish(axes, design, design.patches | sources)
    caption = (
        "An arrow’s width is the share of a source’s animats that reached the patch; the widest "
        f"is {most:.0%}. "
        f"Up to {_MOST_ARROWS} are drawn on each map. Arrows do not show the way taken."
    )
    return NamedFigure("connectivity", "Who reaches where", caption, figure)


def crossings_figure(table: pd.DataFrame, samples: Samples, design: Design) -> NamedFigure | None:
    if not (samples.of("scenario") or samples.of("run")):
        return None
    most, maps = table["crossings"].max() or 1, _panels(samples, design, table)
    figure = next(maps)
    for axes, look, condition, place in maps:
        own = drawing.rows_of(table, condition)
        x, y = np.reshape(design.stretches[place], (-1, 2))[own["stretch"] - 1].T - 0.5
        axes.scatter(
            x,
            y,
            90 * own["crossings"] / most,
            color=look["colour"],
            alpha=0.6,
            linewidths=0,
            zorder=4,
        )
        base_map.furnish(axes, design)
    caption = (
        "A dot’s area is the crossings on its stretch of road; "
        f"the largest is {most:.2g} for each animat released."
    )
    return NamedFigure("crossings", "Where roads are crossed", caption, figure)


def painters(results: StudyTables) -> Painters:
    return {
        name: drawing.from_samples(results, paint, results.tables[name])
        for name, paint in (("connectivity", flows_figure), ("crossings", crossings_figure))
        if name in results.tables
    }
