"""No answer may hang on the crop, an islet, a margin of missing data or the cell size."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dispersal_lab import load_results, run, run_evolution, run_sites, run_study, write_report
from dispersal_lab.study.answer import answer_of
from helpers import DATA, assert_engines_agree, both_engines
from input_files import tiff
from model import read_landscape
from model.reach import Walk, range_of_walks

SHORT = {"strategy": "random", "steps": 40, "longest_section": 5, "winter": 1, "replicates": 6}


def said(results):
    return " ".join(answer_of(results).sentences())


def refuge(side, west):
    land = np.ones((side, side))
    land[side // 2 - 10 : side // 2 + 10, west : west + 20] = 3
    return land


@both_engines
def test_only_the_edge_and_missing_data_count_as_the_edge(engine):
    land = np.full((41, 41), 3.0)
    land[9:12, 9:12], land[29:32, 29:32] = np.nan, 0
    land[10, 10] = land[30, 30] = 3
    options = {"landscape": land, "classes": {0: "barrier", 3: "good"}, "steps": 3, "animats": 4}
    options |= {"sites": "10,30;30,10;20,20", "release_radius": 0, "engine": engine}
    for sites in (run_sites(**options, replicates=1, workers=1).sites, run(**options).sites):
        found = sites.groupby("site")[["edge_share", "reachable_cells"]].mean().to_numpy().tolist()
        assert found == [[1, 1], [0, 1], [0, 41 * 41 - 18]]


@pytest.mark.parametrize("metric", ["survival", "fitness_sum", "energy_mean"])
def test_a_lead_well_inside_is_called(metric):
    land = np.maximum(refuge(120, 50), 2) if metric == "energy_mean" else refuge(120, 50)
    found = run_sites(landscape=land, sites="60,60;35,35;85,85", metric=metric, **SHORT)
    assert found.sites["behind_the_best"].tolist() == [False, True, True]
    assert "clearly ahead" in said(found)


def test_a_lead_that_the_edge_could_have_made_is_not():
    land = np.full((9, 60), 2)
    land[:, 30:] = 3
    options = SHORT | {"landscape": land, "sites": "10,4;50,4", "medium_energy": 18}
    search, study = run_sites(**options), run_study(**options)
    assert not search.sites["behind_the_best"].any()
    assert search.sites["edge_could_explain"].tolist() == [False, True]
    for results in (search, study):
        assert "cells of map around each site" in said(results)
        assert "The site 2 has" not in said(results)


def test_the_margin_that_is_advised_keeps_animats_off_the_edge():
    half = round(range_of_walks((Walk(300, 2, 20),)))
    options = {"steps": 300, "longest_section": 20, "animats": 2000, "strategy": "random"}
    land = np.full((2 * half + 1, 2 * half + 1), 3)
    sites = run(landscape=land, sites=[(half, half)], release_radius=0, **options).sites
    assert 0.02 < sites["edge_share"][0] < 0.08


def test_an_islet_is_said_to_be_enclosed(caplog):
    land = np.full((60, 60), 2)
    land[20:29, 20:29], land[23:26, 23:26] = 0, 3
    options = {
        "landscape": land,
        "classes": {0: 0, 2: 2, 3: 3},
        "sites": {"islet": (24, 35), "main": (50, 10)},
    }
    assert "islet has 9 cells in reach" in said(run_sites(**options, **SHORT))
    run_evolution(**options, generations=1, replicates=1, steps=2)
    assert "An enclosed area of 9 cells" in caplog.text


def test_a_margin_of_missing_data_is_no_room_to_spread():
    options = {
        "strategy": "random",
        "steps": 15,
        "season_length": 15,
        "longest_section": 2,
        "territory": 3,
    }
    options |= {
        "litter_by": "nothing",
        "fecundity": 2,
        "replicates": 3,
        "generations": 20,
        "capacity": 1,
    }
    land = np.full((120, 120), 3.0)
    bare = run_evolution(landscape=land, sites="60,60", **options).fronts
    padded = run_evolution(
        landscape=np.pad(land, 60, constant_values=np.nan), sites="120,120", **options
    ).fronts
    assert bare["verdict"][0] == padded["verdict"][0] == "advancing"
    assert padded["speed_mean"][0] == pytest.approx(bare["speed_mean"][0], rel=0.02)


def test_merged_cells_keep_the_background_risk():
    land = np.full((20, 20), 3)
    land[:, ::5] = 1
    options = {"landscape": land, "classes": {1: {"class": "good", "risk": 0.03}, 3: "good"}}
    options |= {"risk": 0.01, "coarsen": 5, "steps": 100, "strategy": "random"}
    assert run(**options, animats=5000).runs["survival"][0] == pytest.approx(0.986**100, abs=0.02)
    assert_engines_agree(options | {"animats": 20})


@pytest.mark.parametrize("merging", [{"coarsen": 3}, {"coarsen": 4}, {"cell_size": 250}])
def test_a_shortlisted_point_is_on_open_land_in_the_file(merging):
    land = np.full((12, 12), 3, np.uint8)
    land[:, [1, 6, 10]] = 0
    file, small = tiff(land, nodata=0), {"steps": 2, "animats": 2, "replicates": 1}
    found = run_sites(landscape=file, **merging, **small, top=30, apart=0, out="a")
    assert len(
        run_sites(landscape=file, site_coordinates="a/sites.csv", **small).candidates
    ) == len(found.sites)
    assert answer_of(found).main_table()[1]["longitude"].str.startswith("15.0").all()


def two_woods():
    """The west is good land that ends in a harsh winter, the east has the opposite."""
    land = np.tile(np.arange(100, dtype=np.uint8), (60, 1))
    classes = {k: {"class": "good", "energy": 24 + k // 2, "risk": k / 6000} for k in range(100)}
    return {"landscape": tiff(land), "classes": classes, "strategy": "random", "initial_energy": 30}


def test_assumptions_are_ranked_by_the_worst_and_the_one_that_matters_is_named():
    options = two_woods() | {"steps": 60, "season_length": 60, "longest_section": 2, "animats": 200}
    options |= {"candidates": 40, "top": 3, "replicates": 3}
    found = run_sites(**options, sweep={"winter": [1, 5], "cell_size": [100, 200]}, out="a")
    assert found.agreement["parameter"].tolist() == ["winter", "cell_size"]
    assert "depends most on winter." in said(found)
    assert "100 m a step, at most 6 km a year" in said(found)
    by_winter = found.assumptions.groupby("site")["standing"].min()
    assert found.sites["screened_standing"].tolist() == by_winter[found.sites["site"]].tolist()
    alone = [run_sites(**options, winter=each).sites["x"][0] for each in (1, 5)]
    assert alone[0] < found.sites["x"][0] <= alone[1]
    pd.testing.assert_frame_equal(run_sites("a/design.toml").sites, load_results("a").sites)
    write_report("a")
    assert Path("a/figures/agreement_map.png").exists()


def test_an_assumption_that_changes_nothing_is_not_blamed():
    options = two_woods() | {"steps": 60, "longest_section": 2, "animats": 200, "candidates": 40}
    found = run_sites(**options, replicates=1, sweep={"dream": [10, 100], "winter": [1, 1.001]})
    assert "No assumption that could be tested changes" in said(found)


def test_saturation_and_a_usual_worst_are_said():
    assert "saturated" in said(run_sites(landscape=np.full((20, 20), 3), candidates=9, **SHORT))
    land = np.random.default_rng(0).choice([1, 2], (40, 40), p=[0.7, 0.3])
    options = SHORT | {"strategy": "random+smart", "initial_energy": 30, "candidates": 30}
    assert "really a ranking for Random" in said(run_sites(landscape=land, **options))


def test_a_search_of_format_2_calls_no_lead_clear_until_it_is_run_again(caplog):
    shutil.copytree(DATA / "format-2/sites", "old")
    assert "edge_share" not in load_results("old").sites
    assert "could have caused the differences" in caplog.text
    assert "edge_share" in run_sites("old/design.toml", out="old").sites
    assert "edge_share" in load_results("old").sites


def test_cell_size_is_coarsen_where_that_fits():
    file = tiff(np.random.default_rng(0).integers(1, 4, (12, 12), dtype=np.uint8))
    merged, sized = read_landscape(file, coarsen=3), read_landscape(file, cell_size=300)
    assert (merged.strata.tolist(), merged.georeference) == (
        sized.strata.tolist(),
        sized.georeference,
    )


@pytest.mark.parametrize(
    ("command", "options", "words"),
    [
        (run_study, {"sites": [(5, 5)], "strategy": "random"}, "met the map’s edge"),
        (
            run_study,
            {"sites": [(5, 5)], "replicates": 12, "landscape": refuge(22, 1)},
            "On a larger map they may change",
        ),
        (run_study, {}, "where the map ends. In one run, 95% of animats stay within"),
        (run_evolution, {"generations": 2}, "depend on where the map ends"),
    ],
)
def test_every_answer_on_a_real_map_speaks_of_its_edge(command, options, words):
    small = {"landscape": np.full((12, 12), 3), "steps": 50, "winter": 2, "replicates": 2}
    assert words in " ".join(answer_of(command(**small | options)).sentences())


def test_the_shortlist_has_the_standings_of_the_candidates():
    options = {
        "landscape": np.full((30, 30), 3),
        "risk": "0.001/0.001/0.001",
        "steps": 20,
        "animats": 10,
    }
    results = run_sites(**options, candidates=9, replicates=6, sweep={"winter": [2, 4]})
    standing = results.candidates.set_index("site")["standing"]
    assert list(results.sites["screened_standing"]) == list(standing[results.sites["site"]])


def test_an_assumption_that_kills_everybody_is_not_said_of_all_assumptions():
    options = SHORT | {"landscape": np.full((12, 12), 3), "candidates": 4, "replicates": 1}
    found = run_sites(**options, sweep={"move_cost": [25, 5000]})
    assert found.assumptions.groupby("move_cost")["score"].max().tolist() == [1, 0]
    assert "Every candidate scored 0 under its worst assumptions" in said(found)


def test_the_edge_is_named_if_it_spoils_a_lead_under_some_assumption():
    land = np.hstack([np.full((12, 6), 3), np.full((12, 30), 1)])
    options = {"strategy": "random", "steps": 100, "animats": 20, "longest_section": 3}
    options |= {"candidates": 12, "top": 2, "replicates": 6, "initial_energy": 30}
    sweep = {"risk": ["0/0/0", "0.03/0/0"]}
    found = run_sites(landscape=land, move_cost=0, stay_cost=0, sweep=sweep, **options)
    assert found.assumptions["edge_could_explain_typical"][::2].tolist() == [False, True]
    assert "any set. Under 1 of the 2 sets it scores higher, but the map’s edge" in said(found)
