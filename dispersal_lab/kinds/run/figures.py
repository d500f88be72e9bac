"""The figures of a single run."""

from functools import partial

import pandas as pd

from dispersal_lab.figures.drawing import Margins, NamedFigure, Painters, add_legend, panels, pen
from dispersal_lab.kinds.sweep.compute import as_averaged
from dispersal_lab.kinds.sweep.figures import of_samples, of_sites, of_surfaces
from dispersal_lab.kinds.sweep.figures.overview import label_metric, overview
from dispersal_lab.storage.design import Design
from dispersal_lab.study.tables import StudyTables
from model.parameters import Parameters


def painters(results: StudyTables) -> Painters:
    design, found = results.design, of_sites(results)
    if "series" in results.tables:
        found["year"] = partial(year_figure, results.series, design)
    else:
        found["overview"] = partial(overview, as_averaged(results.runs, design), design)
    if design.landscape or design.values_of("risk") != [Parameters.risk]:
        found |= of_surfaces(results)
    return found | of_samples(results)


def year_figure(series: pd.DataFrame, design: Design) -> NamedFigure:
    figure, grid = panels(2, 2, 3.4, 1.9, Margins(across=0.75), sharex=True)
    for axes, metric in zip(
        grid.flat, ("survival", "fitness_mean", "dispersal_mean", "quality_mean"), strict=True
    ):
        for look in design.strategies:
            line = series[series["strategy"] == look["name"]]
            line = line[:: len(line) // 2000 + 1]
            axes.plot(line["step"], line[metric], markevery=0.15, **pen(look))
        label_metric(axes, metric)
    for axes in grid[-1]:
        axes.set_xlabel("Step")
    add_legend(figure, design.strategies)
    title = "Through the year" if design.is_a_year else "Through the run"
    return NamedFigure("year", title, "Dispersal is in cells. A line ends if all die.", figure)
