"""The class board. It lives in the server's memory."""

import secrets
import threading
import time
from dataclasses import dataclass
from itertools import count
from typing import Any

import pandas as pd

from dispersal_lab.storage.files import csv_text
from dispersal_lab.study.statistics import is_clear_lead
from dispersal_lab.web.field_errors import FieldError
from dispersal_lab.web.scoring import PRACTICE, Scores, papers_scores, points, scores_of, summary
from dispersal_lab.web.student_rules import student_strategy
from model.parameters import SEEDS
from model.support.errors import InputError

MOST_ENTRIES = 120
MOST_PER_TAB = 3
SECONDS_BETWEEN_ENTRIES = 5
LONGEST_NAME = 24
_FINAL_LANDSCAPES = 50


@dataclass
class _Entry:
    name: str
    rule: str
    tab: str
    practice: Scores
    final: Scores | None = None
    failed: bool = False  # on a final landscape


class Board:
    def __init__(self) -> None:
        self._entries: dict[int, _Entry] = {}
        self._numbers, self._lock = count(1), threading.Lock()
        self._last_tried: dict[str, float] = {}
        self._final_seeds: range | None = None
        self._shown: dict[str, Any] | None = None

    def enter(self, tab: str, name: str, rule: str) -> None:
        name = " ".join("".join(c for c in name if c.isprintable()).split())
        if not 1 <= len(name) <= LONGEST_NAME:
            raise FieldError(f"Give a name of 1 to {LONGEST_NAME} characters.", "name")
        if name.title() in papers_scores(PRACTICE):
            raise FieldError(f"{name} is one of the paper’s. Choose another name.", "name")
        strategy = student_strategy(rule)
        with self._lock:
            if self._holds(tab, name, rule):  # The reply was lost, and the request is repeated.
                return
            self._check_room(tab)
            self._check_rate(tab)
        entry = _Entry(name, rule, tab, scores_of(strategy, PRACTICE))
        with self._lock:
            self._check_room(tab)
            for oldest in self._of_tab(tab)[: 1 - MOST_PER_TAB]:
                del self._entries[oldest]
            self._entries[next(self._numbers)], self._shown = entry, None

    def _of_tab(self, tab: str) -> list[int]:
        return [number for number, entry in self._entries.items() if entry.tab == tab]

    def _holds(self, tab: str, name: str, rule: str) -> bool:
        return any((e.tab, e.name, e.rule) == (tab, name, rule) for e in self._entries.values())

    def _check_room(self, tab: str) -> None:
        if self._final_seeds:
            raise InputError("The board is closed for the final scores.")
        if len(self._entries) >= MOST_ENTRIES and len(self._of_tab(tab)) < MOST_PER_TAB:
            raise InputError(f"The board is full, at {MOST_ENTRIES}. Ask the teacher to make room.")

    def _check_rate(self, tab: str) -> None:
        now = time.monotonic()
        recent = {k: v for k, v in self._last_tried.items() if now - v < SECONDS_BETWEEN_ENTRIES}
        if tab in recent:
            raise InputError(f"Wait {SECONDS_BETWEEN_ENTRIES} seconds between entries.")
        self._last_tried = recent | {tab: now}

    def remove(self, number: int) -> None:
        with self._lock:
            self._entries.pop(number, None)
            self._shown = None

    def clear(self) -> None:
        with self._lock:
            self._entries, self._final_seeds, self._shown = {}, None, None

    def reopen(self) -> None:
        with self._lock:
            self._final_seeds = self._shown = None

    def close(self) -> None:
        """Score every entry on landscapes that are drawn only now, so none was tuned on them."""
        with self._lock:
            if self._final_seeds:
                return
            first = PRACTICE.stop + secrets.randbelow(SEEDS)
            self._final_seeds, self._shown = range(first, first + _FINAL_LANDSCAPES), None
            entries = list(self._entries.values())
            for entry in entries:
                entry.final, entry.failed = None, False
        threading.Thread(target=self._score, args=(entries, self._final_seeds), daemon=True).start()

    def _score(self, entries: list[_Entry], seeds: range) -> None:
        papers_scores(seeds)
        for entry in entries:
            try:
                final = scores_of(student_strategy(entry.rule), seeds)
            except InputError:
                final = None
            with self._lock:
                if self._final_seeds is not seeds:
                    return
                entry.final, entry.failed, self._shown = final, final is None, None

    def shown(self) -> dict[str, Any]:
        """Return the ranking: on the final landscapes once all are scored, and else in practice."""
        with self._lock:
            self._shown = self._shown or self._ranking()
            return self._shown

    def _ranking(self) -> dict[str, Any]:
        entries, final = self._entries, self._final_seeds
        waiting = sum(not (each.final or each.failed) for each in entries.values()) if final else 0
        seeds = final if final and entries and not waiting else PRACTICE
        scored = [
            ({"number": number, "name": entry.name, "rule": entry.rule}, scores)
            for number, entry in entries.items()
            if (scores := entry.practice if seeds is PRACTICE else entry.final)
        ]
        scored += [
            ({"number": 0, "name": k, "rule": ""}, v) for k, v in papers_scores(seeds).items()
        ]
        ranked = sorted(
            ((a, s, points(s, seeds)) for a, s in scored), key=lambda each: -each[2].mean()
        )
        # The leader is picked after the fact, so every pair counts as a comparison.
        comparisons, top = len(ranked) * (len(ranked) - 1) // 2, ranked[0][2]
        rows: list[dict[str, Any]] = [
            about | summary(scores, seeds) | {"level": not is_clear_lead(top - own, comparisons)}
            for about, scores, own in ranked
        ]
        for row in rows:
            row["rank"] = 1 + sum(other["fitness"] > row["fitness"] for other in rows)
        return {
            "phase": "scoring" if waiting else "practice" if seeds is PRACTICE else "final",
            "closed": bool(final),
            "waiting": waiting,
            "sentence": _sentence(rows) if entries else "No rule has been entered yet.",
            "rows": rows,
            "failed": [each.name for each in entries.values() if each.failed and seeds is final],
        }

    def csv(self) -> str:
        shown = self.shown()
        table = pd.DataFrame(shown["rows"]).rename(columns={"level": "level_with_leader"})
        table["landscapes"] = "final" if shown["phase"] == "final" else "practice"
        first = ["rank", "name", "rule", "fitness", "margin"]
        return csv_text(table[first + [name for name in table if name not in (*first, "number")]])


def _sentence(rows: list[dict[str, Any]]) -> str:
    level = [row["name"] for row in rows[1:] if row["level"]]
    if not level:
        return f"{rows[0]['name']} leads clearly."
    rivals = level[0] if len(level) == 1 else f"{len(level)} others"
    return f"{rows[0]['name']} is first, but its lead over {rivals} is within the noise."
