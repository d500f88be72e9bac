"""Rules as people type them, and rules that do not mean what they seem to."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents.language.doubts import doubts_about
from agents.language.text import RuleMistake, read_rule_text
from dispersal_lab.web.scoring import report_card
from dispersal_lab.web.sentences import SUBJECTS
from dispersal_lab.web.student_rules import EXAMPLES, student_strategy


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Target = Bad AND Season ≤ 0.5", "target == BAD and season <= 0.5"),
        ("age>5&&age=<9||TRUE", "age>5 and age<=9 or True"),
        ("“target ≠ ‘good’”", "target != GOOD"),  # noqa: RUF001
        ("energy – 5 ≥ MIN(1E3, age²)", "energy - 5 >= min(1E3, age**2)"),
        ("!(stratum is not good) & season < 12.5%", "not (stratum != GOOD) and season < 0.125"),
        ("ａｇｅ ＜ ５", "age < 5"),  # noqa: RUF001
    ],
)
def test_what_is_plainly_meant(typed, meant):
    rule = read_rule_text(f"A: {typed}")
    assert (rule.condition, rule.formula) == (meant, read_rule_text(f"A: {meant}").formula)
    assert rule.is_respelt(f"A: {typed}")


@pytest.mark.parametrize(
    "text",
    [
        "A(good=2, Age=3): target == good or Age > age",
        "A: 50% -3 == 50 % age",
        "A: 0xA > 1_0 >= 1e-3 != 2",
    ],
)
def test_valid_text_is_left_alone(text):
    rule = read_rule_text(text)
    assert str(rule) == text
    assert not rule.is_respelt(text)


@given(st.lists(st.sampled_from([*"=<>!&|%≤²“'( )5", "age", "IS", " AND ", "good"]), max_size=8))
def test_a_reading_reads_as_itself_and_a_mistake_lies_in_the_text(pieces):
    text = "A: " + "".join(pieces)
    try:
        rule = read_rule_text(text)
    except RuleMistake as mistake:
        assert 0 <= mistake.start <= len(text)
    else:
        assert read_rule_text(str(rule)) == rule


@pytest.mark.parametrize(
    ("condition", "share", "why"),
    [
        ("target == BAD or MEDIUM", "every step", "target in [BAD, MEDIUM]"),
        ("season < 50", "every step", "For 50%, write 0.5"),
        ("food > MEDIUM", "almost every step", "a kind of cell"),
        ("food == GOOD", "no step, so it decides like Random", "a kind of cell"),
        ("food > 200", "no step", "at most 100 here"),
        ("moves < 5", "every step", "waiting does not change its answer"),
    ],
)
def test_a_rule_that_always_or_never_refuses_is_explained(condition, share, why, dispersal):
    said = dispersal("run", "--strategy", "picky", "--refuse-when", f"Picky: {condition}").err
    assert "Warning: Picky refused" in said
    assert share in said
    assert why in said


def test_the_share_refused_is_measured_and_the_reading_is_shown(dispersal):
    said = dispersal("run", "--refuse-when", "Coin: Chance ≤ 30%", "--map", "good").err
    assert "read as: Coin: chance <= 0.3" in said
    assert "Coin refused 30% of the steps" in said
    assert "Warning" not in said
    card = report_card(student_strategy("Season < 50"))
    assert (card["readAs"], card["isDoubtful"]) == ("season < 50", True)


def test_sound_rules_raise_no_doubt():
    built = [
        f"{subject} {sign} {value}"
        for subject, menus in SUBJECTS.items()
        for _, sign in menus["signs"]
        for _, value in menus["values"]
        if (sign, value) not in (("<", "BAD"), (">", "GOOD"), ("<", "0"))
    ]
    for condition in (*EXAMPLES.values(), *built, "target in [BAD, MEDIUM] and moves"):
        assert doubts_about(read_rule_text(f"A: {condition}"), {"food": 100, "age": 1000}) == []
