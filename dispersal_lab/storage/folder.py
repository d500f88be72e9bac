"""A result folder: one design, one process at a time, and nothing in it lost."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from dispersal_lab.storage.design import CUSTOM_CODE, Design
from dispersal_lab.storage.files import fill, staged
from dispersal_lab.storage.journal import JOURNAL, has_runs
from dispersal_lab.storage.manifest import MANIFEST, Manifest, read_manifest
from dispersal_lab.storage.superseded import set_aside
from model.inputs.files.sources import checksum
from model.support.errors import InputError

_LOCK = ".lock"
_OUR_NAMES = (
    "runs.csv",
    "summary.csv",
    "generations.csv",
    "candidates.csv",
    JOURNAL,
    "report.html",
    "figures",
)
_OF_A_CLASS = ("rule:", "class:")
_LONGEST_VALUE = 60  # characters
_log = logging.getLogger("dispersal_lab")


def default_folder(design: Design) -> Path:
    """Return a folder named after the design, so that the same command finds it again."""
    name = f"{design.kind}-{design.short_hash()}" + ("-mesa" if design.engine == "mesa" else "")
    folder = Path("results", name)
    if (folder / MANIFEST).exists() and read_manifest(folder).design.replicates > design.replicates:
        return Path("results", f"{name}-{design.replicates}")
    return folder


class ResultFolder:
    def __init__(self, path: Path, design: Design) -> None:
        self.path, self.design = path, design
        self.manifest = Manifest(design)
        self.earlier: Manifest | None = None  # as it was found, if it holds results
        self.current: set[str] = set()  # the files that are known to be up to date

    def write(self, name: str, content: Any, *, keep_ours: bool = False) -> None:
        """Write a result. A file that the user has put or changed there is kept beside it.

        With `keep_ours`, even an untouched file is set aside if it differs.
        """
        path = self.path / name
        with staged(path) as draft:
            fill(draft, content)
            new = checksum(draft)
            old = checksum(path) if path.exists() else new
            if old not in (new, self.manifest.files.get(name)):
                names = (path.with_stem(f"{path.stem}.kept-{number}") for number in count(1))
                kept = next(each for each in names if not each.exists() or checksum(each) == old)
                shutil.copy2(path, kept)
                _log.warning("%s has been changed, so it is kept as %s.", name, kept)
            elif old != new and keep_ours:
                set_aside(self.path, [name])
        self.manifest.files[name] = new
        self.current.add(name)

    def set_aside_the_rest(self, prefix: str = "") -> None:
        """Move away, and stop listing, the files from before that have not been written again."""
        files = self.manifest.files
        stale = [name for name in files if name.startswith(prefix) and name not in self.current]
        set_aside(self.path, stale)
        for name in stale:
            del files[name]

    def add_warnings(self, warnings: list[str]) -> None:
        """Keep, for the report, warnings that arose after the study was planned."""
        self.manifest.design = replace(self.design, warnings=[*self.design.warnings, *warnings])

    def write_manifest(self, *, complete: bool) -> None:
        self.manifest.complete = complete
        self.manifest.write(self.path)

    def check(self) -> None:
        """Refuse a folder that holds other results."""
        if not (self.path / MANIFEST).exists():
            for name in _OUR_NAMES:
                if (self.path / name).exists():
                    raise InputError(f"{self.path} already holds {name}. Choose another --out.")
            return
        found = read_manifest(self.path)
        earlier, self.manifest.files = found.design, dict(found.files)
        if not (found.complete or has_runs(self.path)):
            return  # It failed before its first run, perhaps on a mistake that is now mended.
        if difference := _difference(earlier, self.design):
            raise InputError(f"{self.path} holds a different design{difference}")
        if earlier.replicates > self.design.replicates:
            raise InputError(
                f"{self.path} already holds {earlier.replicates} replicates of this design. "
                "Ask for that many or more, or choose another --out."
            )
        self.earlier, self.manifest.computations = found, found.computations


def _difference(earlier: Design, design: Design) -> str:
    """Return the first thing that keeps two designs from sharing results, and the remedy."""
    if earlier.animal and design.animal and earlier.animal["fit"] != design.animal["fit"]:
        return (
            ": the animal has changed, as it does when its fit is extended. Choose another --out. "
            "To go on with the earlier animal, run the design.toml in this folder."
        )
    theirs, ours = _comparable(earlier, design).essentials(), design.essentials()
    too_long_to_show = (*earlier.drawn, *design.drawn, "scenarios", "animal", "observed_tracks")
    for name in ours | theirs:
        if theirs.get(name) == ours.get(name):
            continue
        if name == CUSTOM_CODE:
            changed = sorted({each for each, _ in theirs[name].items() ^ ours[name].items()})
            return (
                f": {name} has changed ({', '.join(changed)}). Undo the change, or choose another "
                "--out."
            )
        if name == "map" and (earlier.landscape or design.landscape):
            return f": {_other_landscape(earlier, design)}. Choose another --out."
        there, here = _in_words(theirs.get(name)), _in_words(ours.get(name))
        if name in too_long_to_show or not (there and here) or there == here:
            return f": the setting {name} is not the same. Choose another --out."
        return f": {name} is {there} there, and {here} here. Choose another --out."
    return ""


def _other_landscape(earlier: Design, design: Design) -> str:
    theirs, ours = earlier.landscape, design.landscape
    if not (theirs and ours):
        return f"it was run on {theirs['file'] if theirs else 'generated maps'}"
    if theirs["sha256"] != ours["sha256"]:
        return f"its landscape, {theirs['file']}, has other contents than this one"
    return "its landscape was read with other classes, another cell size or another window"


def _in_words(value: Any) -> str:
    """Return a setting's value, or nothing if it is too long to be of use in a message."""
    parts = value if isinstance(value, list) else [value]
    text = ", ".join(str(each) for each in parts if each is not None) or "not set"
    is_short = len(text) <= _LONGEST_VALUE and not any(isinstance(each, dict) for each in parts)
    return text if is_short else ""


def _comparable(earlier: Design, design: Design) -> Design:
    """Leave a class to be judged by its behaviour if its fingerprint is of another sort."""
    code = dict(earlier.custom_code)
    for name, ours in design.custom_code.items():
        if name in code and ours.startswith(_OF_A_CLASS) and not code[name].startswith(_OF_A_CLASS):
            code[name] = ours
    return replace(earlier, custom_code=code)


@contextmanager
def locked(path: Path, remedy: str = "Wait for it, or choose another --out.") -> Iterator[None]:
    """Hold a folder's lock. The system frees it if the process dies."""
    lock = FileLock(path / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"Another process is writing to {path}. {remedy}") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def held_for_report(path: Path) -> Iterator[None]:
    """Keep a study as it is, from the first reading of it until its report is written."""
    if not (path / MANIFEST).is_file():
        read_manifest(path)  # This refuses, before the lock would make a folder or a file.
    with locked(path, f"When it has ended, run: dispersal report {path}"):
        yield


@contextmanager
def claimed(path: Path, design: Design) -> Iterator[ResultFolder]:
    """Take a folder for a design, or refuse."""
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file. Give --out a folder.")
    path.mkdir(parents=True, exist_ok=True)
    with locked(path):
        folder = ResultFolder(path, design)
        folder.check()
        yield folder
