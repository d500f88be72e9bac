"""Setting a constant of a user's class."""

import abc
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from agents import Animat
from model import DispersalModel, InputError

SOURCE = """from agents import Animat
class Wary(Animat):
    bar = 0.5
    def refuses(self, target):
        return self.chance < self.bar
"""
SHORT = {"steps": 12, "animats": 4, "rng": 1}


class Wary(Animat):
    bar = 0.5

    def refuses(self, target):
        return self.chance < self.bar


def made_in_a_function():
    class Wary(Animat, abc.ABC):
        bar = 0.5

        def refuses(self, target):
            return self.chance < self.bar

    return Wary


def in_a_file(source=SOURCE):
    Path("wary.py").write_text(source)
    return "wary.py:Wary"


def bars(model):
    return [each.bar for each in model.released["wary"]]


@pytest.mark.parametrize("make", [lambda: Wary, made_in_a_function, in_a_file])
def test_a_pickled_model_keeps_its_constants_and_its_future(make):
    model = DispersalModel(strategy=make(), set={"wary.bar": 0.25}, **SHORT)
    model.step()
    copy = pickle.loads(pickle.dumps(model))
    assert bars(copy) == [0.25] * 4
    assert len(copy.agents_by_type) == len(model.agents_by_type) == 1
    model.run_model()
    copy.run_model()
    assert copy.metrics == model.metrics


@pytest.mark.parametrize("changes", [{}, {"wary.bar": 0.25}])
def test_loading_a_model_does_not_undo_changes_to_the_class(changes, monkeypatch):
    saved = pickle.dumps(DispersalModel(strategy=Wary, set=changes, **SHORT))
    method = Wary.refuses
    monkeypatch.setattr(Wary, "bar", 0.9)
    assert isinstance(pickle.loads(saved).released["wary"][0], Wary)
    assert (vars(Wary)["bar"], Wary.refuses) == (0.9, method)


def test_such_a_model_loads_in_a_process_without_the_file():
    model = DispersalModel(strategy=in_a_file(), set={"wary.bar": 0.25}, **SHORT)
    Path("wary.py").unlink()
    code = (
        "import pickle, sys; model = pickle.load(sys.stdin.buffer); model.run_model(); "
        "print([each.refusals for each in model.released['wary']])"
    )
    there = subprocess.run(
        [sys.executable, "-c", code], input=pickle.dumps(model), capture_output=True, check=True
    )
    model.run_model()
    assert there.stdout.decode().strip() == str([e.refusals for e in model.released["wary"]])


@pytest.mark.parametrize(
    "after", ["Wary.bar = 0.1", "print('bar', Wary.bar)", "Wary.bar", "class Kid(Wary): bar = 0.9"]
)
def test_other_lines_may_assign_or_show_a_constant(after):
    model = DispersalModel(strategy=in_a_file(SOURCE + after), set={"wary.bar": 0.25}, **SHORT)
    assert bars(model) == [0.25] * 4


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (SOURCE + "HALF = Wary.bar / 2", "line 6 of its file or cell uses the old value"),
        (SOURCE + "    half = bar / 2", "line 6 of its file or cell uses the old value"),
        (SOURCE.replace("self.bar", "Wary.bar"), "it reads Wary.bar"),
        (SOURCE + "    def tire(self): self.bar = 1", "its method tire changes bar"),
    ],
)
def test_a_constant_that_would_not_be_used_is_refused_with_the_cause(source, words):
    with pytest.raises(InputError, match=words):
        DispersalModel(strategy=in_a_file(source), set={"wary.bar": 0.25}, **SHORT)
