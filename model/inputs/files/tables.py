"""Tables, from text or workbooks. Columns are told by what their headings mean, not by place."""

import logging
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from model.inputs.files.textfiles import number, plain, read_text, split_rows
from model.support.errors import InputError, import_extra, shown

MOST_UNPACKED_BYTES = 100_000_000
_MOST_CELLS = 2_000_000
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
            raise InputError(f"{self.name} has no rows but totals. Add at least one.")
        return self._replace(records=records)


def key_of(heading: str) -> str:
    """Return a heading without its case, punctuation, or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[].*", "", heading.lower()))


def read_table(path: Path, is_headings: Callable[[list[str]], bool], needed: str) -> Table:
    """Read a table below its headings, which `is_headings` knows by their keys, or without any."""
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path.name} is an old or locked Excel file. Save it as .xlsx or CSV.")
    sheets = _workbook_sheets(path) if start == b"PK\x03\x04" else {"": _text_records(path)}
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
                "are headings. Head every column; with decimal commas, separate "
                "fields by semicolons."
            )
    padded = [Record(line, (fields + [""] * width)[:width]) for line, fields in table.records]
    return table._replace(records=padded)


def _text_records(path: Path) -> list[Record]:
    rows = [row for row in split_rows(read_text(path)) if not row.is_blank()]
    records = [Record(row.line, fields) for row in rows if any(fields := row.fields())]
    # R's write.table puts row names first, and leaves their heading out.
    if len(records) > 1 and all(
        (row.text[0] == '"' or row.fields()[0] == str(place))
        and len(row.fields()) == len(records[0].fields) + 1
        for place, row in enumerate(rows[1:], 1)
    ):
        records[0].fields.insert(0, "")
    return records


def _workbook_sheets(path: Path) -> dict[str, list[Record]]:
    openpyxl = import_extra("openpyxl", "maps", "Reading a workbook")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{path.name} unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB. Save only "
                    "the table that is needed."
                )
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            visible = (each for each in book.worksheets if each.sheet_state == "visible")
            return {each.title: rows for each in visible if (rows := _sheet_records(path, each))}
    except InputError:
        raise
    except Exception as error:  # The library has no error of its own for a damaged workbook.
        raise InputError(
            f"{path.name} is an archive, or a damaged workbook. Give the table as CSV or .xlsx."
        ) from error


def _sheet_records(path: Path, sheet: Any) -> list[Record]:
    sheet.reset_dimensions()  # Some programs declare too few rows.
    records, cells = [], 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if (cells := cells + len(values) + 1) > _MOST_CELLS:
            raise InputError(f"{path.name} has over {_MOST_CELLS:,} cells in a sheet. Trim it.")
        fields = ["" if value is None else " ".join(plain(str(value)).split()) for value in values]
        if any(fields):
            records.append(Record(line, fields))
    return records
