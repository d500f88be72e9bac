"""The file that holds a class board. One server has it at a time, and writes it whole."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from filelock import FileLock, Timeout

from dispersal_lab.storage.files import staged
from dispersal_lab.web.scoring import Scores
from model.support.errors import InputError

_KIND = "Dispersal Lab board"
_FORMAT = 1
_MOST_BYTES = 50_000_000
_REMEDY = "It is left as it is. Move it away, or choose another file with --board FILE."


@dataclass(frozen=True)
class Entry:
    number: int
    student: int  # Entries from one tab, under one name, are one student's.
    tab: str
    name: str  # as typed
    label: str  # as shown: the second Ann is "Ann (2)"
    rule: str
    practice: Scores | None = None
    final: Scores | None = None
    failed: bool = False  # on a final landscape


@dataclass(frozen=True)
class Contents:
    entries: dict[int, Entry] = field(default_factory=dict)
    final_seeds: range | None = None
    hides_names: bool = False
    scored_in: str = ""
    """Marks the world and the model that gave the scores."""
    bite: float = 0


class BoardInUse(InputError):
    pass


def data_folder() -> Path:
    return Path(platformdirs.user_data_dir("dispersal-lab", appauthor=False))


class BoardFile:
    def __init__(self, path: Path) -> None:
        self.path = path = path.expanduser().resolve()
        try:
            if path.exists() and not path.is_file():
                raise InputError(f"{path} is not a file. Give one, as in --board class.json.")
            self.read()  # Nothing is put beside a file that is not a board.
            path.parent.mkdir(parents=True, exist_ok=True)
            self._lock = FileLock(path.with_name(f".{path.name}.lock"), thread_local=False)
            self._lock.acquire(timeout=0)
            path.with_name(f".{path.name}.draft").unlink(missing_ok=True)  # left by a crash
        except Timeout as error:
            raise BoardInUse(
                f"Another server is using the board {path}. "
                "Stop it, or choose another file with --board FILE."
            ) from error
        except OSError as error:
            raise InputError(
                f"The board cannot be kept in {path}: {error.strerror}. "
                "Choose another file with --board FILE."
            ) from error

    def release(self) -> None:
        self._lock.release()

    def read(self) -> Contents:
        if not self.path.exists() or not (size := self.path.stat().st_size):
            return Contents()
        try:
            stored = json.loads(self.path.read_bytes()) if size <= _MOST_BYTES else {}
            if stored["kind"] != _KIND:
                raise ValueError
            if (version := _typed(stored["format"], int)) == _FORMAT:
                return _contents(stored)
        except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
            raise InputError(f"{self.path} is not a board, or is damaged. {_REMEDY}") from error
        raise InputError(
            f"{self.path} is a board of format {version}, which needs a newer Dispersal Lab. "
            + _REMEDY
        )

    def write(self, contents: Contents) -> None:
        seeds = contents.final_seeds
        if not (contents.entries or seeds or contents.hides_names or contents.bite):
            self.path.unlink(missing_ok=True)
            return
        stored = {"kind": _KIND, "format": _FORMAT} | vars(contents)
        stored["final_seeds"] = [seeds.start, seeds.stop] if seeds else None
        stored["entries"] = [vars(each) for each in contents.entries.values()]
        with staged(self.path) as draft:
            draft.touch(0o600)  # It holds pupils' names.
            draft.write_text(json.dumps(stored, default=np.ndarray.tolist), "utf-8")


def open_board_file(name: str | None, port: int) -> BoardFile:
    """Open the named file, or the usual one. A second server gets its own, and finds it again."""
    if name is not None:
        return BoardFile(Path(name))
    own = data_folder() / f"board-{port}.json"
    try:
        return BoardFile(own if own.exists() else data_folder() / "board.json")
    except BoardInUse:
        print("Another server is using the usual board, so this one has a board of its own.")
        return BoardFile(own)


def _contents(stored: dict[str, Any]) -> Contents:
    seeds = range(*stored["final_seeds"]) if stored["final_seeds"] else None
    if seeds is not None and not (seeds.start >= 0 and 2 <= len(seeds) <= 1000):
        raise ValueError
    entries = [
        Entry(
            **{name: _typed(each[name], int) for name in ("number", "student")},
            **{name: _typed(each[name], str) for name in ("tab", "name", "label", "rule")},
            practice=_scores(each["practice"]),
            final=_scores(each["final"]),
            failed=_typed(each["failed"], bool),
        )
        for each in _typed(stored["entries"], list)
    ]
    by_number = {each.number: each for each in entries if each.number > 0}
    if len(by_number) < len(entries):
        raise ValueError
    if type(bite := stored.get("bite", 0)) not in (int, float) or not 0 <= bite <= 1:
        raise ValueError
    return Contents(
        by_number,
        seeds,
        _typed(stored["hides_names"], bool),
        _typed(stored["scored_in"], str),
        bite,
    )


def _scores(stored: Any) -> Scores | None:
    if stored is None:
        return None
    values = np.array(stored, dtype=float)
    if values.ndim != 3 or not np.isfinite(values).all():
        raise ValueError
    return Scores(*values)


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError
    return value
