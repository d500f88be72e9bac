"""Errors that a user can mend, and the words for them."""

import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy."""


class WorkerDied(RuntimeError):
    def __init__(self) -> None:
        super().__init__("A worker died, perhaps for lack of memory, or the cluster was lost.")


def shown(value: object) -> str:
    """Quote a user's value, cut to a length that fits in a message."""
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return "Did you mean ...? " if one of `known` is close to `name`, or else nothing."""
    close = get_close_matches(name.lower(), list(known), n=1, cutoff=0.65)
    return f"Did you mean '{close[0]}'? " if close else ""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """Return the error for a misspelt name."""
    known = list(known)
    return InputError(
        f"Unknown {kind} {shown(name)}. {suggestion(str(name), known)}"
        f"Choose from: {', '.join(known)}."
    )


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {module.split('.')[0]}, which is not installed. "
            f'In the Dispersal Lab folder, run: python -m pip install ".[{extra}]"'
        ) from error


@contextmanager
def silenced() -> Iterator[None]:
    """Hold back this thread's notices, while an input is read for a second time."""
    thread, log = threading.get_ident(), logging.getLogger("dispersal_lab")

    def is_anothers(record: logging.LogRecord) -> bool:
        return record.thread != thread

    log.addFilter(is_anothers)
    try:
        yield
    finally:
        log.removeFilter(is_anothers)
