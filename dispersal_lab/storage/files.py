"""Writing files: whole or not at all, and safe to open in a spreadsheet."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from model.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """Yield a draft's path, and put the draft in place only once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.draft")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        if str(error.filename) != str(draft):
            raise
        # The draft is about to go. It is the file itself that another program may have open.
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: Path, content: "bytes | Path | pd.DataFrame") -> None:
    with staged(path) as draft:
        fill(draft, content)


def fill(path: Path, content: "bytes | Path | pd.DataFrame") -> None:
    """Write bytes, a copy of a file, or a table."""
    if isinstance(content, bytes):
        path.write_bytes(content)
    elif isinstance(content, Path):
        shutil.copyfile(content, path)
    else:
        spreadsheet_safe(content).to_csv(path, index=False, lineterminator="\n")


def csv_text(table: "pd.DataFrame") -> str:
    return spreadsheet_safe(table).to_csv(index=False, lineterminator="\n")


def is_formula(text: str) -> bool:
    return text.startswith(_FORMULA_STARTS)


def spreadsheet_safe(table: "pd.DataFrame") -> "pd.DataFrame":
    """Put an apostrophe before text, such as a map's name, that would run as a formula."""
    risky = {
        column: {
            text: f"'{text}"
            for text in table[column].unique()
            if isinstance(text, str) and is_formula(text)
        }
        for column in table.select_dtypes(exclude="number")
    }
    return table.replace(risky) if any(risky.values()) else table


def output_path(name: str, flag: str, suffixes: tuple[str, ...]) -> Path:
    if Path(name).suffix.lower() not in suffixes:
        raise InputError(f"{flag} needs a name that ends in {', '.join(suffixes)}.")
    return Path(name).expanduser()


def save_new(path: Path, content: bytes) -> None:
    if path.exists() and path.read_bytes() != content:
        raise InputError(f"{path} already exists. Remove it, or choose another name.")
    write_file(path, content)
