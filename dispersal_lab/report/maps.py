"""Maps of the landscape, of tracks and of ranges."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from dispersal_lab.methods.samples import Samples, thinning
from dispersal_lab.report.cartography import (
    HALO,
    furnish,
    height_for,
    show,
    show_strata,
    strata_key,
    window_round,
    zoom,
)
from dispersal_lab.report.drawing import Margins, Plate, add_legend, condition_title, panels, pen
from dispersal_lab.storage.design import Design
from dispersal_lab.style import STRATUM_COLOURS


def preview_figure(strata: np.ndarray, title: str) -> Figure:
    figure, [[axes]] = panels(1, 1, 6, height_for(strata.shape, 6))
    every = -(-thinning(strata.shape) // 3)
    show_strata(axes, strata[::every, ::every], strata.shape)
    axes.set_title(title, parse_math=False)
    axes.set(xlabel="x (cells, east)", ylabel="y (cells, north)")
    for axis, side in zip((axes.xaxis, axes.yaxis), strata.shape, strict=True):
        axis.set_ticks(np.linspace(0, side - 1, 5).round())
    add_legend(figure, [], *strata_key(strata))
    return figure


def example_map(samples: Samples) -> Plate | None:
    example = samples.of("example")
    if (sample := next(iter((example or samples.of("run")).values()), None)) is None:
        return None
    strata, quality = sample["strata"], sample["quality"]
    figure, [[left, right]] = panels(1, 2, 3.2, height_for(strata.shape, 2.9))
    show_strata(left, strata, sample["shape"])
    left.set_title("Strata")
    energies = np.ma.masked_where(strata == 0, quality)
    colours = colormaps["viridis"].with_extremes(bad=STRATUM_COLOURS["barrier"])
    image = show(right, energies, sample["shape"], cmap=colours, vmin=0)
    right.set_title("Base energy")
    figure.colorbar(image, label="Energy of a cell in summer", shrink=0.85)
    key = strata_key(strata)
    for stratum, patch in enumerate(key[:3], 1):
        if (cells := quality[strata == stratum]).size:
            patch.set_label(f"{patch.get_label()}, {cells.min()}–{cells.max()}")
    add_legend(figure, [], *key)
    caption = "A map with equal shares of the three strata" if example else "The landscape"
    return Plate("example_map", "The landscape", f"{caption}, and its energy scale.", figure)


def sample_tracks(samples: Samples, design: Design) -> Plate | None:
    runs, conditions = samples.of("run"), design.conditions()
    if not runs:
        return None
    shape = next(iter(runs.values()))["shape"]
    width = 3 if design.landscape else 2.2
    figure, grid = panels(
        len(runs),
        len(design.strategies),
        width,
        height_for(shape, width) - 0.05,
        Margins(0.27, 0.1, 0.08, 0.08),
    )
    walked = []
    for row, (condition, sample) in zip(grid, runs.items(), strict=True):
        row[0].set_ylabel(condition_title(conditions[condition]).replace("\n", ", "))
        for axes, look in zip(row, design.strategies, strict=True):
            show_strata(axes, sample["strata"], sample["shape"], alpha=0.65)
            for track in sample[f"tracks.{look['name']}"]:
                walked.append(track[~np.isnan(track[:, 0])])
                x, y = walked[-1].T
                axes.plot(x, y, color=look["colour"], linewidth=0.55)
                axes.plot(x[0], y[0], "o", color="white", markeredgecolor="black", markersize=4)
                end = pen(look) | ({} if len(x) == len(track) else {"marker": "x"})
                axes.plot(x[-1], y[-1], **end, markersize=5, path_effects=HALO, zorder=3)
    for axes, look in zip(grid[0], design.strategies, strict=True):
        axes.set_title(look["title"])
    caption = (
        "The first animats of the first replicate. A white dot is a release, a coloured marker "
        "the end of the year, and a cross a death."
    )
    caption += zoom(grid.flat, window_round(np.concatenate(walked), shape), shape)
    if design.landscape:
        furnish(grid[0][0], design)
    return Plate("sample_tracks", "Sample tracks", caption, figure)


def range_maps(samples: Samples, design: Design) -> Plate | None:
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
    first = condition_title(design.conditions()[0], design.swept)
    return Plate("range_maps", "Ranges", f"Breeders in the first replicate: {first}.", figure)
