"""Strategies that users write as classes."""

import math
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from agents import GOOD, Animat, Dreamer
from dispersal_lab import run, run_study
from dispersal_lab.style import looks
from helpers import (
    CAUTIOUS,
    SETTLER,
    SMALL,
    SOCIABLE,
    along,
    assert_engines_agree,
    both_engines,
    flags,
    moved,
    tracked,
)
from model import InputError
from model.engines.running import needing_mesa
from model.options import make_setup


class Perceptive(Animat):
    colour = "#123456"
    weight = 3

    def refuses(self, target):
        score = self.energy / 99 + self.food + self.hope / self.dream + self.stratum * target
        score += self.weight * self.moves + 2**-self.refusals + math.sin(self.age) + self.season
        if target != GOOD and score % 1 < 0.5:
            return abs(self.chance - 0.5) < 0.3
        return None


class Heir(Dreamer):
    pass


class Stateful(Animat):
    def __init__(self, model, **release):
        super().__init__(model, **release)
        self.tired = False

    def refuses(self, target):
        self.tired = not self.tired
        return self.tired


class Unseeded(Animat):
    def refuses(self, target):
        return random.random() < 0.5


class Hopeless(Dreamer):
    @property
    def hope(self):
        return 0


@pytest.mark.parametrize("rules", ["paper", "kabanimat"])
@pytest.mark.parametrize("strategy", [SETTLER, CAUTIOUS, Perceptive, Heir])
def test_a_plain_rule_is_compiled_and_gives_the_same_animats(strategy, rules):
    options = {"strategy": strategy, "animats": 20, "steps": 250, "size": 40, "rules": rules}
    assert needing_mesa(make_setup(options)) == {}
    assert_engines_agree(options)


@pytest.mark.parametrize(
    ("strategy", "reason"),
    [
        (SOCIABLE, "uses self.model"),
        (Stateful, "own __init__"),
        (Unseeded, "uses random"),
        (Hopeless, "own hope"),
    ],
)
def test_any_other_rule_runs_on_mesa_and_says_so(strategy, reason, caplog):
    assert len(run(strategy=["smart", strategy], **SMALL).runs) == 2
    assert "runs on Mesa" in caplog.text
    assert reason in caplog.text


def test_settler_is_a_dreamer_that_turns_smart():
    options = {
        "strategy": SETTLER,
        "dream": 1000,
        "winter": 1,
        "initial_energy": 10**6,
        "steps": 300,
    }
    landscape, _, tracks = tracked("fast", **options)
    falls = np.diff(along(landscape.strata, tracks).astype(int)) < 0
    content = 1000 / (moved(tracks).cumsum(axis=1) + 1) < along(landscape.quality, tracks)[:, 1:]
    assert falls[:, :10].any()
    assert not falls[content[:, :100].any(axis=1), 110:].any()
    assert moved(tracks)[:, 200:].mean() > 0.5, "unlike a settled Dreamer, it walks on"


def test_classes_and_files_reach_worker_processes():
    class Local(Stateful):
        pass

    options = {
        "strategy": ["smart", Local, SOCIABLE, SETTLER],
        "replicates": 2,
        "map": "good",
        "winter": 2,
        **SMALL,
    }
    fast, mesa = run_study(workers=2, **options), run_study(workers=1, engine="mesa", **options)
    pd.testing.assert_frame_equal(fast.runs, mesa.runs, check_exact=True)


def test_a_file_may_import_its_neighbour():
    Path("work").mkdir()
    Path("work/my_helper.py").write_text("def worse(a, b): return a < b")
    Path("work/mine.py").write_text(
        "from agents import Animat\nfrom my_helper import worse\n"
        "class Mine(Animat):\n def refuses(self, target): return worse(target, self.stratum)"
    )
    assert len(run_study(strategy="work/mine.py", replicates=1, workers=2, **SMALL).runs) == 15


def test_a_redefined_rule_is_compiled_anew_and_is_another_design():
    def idler(share):
        class Idler(Animat):
            def refuses(self, target):
                return self.chance < share

        return Idler

    assert run(strategy=idler(1), out="r", **SMALL).animats["moves"].max() == 0
    assert run(strategy=idler(0), **SMALL).animats["moves"].min() > 0
    run(strategy=idler(1), out="r", **SMALL)
    with pytest.raises(InputError, match="code of a strategy"):
        run(strategy=idler(0.5), out="r", **SMALL)


def test_each_strategy_has_its_own_colour():
    drawn = looks(make_setup({"strategy": ["all", SETTLER, CAUTIOUS, Perceptive]}).strategies)
    assert len({look["colour"] for look in drawn}) == 6
    assert drawn[-1]["colour"] == "#123456"


@both_engines
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("return 1 / (self.age - 5) > 9", "line 4: ZeroDivisionError"),
        ("return self.enrgy < 5", "Did you mean 'energy'"),
        ("return target <", "line 4: SyntaxError"),
        ("return reserve", "line 4: NameError"),
    ],
)
def test_an_error_points_at_the_users_line(dispersal, engine, line, words):
    source = f"from agents import Animat\nclass Mine(Animat):\n  def refuses(self, target):\n    {line}\n"
    Path("agents.py").write_text(source, "utf-16")
    options = SMALL | {"strategy": "agents.py:Mine", "engine": engine, "workers": 1, "out": "s"}
    options |= {"map": "good", "winter": 2}
    error = dispersal("study", *flags(options), status=2).err
    assert "agents.py, line 4" in error
    assert words in error
    assert line in error
    Path("agents.py").write_text(source.replace(line, "return False"))
    dispersal("study", *flags(options), "--no-report", "--replicates", 1)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("class Mien(Animat):\n def refuses(self, target): return 0", "Did you mean 'mien'"),
        ("class Mine(Animat): pass", "needs a method refuses"),
        ("class Mine(Animat):\n def refuses(self): return 0", r"refuses\(self, target\)"),
        ("class Mine(Animat):\n def refuses(self, target): yield 0", "async or yield"),
        ("class Mine(Dreamer): dream = 5", "no effect"),
        ("class Mine(Dreamer): colour = 'red'", "colour must be"),
        ("import no_such_module", "line 2: ModuleNotFoundError"),
    ],
)
def test_mistakes_in_the_class(source, words):
    Path("a+b.py").write_text(f"from agents import *\n{source}\n")
    with pytest.raises(InputError, match=words):
        run(strategy="smart+a+b.py:Mine", **SMALL)


def test_each_file_gets_its_own_neighbour_as_it_is_now():
    def save(name, bar):
        Path(name).mkdir(exist_ok=True)
        Path(name, "bars.py").write_text(f"BAR = {bar}")
        Path(name, "s.py").write_text(
            f"import agents, bars\nclass {name}(agents.Animat):\n def refuses(self, t): return t < bars.BAR"
        )
        return f"{name}/s.py"

    for bars in ((0, 9), (9, 0)):
        moves = run(strategy=list(map(save, "AB", bars)), **SMALL).animats.groupby("strategy")[
            "moves"
        ]
        assert (moves.max() == 0).tolist() == [bar == 9 for bar in bars]


def test_a_file_of_several_classes_needs_a_choice():
    Path("two.py").write_text("from agents import *\nclass A(Smart): pass\nclass B(Smart): pass\n")
    with pytest.raises(InputError, match=r"several Animat subclasses.*It has: A, B"):
        make_setup({"strategy": "two.py"})
