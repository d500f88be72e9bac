"""Which figures a study gets."""

from functools import partial
from itertools import product

from dispersal_lab.figures.drawing import Painters, from_samples
from dispersal_lab.kinds.sweep.compute import as_averaged
from dispersal_lab.kinds.sweep.figures import (
    curves,
    flows,
    maps,
    normalised_metrics,
    overview,
    radars,
    surfaces,
)
from dispersal_lab.kinds.sweep.rasters import SURFACES
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import KINDS


def painters(results: StudyTables) -> Painters:
    design, summary = results.design, results.summary
    runs, found = as_averaged(results.runs, design), of_sites(results)
    found["overview"] = partial(overview.overview, runs, design)
    found |= of_surfaces(results) if design.landscape else {}
    for against, kind in product(curves.axes_of(design), KINDS):
        found[f"{kind}s_by_{against}"] = partial(curves.metric_grid, runs, design, kind, against)
    found["fitness_dispersal"] = partial(
        normalised_metrics.fitness_against_dispersal, summary, design
    )
    found["radars"] = partial(radars.overall_radars, summary, design)
    for kind in KINDS:
        found[f"radars_of_{kind}s"] = partial(radars.detailed_radars, summary, design, kind)
    return found | of_samples(results)


def of_sites(results: StudyTables) -> Painters:
    found = flows.painters(results)
    if "sites" in results.tables and len(results.design.sites) > 1:
        found["site_ranking"] = partial(overview.ranking_figure, results.sites, results.design)
    return found


def of_surfaces(results: StudyTables) -> Painters:
    return {f"{k}_map": from_samples(results, surfaces.surface_map, k) for k in SURFACES[::-1]}


def of_samples(results: StudyTables) -> Painters:
    return {
        "dispersal_kernels": from_samples(results, curves.dispersal_kernels),
        "sample_tracks": from_samples(results, maps.sample_tracks),
        "example_map": lambda: maps.example_map(results.samples),
        "season_wave": partial(curves.season_wave, results.design),
    }
