"""Tables, from text or workbooks. Columns are told by what their headings mean, not by place."""

import logging
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from model.inputs.files.textfiles import number, read_text, split_rows
from model.inputs.files.workbooks import UNCOMPUTED, read_workbook
from model.support.errors import InputError, shown

_SUMMARIES = re.compile(
    r"(grand |sub)?(totals?|totale|sum|summe|somme|suma|gesamt|mean|average|median|итого"
    r"|mittelwert|durchschnitt|moyenne|promedio)\W*",
    re.IGNORECASE,
)
_log = logging.getLogger("dispersal_lab")


class Record(NamedTuple):
    line: int
    fields: list[str]

    def is_summary(self) -> bool:
        return any(_SUMMARIES.fullmatch(field) for field in self.fields)


class Table(NamedTuple):
    name: str
    headings: list[str]  # empty if it has none
    records: list[Record]  # all of one width

    @property
    def width(self) -> int:
        return len(self.records[0].fields)

    def column(self, index: int) -> list[str]:
        return [record.fields[index] for record in self.records]

    def headed(self, words: Iterable[str]) -> list[int]:
        """Return the columns headed by any of these words, in the order of the words."""
        keys = [key_of(heading) for heading in self.headings]
        return [index for word in words for index, key in enumerate(keys) if key == word]

    def title(self, index: int) -> str:
        return shown(self.headings[index]) if self.headings else f"column {index + 1}"

    def without(self, summaries: list[Record]) -> "Table":
        for record in summaries:
            _log.warning("%s, line %d: a row of totals is left out.", self.name, record.line)
        if not (records := [record for record in self.records if record not in summaries]):
            raise InputError(f"{self.name} has only rows of totals. Add at least one other row.")
        return self._replace(records=records)


def key_of(heading: str) -> str:
    """Return a heading without its case, punctuation, or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[].*", "", heading.lower()))


def read_table(
    path: Path, is_headings: Callable[[list[str]], bool], needed: str, encoding: str | None = None
) -> Table:
    """Read a table below its headings, which `is_headings` knows by their keys, or without any."""
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path.name} is an old or locked Excel file. Save it as .xlsx or CSV.")
    sheets = _sheet_records(path) if start == b"PK\x03\x04" else {"": _text_records(path, encoding)}
    headed = {
        sheet: place
        for sheet, records in sheets.items()
        for place in [next((i for i, r in enumerate(records) if _heads(r, is_headings)), None)]
        if place is not None
    }
    if len(headed or sheets) > 1:
        names = " and ".join(map(shown, headed or sheets))
        raise InputError(f"{path.name} could be read from sheet {names}. Keep one, with {needed}.")
    if not headed:
        records = next(iter(sheets.values()), [])
        if not records or not any(is_finite(field) for field in records[0].fields):
            raise InputError(f"{path.name} needs {needed}.")
        return _rectangular(Table(path.name, [], records))
    [(sheet, place)] = headed.items()
    headings = sheets[sheet][place].fields
    records = [each for each in sheets[sheet][place + 1 :] if each.fields != headings]
    if not records:
        raise InputError(f"{path.name} has headings but no rows. Add at least one.")
    return _rectangular(Table(path.name, headings, records))


def is_finite(field: str) -> bool:
    value = number(field)
    return value is not None and abs(value) < float("inf")


def _heads(record: Record, is_headings: Callable[[list[str]], bool]) -> bool:
    return is_headings([key_of(field) for field in record.fields])


def _rectangular(table: Table) -> Table:
    widest = max(max(i for i, f in enumerate(r.fields, 1) if f) for r in table.records)
    width = len(table.headings) or widest
    for line, fields in table.records:
        if any(fields[width:]):
            raise InputError(
                f"{table.name}, line {line}: {shown(','.join(fields))} has more fields than there "
                "are headings. Give every column a heading. With decimal commas, separate the "
                "fields by semicolons."
            )
    padded = [Record(line, (fields + [""] * width)[:width]) for line, fields in table.records]
    return table._replace(records=padded)


def _text_records(path: Path, encoding: str | None) -> list[Record]:
    rows = [row for row in split_rows(read_text(path, encoding=encoding)) if not row.is_blank()]
    records = [Record(row.line, fields) for row in rows if any(fields := row.fields())]
    # R's write.table puts row names first, and leaves their heading out.
    if len(records) > 1 and all(
        (row.text[0] == '"' or row.fields()[0] == str(place))
        and len(row.fields()) == len(records[0].fields) + 1
        for place, row in enumerate(rows[1:], 1)
    ):
        records[0].fields.insert(0, "")
    return records


def _sheet_records(path: Path) -> dict[str, list[Record]]:
    return {
        title: records
        for title, rows in read_workbook(path).items()
        if (records := [Record(line, row) for line, row in enumerate(rows, 1) if any(row)])
    }


def check_computed(name: str, fields: Iterable[str]) -> None:
    """Refuse fields that are needed, but are formulas without a value."""
    for field in fields:
        if field.startswith(UNCOMPUTED):
            raise InputError(
                f"{name}: the cell {field.removeprefix(UNCOMPUTED)} is a formula with no saved "
                "value. Open the file in a spreadsheet program, recalculate it, and save it."
            )
