import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from dispersal_lab import run_study
from dispersal_lab.kinds.sweep.claims.checking import check_claims
from dispersal_lab.kinds.sweep.claims.evidence import Claim, Evidence, Part
from dispersal_lab.kinds.sweep.claims.paper import CLAIMS
from dispersal_lab.kinds.sweep.claims.words import bend, most_fall
from dispersal_lab.kinds.sweep.figures.normalised_metrics import pareto_front
from helpers import SMALL
from model.metrics import metric_names


@pytest.fixture(scope="module")
def paper():
    return run_study()


def verdicts(results, runs=None):
    table = check_claims(results.runs if runs is None else runs, results.design)
    return table.set_index("id")["verdict"]


def test_the_jackknife_of_a_difference_is_the_paired_t_interval(paper):
    evidence = Evidence(paper.runs)
    smart, dreamer = (
        paper.runs.query("map == 'medium' and winter == 4 and strategy == @name")["survival"]
        for name in ("smart", "dreamer")
    )
    difference = evidence("medium", "smart", "survival", 4) - evidence(
        "medium", "dreamer", "survival", 4
    )
    expected = stats.ttest_rel(smart, dreamer).confidence_interval()
    assert Part("", difference).interval() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("bounds", "verdict"),
    [
        ([(0, 9)], "reproduced"),
        ([(5, 9)], "unclear"),
        ([(8, 9)], "not reproduced"),
        ([(0, 9), (5, 9)], "unclear"),
        ([(0, 9), (5, 9), (0, 1)], "not reproduced"),
    ],
)
def test_verdicts(bounds, verdict):
    estimate = np.array([5, 4.9, 5.1, 4.9, 5.1])
    claim = Claim("X", "", "", lambda _: [Part("", estimate, *each) for each in bounds])
    assert claim.judge(None)["verdict"] == verdict


def test_variance_shares_of_an_additive_table(paper):
    runs = paper.runs.copy()
    runs["survival"] = 2 * (runs["map"] == "good") + (runs["strategy"] == "smart")
    shares = {k: v[0] for k, v in Evidence(runs).variance_shares("survival").items()}
    assert shares == pytest.approx({"map": 0.8, "strategy": 0.2, "winter": 0, "interactions": 0})


def test_the_papers_study_covers_every_claim(paper):
    judged = verdicts(paper)
    assert len(judged) == len(CLAIMS) > 20
    assert judged["M9"] == "not reproduced", "the printed rules let about 26% of Random survive"
    assert judged["G1"] == judged["C10"] == "reproduced"


def test_every_check_can_fail_on_altered_data(paper):
    generator, failed = np.random.default_rng(0), set()
    runs = paper.runs.query("replicate <= 4").reset_index(drop=True)
    metrics = metric_names()[1:]
    for by in (["map", "winter", "strategy"], ["strategy"], ["map"], ["map", "strategy"]) * 6:
        group = runs.groupby(by).ngroup()
        levels = 10 ** generator.uniform(-1.5, 2, (group.max() + 1, len(metrics)))
        runs[metrics] = levels[group] * generator.normal(1, 0.001, (len(runs), len(metrics)))
        evidence = Evidence(runs)
        standing = [claim for claim in CLAIMS if claim.id not in failed]
        failed |= {c.id for c in standing if c.judge(evidence)["verdict"] == "not reproduced"}
    assert failed == {claim.id for claim in CLAIMS}


def test_a_failed_claim_passes_when_the_data_say_so(paper):
    runs = paper.runs.copy()
    runs.loc[runs.eval("map == 'medium' and strategy == 'random'"), "survival"] += 0.3
    assert verdicts(paper, runs)["M9"] == "reproduced"


def planted(paper, name, where, metric, values):
    """Return a claim's verdict when a metric is 1 everywhere but in the chosen runs."""
    runs = paper.runs.query("replicate <= 3").assign(**dict.fromkeys(metric_names(), 1.0))
    for condition, value in zip(where, values, strict=True):
        runs.loc[runs.eval(condition), metric] = value
    [claim] = [claim for claim in CLAIMS if claim.id == name]
    return claim.judge(Evidence(runs))["verdict"]


@pytest.mark.parametrize(
    ("name", "strategy", "metric", "usual", "in_one_winter"),
    [
        ("C1", "dreamer", "dispersal_sum", 2, 0.8),
        ("M3", "smart", ["dispersal_sum", "dispersal_mean"], 0.5, 1.2),
        ("G2", "random", "dispersal_sum", 2, 0.8),
        ("M13", "dreamer", "dispersal_mean", 1, 0.8),
        ("G5", "dreamer", "energy_sum", 1, 1.2),
        ("G5", "dreamer", "energy_sum", 1, 0.8),
        ("D3", "random", "fitness_sum", 1, 0.5),
        ("B1", "smart", metric_names(), 2, 1.1),
    ],
)
def test_one_winter_can_fail_a_claim(paper, name, strategy, metric, usual, in_one_winter):
    where = [f"strategy == '{strategy}'", f"strategy == '{strategy}' and winter == 6"]
    assert planted(paper, name, where, metric, [usual, usual]) == "reproduced"
    assert planted(paper, name, where, metric, [usual, in_one_winter]) == "not reproduced"


@pytest.mark.parametrize(
    ("name", "where", "metric", "value", "verdict"),
    [
        ("C5", "winter == 10", "energy_sum", 0.5, "not reproduced"),
        ("M15", "winter == 10", "energy_sum", 0.5, "reproduced"),
        ("M15", "winter == 10", "energy_mean", 0.5, "not reproduced"),
        ("C4", "map != 'good'", "survival", 0.1, "reproduced"),
        ("C4", "map != 'good' and winter > 2", "survival", 0.1, "not reproduced"),
    ],
)
def test_checks_add_no_qualifier(paper, name, where, metric, value, verdict):
    assert planted(paper, name, [where], metric, [value]) == verdict


def by_winter(value):
    return lambda map_name, strategy, metric, winter: np.full(3, value(metric, winter))


@settings(max_examples=25, derandomize=True)
@given(st.floats(0.1, 10), st.sampled_from([4, 6, 8]), st.floats(-0.5, 0.5))
def test_bend_finds_the_gap_from_a_line_on_either_side(slope, winter, gap):
    evidence = by_winter(lambda _, w: 100 - slope * (w + 8 * gap * (w == winter)))
    assert bend(evidence, "bad", "smart", "survival").estimate == pytest.approx(abs(gap), abs=1e-9)


@pytest.mark.parametrize(("falling", "most"), [("", False), ("ab", False), ("abc", True)])
def test_most_is_more_than_half(falling, most):
    evidence = by_winter(lambda name, winter: 1 / winter if name[0] in falling else winter)
    part = most_fall(evidence, "random", ["a", "b", "c", "d"])
    assert (part.estimate[0] < 1) == most


def test_ids_are_unique_and_a_retired_one_stays_free():
    ids = [claim.id for claim in CLAIMS]
    assert len(set(ids)) == len(ids)
    assert ids[-6:] == ["C7", "C9", "C10", "C11", "C12", "C13"]


def test_what_is_measured_is_said_in_words(paper):
    evidence = Evidence(paper.runs)
    with np.errstate(all="ignore"):
        said = {claim.id: [part.what for part in claim.parts(evidence)] for claim in CLAIMS}
    assert not [what for parts in said.values() for what in parts if "_" in what]
    assert "winter 2" in said["C12"][0]


def test_claims_outside_the_design_are_left_out():
    judged = verdicts(run_study(map="medium", winter=10, strategy="random", replicates=5))
    assert list(judged.index) == ["M9"]
    assert verdicts(run_study(replicates=2, **SMALL)).empty
    swept = run_study(map="medium", winter=10, sweep={"move_cost": [1, 25]}, replicates=10)
    assert verdicts(swept)["M9"] == "not reproduced"


def test_one_replicate_settles_nothing():
    assert set(verdicts(run_study(replicates=1))) == {"unclear"}


def test_pareto_front():
    points = pd.DataFrame([(0, 3), (1, 1), (2, 2), (2, 1), (3, 0), (1, 2), (np.nan, 9)])
    assert pareto_front(points.to_numpy()).tolist() == [[0, 3], [2, 2], [3, 0]]
