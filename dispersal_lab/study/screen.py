"""Laying out text and tables for one screen of a terminal."""

import shutil
import sys
import textwrap
from collections.abc import Collection, Iterable
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from dispersal_lab.study.describing import MISSING

WIDTH = 80
_FEWEST_ROWS = 4  # Rather than show fewer, a wide table loses its last columns.


class _Column(NamedTuple):
    heading: str  # that it shares with its neighbours, or ""
    lines: list[str]  # its name and its values, all of one width
    is_label: bool


def wrapped(paragraphs: Iterable[str]) -> str:
    """Break lines between words on a terminal. In a file or a pipe, a paragraph stays one line."""
    if not sys.stdout.isatty():
        return "\n".join(paragraphs)
    width = shutil.get_terminal_size().columns
    return "\n".join(line for each in paragraphs for line in _broken(each, width))


def height(text: str) -> int:
    """Count the lines that text takes on the screen."""
    return sum(1 if len(each) <= WIDTH else len(_broken(each, WIDTH)) for each in text.split("\n"))


def _broken(paragraph: str, width: int) -> list[str]:
    return textwrap.wrap(paragraph, width, break_long_words=False, break_on_hyphens=False)


def table_text(
    caption: str, table: pd.DataFrame, labels: Collection[str], constant: Collection[str], room: int
) -> tuple[str, bool]:
    """Return a table in `room` lines, with a note on what was left out; and whether all is there.

    A wide table first loses the `constant` columns. Then it continues below itself, where the
    columns of `labels` are repeated.
    """
    caption, headings = wrapped([caption]), table.columns.nlevels
    room -= height(caption)
    rows = min(len(table), max(room - 1 - headings, 1))
    blocks = _blocks(table.head(rows), labels, constant)
    rows_of_all_blocks = room // len(blocks) - 1 - headings
    if headings == 1 and _FEWEST_ROWS <= rows_of_all_blocks < rows:
        rows = rows_of_all_blocks
        blocks = _blocks(table.head(rows), labels, constant)
    shown = blocks[: max(room // (1 + headings + rows), 1)]

    left_out = []
    if more := len(table) - rows:
        left_out.append(f"{more:,} more row{'s' if more > 1 else ''}")
    if len(shown) < len(blocks):
        left_out.append("more columns")
    note = f"\nThe files have {' and '.join(left_out)}." if left_out else ""
    return "\n\n".join([caption, *shown]) + note, not left_out


def _blocks(table: pd.DataFrame, labels: Collection[str], constant: Collection[str]) -> list[str]:
    """Split a table into blocks that fit the screen. The columns of a heading stay together."""
    columns = [_column(key, values, labels) for key, values in table.items()]
    if not _fits(columns):
        columns = [each for each, key in zip(columns, table, strict=True) if key not in constant]
    if _fits(columns):
        return [_text(columns)]
    repeated = [each for each in columns if each.is_label]
    groups: list[list[_Column]] = []
    for column in (each for each in columns if not each.is_label):
        last = groups[-1] if groups else []
        if last and last[-1].heading == column.heading and _fits([*repeated, *last, column]):
            last.append(column)
        else:
            groups.append([column])
    return [_text([*repeated, *group]) for group in groups or [[]]]


def _column(key: object, values: pd.Series, labels: Collection[str]) -> _Column:
    heading, name = key if isinstance(key, tuple) else ("", key)
    lines = [str(name), *(MISSING if pd.isna(each) else str(each) for each in values)]
    width = max(map(len, lines))
    is_label = not heading if isinstance(key, tuple) else name in labels
    return _Column(heading, [each.rjust(width) for each in lines], is_label)


def _text(columns: list[_Column]) -> str:
    has_headings, parts = any(each.heading for each in columns), []
    for heading, group in groupby(columns, lambda each: each.heading):
        lines = [" ".join(row) for row in zip(*(each.lines for each in group), strict=True)]
        if has_headings:
            lines.insert(0, f" {heading} ".center(len(lines[0]), "-") if heading else "")
        width = max(map(len, lines))
        parts.append([each.rjust(width) for each in lines])
    return "\n".join("   ".join(row).rstrip() for row in zip(*parts, strict=True))


def _fits(columns: list[_Column]) -> bool:
    return max(map(len, _text(columns).split("\n"))) <= WIDTH
