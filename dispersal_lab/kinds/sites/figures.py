"""Maps of the candidates' scores, and the shortlist."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize

from dispersal_lab.figures import base_map, drawing
from dispersal_lab.figures.base_map import MUTED, furnish, zoom
from dispersal_lab.figures.drawing import NamedFigure, Painters, add_legend, panels
from dispersal_lab.kinds.sites.screening import MOST_DRAWS
from dispersal_lab.storage.design import Design
from dispersal_lab.study.samples import Samples
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import metric_words


def painters(results: StudyTables) -> Painters:
    if not results.complete:
        return {}
    design = results.design
    paint = partial(drawing.from_samples, results, score_maps, results.tables)
    found: Painters = {"agreement_map": paint("agreement_map")} if design.swept else {}
    found["score_map"] = paint("score_map")
    found["shortlist"] = partial(shortlist_figure, results.sites, design)
    if len(design.names) > 1:
        found["scores_by_strategy"] = paint("scores_by_strategy")
    return found


def score_maps(
    tables: dict[str, pd.DataFrame], name: str, samples: Samples, design: Design
) -> NamedFigure | None:
    if not (ground := samples.of("run")):
        return None
    candidates, sites = tables["candidates"], tables["sites"]
    metric = metric_words(design.settings["metric"])
    titles = {f"{look['name']}_score": look["title"] for look in design.strategies}
    by_strategy = name == "scores_by_strategy"
    worst = " of the worst strategy" if len(titles) > 1 else ""
    if design.swept:
        worst += ", under the worst assumptions"
    heading, shown, label = {
        "score_map": ("Where to release", {"score": ""}, metric.capitalize() + worst),
        "scores_by_strategy": (
            "Where the strategies disagree",
            titles | {"spread": "Disagreement: best minus worst"},
            metric.capitalize(),
        ),
        "agreement_map": (
            "Where the assumptions agree",
            {
                "standing": "Worst standing: dark is good under every assumption",
                "range": "Disagreement: best minus worst standing",
            },
            "Standing among the candidates",
        ),
    }[name]
    if design.swept:
        candidates = candidates.assign(range=candidates["best_standing"] - candidates["standing"])
    figure, maps = base_map.map_panels(
        len(shown), design, ground[0], 2 if len(shown) == 4 else len(shown)
    )
    scores = candidates[list(titles) if by_strategy else list(shown)].to_numpy()
    scale = Normalize(0, 1 if name == "agreement_map" else np.nanmax(scores, initial=0) or 1)
    x, y = np.array(design.candidates).T
    window = base_map.window_round(np.column_stack([x, y]), design.shape)
    for axes in maps:
        lines = base_map.show_drawing(axes, samples.of("drawn").get(0, {}), design.shape)
    close_up = zoom(maps, window, design.shape)
    cells = sites[["cell_x", "cell_y"] if design.has_map_units else ["x", "y"]].to_numpy()
    names = sites["rank"].astype(str) + (": " + sites["site"] if design.sites else "")
    for axes, (column, title) in zip(maps, shown.items(), strict=True):
        # Dots leave the habitat in view between them.
        inches = figure.get_figwidth() / min(len(shown), 2) * 0.8
        apart = 72 * inches * design.spacing / max(np.ptp(window, axis=0).max(), 1)
        size = np.clip(0.58 * apart, 1, 14) if design.spacing else 12
        rim = {"linewidths": 0.25, "edgecolors": "#777777", "rasterized": True}
        dots = axes.scatter(x, y, size**2, candidates[column], cmap="YlGnBu", norm=scale, **rim)
        axes.set_title(title)
        places = furnish(axes, design, dict(zip(names, cells, strict=True)))
    figure.colorbar(dots, ax=list(maps), shrink=0.6, aspect=30, label=label)
    add_legend(figure, [], *places, *lines, *base_map.strata_key(ground[0]["strata"], MUTED))
    how = "by one run"
    if design.animal:
        how = (
            f"over up to {MOST_DRAWS} draws from the fit. The shortlist’s new runs have other "
            "draws, so their scores can differ from these"
        )
    caption = f"Each dot is a candidate, scored {how}. The shortlist is numbered.{close_up}"
    if name == "agreement_map":
        caption += " A candidate that scores 0 has a standing of 0."
    return NamedFigure(name, heading, caption, figure)


def shortlist_figure(sites: pd.DataFrame, design: Design) -> NamedFigure:
    sites = sites.head(drawing.MOST_ROWS)
    figure, [[axes]] = panels(1, 1, 5.5, 0.9 + 0.3 * len(sites))
    for place, name in enumerate(design.names):
        ends = (sites[f"{name}_score{end}"] for end in ("", "_low", "_high"))
        drawing.dots_by_strategy(axes, place, design, np.arange(len(sites)), *ends)
    typical = axes.axvline(
        sites["typical"].iloc[0], color="grey", ls="--", lw=0.8, label="typical site"
    )
    drawing.label_rows(axes, sites["rank"].astype(str) + ": " + sites["site"])
    axes.set_xlabel(metric_words(design.settings["metric"]).capitalize())
    drawing.short_numbers(axes.xaxis)
    add_legend(figure, design.strategies, typical)
    caption = (
        "Scores in new runs, with 95% intervals. The line is the worst strategy at a typical site. "
        "A point has no bar if too few runs had survivors."
    )
    return NamedFigure("shortlist", "The shortlist", caption, figure)
