"""Figures that are maps, north up."""

from typing import Any

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator

from dispersal_lab.methods.samples import Samples, thinning
from dispersal_lab.report.drawing import (
    Plate,
    add_legend,
    condition_title,
    panels,
    pen,
    short_numbers,
)
from dispersal_lab.storage.design import Design
from dispersal_lab.style import STRATUM_COLOURS
from model.inputs.habitat_map import north_up
from model.landscape import TRAP
from model.support.values import STRATA

_STRATA = ListedColormap(list(STRATUM_COLOURS.values()))
_OUTLINE = [patheffects.withStroke(linewidth=1.6, foreground="white")]
_SURFACES = {
    "visits": "the chance that a released animat is on it at a step taken at random",
    "settlement": "the chance that a released animat survives and ends the year on it",
}


def _show(axes: Any, cells: np.ndarray, shape: Any, **options: Any) -> Any:
    extent = (-0.5, shape[0] - 0.5, -0.5, shape[1] - 0.5)
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set_visible(True)
    return axes.imshow(north_up(cells), extent=extent, interpolation="nearest", **options)


def show_strata(axes: Any, strata: np.ndarray, shape: Any, alpha: float = 1) -> None:
    _show(axes, strata, shape, cmap=_STRATA, vmin=-0.5, vmax=TRAP + 0.5, alpha=alpha)


def _strata_key(strata: np.ndarray) -> list[Patch]:
    names = [*STRATA, *["barrier"] * (not strata.all()), *["trap"] * bool((strata == TRAP).any())]
    return [Patch(color=STRATUM_COLOURS[name], label=name) for name in names]


def _height(shape: Any, width: float) -> float:
    return float(width * np.clip(shape[1] / shape[0], 0.4, 1.4))


def _zoom(grid: Any, points: np.ndarray, shape: Any) -> str:
    """Close in on (x, y) points that take up little of the map. Return words for the caption."""
    if not len(points):
        return ""
    sides, low, high = np.array(shape), points.min(axis=0), points.max(axis=0)
    part = ((1.2 * (high - low) + 20) / sides).max()
    if part > 0.5:
        return ""
    window = np.ceil(part * sides)
    first = np.clip((low + high - window) // 2, 0, sides - window).astype(int)
    (west, south), (east, north) = first, first + window.astype(int) - 1
    for axes in grid.flat:
        axes.set(xlim=(west - 0.5, east + 0.5), ylim=(south - 0.5, north + 0.5))
    blocks = f", in blocks of {every} × {every}" if (every := thinning(shape)) > 1 else ""
    return f" Shown are cells {west} to {east} in x and {south} to {north} in y{blocks}."


def preview_figure(strata: np.ndarray, title: str) -> Figure:
    figure, [[axes]] = panels(1, 1, 6, _height(strata.shape, 6))
    every = -(-thinning(strata.shape) // 3)
    show_strata(axes, strata[::every, ::every], strata.shape)
    axes.set_title(title, parse_math=False)
    axes.set(xlabel="x (cells, east)", ylabel="y (cells, north)")
    for axis, side in zip((axes.xaxis, axes.yaxis), strata.shape, strict=True):
        axis.set_ticks(np.linspace(0, side - 1, 5).round())
    add_legend(figure, [], *_strata_key(strata))
    return figure


def example_map(samples: Samples) -> Plate | None:
    example = samples.of("example")
    if (sample := next(iter((example or samples.of("run")).values()), None)) is None:
        return None
    strata, quality = sample["strata"], sample["quality"]
    figure, [[left, right]] = panels(1, 2, 3.2, _height(strata.shape, 2.9))
    show_strata(left, strata, sample["shape"])
    left.set_title("Strata")
    energies = np.ma.masked_where(strata == 0, quality)
    colours = colormaps["viridis"].with_extremes(bad=STRATUM_COLOURS["barrier"])
    image = _show(right, energies, sample["shape"], cmap=colours, vmin=0)
    right.set_title("Base energy")
    figure.colorbar(image, label="Energy of a cell in summer", shrink=0.85)
    key = _strata_key(strata)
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
    figure, grid = panels(len(runs), len(design.strategies), 2.2, _height(shape, 2.2))
    walked = []
    for row, (condition, sample) in zip(grid, runs.items(), strict=True):
        row[0].set_ylabel(condition_title(conditions[condition]))
        for axes, look in zip(row, design.strategies, strict=True):
            show_strata(axes, sample["strata"], sample["shape"], alpha=0.65)
            for track in sample[f"tracks.{look['name']}"]:
                walked.append(track[~np.isnan(track[:, 0])])
                x, y = walked[-1].T
                axes.plot(x, y, color=look["colour"], linewidth=0.55)
                axes.plot(x[0], y[0], "o", color="white", markeredgecolor="black", markersize=4)
                end = pen(look) | ({} if len(x) == len(track) else {"marker": "x"})
                axes.plot(x[-1], y[-1], **end, markersize=5, path_effects=_OUTLINE, zorder=3)
    for axes, look in zip(grid[0], design.strategies, strict=True):
        axes.set_title(look["title"])
    caption = (
        "The first animats of the first replicate. A white dot is a release, a coloured marker "
        "the end of the year, and a cross a death."
    )
    caption += _zoom(grid, np.concatenate(walked), shape)
    return Plate("sample_tracks", "Sample tracks", caption, figure)


def surface_map(surface: str, samples: Samples, design: Design) -> Plate | None:
    # The palest end is left out, as it looks like the white of "never".
    ramp = ListedColormap(colormaps["magma_r"](np.linspace(0.1, 1, 256)))
    colours = ramp.with_extremes(bad=STRATUM_COLOURS["barrier"], under="white")
    if not (pictured := samples.of(surface)):
        return None
    cells = np.array([list(shares.values()) for shares in pictured.values()])
    positive = cells[cells > 0] if (cells > 0).any() else np.array([0.1])
    lowest = 0.99 * positive.min()
    scale = LogNorm(lowest, max(positive.max(), 10 * lowest))
    figure, grid = panels(len(pictured), len(design.names), 2.2, _height(design.shape, 2.1))
    for row, (condition, shares) in zip(grid, pictured.items(), strict=True):
        values = design.conditions()[condition]
        row[0].set_ylabel("\n".join(f"{name} {values[name]}" for name in design.swept))
        for axes, look in zip(row, design.strategies, strict=True):
            share = np.maximum(shares[f"share.{look['name']}"], lowest / 10)
            _show(axes, share, design.shape, cmap=colours, norm=scale)
            axes.set_title(look["title"] if axes in grid[0] else "")
    _add_log_key(figure, grid, ScalarMappable(scale, colours))
    reached = np.argwhere((cells > 0).any(axis=(0, 1))) * thinning(design.shape)
    caption = f"For each cell, {_SURFACES[surface]}.{_zoom(grid, reached, design.shape)}"
    caption += " The rasters folder has every condition in full."
    return Plate(
        f"{surface}_map", f"{surface.title().removesuffix('s')} probability", caption, figure
    )


def _add_log_key(figure: Figure, grid: Any, scale: Any) -> None:
    key = figure.colorbar(scale, ax=grid, location="bottom", shrink=0.7, aspect=35)
    key.set_label("Probability (white is never)")
    few_decades = scale.norm.vmax < 100 * scale.norm.vmin
    key.ax.xaxis.set_major_locator(LogLocator(subs=(1, 3) if few_decades else (1,)))
    # Matplotlib's own labels for a log scale are maths, which the house style does not parse.
    short_numbers(key.ax.xaxis)
    key.minorticks_off()


def range_maps(samples: Samples, design: Design) -> Plate | None:
    generations = samples.of("breeders")
    if not generations:
        return None
    ground = samples.of("run")[0]
    figure, [row] = panels(1, len(generations), 1.9, _height(ground["shape"], 1.9) + 0.2)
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
