"""Results by site, and the search for sites."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st

from dispersal_lab import load_results, run, run_sites, run_study
from dispersal_lab.kinds.sites.candidates import grid_over
from dispersal_lab.kinds.sites.options import Search
from dispersal_lab.kinds.sweep.site_ranking import rank_sites
from dispersal_lab.study.answer import answer_of
from dispersal_lab.study.site_estimates import Estimates, pairs_among
from helpers import EXAMPLES, SOCIABLE, VALLEY, flags
from input_files import tiff, write_grid
from model import InputError
from model.inputs.maps.habitat_map import north_up
from model.metrics import metric_names

REFUGE = (45, 12)
QUICK = {"steps": 150, "animats": 60, "replicates": 12, "winter": 2}


def land(*, refuge):
    """Return a bad map with one good patch, or one that is medium all over."""
    strata = np.full((60, 40), 1 if refuge else 2)
    strata[39:52, 6:19] += 2 * refuge
    return {"landscape": write_grid(Path("land.csv"), north_up(strata))}


def test_each_site_has_its_own_animats_and_the_totals_are_unchanged():
    sites = {"=wood": REFUGE, "007": (5, 30), "NA": (46, 13)}
    results = run(**land(refuge=True), sites=sites, animats=50, steps=150, out="r")
    assert list(results.sites)[: 1 + results.summary.shape[1]] == ["site", *results.summary]
    own = results.animats.groupby(["strategy", "site"], sort=False)
    assert own.size().tolist() == [17, 17, 16] * 3
    assert results.sites["survival_mean"].tolist() == own["alive"].mean().tolist()
    assert results.sites["fitness_sum_mean"].tolist() == pytest.approx(
        own["fitness"].sum().tolist()
    )
    assert results.animats.query("site == '007'")["start_x"].between(2, 8).all()
    assert (
        results.runs["energy_sum"].tolist()
        == results.series.groupby("strategy", sort=False)["energy_sum"].last().tolist()
    )
    assert load_results("r").sites["site"].tolist() == list(sites) * 3


@pytest.mark.parametrize("strategy", ["all", SOCIABLE])
def test_both_engines_agree_by_site_and_in_a_search(strategy):
    options = land(refuge=True) | {
        "steps": 30,
        "animats": 4,
        "replicates": 2,
        "winter": 2,
        "strategy": strategy,
        "workers": 1,
    }
    for command, more in (
        (run_study, {"sites": [REFUGE, (5, 5)]}),
        (run_sites, {"candidates": 6, "top": 2, "apart": 0}),
    ):
        fast, mesa = (command(engine=each, **options, **more).sites for each in ("fast", "mesa"))
        pd.testing.assert_frame_equal(fast, mesa)


def test_the_ranking_tells_a_refuge_from_its_twin_and_from_waste(dispersal):
    Path("s.csv").write_text("name,x,y\n<b>waste,5,30\nwood,45,12\ntwin,45,12")
    options = (
        land(refuge=True) | QUICK | {"strategy": "random+smart", "sites": "s.csv", "workers": 1}
    )
    out = dispersal("study", *flags(options), "--out", "s").out
    results = load_results("s")
    ranking = rank_sites(results.sites, results.design)
    is_behind = ranking["behind_the_best"] | ranking["edge_could_explain"]
    assert (is_behind == (ranking["site"] == "<b>waste")).all()
    page = Path("s/report.html").read_text("utf-8")
    assert page.index("the sites rank") < page.index("<img") < page.index("not clearly behind")
    assert "calibrated to no species" in page
    assert "<td>clearly behind" in page
    assert "<b>waste (0%)" in out
    assert "<b>" not in page


def test_a_site_that_gets_no_animat_has_no_row_and_a_warning(caplog):
    sites = run(sites="1,1;5,5;9,9", animats=2, steps=5, strategy="smart").sites
    assert sites["site"].tolist() == ["1", "2"]
    assert "no animat starts at the last site." in caplog.text


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_planted_refuge_is_found(seed):
    results = run_sites(**land(refuge=True), **QUICK, candidates=100, top=4, apart=15, seed=seed)
    best, *rest = results.sites.itertuples()
    assert max(abs(best.x - REFUGE[0]), abs(best.y - REFUGE[1])) <= 6
    assert best.edge_could_explain_typical  # It is beyond the noise, but this map is small.
    assert all(
        (each.behind_the_best or each.edge_could_explain)
        and np.hypot(each.x - best.x, each.y - best.y) >= 15
        for each in rest
    )


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_where_all_sites_are_alike_none_is_called_better_and_luck_is_not_reported(seed):
    results = run_sites(
        **land(refuge=False), **QUICK | {"replicates": 20}, risk=0.004, candidates=100, seed=seed
    )
    sites = results.sites
    assert not (sites["beats_typical"] | sites["behind_the_best"]).any()
    assert sites["smart_score"].mean() == pytest.approx(0.996**150, abs=0.05)
    assert "is the same at every site" in answer_of(results).sentences()[0]


def test_a_search_gives_no_credit_for_the_far_bank_and_a_study_warns(caplog):
    river = {"landscape": write_grid(Path("r.csv"), [[3] * 10 + [0] + [1] * 9] * 10)} | QUICK
    results = run_sites(**river, within="11,0,19,9", candidates=90, top=2)
    assert not results.candidates["smart_score"].any()
    assert "Every candidate scored 0" in answer_of(results).sentences()[0]
    assert run_study(**river, sites="11,5").runs["survival"].any()
    assert "across a barrier" in caplog.text


def test_alike_sites_are_seldom_told_apart():
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(200):
        runs = rng.binomial(30, 0.6, (10, 8, 3)) / 30
        found = Estimates(
            runs.mean(0), runs.std(0, ddof=1), np.full((8, 3), 10), np.full((8, 3), 300)
        )
        alarms += found.is_ahead(found.worst()[0].argmax(), np.arange(8), pairs_among(8)).any()
    assert alarms <= 10


def test_a_shortlisted_site_scores_as_in_a_study_of_its_own():
    options = land(refuge=True) | QUICK
    [best] = run_sites(
        **options, sites=[(5, 5), (40, 8)], top=1, metric="fitness_sum"
    ).sites.itertuples()
    means = run_study(**options, sites=[(40, 8)]).summary["fitness_sum_mean"]
    assert (best.site, best.score, best.smart_score) == (
        "2",
        pytest.approx(means.min()),
        pytest.approx(means[1]),
    )


@given(st.integers(0, 1000), st.integers(1, 60), st.floats(0.01, 1))
def test_the_grid_has_at_most_so_many_allowed_cells(seed, most, share):
    allowed = np.random.default_rng(seed).random((31, 17)) <= share
    allowed[3, 3] = True
    cells, _ = grid_over(allowed, most)
    assert 0 < len(set(cells)) == len(cells) <= most
    assert all(allowed[cell] for cell in cells)


def test_a_search_exports_resumes_extends_and_repeats(dispersal):
    options = flags(
        VALLEY | QUICK | {"candidates": 40, "top": 3, "within": "500000,5200000,506000,5208000"}
    )
    dispersal("sites", *options, "--out", "whole", "--no-report")
    sites = load_results("whole").sites
    assert sites["x"].between(500_000, 506_000).all()
    features = json.loads(Path("whole/sites.geojson").read_text())["features"]
    assert [each["properties"]["site"] for each in features] == sites["site"].tolist()
    with rasterio.open("whole/rasters/score.tif") as file:
        assert [each[0] for each in file.sample(sites[["x", "y"]].to_numpy())] == pytest.approx(
            sites["screened"].tolist()
        )

    dispersal("sites", *options, "--replicates", 3, "--out", "cut", "--no-report")
    for keep in (0.9, 0.1):
        journal = Path("cut/journal.bin").read_bytes()
        Path("cut/journal.bin").write_bytes(journal[: int(keep * len(journal))])
        dispersal("sites", "whole/design.toml", "--out", "cut", "--no-report")
        assert Path("cut/sites.csv").read_text() == Path("whole/sites.csv").read_text()
    Path("cut/sites.csv").unlink()
    pd.testing.assert_frame_equal(load_results("cut").sites, sites, check_dtype=False)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"landscape": None, "classes": None}, "needs a real map"),
        ({"metric": "fitness"}, "fitness_sum"),
        ({"within": "0,0,1,1"}, "within"),
        ({"site_coordinates": EXAMPLES / "valley_sites.csv", "candidates": 5}, "make a grid"),
    ],
)
def test_a_search_that_cannot_be_done_says_why(options, words):
    with pytest.raises(InputError, match=words):
        run_sites(**VALLEY | options)


def test_any_metric_but_the_count_can_be_the_score():
    assert list(Search.table()["metric"].kind.options) == metric_names(map_units=True)[1:]


def test_a_window_in_rs_order_gets_a_warning(caplog):
    small = {"landscape": tiff(), "candidates": 2, "replicates": 1, "steps": 2, "animats": 2}
    run_sites(within="500200,5200200,500600,5200600", **small)
    assert "within" not in caplog.text
    run_sites(within="500200,500600,5200200,5200600", **small)
    assert "within reaches beyond the map" in caplog.text
    assert "not xmin,xmax,ymin,ymax" in caplog.text
