"""The files that an input was read from, so that a copy can be shown to be what was read."""

import hashlib
from pathlib import Path
from typing import NamedTuple


class Source(NamedTuple):
    name: str  # that a copy needs, for the reader to find it
    location: str  # as text, since a Path does not unpickle on another system
    checksum: str

    @classmethod
    def of(cls, path: Path, name: str = "") -> "Source":
        return cls(name or path.name, path.absolute().as_posix(), checksum(path))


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
