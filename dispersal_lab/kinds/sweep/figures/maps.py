"""Maps of the landscape, and of tracks."""

import numpy as np
from matplotlib import colormaps

from dispersal_lab.figures import base_map, drawing
from dispersal_lab.figures.base_map import furnish, show, zoom
from dispersal_lab.figures.drawing import Margins, NamedFigure, add_legend, panels, pen
from dispersal_lab.kinds.sweep.figures.curves import samples_note
from dispersal_lab.storage.design import Design
from dispersal_lab.study.samples import Samples
from dispersal_lab.style import STRATUM_COLOURS


def example_map(samples: Samples) -> NamedFigure | None:
    example = samples.of("example")
    if (sample := next(iter((example or samples.of("run")).values()), None)) is None:
        return None
    strata, quality = sample["strata"], sample["quality"]
    figure, [[left, right]] = panels(1, 2, 3.2, base_map.height_for(strata.shape, 2.9))
    base_map.show_strata(left, strata, sample["shape"])
    left.set_title("Strata")
    energies = np.ma.masked_where(strata == 0, quality)
    colours = colormaps["viridis"].with_extremes(bad=STRATUM_COLOURS["barrier"])
    image = show(right, energies, sample["shape"], cmap=colours, vmin=0)
    right.set_title("Base energy")
    figure.colorbar(image, label="Energy of a cell in summer", shrink=0.85)
    key = base_map.strata_key(strata)
    for stratum, patch in enumerate(key[:3], 1):
        if (cells := quality[strata == stratum]).size:
            patch.set_label(f"{patch.get_label()}, {cells.min()}–{cells.max()}")
    add_legend(figure, [], *key)
    caption = "A map with equal shares of the three strata" if example else "The landscape"
    return NamedFigure("example_map", "The landscape", f"{caption}, and its energy scale.", figure)


def sample_tracks(samples: Samples, design: Design) -> NamedFigure | None:
    runs, conditions = samples.of("run"), design.conditions()
    if not runs:
        return None
    shape = next(iter(runs.values()))["shape"]
    width = 3 if design.landscape else 2.2
    figure, grid = panels(
        len(runs),
        len(design.strategies),
        width,
        base_map.height_for(shape, width) - 0.05,
        Margins(0.27, 0.1, 0.08, 0.08),
    )
    walked = []
    for row, (condition, sample) in zip(grid, runs.items(), strict=True):
        row[0].set_ylabel(drawing.condition_title(conditions[condition]).replace("\n", ", "))
        for axes, look in zip(row, design.strategies, strict=True):
            base_map.show_strata(axes, sample["strata"], sample["shape"], alpha=0.65)
            base_map.show_drawing(axes, samples.of("drawn").get(0, {}), sample["shape"])
            for track in sample[f"tracks.{look['name']}"]:
                walked.append(track[~np.isnan(track[:, 0])])
                x, y = walked[-1].T
                axes.plot(x, y, color=look["colour"], linewidth=0.55)
                axes.plot(x[0], y[0], "o", color="white", markeredgecolor="black", markersize=4)
                end = pen(look) | ({} if len(x) == len(track) else {"marker": "x"})
                axes.plot(x[-1], y[-1], **end, markersize=5, path_effects=base_map.HALO, zorder=3)
    for axes, look in zip(grid[0], design.strategies, strict=True):
        axes.set_title(look["title"])
    caption = (
        "The first animats of the first replicate. A white dot is a release, a coloured marker "
        "the end of the run, and a cross a death."
    ) + samples_note(design, len(runs))
    caption += zoom(grid.flat, base_map.window_round(np.concatenate(walked), shape), shape)
    if design.landscape and (places := furnish(grid[0][0], design)):
        add_legend(figure, [], *places)
    return NamedFigure("sample_tracks", "Sample tracks", caption, figure)
