"""Each statement of the lessons and of the class plans: at the class's seed, and at nearly all."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from dispersal_lab import run_evolution, run_study
from dispersal_lab.study.leaders import leads
from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import Offer
from dispersal_lab.web.lessons import LESSON_SEED, LESSONS, OPENING_SEED
from dispersal_lab.web.scoring import GRAZED_BITE, PRACTICE, points, scores_of
from dispersal_lab.web.student_rules import student_strategy
from helpers import ROOT
from model.engines.recording import MOVED, REFUSED, unpacked
from model.engines.running import replicate_totals, run_once
from model.metrics import metrics_of
from model.options import make_setup

SEEDS = [int(LESSON_SEED), *range(1, 41)]
NAMES = ["random", "smart", "dreamer"]


def measured(seeds, **options):
    """Return each metric as a table of seeds by strategies."""
    totals = replicate_totals(make_setup(options), seeds).reshape(-1, 6)
    return {
        k: pd.DataFrame(v.reshape(-1, 3), columns=NAMES) for k, v in metrics_of(totals, 100).items()
    }


def settings_of(number):
    return [
        {k: v for k, v in each.items() if k != "seed"}
        for each in LESSONS[number - 1].trials.values()
    ]


@cache
def trials(number):
    return [measured(SEEDS, **each) for each in settings_of(number)]


def holds(by_seed, share=0.9):
    by_seed = np.asarray(by_seed)
    return by_seed[0] and by_seed[1:].mean() >= share


def test_the_land_kills_more_than_the_winter():
    mild, harsh = (each["survivors"] for each in trials(1))
    by_land = 300 - mild.sum(axis=1)
    assert holds(by_land > 150)
    assert holds(by_land > 2 * (mild - harsh).sum(axis=1))
    assert holds(harsh["random"] + harsh["dreamer"] <= 2)
    assert holds(abs(harsh["smart"] - 50) < 20)
    setup = make_setup(settings_of(1)[0])
    deaths = [np.concatenate(run_once(setup, seed).cohorts)["death_step"] for seed in SEEDS]
    assert holds([np.mean(each[each > 0] <= 125) > 0.5 for each in deaths], share=1)


def test_winter_sends_dreamers_farther():
    none, harsh = (each["dispersal_mean"]["dreamer"] for each in trials(2))
    assert holds(harsh > 1.15 * none)


def test_a_small_dream_settles_near_and_poor():
    large, small = ({name: table["dreamer"] for name, table in each.items()} for each in trials(3))
    assert holds(small["survival"] > 2 * large["survival"], share=0.85)
    assert holds(small["dispersal_mean"] < large["dispersal_mean"] / 2)
    for metric, sign in (("survival", 1), ("dispersal_mean", -1), ("quality_mean", -1)):
        gain = sign * (small[metric] - large[metric])
        between_seeds = max(small[metric].std(), large[metric].std())
        assert (gain > 0).all()
        assert min(gain[0], gain.mean()) > 3 * between_seeds


def test_an_easy_life_still_has_a_trade_off():
    [runs] = trials(4)
    assert holds(runs["survival"].min(axis=1) > 0.95)
    assert holds(runs["dispersal_mean"].idxmax(axis=1) == "random")
    assert holds(runs["fitness_mean"].idxmin(axis=1) == "random")
    assert holds(runs["fitness_mean"].idxmax(axis=1) == "dreamer")


def test_the_winner_depends_on_the_world():
    for settings, winner in zip(LESSONS[4].trials.values(), ("smart", "dreamer"), strict=True):
        last = run_evolution(replicates=12, **settings).generations.query("generation == 50")
        assert (last.query(f"strategy == '{winner}'")["share"] > 0.9).all()


def test_traps_cost_smart_most_and_dreamer_ends_fittest():
    none, most = trials(6)
    assert holds(most["fitness_mean"].idxmax(axis=1) == "dreamer")
    assert holds((none["survival"] - most["survival"]).idxmax(axis=1) == "smart")
    assert holds(most["survival"]["smart"] < 0.5, share=0.8)


def test_grazing_takes_the_lead_from_dreamer_and_gives_it_to_smart():
    plain, grazed = (each["fitness_mean"] for each in trials(7))
    for fitness, winner in ((plain, "dreamer"), (grazed, "smart")):
        lead = fitness[winner] - fitness.drop(columns=winner).max(axis=1)
        assert (lead > 3 * fitness.std().max()).all()
    lost = 1 - grazed / plain
    assert holds(lost["dreamer"] > 1 / 2, share=1)
    assert holds(lost[["random", "smart"]].max(axis=1) < 1 / 3, share=1)


def test_a_grazing_dreamer_eats_its_cell_down_and_moves_on():
    setup = make_setup(settings_of(7)[1] | {"strategy": "dreamer"})
    for seed in SEEDS[:12]:
        [recording] = run_once(setup, seed, events=True).recordings
        stops, stock = unpacked(recording.events)[0], recording.sensed[..., 0]
        rests = stops[:, :-1] == REFUSED
        assert (stock[:, 1:] < stock[:, :-1])[rests].mean() > 0.99
        moves_on = rests & (stops[:, 1:] == MOVED)
        assert np.median(moves_on.sum(axis=1)) > 20


def test_the_grazed_board_needs_another_rule():
    old, new = (
        student_strategy(f"target < stratum or {rest}")
        for rest in ("(age > 150 and food >= 95 * season)", "food > 65 * season")
    )
    for bite, expected in ((0, [130, 115]), (GRAZED_BITE, [98, 110])):
        scores = [points(scores_of(each, PRACTICE, bite), PRACTICE, bite) for each in (old, new)]
        assert np.mean(scores, axis=1) == pytest.approx(expected, abs=3)
        assert (np.sign(scores[1] - scores[0]) == (1 if bite else -1)).all()


def test_the_page_opens_on_a_typical_run():
    runs = measured([OPENING_SEED, *range(1, 101)])
    for metric in ("survival", "dispersal_mean", "fitness_mean"):
        assert (abs(runs[metric].iloc[0] - runs[metric].mean()) < runs[metric].std()).all()


def test_new_seeds_swap_random_and_dreamer_but_seldom_unseat_smart():
    survival = measured(range(1, 201))["survival"]
    assert 0.25 < (survival["random"] > survival["dreamer"]).mean() < 0.45
    assert (survival.idxmax(axis=1) == "smart").mean() > 0.8


@pytest.mark.parametrize("seed", [OPENING_SEED, 1, 2])
def test_the_experiment_and_the_homework(seed):
    runs = run_study(map="medium", seed=seed).runs
    assert {(lead.leader, lead.clear) for lead in leads(runs, ["winter"], "survival")} == {
        ("smart", True)
    }
    survival = runs.groupby(["winter", "strategy"])["survival"].mean().unstack()
    gap = survival["dreamer"] - survival["random"]
    assert abs(gap[2]) < 0.05 < 0.3 < gap[10]
    harder = run_study(map="medium", winter=15, dream=300, seed=seed, replicates=100).runs
    assert leads(harder, [], "survival")[0][1:] == ("dreamer", True)


@pytest.mark.parametrize(
    ("guide", "row", "settings"),
    [
        ("teaching", "Winter 2", {}),
        ("teaching", "Winter 10", {"winter": "10"}),
        ("painting", "No road", {}),
        ("painting", "With the road", {"painting": "r-0.50-100.50"}),
    ],
)
def test_the_worked_examples_of_the_guides(guide, row, settings):
    totals = Classroom(Offer()).on_run({"settings": settings | {"seed": OPENING_SEED}}).arrays
    alive = " | ".join(f"{totals[f'totals{index}'][0, -1]:.0f}" for index in range(3))
    assert f"| {row} | {alive} |" in (ROOT / f"docs/{guide}.md").read_text("utf-8")
