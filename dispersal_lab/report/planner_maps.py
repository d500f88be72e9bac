"""Results over the muted habitat: where animats go, settle and die, and where to release them."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch

from dispersal_lab.methods.samples import Samples, thinning
from dispersal_lab.report.cartography import (
    MUTED,
    furnish,
    height_for,
    show,
    show_strata,
    strata_key,
    window_round,
    zoom,
)
from dispersal_lab.report.drawing import (
    Plate,
    add_legend,
    condition_title,
    panels,
    spread,
    thinning_note,
)
from dispersal_lab.storage.design import Design
from dispersal_lab.style import metric_words

_SURFACES = {
    "visits": ("Where they go", "all steps", "Purples", ""),
    "settlement": ("Where they settle", "the survivors", "Blues", "survive"),
    "deaths": ("Where they die", "the deaths", "Reds", "die"),
}
_BANDS = (0.95, 0.8, 0.5)
_SMOOTHING = 130  # The Gaussian's SD is the width in view over this.


def _map_panels(count: int, design: Design, ground: dict[str, np.ndarray], across: int) -> Any:
    columns = min(across, 3)
    width = {1: 6.5, 2: 4.8, 3: 3.6}[columns]
    figure, grid = panels(
        -(-count // columns), columns, width, height_for(design.shape, width) + 0.2
    )
    for axes in grid.flat[count:]:
        axes.set_visible(False)
    for axes in grid.flat[:count]:
        show_strata(axes, ground["strata"], design.shape, MUTED)
    return figure, grid.flat[:count]


def surface_map(surface: str, samples: Samples, design: Design) -> Plate | None:
    if not (pictured := samples.of(surface)):
        return None
    title, whole, ramp, verb = _SURFACES[surface]
    ground, every = samples.of("run")[0], thinning(design.shape)
    # Format 1 saved each block's highest share, which is near enough in shape, but has no total.
    is_summed = f"sum.{design.names[0]}" in pictured[0]
    shown = [
        (
            condition,
            look,
            np.nan_to_num(pictured[condition][f"{'sum' if is_summed else 'share'}.{look['name']}"]),
        )
        for condition in spread(list(pictured), 2)
        for look in design.strategies
    ]
    reached = np.argwhere(sum(cells for *_, cells in shown)) * every
    window = window_round(np.vstack([reached, np.reshape(design.sites, (-1, 2))]), design.shape)
    blur = max(np.ptp(window, axis=0).max() / every / _SMOOTHING, 0.6)
    colours = colormaps[ramp]([0.4, 0.7, 1.0])
    colours[:, 3] = 0.55, 0.75, 0.9
    palette = ListedColormap([(0, 0, 0, 0), *colours])

    figure, maps = _map_panels(len(shown), design, ground, len(design.strategies))
    for axes, (condition, look, cells) in zip(maps, shown, strict=True):
        show(
            axes,
            _bands(cells, blur, ground["strata"] > 0),
            design.shape,
            cmap=palette,
            vmin=-0.5,
            vmax=3.5,
        )
        where = (
            f", {condition_title(design.conditions()[condition], design.swept, with_map=False)}"
            * bool(design.swept)
        )
        axes.set_title(
            look["title"] + where + f": {cells.sum():.0%} {verb}" * bool(verb and is_summed)
        )
    close_up = zoom(maps, window, design.shape)
    for axes in maps:
        furnish(axes, design)
    key = [
        Patch(facecolor=each, label=f"{share:.0%}")
        for each, share in zip(colours, _BANDS, strict=True)
    ]
    add_legend(figure, [], *key[::-1], *strata_key(ground["strata"], MUTED))
    caption = (
        f"The smallest areas that hold half, 80% and 95% of {whole}, smoothed over about "
        f"{max(2 * blur * every, 1):.0f} cells.{close_up} The rasters folder has every "
        "condition, unsmoothed."
    )
    return Plate(
        f"{surface}_map", title, caption + thinning_note(min(len(pictured), 2), design), figure
    )


def _bands(cells: np.ndarray, blur: float, is_open: np.ndarray) -> np.ndarray:
    """Return how many of the bands each cell is in."""
    from scipy.ndimage import gaussian_filter

    smooth = gaussian_filter(cells.astype(np.float64), blur) * (is_open | (cells > 0))
    falling = np.sort(smooth, axis=None)[::-1]
    held = np.cumsum(falling)
    floors = falling[np.searchsorted(held, np.array(_BANDS) * held[-1])]
    return ((smooth[..., None] >= floors) & (smooth[..., None] > 0)).sum(axis=-1)


def score_maps(
    tables: dict[str, pd.DataFrame], by_strategy: bool, samples: Samples, design: Design
) -> Plate | None:
    if not (ground := samples.of("run")):
        return None
    candidates, sites, metric = (
        tables["candidates"],
        tables["sites"],
        metric_words(design.settings["metric"]),
    )
    titles = {f"{look['name']}_score": look["title"] for look in design.strategies}
    several = len(titles) > 1
    shown = titles | {"spread": "Disagreement: best less worst"} if by_strategy else {"score": ""}
    figure, maps = _map_panels(len(shown), design, ground[0], 2 if len(shown) == 4 else len(shown))
    scores = candidates[list(titles) if by_strategy else "score"].to_numpy()
    scale = Normalize(0, np.nanmax(scores, initial=0) or 1)
    x, y = np.array(design.candidates).T
    window = window_round(np.column_stack([x, y]), design.shape)
    close_up = zoom(maps, window, design.shape)
    cells = sites[["cell_x", "cell_y"] if design.has_map_units else ["x", "y"]].to_numpy()
    names = sites["rank"].astype(str) + (": " + sites["site"] if design.sites else "")
    for axes, (column, title) in zip(maps, shown.items(), strict=True):
        # Dots leave the habitat in view between them.
        inches = figure.get_figwidth() / (1 + by_strategy) * 0.8
        size = (
            np.clip(0.58 * 72 * inches * design.spacing / np.ptp(window, axis=0).max(), 1, 14)
            if design.spacing
            else 12
        )
        dots = axes.scatter(
            x,
            y,
            size**2,
            candidates[column],
            cmap="YlGnBu",
            norm=scale,
            linewidths=0.25,
            edgecolors="#777777",
            rasterized=True,
        )
        axes.set_title(title)
        furnish(axes, design, dict(zip(names, cells, strict=True)))
    label = metric.capitalize() + " of the worst strategy" * (several and not by_strategy)
    figure.colorbar(dots, ax=list(maps), shrink=0.6, aspect=30, label=label)
    add_legend(figure, [], *strata_key(ground[0]["strata"], MUTED))
    caption = f"Each dot is a candidate, scored by one run. The shortlist is numbered.{close_up}"
    if by_strategy:
        return Plate("scores_by_strategy", "Where the strategies disagree", caption, figure)
    return Plate("score_map", "Where to release", caption, figure)
