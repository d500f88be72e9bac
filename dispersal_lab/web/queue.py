"""Studies take turns in the background.

A tab asks the same question until it is answered. So a lost reply, or a restarted server, costs
nothing but time, and a class that asks one question has it computed once.
"""

import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from dispersal_lab.storage.files import csv_text
from dispersal_lab.study.method import Job
from dispersal_lab.study.runner import carry_out
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.workers import usable_cores
from model.support.errors import InputError

_PATIENCE = 15  # seconds without a question, after which the tab is taken to have gone
_MOST_WAITING = 60
_MOST_KEPT = 60
_log = logging.getLogger("dispersal_lab")

Presenter = Callable[[StudyTables], dict[str, Any]]


class _Abandoned(Exception):
    pass


class Study:
    """`status` is replaced whole, so any thread can read it at any time."""

    def __init__(self, job: Job, present: Presenter) -> None:
        self.job, self.present = job, present
        self.askers: dict[str, float] = {}  # when each tab last asked
        self.tables: StudyTables | None = None
        self.status: dict[str, Any] = {"phase": "waiting", "done": 0, "total": job.method.run_count}

    def _report(self, **news: Any) -> None:
        if time.monotonic() - max(self.askers.copy().values(), default=-1e9) > _PATIENCE:
            raise _Abandoned
        self.status = self.status | news

    def work(self) -> None:
        try:
            self._report(phase="running")
            # A core is left for those who watch, and Mesa is kept out of this process.
            self.tables = carry_out(
                *self.job,
                workers=max(1, usable_cores() - 1),
                on_progress=lambda done, _: self._report(done=done),
                in_background=True,
            )
            result = self.present(self.tables) | {"files": list(self.tables.tables)}
            self.status = {"phase": "finished", "result": result}
        except _Abandoned:
            self.status = {"phase": "abandoned"}
        except InputError as error:
            self.status = {"phase": "failed", "error": str(error)}
        except Exception:
            _log.exception("An experiment failed.")
            self.status = {"phase": "failed", "error": "It failed. The server’s console says why."}


class Queue:
    def __init__(self) -> None:
        self._studies: OrderedDict[str, Study] = OrderedDict()
        self._lock, self._worker = threading.Lock(), ThreadPoolExecutor(1)

    def status(self, key: str, tab: str, plan: Callable[[], Study]) -> dict[str, Any]:
        """Return how a study is getting on, after starting it if need be."""
        with self._lock:
            study = self._studies.get(key)
            if study is None or study.status["phase"] == "abandoned":
                study = self._admitted(key, tab, plan())
            study.askers[tab] = time.monotonic()
            self._studies.move_to_end(key)
            return study.status

    def _admitted(self, key: str, tab: str, study: Study) -> Study:
        over = [
            k for k, v in self._studies.items() if v.status["phase"] not in ("waiting", "running")
        ]
        if len(self._studies) - len(over) >= _MOST_WAITING:
            raise InputError("Too many experiments are waiting. Try again in a minute.")
        for old in over[:-_MOST_KEPT]:
            del self._studies[old]
        self._studies[key] = study
        study.askers[tab] = time.monotonic()
        self._worker.submit(study.work)
        return study

    def leave(self, key: str, tab: str) -> None:
        """Forget a tab's question. A study that no other tab waits for then stops."""
        if study := self._studies.get(key):
            study.askers.pop(tab, None)

    def table(self, key: str, name: str) -> str:
        study = self._studies.get(key)
        if not (study and study.tables and name in study.tables.tables):
            raise InputError("The server no longer holds these results. Run them again.")
        return csv_text(study.tables.tables[name])

    def close(self) -> None:
        with self._lock:
            for study in self._studies.values():
                study.askers.clear()
