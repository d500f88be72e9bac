"""The files that an input was read from, so that a copy can be shown to be what was read."""

import hashlib
import re
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Source(NamedTuple):
    name: str  # that a copy needs, for the reader to find it
    location: str  # as text, since a Path does not unpickle on another system
    checksum: str
    content: bytes | None = None  # of an input that was given as an object, and so has no file

    @classmethod
    def of(cls, path: Path, name: str = "") -> "Source":
        return cls(name or path.name, path.absolute().as_posix(), checksum(path))

    def held(self) -> "Source":
        """Return this with its content, which then outlives its temporary file."""
        return self._replace(content=Path(self.location).read_bytes())


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def has_namesakes(path: Path) -> bool:
    """Say whether any file beside `path` is named as a side file of it would be."""
    stem = path.stem.lower()
    try:
        names = [each.name for each in path.parent.iterdir()]
    except OSError:
        return True
    return any(name != path.name and name.lower().startswith(stem) for name in names)


def is_plain_database(database: sqlite3.Connection) -> bool:
    """Say whether a GeoPackage is free of views and virtual tables, which can open other files."""
    for kind, sql in database.execute("SELECT type, coalesce(sql, '') FROM sqlite_master"):
        is_index = re.fullmatch(r'CREATE VIRTUAL TABLE "?\w+"? USING rtree\([\w, ]*\)', sql)
        if kind == "view" or (re.match(r"CREATE\W+VIRTUAL", sql, re.IGNORECASE) and not is_index):
            return False
    return True


def beside(path: Path, suffix: str) -> Path | None:
    """Return the file with this stem and `suffix`, in whatever case."""
    exact, wanted = path.with_suffix(suffix), (path.stem + suffix).lower()
    if exact.is_file():
        return exact
    with suppress(OSError):
        others = (each for each in path.parent.iterdir() if each.name.lower() == wanted)
        return next(filter(Path.is_file, others), None)
    return None
