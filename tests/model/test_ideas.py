"""Traps, personality, and constants that can be swept."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents import GOOD, Animat
from dispersal_lab import run, run_evolution, run_sensitivity, run_study
from helpers import EXAMPLES, SMALL, VALLEY, assert_engines_agree, both_engines, flags
from model import InputError
from model.options import make_setup
from model.setup import landscape_for, start_of

PATIENT = "Patient(wait=150, bar=95): target < stratum or (age > wait and food >= bar * season)"
NAP = "Nap(wake=10): age < wake"
QUICK = SMALL | {"map": "good", "winter": 2, "replicates": 2}


class Doze(Animat):
    wake = 10

    def refuses(self, target):
        return self.age < self.wake


class Slumber(Doze):
    def refuses(self, target):
        return any(self.age < each for each in [self.wake])  # A loop needs Mesa.


@settings(max_examples=15)
@given(st.floats(0.01, 1), st.integers(0, 10**6), st.sampled_from([{"size": 40}, VALLEY]))
def test_traps_are_the_share_of_good_cells_asked_for_and_change_only_their_food(share, seed, where):
    plain, trapped = (landscape_for(make_setup(where | {"traps": t}), seed) for t in (0, share))
    good = plain.strata == GOOD
    assert (plain.strata == trapped.strata).all()
    assert trapped.traps.sum() == trapped.traps[good].sum() == round(share * good.sum())
    assert (trapped.quality[trapped.traps] <= 20).all()
    assert (trapped.quality == plain.quality)[~trapped.traps].all()


def test_traps_come_in_patches():
    traps = landscape_for(make_setup({"map": "0/0/1", "traps": 0.5}), 1).traps
    assert (traps[1:] == traps[:-1]).mean() > 0.9


def test_a_land_of_traps_is_as_deadly_as_bad_land():
    options = {"winter": 2, "replicates": 2, "strategy": "random"}
    assert not run_study(map="0/0/1", traps=1, **options).runs["survival"].any()
    no_good = [run_study(map="0/1/0", traps=t, **options).runs["energy_sum"] for t in (0, 1)]
    assert no_good[0].tolist() == no_good[1].tolist()


@pytest.mark.parametrize("options", [{"traps": 0.6}, {"dream_sd": 2, "dream": 300}])
def test_both_engines_agree(options):
    assert_engines_agree(SMALL | options | {"refuse_when": PATIENT, "patient.wait": 5})
    for method, more in ((run_study, {}), (run_evolution, {"generations": 2})):
        fast, mesa = (method(engine=e, **QUICK, **options, **more).tables for e in ("fast", "mesa"))
        for name in fast:
            pd.testing.assert_frame_equal(fast[name], mesa[name])


def test_dreams_are_log_normal_round_the_dream():
    [cohort] = start_of(
        make_setup({"strategy": "dreamer", "animats": 20_000, "dream_sd": 0.7}), 1
    ).cohorts
    logs = np.log(cohort["dream"] / 10_000)
    assert (logs.mean(), logs.std()) == pytest.approx((0, 0.7), abs=0.02)


def test_personality_is_nothing_to_those_who_do_not_dream():
    alike, varied = (run(dream_sd=sd, dream=300, **SMALL).runs["energy_sum"] for sd in (0, 2))
    assert (alike == varied).tolist() == [True, True, False]


@both_engines
@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("nap", {"refuse_when": NAP, "strategy": "nap"}),
        ("doze", {"strategy": Doze}),
        ("slumber", {"strategy": Slumber}),
    ],
)
def test_a_swept_constant_gives_the_runs_of_the_rule_written_out(engine, name, given):
    runs = run_study(sweep={f"{name}.wake": [5, 30]}, engine=engine, **given, **QUICK).runs
    for wake, swept in runs.groupby(f"{name}.wake"):
        written = run_study(refuse_when=f"{name}: age < {wake}", strategy=name, **QUICK).runs
        assert (
            swept[["seed", "energy_sum"]].to_numpy().tolist()
            == written[["seed", "energy_sum"]].to_numpy().tolist()
        )
    assert vars(Doze)["wake"] == 10


def test_swept_constants_reach_worker_processes():
    sweep = {"nap.wake": [5], "doze.wake": [5, 30], "slumber.wake": [7]}
    options = QUICK | {"strategy": [Doze, Slumber], "refuse_when": NAP, "sweep": sweep}
    here, there = (run_study(engine="mesa", workers=count, **options).runs for count in (1, 2))
    pd.testing.assert_frame_equal(here, there)


def test_the_flag_the_design_file_and_python_agree_and_the_report_plots_it(dispersal, pdf_only):
    dispersal("study", "--refuse-when", NAP, "--set", "nap.wake=5,30", *flags(QUICK), "--out", "a")
    Path("d.toml").write_text(f'refuse_when = "{NAP}"\n[sweep]\nnap.wake = [5, 30]')
    dispersal("study", "d.toml", *flags(QUICK), "--out", "b", "--no-report")
    run_study(refuse_when=NAP, sweep={"nap.wake": [5, 30]}, out="c", **QUICK)
    [text] = {Path(folder, "runs.csv").read_text() for folder in "abc"}
    assert text.startswith("nap.wake,") or ",nap.wake," in text.splitlines()[0]
    assert any("wake" in each.name for each in Path("a/figures").iterdir())
    dispersal(
        "study",
        "--refuse-when",
        NAP,
        "--set",
        "nap.wake=5,31",
        *flags(QUICK),
        "--out",
        "a",
        status=2,
    )


def test_sensitivity_finds_the_constant_that_matters():
    results = run_sensitivity(
        refuse_when="Nap(wake=10, idle=1): age < wake + 0 * idle", strategy="nap", **SMALL,
        ranges={"nap.wake": [0, 40], "nap.idle": [0, 9]}, method="morris", samples=8,
    )  # fmt: skip
    effects = results.indices.query("metric == 'dispersal_sum'").set_index("parameter")["value"]
    assert effects["nap.idle"] < effects["nap.wake"] / 3


@pytest.mark.parametrize(
    ("constant", "words"),
    [
        ({"nap.wak": 1}, "wake"),
        ({"np.wake": 1}, "nap"),
        ({"smart.wake": 1}, "constant"),
        ({"nap.wake": "x"}, "number"),
    ],
)
def test_a_constant_that_is_not_there_is_refused(constant, words):
    with pytest.raises(InputError, match=words):
        run(refuse_when=NAP, set=constant, **SMALL)


def test_the_example_is_the_rule_and_beats_the_three():
    options = {"map": "medium", "winter": 10, "replicates": 10}
    text = run_study(refuse_when=PATIENT, **options).runs
    runs = run_study(strategy=f"all,{EXAMPLES / 'strategies.py'}:Patient", **options).runs
    pd.testing.assert_frame_equal(text, runs)
    assert runs.groupby("strategy")["fitness_sum"].mean().idxmax() == "patient"


@pytest.mark.parametrize(
    "body",
    [
        "limit = 2 * wait\n    def refuses(self, t): return self.age > self.limit + self.wait",
        "def refuses(self, t, w=wait): return self.age > w + self.wait",
        "def refuses(self, t): return self.age > Own.wait",
    ],
)
def test_a_constant_that_setting_would_not_reach_is_refused(body):
    Path("own.py").write_text(
        f"from agents import Animat\nclass Own(Animat):\n    wait = 5\n    {body}"
    )
    with pytest.raises(InputError, match=r"as self\.wait"):
        run(strategy="own.py:Own", set={"own.wait": 1}, **SMALL)
