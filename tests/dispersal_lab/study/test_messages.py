"""What a study says about a class on Mesa, about another design, and as its answer."""

import numpy as np
import pytest

from agents import Animat
from dispersal_lab import load_results, run, run_study
from dispersal_lab.study.leaders import Lead, in_words
from model import InputError
from model.inputs.strategies.users_code import returns_nothing

SHORT = {"steps": 20, "animats": 5, "winter": 2}


class Forgot(Animat):
    def refuses(self, target):
        target < self.stratum  # noqa: B015


class Inverts(Animat):
    def refuses(self, target):
        return ~int(target >= self.stratum)


class Never(Animat):
    def refuses(self, target):
        return str(target) == "9"


class Crowded(Animat):
    def refuses(self, target):
        return str(self.crowd) == "99"


@pytest.mark.parametrize(
    ("strategy", "words"),
    [
        (Forgot, "Forgot refused no step, so it decides like Random. Its method refuses returns"),
        (Inverts, "Inverts refused every step, so its animats never moved. It uses ~"),
        (Never, "Never refused no step, so it decides like Random. Its condition is not met"),
    ],
)
def test_a_class_on_mesa_is_warned_of_refusing_always_or_never(strategy, words, caplog):
    run(strategy=strategy, **SHORT)
    assert f"Warning: In a trial run with 5 animats, {words}" in caplog.text


def test_a_trial_without_the_real_crowds_gives_no_warning(caplog):
    run(strategy=["random", Crowded], **SHORT)
    assert "refused" not in caplog.text


def test_a_function_that_may_return_a_value_does_not_return_nothing():
    assert returns_nothing(lambda x: None)
    assert not returns_nothing(lambda x: x if x else None)
    assert not returns_nothing(lambda x: x and None)
    assert not returns_nothing(lambda x: False)


def test_another_design_is_refused_in_words():
    land = np.full((6, 6), 3)
    options = SHORT | {"landscape": land, "out": "a", "rasters": False}
    run(**options)
    for change, words in [
        ({"landscape": land - np.eye(6, dtype=int)}, "array.npy, has other contents"),
        ({"classes": {3: "bad"}}, "was read with other classes"),
        ({"winter": 4}, "winter is 2 there, and 4 here"),
    ]:
        with pytest.raises(InputError, match=words):
            run(**options | change)


def test_the_answer_is_there_fresh_and_loaded():
    results = run_study(map="good", strategy="smart", replicates=2, out="a", rasters=False, **SHORT)
    survival = results.runs["survival"].mean()
    assert results.answer == f"Survival is {survival:.1%} for Smart." == load_results("a").answer


def test_no_clear_leader_in_any_condition():
    found = [Lead({"map": each}, "smart", False) for each in ("bad", "good")]
    assert in_words(found, {}, "the highest survival") == (
        "In every condition, it is not clear which strategy has the highest survival."
    )
