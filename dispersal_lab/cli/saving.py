"""Single files that a flag asks for."""

from pathlib import Path

from dispersal_lab.storage.files import write_file
from model.support.errors import InputError


def named(name: str, flag: str, suffixes: tuple[str, ...]) -> Path:
    if Path(name).suffix.lower() not in suffixes:
        raise InputError(f"{flag} needs a name that ends in {', '.join(suffixes)}.")
    return Path(name).expanduser()


def save_new(path: Path, content: bytes) -> None:
    if path.exists() and path.read_bytes() != content:
        raise InputError(f"{path} already exists. Remove it, or choose another name.")
    write_file(path, content)
