"""Tables that are given as Python objects. They are read, and archived, as CSV files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from model.support.errors import InputError


@contextmanager
def temporary_file(name: str) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        yield Path(folder, name)


def is_frame(given: Any) -> bool:
    return hasattr(given, "to_csv") and hasattr(given, "columns")


def save_frame(frame: Any, path: Path, index_heading: str) -> None:
    """Save a DataFrame. An index that is named, or holds text, is one more column."""
    import csv

    import pandas as pd

    if frame.empty:
        raise InputError(f"The table of {path.stem} has no rows. Add at least one.")
    frame = pd.DataFrame(frame)
    is_text = not pd.api.types.is_numeric_dtype(frame.index)
    if frame.index.nlevels == 1 and frame.index.name is None:
        frame = frame.rename_axis(index_heading if is_text and index_heading not in frame else None)
    kept = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(kept) if kept else frame
    # Quoted, and after a space, text such as "a;b" or "# 1" is no separator and no comment.
    frame = frame.rename(columns=_after_a_space)
    frame.isetitem(0, frame.iloc[:, 0].map(_after_a_space))
    frame.to_csv(path, index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")


def _after_a_space(value: Any) -> Any:
    return f" {value}" if isinstance(value, str) and value.startswith(("#", "sep=")) else value
