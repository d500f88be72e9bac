"""Each estimator where the answer is planted, and where there is nothing to find."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dispersal_lab import load_results, run, run_invasion, run_sensitivity, run_study, write_report
from dispersal_lab.kinds.evolve.fronts import front_speeds
from dispersal_lab.kinds.invasion.compute import NO_RESIDENT, judge_invasions
from dispersal_lab.study.answer import answer_of
from dispersal_lab.study.design_file import prepare
from helpers import DATA, SMALL, assert_engines_agree
from model import Parameters
from model.options import make_setup
from model.setup import landscape_for

YEARS = np.arange(1, 13)


def front(*histories, sites="500,500", gained=10, **options):
    design = prepare(
        "evolve", None, {"size": 1000, "sites": sites, "strategy": "smart"} | options, None
    )[0].design
    about = {"map": "medium", "winter": 2, "size": 1000, "strategy": "smart"}
    about |= {"new_territories": gained, "outposts": 2} | options
    table = pd.concat(
        pd.DataFrame(about | {"replicate": index, "front_distance": distances})
        for index, distances in enumerate(histories)
    )
    return front_speeds(table, design).iloc[0]


def test_a_steady_front_is_measured_without_the_first_jump_or_the_edge():
    row = front(*(np.minimum(150 + speed * YEARS, 420) for speed in (29, 30, 31)))
    found = row[["speed_mean", "speed_change_mean", "outpost_share_mean"]].tolist()
    assert found == pytest.approx([30, 0, 0.2], abs=1e-9)
    assert row["speed_high"] == pytest.approx(30 + 4.3027 / 3**0.5, abs=1e-3)
    assert row["verdict"] == "advancing"


def test_a_stalled_front_has_no_speed_to_speak_of():
    jitter = np.random.default_rng(1).normal(0, 2, (8, 12))
    row = front(*(np.minimum(90 * YEARS, 300) + jitter))
    assert row["speed_low"] < 0 < row["speed_high"] < 1
    assert row["verdict"] == "stalled"


def test_a_late_stop_and_mere_mixing_are_stalls_and_a_short_steady_run_is_not():
    late = front(np.minimum(24.0 * YEARS, 216), gained=np.where(YEARS < 10, 5, 0))
    mixing = front(100 + 9.0 * YEARS, gained=np.where(YEARS < 3, 50, 0))
    assert [(row["speed_mean"], row["verdict"]) for row in (late, mixing)] == [(0, "stalled")] * 2
    assert front(19.0 * YEARS[:5], territory=40)["verdict"] == "advancing"
    assert front(np.minimum(30.0 * YEARS, 195), release_radius=300)["speed_mean"] == 30


@pytest.mark.parametrize(
    ("histories", "sites", "why"),
    [
        ([150.0 * YEARS, 140.0 * YEARS, 5.0 * YEARS], "500,500", "edge"),
        ([10.0 * YEARS[:3]], "500,500", "generations"),
        ([np.where(YEARS < 9, 10.0 * YEARS, np.nan)], "500,500", "died out"),
        ([10.0 * YEARS], None, "all over the map"),
        ([np.minimum(100.0 * YEARS, 260)], "250,250;250,750;750,250;750,750", "edge"),
    ],
)
def test_no_speed_is_given_and_the_reason_is(histories, sites, why):
    row = front(*histories, sites=sites)
    assert np.isnan(row["speed_mean"])
    assert row["verdict"].startswith("no speed")
    assert why in row["verdict"]


def verdicts(smart_in_random, random_in_smart, control, conditions=1, seed=0):
    sweep = {"map": ["good"], "winter": list(range(1, conditions + 1))}
    design = prepare("invasion", None, {"strategy": "random+smart"}, sweep)[0].design
    growth = {("random", "smart"): smart_in_random, ("smart", "random"): random_in_smart}
    noise = np.random.default_rng(seed)
    rows = [
        (
            *condition.values(),
            replicate,
            resident,
            invader,
            growth.get((resident, invader), control) + noise.normal(0, 0.1),
        )
        for condition in design.conditions()
        for replicate in range(20)
        for resident in ("random", "smart", NO_RESIDENT)
        for invader in ("random", "smart")
    ]
    runs = pd.DataFrame(
        rows, columns=["map", "winter", "replicate", "resident", "invader", "growth"]
    )
    return judge_invasions(runs, design)["verdicts"]["verdict"]


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        ((0.5, 2, 1), "resists invasion"),
        ((2, 0.5, 1), "invaded by smart"),
        ((2, 2, 1), "coexists with smart"),
        ((1.2, 2, 1.5), "resists invasion"),
        ((1.2, 1.2, 1.2), "unclear"),
    ],
)
def test_invasion_is_judged_against_the_control(rates, words):
    assert verdicts(*rates)[0] == words


def test_many_comparisons_of_equals_find_nothing():
    assert set(verdicts(1.2, 1.2, 1.2, conditions=40)) == {"unclear"}


def test_a_copy_of_the_resident_has_no_advantage():
    options = {"strategy": "smart", "refuse_when": "Twin: target < stratum", "size": 40}
    results = run_invasion(map="bad", winter=10, generations=5, replicates=6, **options)
    assert set(results.invasion["advantage_mean"].dropna()) == {0}
    assert set(results.verdicts["verdict"]) <= {"unclear", "cannot persist"}


@pytest.mark.parametrize("method", ["sobol", "morris"])
def test_winter_scores_only_where_it_acts(method):
    def winter(season_length):
        ranges = {"winter": (1, 10), "move_cost": (10, 30)}
        options = SMALL | {"season_length": season_length, "strategy": "smart", "replicates": 1}
        indices = run_sensitivity(method=method, samples=8, ranges=ranges, **options).indices
        return indices.query("parameter == 'winter' and metric == 'energy_sum'")["value"]

    assert (winter(1) == 0).all()
    assert winter(40).iloc[0] > 0.05


def test_a_folder_whose_winters_had_other_seeds_keeps_to_them(caplog):
    """The fixture holds release 1.0's runs: the journal of one replicate, and a table of two."""
    shutil.copytree(DATA / "winter-range-1.0", "old")
    assert "winter" not in repr(load_results("old/one"))
    assert "partly noise" in caplog.text
    caplog.clear()

    run_sensitivity("old/one/design.toml", replicates=2, out="old/one")
    assert "partly noise" in caplog.text
    assert Path("old/one/runs.csv").read_text() == Path("old/runs_of_two.csv").read_text()
    indices = load_results("old/one").indices.query("metric == 'energy_sum'").set_index("parameter")
    assert indices.loc[["winter"], ["value", "low", "high"]].isna().all(axis=None)
    assert indices.loc["move_cost", "value"] > 0

    assert "Winter has no index here" in answer_of(load_results("old/one")).sentences()[0]
    Path("old/one/journal.bin").unlink()
    run_sensitivity("old/one/design.toml", out="old/one")
    assert Path("old/one/runs.csv").read_text() == Path("old/runs_of_two.csv").read_text()

    fresh = run_sensitivity("old/one/design.toml", out="new").indices
    assert fresh.query("parameter == 'winter' and metric == 'energy_sum'")["value"].item() == 0


@pytest.mark.parametrize("kind", ["evolve", "invasion"])
def test_estimates_of_format_1_are_shown_corrected(kind, caplog):
    shutil.copytree(DATA / "format-1" / kind, "old")
    page = write_report("old").read_text("utf-8")
    assert "corrected" in caplog.text
    assert ("no speed" if kind == "evolve" else "advantage") in page


@pytest.mark.parametrize("rules", ["paper", "kabanimat"])
def test_with_a_fixed_longest_section_the_maps_size_leaves_the_walk_alone(rules):
    def paths(size, **more):
        options = {"map": "0/0/1", "sites": "45,45", "steps": 40, "levy_mu": 1.2, "rules": rules}
        return run(size=size, strategy="random", **options, **more).animats[["x", "y"]]

    assert paths(100, longest_section=20).equals(paths(400, longest_section=20))
    assert paths(100).equals(paths(400, longest_section=50 - (rules == "kabanimat")))
    assert not paths(100).equals(paths(400))
    assert_engines_agree(SMALL | {"longest_section": 300, "brushes": "auto", "rules": rules})


def test_auto_brushes_keep_the_papers_patch_size():
    def edges(seeds, **options):
        maps = [landscape_for(make_setup(options), seed).strata for seed in range(seeds)]
        return np.mean([(np.diff(each, axis=0) != 0).mean() for each in maps])

    assert edges(2, size=1000, brushes="auto") == pytest.approx(edges(60), rel=0.1)
    assert edges(1, size=1000) < 0.7 * edges(60)
    assert [Parameters(size=s, brushes="auto").brush_count() for s in (2, 100, 4000)] == [
        1,
        5,
        8000,
    ]


def test_the_design_shows_what_size_decides_and_auto_can_be_swept(dispersal):
    dry_run = ["study", "--dry-run", "--map", "good", "--winter", 2, "--steps", 5]
    assert "longest_section" not in dispersal(*dry_run).out
    assert "150 (half" in dispersal(*dry_run, "--size", 300).out
    fresh = run_study(
        map="good", winter=2, replicates=2, sweep={"brushes": [3, "auto"]}, out="s", **SMALL
    )
    assert load_results("s").runs["brushes"].tolist() == fresh.runs["brushes"].tolist()
    for name in ("sums_by_brushes", "fitness_dispersal"):
        load_results("s").plot(name)
