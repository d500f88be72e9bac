"""What a comparison says about distances, and about changes that it cannot test."""

import numpy as np
from shapely import LineString
from woods import QUICK, two_woods

from dispersal_lab import run_comparison
from dispersal_lab.study.answer import answer_of
from dispersal_lab.study.describing import in_metres
from input_files import tiff

GOOD = np.full((60, 60), 3, np.uint8)
WALKERS = {"strategy": "random", "steps": 20, "winter": 1, "animats": 30, "replicates": 10}


def said(results):
    return " ".join(answer_of(results).sentences())


def test_dispersal_on_cells_of_two_sizes_is_compared_in_metres():
    results = run_comparison(landscape=tiff(GOOD), scenarios={"big": {"cell_size": 200}}, **WALKERS)
    before, after = results.summary["dispersal_map_units_mean_mean"]
    assert results.summary["dispersal_mean_mean"].is_monotonic_decreasing
    assert f"dispersal rises from {in_metres(before)} to {in_metres(after)}" in said(results)
    table = answer_of(results).further_tables()[0][1]
    assert [name for name in table if "dispersal" in name] == ["dispersal (metre)"]


def test_without_map_units_cells_of_two_sizes_are_not_compared():
    scenarios = {"big": {"coarsen": 6}, "lazy": {"rest": 0.8}}
    big, lazy, *_ = answer_of(
        run_comparison(landscape=GOOD, scenarios=scenarios, **WALKERS)
    ).findings()
    assert "dispersal" not in big
    assert "dispersal falls" in lazy
    assert "cells for Random" in lazy


def test_a_complete_fence_is_named_even_with_too_few_replicates():
    options = two_woods() | QUICK | {"replicates": 5, "strategy": "random"}
    results = run_comparison(
        **options, scenarios={"wall": {"fence": LineString([(20, -1), (20, 31)])}}
    )
    flows = results.differences.query("metric == 'reached' and source != target")
    most = flows.loc[flows["baseline"].idxmax()]
    assert "wall: More replicates are needed" in said(results)
    assert f"from {most['source']} goes from {most['baseline']:.1%} to 0.0%" in said(results)
