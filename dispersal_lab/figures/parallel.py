"""Drawing a report's figures in several processes, since threads would only take turns.

Importing this is cheap, so helpers can start, and load their libraries, while a study runs.
"""

import gc
import logging
import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from itertools import count
from pathlib import Path
from threading import Lock, Thread
from typing import Any

from dispersal_lab.registry import kind_named
from dispersal_lab.workers import start_worker

_LARGEST_SHARED = 25_000_000  # bytes of tables, which each helper would hold again
_MOST_HELPERS = 3  # Each takes a quarter of a gigabyte, and there are only a dozen figures.


class DrawingPool:
    """Shares out figures by their place in the report. With no helpers, all are drawn here."""

    def __init__(self, executor: Any = None, helpers: int = 0, *, about_to_run: str = "") -> None:
        self._executor = executor
        self._warm_ups = [
            executor.submit(_warm_up, about_to_run, bool(about_to_run) and not each)
            for each in range(helpers)
        ]
        self._feeders: list[Thread] = []
        self._places, self._taking = count(), Lock()
        self._sent: deque[tuple[int, Future]] = deque()

    def begin(self, folder: Path) -> None:
        """Set the helpers to work, before this process has even loaded Matplotlib."""
        if sum(each.stat().st_size for each in folder.glob("*.csv")) <= _LARGEST_SHARED:
            for each in self._warm_ups:
                self._feeders.append(
                    Thread(target=self._feed, args=(each, folder.absolute()), daemon=True)
                )
                self._feeders[-1].start()

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)
        for each in self._feeders:  # One that outlived the process would leak the pool's locks.
            each.join(timeout=2)

    def _feed(self, warm_up: Future, folder: Path) -> None:
        # This ends past the last figure. After any other error, `collect` tries again and reports.
        with suppress(Exception):
            warm_up.result()
            while True:
                with self._taking:
                    place = next(self._places)
                    job = self._executor.submit(_draw, folder, place)
                    self._sent.append((place, job))
                job.result()

    def collect(self, total: int, here: Callable[[int], Any]) -> Iterator[tuple[int, Any]]:
        """Yield every figure as it is done, and draw `here` those that no helper has taken."""
        missing = set(range(total))
        if self._executor:
            here = partial(_tidily, here)
        while missing:
            with self._taking:
                is_back = bool(self._sent) and self._sent[0][1].done()
                if not is_back and (place := next(self._places)) < total:
                    job = None
                else:
                    place, job = self._sent.popleft() if self._sent else (min(missing), None)
            if place in missing:
                missing.remove(place)
                yield place, job.result() if job and not job.exception() else here(place)


@contextmanager
def open_drawing_pool(cores: int, *, about_to_run: str = "") -> Iterator[DrawingPool]:
    """If a kind of study is `about_to_run`, the helpers get ready for it meanwhile."""
    if not (helpers := min(cores - 1, _MOST_HELPERS)):
        yield DrawingPool()
        return
    from loky import ProcessPoolExecutor

    # Drawing needs no linear algebra, whose idle threads would spin on the study's cores.
    one_thread = {"OPENBLAS_NUM_THREADS": "1"}
    executor = ProcessPoolExecutor(
        helpers, initializer=start_worker, initargs=(None, os.getpid()), env=one_thread
    )
    with closing(DrawingPool(executor, helpers, about_to_run=about_to_run)) as drawing_pool:
        yield drawing_pool


def _warm_up(kind: str, may_compile: bool) -> None:
    logging.getLogger("dispersal_lab").disabled = True  # The main process has warned.
    if may_compile:
        from model.engines.fast.engine import compile_all_but_kernel
        from model.options import make_setup
        from model.support.compiling import is_first_use

        if is_first_use():
            compile_all_but_kernel(make_setup({}))
            gc.collect()
    if kind:
        kind_named(kind).module("figures")
    import_module("matplotlib.backends.backend_pdf")
    import_module("fontTools.subset")
    import_module("dispersal_lab.figures.fonts").families()


@cache
def _painters(folder: Path) -> Any:
    from dispersal_lab.figures.drawing import all_painters
    from dispersal_lab.study.tables import read_tables

    return list(all_painters(read_tables(folder)).values())


def _draw(folder: Path, place: int) -> Any:
    from dispersal_lab.figures.drawing import rendered

    return _tidily(rendered, _painters(folder)[place])


def _tidily(draw: Callable[[Any], Any], what: Any) -> Any:
    """Free a figure at once: it holds megabytes in cycles. Freezing all else makes that quick."""
    gc.freeze()
    try:
        return draw(what)
    finally:
        gc.collect()
        gc.unfreeze()
