"""The class board. A change counts only once it is in the board's file."""

import hashlib
import logging
import secrets
import threading
import time
import unicodedata
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from typing import Any

import numpy as np

from dispersal_lab.web.board_file import BoardFile, Contents, Entry
from dispersal_lab.web.board_ranking import ranking, ranking_csv
from dispersal_lab.web.field_errors import FieldError
from dispersal_lab.web.scoring import (
    GRAZED_BITE,
    PRACTICE,
    Scores,
    papers_scores,
    points,
    scores_of,
)
from dispersal_lab.web.student_rules import student_strategy
from model.parameters import SEEDS
from model.support.errors import InputError

MOST_ENTRIES = 120
MOST_PER_TAB = 3
MOST_NAMES_PER_TAB = 6
SECONDS_BETWEEN_ENTRIES = 5
LONGEST_NAME = 24
_FINAL_LANDSCAPES = 50
_log = logging.getLogger("dispersal_lab")


class Board:
    def __init__(self, file: BoardFile | None = None) -> None:
        self._file, self._lock = file, threading.Lock()
        self._contents = _up_to_date(file.read()) if file else Contents()
        self._numbers = count(max(self._contents.entries, default=0) + 1)
        self._last_tried: dict[str, tuple[float, str]] = {}
        self._shown: dict[str, Any] | None = None
        self._to_score_again: int | None = None  # entries, while the world is being changed
        if any(not (each.final or each.failed) for each in self._entries()):
            self._start_final_scoring()

    @property
    def bite(self) -> float:
        return self._contents.bite

    def _entries(self) -> list[Entry]:
        return list(self._contents.entries.values())

    def _change(self, **changes: Any) -> None:
        contents = replace(self._contents, **changes)
        try:
            if self._file:
                self._file.write(contents)
        except OSError as error:
            _log.error("The board could not be saved: %s", error)
            raise InputError(
                f"The board could not be saved, so it has not changed: {error.strerror}. "
                "Try again when the teacher has checked the server’s disk."
            ) from error
        self._contents, self._shown = contents, None

    def enter(self, tab: str, name: str, rule: str) -> dict[str, str]:
        """Add an entry, and return the name that it stands under, and a message that says so."""
        name = " ".join("".join(c for c in name if c.isprintable()).split())
        if not 1 <= len(name) <= LONGEST_NAME:
            raise FieldError(f"Give a name of 1 to {LONGEST_NAME} characters.", "name")
        if _plain(name) in map(_plain, papers_scores(PRACTICE, self.bite)):
            raise FieldError(f"{name} is one of the paper’s. Choose another name.", "name")
        student_strategy(rule)
        with self._lock:
            if held := self._held(tab, name, rule):  # A reply was lost, and the request repeated.
                return _news(held, [])
            self._check_open()
            self._check_rate(tab, f"{name}\n{rule}")
        bite = self.bite
        practice = _scores(rule, PRACTICE, bite)
        with self._lock:
            if held := self._held(tab, name, rule):
                return _news(held, [])
            self._check_open()
            if bite != self.bite:
                raise InputError("The board’s world has just changed. Enter your rule again.")
            student, label = self._student(tab, name)
            entry = Entry(next(self._numbers), student, tab, name, label, rule, practice)
            dropped = self._making_room(entry)
            kept = {k: v for k, v in self._contents.entries.items() if k not in dropped}
            if len(kept) >= MOST_ENTRIES:
                raise InputError(
                    f"The board is full, at {MOST_ENTRIES}. Ask the teacher to make room."
                )
            self._change(entries=kept | {entry.number: entry})
        return _news(entry, dropped)

    def _of_student(self, tab: str, name: str) -> list[Entry]:
        return [e for e in self._entries() if e.tab == tab and _plain(e.name) == _plain(name)]

    def _held(self, tab: str, name: str, rule: str) -> Entry | None:
        return next((each for each in self._of_student(tab, name) if each.rule == rule), None)

    def _student(self, tab: str, name: str) -> tuple[int, str]:
        """Return a student's number, and a label that no other student has."""
        if own := self._of_student(tab, name):
            return own[0].student, own[0].label
        entries = self._entries()
        if len({each.student for each in entries if each.tab == tab}) >= MOST_NAMES_PER_TAB:
            message = f"A tab may use {MOST_NAMES_PER_TAB} names. Use one of them again."
            raise FieldError(message, "name")
        taken = {_plain(each.label) for each in entries}
        labels = chain([name], (f"{name} ({n})" for n in count(2)))
        number = 1 + max((each.student for each in entries), default=0)
        return number, next(each for each in labels if _plain(each) not in taken)

    def _making_room(self, new: Entry) -> list[int]:
        """Return the tab's weakest entries, which give way. A student's best never does."""
        own = [each for each in self._entries() if each.tab == new.tab]
        weakest_first = sorted([*own, new], key=lambda each: _fitness(each, self.bite))
        best = {each.student: each.number for each in weakest_first}
        spare = [e.number for e in weakest_first if e.number not in (new.number, *best.values())]
        return spare[: max(len(weakest_first) - MOST_PER_TAB, 0)]

    def _check_world_is_settled(self) -> None:
        if self._to_score_again is not None:
            raise InputError("The board is being scored in another world. Try again in a moment.")

    def _check_open(self) -> None:
        self._check_world_is_settled()
        if self._contents.final_seeds:
            raise InputError("The board is closed for the final scores.")

    def _check_rate(self, tab: str, what: str) -> None:
        now = time.monotonic()
        recent = {k: v for k, v in self._last_tried.items() if now - v[0] < SECONDS_BETWEEN_ENTRIES}
        if tab in recent and recent[tab][1] != what:
            raise InputError(f"Wait {SECONDS_BETWEEN_ENTRIES} seconds between entries.")
        self._last_tried = recent | {tab: (now, what)}

    def remove(self, number: int) -> None:
        with self._lock:
            self._change(entries={k: v for k, v in self._contents.entries.items() if k != number})

    def clear(self) -> None:
        with self._lock:
            self._change(entries={}, final_seeds=None)
            self._last_tried = {}

    def hide_names(self) -> None:
        with self._lock:
            self._change(hides_names=True)

    def show_names(self) -> None:
        with self._lock:
            self._change(hides_names=False)

    def graze(self) -> None:
        self._choose_world(GRAZED_BITE)

    def stop_grazing(self) -> None:
        self._choose_world(0)

    def _choose_world(self, bite: float) -> None:
        with self._lock:
            if bite == self.bite:
                return
            self._check_world_is_settled()
            if self._contents.final_seeds:
                raise InputError("Reopen the board before you change its world.")
            entries = self._entries()
            self._to_score_again = len(entries)
        threading.Thread(target=self._score_again, args=(entries, bite), daemon=True).start()

    def _score_again(self, entries: list[Entry], bite: float) -> None:
        """The world and all its scores change at once, so no ranking mixes two worlds."""
        try:
            mark, scored = _mark(bite), {}
            for each in entries:
                practice = _scores_if_any(each.rule, PRACTICE, bite)
                scored[each.number] = replace(each, practice=practice)
                self._to_score_again = len(entries) - len(scored)
            with self._lock, suppress(InputError):
                kept = {number: scored[number] for number in self._contents.entries}
                self._change(entries=kept, bite=bite, scored_in=mark)
        finally:
            self._to_score_again = None

    def reopen(self) -> None:
        with self._lock:
            entries = {e.number: replace(e, final=None, failed=False) for e in self._entries()}
            self._change(entries=entries, final_seeds=None)

    def close(self) -> None:
        """Score every entry on landscapes that are drawn only now, so none was tuned on them."""
        with self._lock:
            self._check_world_is_settled()
            if not self._contents.final_seeds:
                first = PRACTICE.stop + secrets.randbelow(SEEDS)
                self._change(final_seeds=range(first, first + _FINAL_LANDSCAPES))
                self._start_final_scoring()

    def _start_final_scoring(self) -> None:
        if seeds := self._contents.final_seeds:
            threading.Thread(target=self._score, args=(self._entries(), seeds), daemon=True).start()

    def _score(self, entries: list[Entry], seeds: range) -> None:
        """The seeds are in the file, so after a crash the same scores are simply found again."""
        bite = self.bite
        papers_scores(seeds, bite)
        for entry in entries:
            final = entry.final or _scores_if_any(entry.rule, seeds, bite)
            with self._lock:
                if self._contents.final_seeds is not seeds:
                    return
                if entry.number in (held := self._contents.entries):
                    held[entry.number] = replace(entry, final=final, failed=final is None)
                self._shown = None
        with self._lock, suppress(InputError):
            self._change()

    def shown(self) -> dict[str, Any]:
        with self._lock:
            self._shown = self._shown or ranking(self._contents)
            if (waiting := self._to_score_again) is not None:
                return self._shown | {"phase": "changing", "waiting": waiting}
            return self._shown

    def numbers_of(self, tab: str) -> list[int]:
        return [each.number for each in self._entries() if each.tab == tab]

    def csv(self, *, for_teacher: bool = False) -> str:
        """The teacher's table has the names, even while they are hidden."""
        if not for_teacher:
            return ranking_csv(self.shown())
        with self._lock:
            return ranking_csv(ranking(replace(self._contents, hides_names=False)))


def _scores(rule: str, seeds: range, bite: float) -> Scores:
    return scores_of(student_strategy(rule), seeds, bite)


def _scores_if_any(rule: str, seeds: range, bite: float) -> Scores | None:
    try:
        return _scores(rule, seeds, bite)
    except InputError:
        return None


def _papers(bite: float) -> np.ndarray:
    return np.array(list(papers_scores(PRACTICE, bite).values()))


def _mark(bite: float) -> str:
    return hashlib.sha256(_papers(bite).tobytes()).hexdigest()[:16]


def _up_to_date(contents: Contents) -> Contents:
    """Score the rules again if the paper's three no longer score as they did beside them."""
    papers, mark = _papers(contents.bite), _mark(contents.bite)
    final_shape = (*papers.shape[1:-1], len(contents.final_seeds or ()))
    entries = dict(contents.entries)
    for number, entry in entries.items():
        fits = np.shape(entry.practice or 0) == papers.shape[1:]
        fits &= not entry.final or np.shape(entry.final) == final_shape
        if not fits or contents.scored_in != mark:
            practice = _scores_if_any(entry.rule, PRACTICE, contents.bite)
            entries[number] = replace(entry, practice=practice, final=None, failed=False)
    return replace(contents, entries=entries, scored_in=mark)


def _fitness(entry: Entry, bite: float) -> float:
    return float(points(entry.practice, PRACTICE, bite).mean()) if entry.practice else -np.inf


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _news(entry: Entry, dropped: list[int]) -> dict[str, str]:
    message = "It is on the board."
    if _plain(entry.label) != _plain(entry.name):
        message += f" That name was taken, so you are {entry.label}."
    if dropped:
        message += " It replaces one of your earlier entries. Your best is kept."
    return {"name": entry.label, "message": message}
