"""Students' rules: their scores, and the class board."""

import io

import numpy as np
import pandas as pd
import pytest

from dispersal_lab.web import board, scoring
from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import Offer
from dispersal_lab.web.scoring import GRAZED_BITE, PRACTICE, Scores, papers_scores, summary
from dispersal_lab.web.student_rules import EXAMPLES
from helpers import wait_until
from model import InputError

PATIENT = "target < stratum or (age > 150 and food >= 95 * season)"


@pytest.fixture
def room(monkeypatch):
    monkeypatch.setattr(board, "SECONDS_BETWEEN_ENTRIES", 0)
    monkeypatch.setattr(board, "_FINAL_LANDSCAPES", 12)
    return Classroom(Offer())


def names(room):
    return [row["name"] for row in room.board.shown()["rows"] if row["number"]]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (PATIENT, "fitter than Smart.*None of the three scored higher in both"),
        ("target < stratum", "about as fit as Smart"),
        ("True", "less fit.*scored clearly higher in both"),
    ],
)
def test_a_score_says_how_a_rule_compares(room, rule, words):
    assert pd.Series(room.on_score({"rule": rule})["sentence"]).str.contains(words).item()


def test_a_strategy_that_is_a_little_higher_in_both_is_too_close_to_tell():
    smart = papers_scores(PRACTICE, 0)["Smart"]
    luck = np.resize([0.8, 1.19], len(PRACTICE))
    said = scoring.who_is_higher_in_both(Scores(*(each * luck for each in smart)), 0)
    assert "Smart scored higher in both fitness and dispersal, but it is too close to tell." in said


def test_a_score_that_is_100_by_definition_has_no_margin():
    row = summary(papers_scores(PRACTICE, GRAZED_BITE)["Smart"], PRACTICE, GRAZED_BITE)
    assert (row["fitness"], row["margin"]) == (pytest.approx(100), 0)


def test_the_margin_covers_the_true_score_in_95_of_100_scorings(monkeypatch):
    """Each scoring draws 15 landscapes from the real ones, whose own score is then the truth."""
    papers, random = papers_scores(PRACTICE, 0), np.random.default_rng(1)
    truth = {name: summary(each, PRACTICE, 0)["fitness"] for name, each in papers.items()}
    drawn, covered = {}, []
    monkeypatch.setattr(scoring, "papers_scores", lambda *_: drawn)
    for picks in random.integers(len(PRACTICE), size=(400, len(PRACTICE))):
        drawn |= {name: Scores(*np.array(each)[..., picks]) for name, each in papers.items()}
        rows = {name: summary(each, PRACTICE, 0) for name, each in drawn.items()}
        covered.append([abs(row["fitness"] - truth[k]) <= row["margin"] for k, row in rows.items()])
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 3, abs=0.04)


def test_every_example_runs(room):
    for rule in EXAMPLES.values():
        assert room.on_run({"settings": {"rule": rule, "steps": "20"}}).about["complete"]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("enrgy < 5", "energy"),
        ("__import__('os')", "cannot hold|is not known"),
        ("energy / moves < 3", "divides by zero"),
        ("age < 1" + " or age < 1" * 40, "400 characters"),
        ("+".join(f"exp(season / {n})" for n in range(1, 8)), "Simplify"),
    ],
)
def test_a_faulty_rule_is_blamed(room, rule, words):
    with pytest.raises(InputError, match=words) as caught:
        room.on_score({"rule": rule})
    assert caught.value.details["field"] == "rule"


def test_final_scores_use_new_landscapes_and_admit_a_tie(room):
    room.board.enter("a", "=Ann", PATIENT)
    assert room.board.shown()["sentence"] == "=Ann leads clearly."
    room.board.enter("b", "Bo", PATIENT.replace("150", "149"))
    practice = room.board.shown()
    room.on_manage({"teacher": True, "action": "close"})
    wait_until(lambda: room.board.shown()["phase"] == "final")
    final = room.board.shown()
    assert final["rows"][0]["fitness"] != practice["rows"][0]["fitness"]
    assert "may be luck" in practice["sentence"]
    assert not any(row["level"] for row in final["rows"][2:])
    with pytest.raises(InputError, match="closed"):
        room.board.enter("c", "Cy", "False")
    table = pd.read_csv(io.StringIO(room.on_board_csv({})["text"]))
    assert set(table["name"][:2]) == {"'=Ann", "Bo"}


def test_entries_are_bounded(room, monkeypatch):
    monkeypatch.setattr(board, "MOST_ENTRIES", 3)
    for name in "abc":
        room.board.enter("one tab", name, "True")
    with pytest.raises(InputError, match="full"):
        room.board.enter("another", "e", "True")
    with pytest.raises(InputError, match="1 to 24"):
        room.board.enter("one tab", "x" * 25, "True")
    monkeypatch.setattr(board, "SECONDS_BETWEEN_ENTRIES", 3600)
    with pytest.raises(InputError, match="Wait"):
        room.board.enter("another", "f", "True")


def test_only_the_teacher_removes_and_clears(room):
    for name in "ab":
        room.board.enter(name, name, "True")
    with pytest.raises(InputError, match="teacher"):
        room.on_manage({"teacher": False, "action": "clear"})
    room.on_manage({"teacher": True, "action": "remove", "number": 1})
    assert names(room) == ["b"]
    room.on_manage({"teacher": True, "action": "clear"})
    assert names(room) == []
