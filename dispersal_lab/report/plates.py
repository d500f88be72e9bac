"""Which figures each kind of study gets, by name. The main one comes first."""

from collections.abc import Callable
from functools import partial
from itertools import product

from dispersal_lab.methods.persistence import asks_about_lasting
from dispersal_lab.methods.surfaces import SURFACES
from dispersal_lab.methods.sweep import as_averaged
from dispersal_lab.report import (
    curves,
    evolution,
    maps,
    overview,
    planner_maps,
    portraits,
    rankings,
    sensitivity,
)
from dispersal_lab.report.drawing import Plate
from dispersal_lab.study.results import StudyTables
from dispersal_lab.style import KINDS
from model.parameters import Parameters

Painter = Callable[[], Plate | None]
"""It returns None if the samples that it pictures were not saved."""
Painters = dict[str, Painter]


def all_painters(results: StudyTables) -> Painters:
    kinds = {
        "evolve": _generations,
        "invasion": _invasion,
        "sensitivity": _indices,
        "sites": _search,
    }
    return kinds.get(results._design.kind, _year)(results._corrected())


def _from_samples(
    results: StudyTables, paint: Callable[..., Plate | None], *first: object
) -> Painter:
    return lambda: paint(*first, results._samples, results._design)


def _year(results: StudyTables) -> Painters:
    design, tables, painters = results._design, results.tables, Painters()
    if "sites" in tables and len(design.sites) > 1:
        painters["site_ranking"] = partial(rankings.ranking_plate, results.sites, design)
    runs = as_averaged(results.runs, design)
    if "series" in tables:
        painters["year"] = partial(overview.year_plate, results.series, design)
    else:
        painters["overview"] = partial(overview.overview, runs, design)
    has_risk = design.kind == "run" and design.values_of("risk") != [Parameters.risk]
    for surface in SURFACES[::-1] if design.landscape or has_risk else ():
        painters[f"{surface}_map"] = _from_samples(results, planner_maps.surface_map, surface)
    if design.kind == "study":
        for against, kind in product(curves.axes_of(design), KINDS):
            painters[f"{kind}s_by_{against}"] = partial(
                curves.metric_grid, runs, design, kind, against
            )
        painters["fitness_dispersal"] = partial(
            portraits.fitness_against_dispersal, results.summary, design
        )
        painters["radars"] = partial(portraits.overall_radars, results.summary, design)
        for kind in KINDS:
            painters[f"radars_of_{kind}s"] = partial(
                portraits.detailed_radars, results.summary, design, kind
            )
    return painters | {
        "dispersal_kernels": _from_samples(results, curves.dispersal_kernels),
        "sample_tracks": _from_samples(results, maps.sample_tracks),
        "example_map": lambda: maps.example_map(results._samples),
        "season_wave": partial(curves.season_wave, design),
    }


def _generations(results: StudyTables) -> Painters:
    design, generations = results._design, results.generations
    lasting: Painters = {
        f"persistence_by_{against}": partial(
            evolution.persistence_plate, results.persistence, design, against
        )
        for against in (*{"animats"} & set(design.swept), "generation")
    }
    painters = dict(lasting) if asks_about_lasting(design) else {}
    painters["shares"] = partial(evolution.shares_plate, generations, design)
    if design.settings["traits"] != "none":
        painters["traits"] = partial(evolution.traits_plate, generations, design)
    painters["expansion"] = partial(evolution.expansion_plate, generations, design)
    return painters | lasting | {"range_maps": _from_samples(results, maps.range_maps)}


def _invasion(results: StudyTables) -> Painters:
    return {"invasion": partial(evolution.invasion_plate, results.invasion, results._design)}


def _indices(results: StudyTables) -> Painters:
    design, indices = results._design, results.indices
    painters: Painters = {
        f"indices_{index}": partial(sensitivity.index_plate, indices, design, index)
        for index in indices["index"].unique()
    }
    if len(results.conclusions):
        painters["conclusions"] = partial(sensitivity.conclusions_plate, indices, design)
    return painters


def _search(results: StudyTables) -> Painters:
    if not results.complete:
        return {}
    design, paint = (
        results._design,
        partial(_from_samples, results, planner_maps.score_maps, results.tables),
    )
    painters: Painters = {
        "score_map": paint(False),
        "shortlist": partial(rankings.shortlist_plate, results.sites, design),
    }
    return painters | ({"scores_by_strategy": paint(True)} if len(design.names) > 1 else {})
