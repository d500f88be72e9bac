"""What the board keeps: over a restart, and of each student."""

import errno
import json
import os
from pathlib import Path

import pytest

from dispersal_lab.web import board
from dispersal_lab.web.board import Board
from dispersal_lab.web.board_file import BoardFile, data_folder, open_board_file
from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import Offer
from helpers import free_port, wait_until
from model import InputError

SMART = "target < stratum"
PATH = Path("class.json")


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr(board, "SECONDS_BETWEEN_ENTRIES", 0)
    monkeypatch.setattr(board, "_FINAL_LANDSCAPES", 3)


@pytest.fixture
def kept():
    made = Board(BoardFile(PATH))
    made.enter("a", "Zoe", f"Zoe: {SMART}")
    return made


def restarted(old):
    old._file.release()
    return Board(BoardFile(PATH))


def entries(held):
    return [(row["name"], row["rule"]) for row in held.shown()["rows"] if row["number"]]


def test_a_grazed_world_scores_the_entries_again_and_is_kept(kept):
    plain, rule = kept.shown(), "target < stratum or food > 65 * season"
    kept.graze()
    wait_until(lambda: kept.shown()["phase"] == "practice")
    assert kept.shown()["bite"] == 0.1
    assert entries(kept) == [("Zoe", f"Zoe: {SMART}")]
    number = kept.numbers_of("a")[0]
    before, after = (
        next(row for row in each["rows"] if row["number"] == number)
        for each in (plain, kept.shown())
    )
    assert after["survival"] < before["survival"]
    kept.enter("b", "Ben", rule)
    again = restarted(kept)
    assert again.shown() == kept.shown()
    card = Classroom(Offer(), board=again).on_score({"rule": rule})
    assert (card["bite"], card["rows"][0]["fitness"]) == (0.1, again.shown()["rows"][0]["fitness"])
    again.remove(again.numbers_of("b")[0])
    again.stop_grazing()
    wait_until(lambda: again.shown() == plain)
    again.close()
    with pytest.raises(InputError, match="Reopen"):
        again.graze()


def test_a_restart_during_final_scoring_gives_the_same_final_scores(kept):
    again = restarted(kept)
    assert again.shown() == kept.shown()
    again._start_final_scoring = lambda: None
    again.close()
    unfinished = PATH.read_bytes()
    del again._start_final_scoring
    again._score(again._entries(), again._contents.final_seeds)
    PATH.write_bytes(unfinished)
    last = restarted(again)
    wait_until(lambda: last.shown()["phase"] == "final")
    assert last.shown() == again.shown()


def test_scores_from_another_world_are_found_again(kept):
    stored = json.loads(PATH.read_text()) | {"scored_in": "another"}
    stored["entries"][0]["practice"][2][0][0] = 1e6
    PATH.write_text(json.dumps(stored))
    assert restarted(kept).shown() == kept.shown()


@pytest.mark.parametrize("hidden", [False, True])
def test_clear_leaves_no_name_on_disk(kept, hidden):
    Path(".class.json.draft").write_bytes(PATH.read_bytes())
    again = restarted(kept)
    if hidden:
        again.hide_names()
    again.clear()
    assert not any(b"Zoe" in each.read_bytes() for each in Path().rglob("*") if each.is_file())
    assert entries(restarted(again)) == []


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[:-20], "damaged"),
        (lambda text: "my notes", "not a board"),
        (lambda text: "[1, 2]", "not a board"),
        (lambda text: text.replace('"Zoe"', "7"), "damaged"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer"),
    ],
)
def test_a_file_that_cannot_be_read_is_left_alone(kept, dispersal, spoil, words):
    Path("other.json").write_text(text := spoil(PATH.read_text()))
    line = ("serve", "--no-open", "--port", free_port(), "--board", "other.json")
    assert words in dispersal(*line, status=2).err
    assert Path("other.json").read_text() == text


def test_two_servers_never_share_a_file(kept, tmp_path, capsys):
    with pytest.raises(InputError, match="Another server"):
        open_board_file(str(PATH), 1)
    assert data_folder().is_relative_to(tmp_path)
    first, second = open_board_file(None, 1), open_board_file(None, 2)
    assert (first.path.name, second.path.name) == ("board.json", "board-2.json")
    assert "a board of its own" in capsys.readouterr().out
    Board(second).enter("a", "Bo", SMART)
    first.release()
    second.release()
    assert entries(Board(open_board_file(None, 2))) == [("Bo", SMART)]


def test_an_entry_that_cannot_be_saved_is_refused(kept, monkeypatch):
    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space"):
        kept.enter("b", "Bo", "True")
    assert entries(kept) == entries(restarted(kept)) == [("Zoe", f"Zoe: {SMART}")]


def test_each_students_best_stays_even_on_a_shared_tab(kept):
    kept.enter("a", "Bo", "True")
    for rule in ("False", "chance < 0.1", "chance < 0.2"):
        kept.enter("a", "ZOE", rule)
    assert set(entries(kept)) == {("Zoe", f"Zoe: {SMART}"), ("Bo", "True"), ("Zoe", "chance < 0.2")}


def test_two_students_of_one_name(kept):
    assert "you are zoe (2)" in kept.enter("b", "zoe", "True")["message"]
    assert kept.enter("c", "Zoe (2)", "True")["name"] == "Zoe (2) (2)"
    kept.remove(1)
    assert restarted(kept).enter("b", "zoe", "False")["name"] == "zoe (2)"


def test_hidden_names_reach_only_the_teachers_table(kept):
    kept.hide_names()
    room = Classroom(Offer(), board=restarted(kept))
    assert entries(room.board) == [("Student 1", f"Rule: {SMART}")]
    seen = [room.on_board({"teacher": True}), room.on_board_csv({"teacher": False})]
    assert "Zoe" not in json.dumps(seen)
    assert "Zoe" in room.on_board_csv({"teacher": True})["text"]


def test_join_gives_the_address_of_a_proxy():
    room = Classroom(Offer(), ("http://teacher.test:81",))
    for own, shown in [
        ("https://school.test/class/", "https://school.test/class/"),
        ("http://localhost:81/", "http://teacher.test:81"),
    ]:
        assert [way["address"] for way in room.on_offer({"address": own})["join"]] == [shown]
