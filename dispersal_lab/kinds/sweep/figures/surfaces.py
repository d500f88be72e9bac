"""Results over the muted habitat: where animats go, settle and die."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from dispersal_lab.figures import base_map, drawing
from dispersal_lab.figures.base_map import MUTED, furnish, show, zoom
from dispersal_lab.figures.drawing import NamedFigure, add_legend, spread
from dispersal_lab.storage.design import Design
from dispersal_lab.study.samples import Samples, thinning

_SURFACES = {
    "visits": ("Where they go", "all steps", "Purples", ""),
    "settlement": ("Where they settle", "the survivors", "Blues", "survive"),
    "deaths": ("Where they die", "the deaths", "Reds", "die"),
}
_BANDS = (0.95, 0.8, 0.5)
_SMOOTHING = 130  # The Gaussian's SD is the width in view over this.


def surface_map(surface: str, samples: Samples, design: Design) -> NamedFigure | None:
    if not (pictured := samples.of(surface)):
        return None
    title, whole, ramp, verb = _SURFACES[surface]
    ground, every = samples.of("run")[0], thinning(design.shape)
    # Format 1 saved each block's highest share, which is near enough in shape, but has no total.
    is_summed = f"sum.{design.names[0]}" in pictured[0]
    saved = "sum" if is_summed else "share"
    shown = [
        (condition, look, np.nan_to_num(pictured[condition][f"{saved}.{look['name']}"]))
        for condition in spread(list(pictured), 2)
        for look in design.strategies
    ]
    reached = np.argwhere(sum(cells for *_, cells in shown)) * every
    window = base_map.window_round(
        np.vstack([reached, np.reshape(design.sites, (-1, 2))]), design.shape
    )
    blur = max(np.ptp(window, axis=0).max() / every / _SMOOTHING, 0.6)
    colours = colormaps[ramp]([0.4, 0.7, 1.0])
    colours[:, 3] = 0.55, 0.75, 0.9
    palette = ListedColormap([(0, 0, 0, 0), *colours])

    figure, maps = base_map.map_panels(len(shown), design, ground, len(design.strategies))
    for axes, (condition, look, cells) in zip(maps, shown, strict=True):
        bands = _bands(cells, blur, ground["strata"] > 0)
        show(axes, bands, design.shape, cmap=palette, vmin=-0.5, vmax=3.5)
        lines = base_map.show_drawing(axes, samples.of("drawn").get(0, {}), design.shape)
        named = drawing.condition_title(
            design.conditions()[condition], design.swept, with_map=False
        )
        where = f", {named}" * bool(design.swept)
        axes.set_title(
            look["title"] + where + f": {cells.sum():.0%} {verb}" * bool(verb and is_summed)
        )
    close_up = zoom(maps, window, design.shape)
    for axes in maps:
        places = furnish(axes, design)
    key = [
        Patch(facecolor=each, label=f"{share:.0%}")
        for each, share in zip(colours, _BANDS, strict=True)
    ]
    add_legend(
        figure, [], *key[::-1], *places, *lines, *base_map.strata_key(ground["strata"], MUTED)
    )
    cells_across = max(round(2 * blur * every), 1)
    caption = (
        f"The smallest areas that hold half, 80% and 95% of {whole}, smoothed over about "
        f"{cells_across} {'cell' if cells_across == 1 else 'cells'}.{close_up} The rasters folder "
        "has every condition, without smoothing."
    )
    return NamedFigure(
        f"{surface}_map",
        title,
        caption + drawing.thinning_note(min(len(pictured), 2), design),
        figure,
    )


def _bands(cells: np.ndarray, blur: float, is_open: np.ndarray) -> np.ndarray:
    """Return how many of the bands each cell is in."""
    from scipy.ndimage import gaussian_filter

    smooth = gaussian_filter(cells.astype(np.float64), blur) * (is_open | (cells > 0))
    falling = np.sort(smooth, axis=None)[::-1]
    held = np.cumsum(falling)
    floors = falling[np.searchsorted(held, np.array(_BANDS) * held[-1])]
    return ((smooth[..., None] >= floors) & (smooth[..., None] > 0)).sum(axis=-1)
