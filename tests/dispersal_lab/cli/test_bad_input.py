import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispersal_lab import run, run_study
from helpers import DISPERSAL, SMALL, flags
from model import DispersalModel, InputError, Parameters
from model.parameters import PARAMETERS
from model.support.values import Number

NUMBERS = [name for name, about in PARAMETERS.items() if isinstance(about.kind, Number)]


@pytest.mark.parametrize("name", [*NUMBERS, "seed", "replicates", "workers"])
def test_senseless_numbers_are_refused_by_name(dispersal, name):
    for value in ("-1", "nan", "inf", "-inf", "1e30", "ten", ""):
        assert f"{name} must be" in dispersal("study", f"--{name}", value, status=2).err
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("study --animats 0", "animats must be"),
        ("study --steps 10.5", "whole number"),
        ("study --winter 0.5", "from 1 to"),
        ("study --winter 2, 6", "winter must be"),
        ("study --winter 2 6", "design file"),
        ("study --wintr 3", "Did you mean '--winter'"),
        ("study --map medum", "Did you mean 'medium'"),
        ("study --map 1/1", "three shares"),
        ("study --map 0/0/0", "three shares"),
        ("study --strategy dremer", "Did you mean 'dreamer'"),
        ("study --engine mesaa", "Did you mean 'mesa'"),
        ("study --good-energy 90-80", "good_energy must be"),
        ("study --map bad,1/1/0 --release good", "no such cell"),
        ("study --animats 1000000 --steps 1000000", "animats times steps"),
        ("study --replicates 1000000", "replicates may be"),
        ("study --classes terciles", "applies to a landscape"),
        ("study --size 100,10 --sites 50,50", "off the map"),
        ("run --winter 2,6", "one value of winter"),
        ("run --tracks", "--out"),
        ("stdy", "Did you mean 'study'"),
        ("report nowhere --workers 0", "workers must be"),
        ("report nowhere", "no study.json"),
        ("serve --port 0", "port must be"),
        ("evolve --mutation 2", "mutation must be"),
        ("evolve --invasion --inheritance random", "parental"),
        ("sensitivity --method sobol --samples 100", "power of 2"),
        ("sensitivity --range dream=9:1", "lower and a higher"),
        ("sensitivity --range map=1:2", "not a number"),
        ("sensitivity --range dream=1:9 --dream 5", "fixed"),
    ],
)
def test_a_mistake_is_named_before_any_work(dispersal, line, words):
    assert words in dispersal(*line.split(), status=2).err
    assert not Path("results").exists()


def test_python_gets_the_same_errors():
    with pytest.raises(InputError, match="Did you mean 'winter'"):
        DispersalModel(wintr=2)
    with pytest.raises(InputError, match="under sweep"):
        run_study(winter=[2, 6])
    with pytest.raises(InputError, match="needs a list"):
        run_study(sweep={"map": "bad"})
    with pytest.raises(InputError, match="animats must be"):
        run(animats=True)


def test_case_does_not_matter(dispersal):
    loud = dispersal(
        "RUN", "--MAP", "Bad", "--Strategy", "SMART", "--Move_Cost", "9", "--engine", "Fast"
    )
    assert loud.out == dispersal("run", "--map", "bad", "--strategy", "smart", "--move-cost", 9).out
    assert DispersalModel(Winter=3, **SMALL).parameters.winter == 3


@given(
    st.sampled_from(list(PARAMETERS)),
    st.one_of(st.text(), st.floats(), st.integers(), st.lists(st.integers())),
)
def test_any_value_is_refused_or_read_into_a_stable_form(name, value):
    try:
        parameters = Parameters(**{name: value})
    except InputError as error:
        assert name in str(error)
    else:
        assert Parameters(**{name: str(getattr(parameters, name))}) == parameters


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *DISPERSAL[1:], "study", "--help"],
        capture_output=True,
        text=True,
    )
    assert "--levy-mu" in done.stdout
    assert not {"numpy", "mesa", "numba", "pandas"} & set(done.stderr.split())


def test_a_users_model_py_an_accent_and_an_ascii_console():
    for name in ("model.py", "agents.py"):
        Path(name).write_text("raise SystemExit('the wrong file was imported')")
    options = SMALL | {"engine": "mesa", "workers": 2, "replicates": 1, "out": "données d’été"}
    options |= {"map": "good", "winter": 2}
    done = subprocess.run(
        [*DISPERSAL, "study", "--no-report", *flags(options)],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 0, done.stderr
    assert Path(options["out"], "runs.csv").exists()


def test_a_missing_extra_says_how_to_install_it(dispersal, monkeypatch):
    monkeypatch.setitem(sys.modules, "SALib.sample.morris", None)
    assert '".[sensitivity]"' in dispersal("sensitivity", status=2).err
