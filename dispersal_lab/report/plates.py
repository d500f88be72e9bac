"""Which figures each kind of study gets, by name. The main one comes first."""

from collections.abc import Callable
from functools import partial

from dispersal_lab.methods.surfaces import SURFACES
from dispersal_lab.methods.sweep import as_averaged
from dispersal_lab.report import curves, evolution, maps, portraits, sensitivity
from dispersal_lab.report.drawing import Plate
from dispersal_lab.study.results import StudyTables
from dispersal_lab.style import KINDS

Painters = dict[str, Callable[[], Plate | None]]
"""A painter returns None if the samples that it pictures were not saved."""


def _comparison_painters(results: StudyTables) -> Painters:
    """Return the figures that answer the study's question, and need only its tables."""
    results = results._corrected()
    design, painters = results._design, Painters()
    if design.kind == "evolve":
        painters["shares"] = partial(evolution.shares_plate, results.generations, design)
        if design.settings["traits"] != "none":
            painters["traits"] = partial(evolution.traits_plate, results.generations, design)
        painters["expansion"] = partial(evolution.expansion_plate, results.generations, design)
    elif design.kind == "invasion":
        painters["invasion"] = partial(evolution.invasion_plate, results.invasion, design)
    elif design.kind == "sensitivity":
        indices = results.indices
        for index in indices["index"].unique():
            painters[f"indices_{index}"] = partial(sensitivity.index_plate, indices, design, index)
        if len(results.conclusions):
            painters["conclusions"] = partial(sensitivity.conclusions_plate, indices, design)
    else:
        runs = as_averaged(results.runs, design)
        for against in curves.axes_of(design):
            for kind in KINDS:
                painters[f"{kind}s_by_{against}"] = partial(
                    curves.metric_grid, runs, design, kind, against
                )
        painters["fitness_dispersal"] = partial(
            portraits.fitness_against_dispersal, results.summary, design
        )
    return painters


def all_painters(results: StudyTables) -> Painters:
    design, painters = results._design, _comparison_painters(results)

    def from_samples(paint: Callable[..., Plate | None]) -> Callable[[], Plate | None]:
        return lambda: paint(results._samples, design)

    if design.kind == "evolve":
        painters["range_maps"] = from_samples(maps.range_maps)
    if design.kind not in ("study", "run"):
        return painters
    painters["example_map"] = lambda: maps.example_map(results._samples)
    painters["season_wave"] = partial(curves.season_wave, design)
    painters["sample_tracks"] = from_samples(maps.sample_tracks)
    painters["dispersal_kernels"] = from_samples(curves.dispersal_kernels)
    for surface in SURFACES if design.landscape else ():
        painters[f"{surface}_map"] = from_samples(partial(maps.surface_map, surface))
    painters["radars"] = partial(portraits.overall_radars, results.summary, design)
    for kind in KINDS:
        painters[f"radars_of_{kind}s"] = partial(
            portraits.detailed_radars, results.summary, design, kind
        )
    return painters
