"""Keeping the warnings that the terminal shows, so that the report can show them too."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_log = logging.getLogger("dispersal_lab")


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Yield a list that collects this thread's warnings. Each is shown only once."""
    thread, kept, shown = threading.get_ident(), [], set()

    # A handler would be simpler, but with one Python no longer prints warnings by itself.
    def is_new(record: logging.LogRecord) -> bool:
        if record.thread != thread:
            return True
        others: list[Any] = [each for each in _log.filters if each is not is_new]
        message = record.getMessage()
        if message in shown or not all(getattr(each, "filter", each)(record) for each in others):
            return False
        shown.add(message)
        is_about_the_answer = getattr(record, "for_report", record.module != "compiling")
        if record.levelno >= logging.WARNING and is_about_the_answer:
            kept.append(message.removeprefix("Warning: "))
        return True

    _log.addFilter(is_new)
    try:
        yield kept
    finally:
        _log.removeFilter(is_new)
