"""One meaning for a rule: as text or as a class, on either engine."""

import itertools
import linecache
import math
import pickle
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import agents
from agents import Animat, Dreamer, Smart
from agents.language.classes import STATE
from agents.language.formula import FUNCTIONS, PERCEPTS
from agents.language.text import RuleMistake, read_rule_text
from dispersal_lab import run, run_evolution, run_study
from helpers import ROOT, SMALL, assert_engines_agree, flags
from model import DispersalModel, InputError
from model.engines.running import needing_mesa, run_once
from model.options import make_setup

TINY = {"size": 12, "steps": 25, "animats": 4, "season_length": 20, "dream": 300}
CAUTIOUS = "Cautious: energy < 2000 and target < stratum"
_cells = itertools.count()


def cell(source):
    """Run source as a notebook does, and return its class Mine."""
    name = f"<cell-{next(_cells)}>"
    linecache.cache[name] = (len(source), None, source.splitlines(True), name)
    scope = {"__name__": "notebook", "np": np, "math": math} | FUNCTIONS
    scope |= {each: getattr(agents, each) for each in agents.__all__}
    exec(compile(source, name, "exec"), scope)
    return scope["Mine"]


def with_body(body, members="pass"):
    lines = "".join(f"        {line}\n" for line in body.splitlines())
    return cell(f"class Mine(Animat):\n    {members}\n    def refuses(self, target):\n{lines}")


def outcome(engine, **options):
    try:
        return run_once(make_setup(TINY | options), 3, engine).cohorts[0].tolist()
    except InputError as error:
        return str(error)


def is_fast(strategy):
    return not needing_mesa(make_setup({"strategy": strategy}))


NUMBERS = "0 1 2 3 7 0.5 2.5 (-1) (-0.5) 250 1e308 (10**15) True GOOD".split()  # noqa: SIM905
LEAVES = st.sampled_from([*(f"@{name}" for name in PERCEPTS)] * 2 + NUMBERS)


def _compound(parts):
    def joined(pattern, *pieces):
        return st.tuples(*pieces).map(lambda each: pattern.format(*each))

    operators = "+ - * / // % < <= > >= == != and or".split()  # noqa: SIM905
    exponents = ["2", "-1", "0.5", "0", "@age", "-@moves", "@chance"]
    return st.one_of(
        joined("({} {} {})", parts, st.sampled_from(operators), parts),
        joined("({} {} {})", parts, st.sampled_from(operators[:6]), parts),
        joined("({} ** ({}))", LEAVES, st.sampled_from(exponents)),
        joined("({} {})", st.sampled_from(["-", "+", "not"]), parts),
        joined("({} if {} else {})", parts, parts, parts),
        joined("({} < {} <= {})", parts, parts, parts),
        joined("({} {} ({}, {}))", parts, st.sampled_from(["in", "not in"]), parts, parts),
        joined("{}({})", st.sampled_from(sorted(FUNCTIONS.keys() - {"min", "max"})), parts),
        joined("{}({}, {})", st.sampled_from(["min", "max"]), parts, parts),
    )


EXPRESSIONS = st.recursive(LEAVES, _compound, max_leaves=7)
# Bare arithmetic is nearly always true, which would hide a wrong value.
CONDITIONS = st.tuples(EXPRESSIONS, st.sampled_from(["{}", "({}) % 2 < 1", "({}) > 0"])).map(
    lambda pair: pair[1].format(pair[0])
)


def in_python(expression):
    return expression.replace("@target", "target").replace("@", "self.")


@settings(max_examples=300)
@given(CONDITIONS)
@example("2 ** -int(@energy / 500) < @chance")
@example("(3 ** (2 * @age)) % 2")
@example("@moves ** -0.5 < @chance")
@example("(10**15 * 10 + @age) % 2")
@example("(1 / (@age - 5)) ** 0")
@example("min(1, 1 / (@age - 5))")
def test_text_and_class_agree_on_both_engines_or_fail_alike(condition):
    text = {"strategy": "mine", "refuse_when": f"Mine: {condition.replace('@', '')}"}
    python = {"strategy": with_body(f"return {in_python(condition)}")}
    assert is_fast(python["strategy"])
    truth, written = outcome("mesa", **python), outcome("mesa", **text)
    assert outcome("fast", **python) == truth
    assert outcome("fast", **text) == written
    if isinstance(truth, str):
        assert truth.split(": ")[1] in written, "the same kind of error"
    else:
        assert written == truth


TERMS = st.sampled_from(["a", "b", "self.age", "target", "self.chance", "9 / (self.age - 20)", "2"])
TESTS = st.tuples(TERMS, st.sampled_from([" < ", " > "]), TERMS).map("".join)
STATEMENTS = st.one_of(
    st.tuples(st.sampled_from(["a = ", "b = ", "a += ", "a, b = a, "]), TERMS, st.just("\n")).map(
        "".join
    ),
    TESTS.map("return {}\n".format),
    st.just("return\n"),
)


def _blocks(blocks):
    def branching(parts):
        heads = (f"if {parts[0]}:", f"elif {parts[1]}:", "else:")
        return "".join(
            f"{head}\n" + "".join(f"    {line}\n" for line in block.splitlines())
            for head, block in zip(heads, parts[2], strict=False)
        )

    branches = st.tuples(TESTS, TESTS, st.lists(blocks, min_size=1, max_size=3)).map(branching)
    return st.lists(blocks | branches, min_size=1, max_size=3).map("".join)


@settings(max_examples=200)
@given(
    st.recursive(STATEMENTS, _blocks, max_leaves=8),
    st.sampled_from(["b = 3", "if self.age < 15: b = 1"]),
)
def test_statements_agree_on_both_engines_or_fail_alike(block, opening):
    mine = with_body(f"a = 1\n{opening}\n{block}return a % 2 < b % 3")
    assert is_fast(mine)
    assert outcome("fast", strategy=mine) == outcome("mesa", strategy=mine)


@pytest.mark.parametrize(
    ("body", "members"),
    [
        ("return self.moves > 0 and self.energy / self.moves < 30", "pass"),
        ("return 2 ** -int(self.energy / 500) < self.chance", "pass"),
        (
            "return self.energy < self.bar and target in self.liked",
            "bar = np.int64(300); liked = {1, 2}",
        ),
        ("return self.energy < self.bar", "bar = property(lambda self: self.age * 30)"),
        ("return self.worse(target, self.stratum)", "worse = staticmethod(lambda a, b: a < b)"),
        ("return (target < 2) | (self.age % 7 == 0) & (self.energy < math.inf)", "pass"),
        ("return math.exp(-self.energy / 300) > self.chance", "pass"),
    ],
)
def test_ordinary_rules_never_leave_the_fast_engine(body, members):
    assert_engines_agree(TINY | {"strategy": with_body(body, members)})


@pytest.mark.parametrize(
    ("body", "members"),
    [
        ("return ~(target >= self.stratum)", "pass"),
        ("return (self.age > self.n) + (self.age > self.n) == 2", "n = np.int64(3)"),
        ("return self.n * self.age > 0", "n = np.int8(5)"),
        ("return self.chance < self.n", "n = np.float32(0.3)"),
        ("return self.start == self.pos", "start = pos = ()"),
        ("return (self.age > 3) is True", "pass"),
        ("return min(self.age, math.nan) > 3", "pass"),
    ],
)
def test_what_cannot_be_shown_exact_goes_to_mesa(body, members):
    assert not is_fast(with_body(body, members))


def test_a_rule_that_outgrows_a_float_steps_aside_and_says_so(caplog):
    options = TINY | {
        "strategy": "smart",
        "refuse_when": "Big: 3 ** (2 * age) % 4 == 1 and age > 20",
    }
    fast, mesa = (
        run_study(engine=engine, map="good", winter=2, replicates=2, workers=1, **options).runs
        for engine in ("fast", "mesa")
    )
    pd.testing.assert_frame_equal(fast, mesa, check_exact=True)
    assert caplog.text.count("big runs on Mesa at times") == 1


def test_a_class_is_read_as_it_is_now():
    parent = with_body("return self.energy < self.reserve", "reserve = 0")
    results = []
    for reserve in np.arange(0, 900, 400):
        child = type("Mine", (parent,), {"reserve": reserve})
        results.append(outcome("fast", strategy=child))
        parent.reserve = int(reserve)
        assert results[-1] == outcome("mesa", strategy=child) == outcome("fast", strategy=parent)
    assert results[0] != results[1]
    for source in (
        *(
            f"class Mine(Animat):\n def refuses(self, target): return target in {s}"
            for s in ("{1}", "{2, 3}")
        ),
        *(f"class Mine({base}): pass" for base in ("Smart", "Dreamer")),
        "class Mine(Dreamer):\n def refuses(self, t): return self.age > 9 and super().refuses(t)",
    ):
        assert_engines_agree(TINY | {"strategy": cell(source)})


def test_source_that_is_not_the_running_code_is_not_believed():
    mine = with_body("return self.age > 3")
    lines = linecache.cache[mine.refuses.__code__.co_filename][2]
    lines[-1] = lines[-1].replace("3", "9")
    assert "not kept the source" in needing_mesa(make_setup({"strategy": mine}))["mine"]


@pytest.mark.parametrize(
    "members",
    [
        ["bar = staticmethod(lambda: 1)", "bar = staticmethod(lambda: 2)"],
        ["bar = {1}", "bar = {2}"],
        ["bar = np.array([1])", "bar = np.array([2])"],
    ],
)
def test_an_edited_class_on_mesa_is_another_design(members):
    classes = (with_body("return self.model is None", each) for each in (members[0], *members))
    prints = [make_setup({"strategy": each}).strategies[0].fingerprint for each in classes]
    assert prints[0] == prints[1] != prints[2]


def test_a_patched_built_in_is_run_as_patched():
    stock = outcome("fast", strategy="smart")
    with mock.patch.object(Smart, "refuses", with_body("return target > 1").refuses):
        assert outcome("fast", strategy="smart") == outcome("mesa", strategy="smart") != stock
    with mock.patch.object(Animat, "hope", property(lambda self: 0)):
        assert not is_fast(Dreamer)


def test_the_papers_strategies_need_no_mesa():
    code = "import sys, dispersal_lab; dispersal_lab.run(steps=2); assert 'mesa' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)


def test_the_list_of_an_animats_state_is_whole():
    assert set(vars(DispersalModel(**SMALL).agents[0])) == STATE


@pytest.mark.parametrize(
    ("text", "advice", "marked"),
    [
        ("A: enrgy < 5", "Did you mean “energy”", "enrgy"),
        ("A: target = 1 && enrgy ≤ 50% AND age > 1", "Did you mean “energy”", "enrgy"),
        ("A: self.energy < 5", "Leave out “self.”", "self."),
        ("Été: target == badd", "Did you mean “BAD”", "badd"),
        ("A: energy < 10,000", "no comma", None),
        ("A: age ^ 2 > 9", "**", "^"),
        ("A: age > 1 # or not", "cannot hold", "#"),
        ("A: (age > 1", "brackets", None),
        ("A: open(1)", "not known", "open"),
        ("A: age.real", "holds only", "age.real"),
        ("A: [age for age in (1, 2)]", "holds only", None),
        ("A: min(age)", "two or more", "min(age)"),
        ("A(age=3): age > 1", "already has a meaning", None),
        ("A(n=3): age > 1", "never uses", None),
        ("energy < 5", "name and a colon", None),
        ("A:", "when to refuse", None),
        pytest.param("A: " + "-" * 900 + "1", "deep", None, id="signs"),
        pytest.param("A: " + "(" * 400 + "1" + ")" * 400, "deep", None, id="brackets"),
        pytest.param("A: " + "1+" * 600 + "1", "1,000 characters", None, id="long"),
    ],
)
def test_a_mistake_is_pointed_at(text, advice, marked):
    with pytest.raises(RuleMistake) as caught:
        read_rule_text(text)
    assert advice in caught.value.advice
    assert marked in (None, caught.value.text[caught.value.start : caught.value.end])


PIECES = [
    *PERCEPTS,
    *FUNCTIONS,
    *"()[]{},.:=<>+-*/%01 é\0",
    " and ",
    " if ",
    " in ",
    "lambda",
    "1e999",
    "1j",
    "None",
    "...",
]


@settings(max_examples=500)
@given(st.text() | st.lists(st.sampled_from(PIECES)).map("".join))
def test_any_text_gives_a_rule_or_a_mistake(text):
    try:
        rule = read_rule_text(f"A: {text}")
    except RuleMistake as mistake:
        assert str(mistake)
    else:
        assert read_rule_text(str(rule)) == rule


def test_a_huge_power_fails_at_once():
    assert "too large" in outcome("fast", strategy="a", refuse_when="A: 9 ** 9 ** 9 ** age > 1")


def test_a_written_rule_works_everywhere(dispersal):
    rules = ["--refuse-when", CAUTIOUS, "--refuse-when", "Lazy(p=0.5): chance < p"]
    options = SMALL | {"strategy": "smart", "map": "good", "winter": 2, "replicates": 2}
    dispersal("study", *flags(options), *rules, "--no-report", "--out", "a")
    dispersal(
        "study", "a/design.toml", "--engine", "mesa", "--workers", 2, "--no-report", "--out", "b"
    )
    assert Path("a/runs.csv").read_bytes() == Path("b/runs.csv").read_bytes()
    assert pd.read_csv("a/runs.csv")["strategy"].unique().tolist() == ["smart", "cautious", "lazy"]
    with pytest.raises(InputError, match="code of a strategy"):
        run_study("a/design.toml", refuse_when=[CAUTIOUS, "Lazy: chance < 0.6"], out="a")

    years = run_evolution(refuse_when=CAUTIOUS, generations=2, replicates=1, **SMALL).generations
    assert set(years["strategy"]) == {"random", "smart", "dreamer", "cautious"}
    model = pickle.loads(pickle.dumps(DispersalModel(refuse_when=CAUTIOUS, rng=1, **SMALL)))
    model.run_model()
    assert (
        model.metrics["cautious_energy_sum"]
        == run(refuse_when=CAUTIOUS, **SMALL).runs["energy_sum"][3]
    )
