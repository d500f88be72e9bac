"""A result folder: one design, one process at a time, and nothing in it lost."""

import json
import logging
import platform
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from dispersal_lab.storage.design import Design
from dispersal_lab.storage.files import checksum, fill, staged, write_file
from dispersal_lab.storage.journal import JOURNAL
from model.inputs.textfiles import decode
from model.support.errors import InputError, shown

FORMAT_VERSION = 1
MANIFEST = "study.json"
_LOCK = ".lock"
_PACKAGES = ("dispersal-lab", "mesa", "numba", "numpy", "pandas", "scipy", "SALib", "rasterio")
_OUR_NAMES = ("runs.csv", "summary.csv", "generations.csv", JOURNAL, "report.html", "figures")
_log = logging.getLogger("dispersal_lab")


def read_manifest(folder: Path) -> tuple[Design, dict[str, Any]]:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder} holds no {MANIFEST}. Give the folder that a study wrote.")
    try:
        manifest = json.loads(decode(path.read_bytes()))
        if manifest["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{folder} has format version {manifest['format_version']}, from a newer "
                "Dispersal Lab. Upgrade to open it."
            )
        design = Design(**{name: manifest[name] for name in Design.__dataclass_fields__})
        return design, {name: manifest[name] for name in ("complete", "packages", "files")}
    except (json.JSONDecodeError, KeyError, TypeError) as error:
        raise InputError(
            f"{path} is damaged, or not Dispersal Lab's. Restore it, or choose another folder."
        ) from error


def default_folder(design: Design) -> Path:
    """Return a folder named after the design, so that the same command finds it again."""
    name = f"{design.kind}-{design.short_hash()}" + ("-mesa" if design.engine == "mesa" else "")
    folder = Path("results", name)
    if (folder / MANIFEST).exists() and read_manifest(folder)[0].replicates > design.replicates:
        return Path("results", f"{name}-{design.replicates}")
    return folder


class ResultFolder:
    def __init__(self, path: Path, design: Design) -> None:
        self.path, self.design = path, design
        self.checksums: dict[str, str] = {}
        self.earlier_replicates = 0

    def write(self, name: str, content: Any) -> None:
        """Write a result. A file that the user has put or changed there is kept beside it."""
        path = self.path / name
        with staged(path) as draft:
            fill(draft, content)
            new = checksum(draft)
            if path.exists() and checksum(path) not in (new, self.checksums.get(name)):
                names = (path.with_stem(f"{path.stem}.kept-{number}") for number in count(1))
                kept = next(each for each in names if not each.exists())
                shutil.copy2(path, kept)
                _log.warning("%s is not as this study left it, so it is kept as %s.", name, kept)
        self.checksums[name] = new

    def write_manifest(self, *, complete: bool) -> None:
        manifest = {
            "format_version": FORMAT_VERSION,
            "complete": complete,
            **self.design.as_data(),
            "packages": _versions(),
            "files": self.checksums,
        }
        write_file(self.path / MANIFEST, (json.dumps(manifest, indent=2) + "\n").encode())

    def check(self) -> None:
        """Refuse a folder that holds other results."""
        if not (self.path / MANIFEST).exists():
            for name in _OUR_NAMES:
                if (self.path / name).exists():
                    raise InputError(f"{self.path} already holds {name}. Choose another --out.")
            return
        earlier, state = read_manifest(self.path)
        self.checksums = state["files"]
        journal = self.path / JOURNAL
        if not state["complete"] and not (journal.exists() and journal.stat().st_size):
            return  # It failed before its first run, perhaps on a mistake that is now mended.
        theirs, ours = earlier.essentials(), self.design.essentials()
        for name in ours | theirs:
            if theirs.get(name) != ours.get(name):
                raise InputError(
                    f"{self.path} holds a different design: {name} is {shown(theirs.get(name))} "
                    f"there, and {shown(ours.get(name))} here. Choose another --out."
                )
        if earlier.replicates > self.design.replicates:
            raise InputError(
                f"{self.path} already holds {earlier.replicates} replicates of this design. "
                "Ask for that many or more, or choose another --out."
            )
        self.earlier_replicates = earlier.replicates


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a folder's lock. The system frees it if the process dies."""
    lock = FileLock(path / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another process is writing to {path}. Wait for it, or choose another --out."
        ) from None
    try:
        yield
    finally:
        lock.release()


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


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
