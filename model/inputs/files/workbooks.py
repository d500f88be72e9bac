"""Workbooks, read as they look in a spreadsheet program."""

import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from model.inputs.files.textfiles import number, plain
from model.support.errors import InputError, import_extra

MOST_UNPACKED_BYTES = 100_000_000
UNCOMPUTED = "=a formula in cell "
"""With the cell's name, this stands for a formula whose value was not saved."""

_MOST_CELLS = 2_000_000
_OTHER_KINDS = {"mimetype", "Index/Document.iwa", "xl/workbook.bin"}  # .ods, .numbers and .xlsb


def is_workbook(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return bool({"[Content_Types].xml", *_OTHER_KINDS} & set(archive.namelist()))


def read_workbook(path: Path) -> dict[str, list[list[str]]]:
    """Return the rows of each visible sheet."""
    try:
        with zipfile.ZipFile(path) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if _OTHER_KINDS & set(archive.namelist()):
                raise InputError(f"{path.name} is not an .xlsx workbook. Save it as .xlsx or CSV.")
            if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{path.name} unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB. Save only "
                    "the table that is needed."
                )
            return _sheets(path, archive)
    except InputError:
        raise
    except Exception as error:  # The library has no error of its own for a damaged workbook.
        raise InputError(
            f"{path.name} is an archive, or a damaged workbook. Give the table as CSV or .xlsx."
        ) from error


def _sheets(path: Path, archive: zipfile.ZipFile) -> dict[str, list[list[str]]]:
    openpyxl, sheets = import_extra("openpyxl", "maps", "Reading a workbook"), {}
    with path.open("rb") as one, path.open("rb") as other:
        values, formulas = (
            openpyxl.load_workbook(file, read_only=True, data_only=file is one, keep_links=False)
            for file in (one, other)
        )
        # A program that cannot calculate saves 0 for each formula, and asks Excel to do it.
        has_zeros = b'fullCalcOnLoad="1"' in b"".join(
            archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")
        )
        for sheet in (each for each in values.worksheets if each.sheet_state == "visible"):
            rows = sheets[sheet.title] = _rows(path, sheet, formulas[sheet.title], has_zeros)
            text = archive.read(sheet._worksheet_path)  # noqa: SLF001 (Read-only sheets hide merges.)
            for merged in re.findall(rb"mergeCell\s+ref=[\"']([A-Z\d:]+)", text):
                _fill_merged(rows, *openpyxl.utils.range_boundaries(merged.decode()))
    return sheets


def _rows(path: Path, values: Any, formulas: Any, has_zeros: bool) -> list[list[str]]:
    def field(cell: Any, written: Any) -> str:
        is_missing = cell.value is None and cell.data_type != "str"
        if written.data_type == "f" and (is_missing or (has_zeros and cell.value == 0)):
            return UNCOMPUTED + written.coordinate
        return "" if cell.value is None else " ".join(plain(str(cell.value)).split())

    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Some programs declare too few rows.
    rows, cells = [], 0
    for row, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        if (cells := cells + len(row) + 1) > _MOST_CELLS:
            raise InputError(
                f"{path.name} has over {_MOST_CELLS:,} cells in a sheet. Save only the table that "
                "is needed."
            )
        rows.append(list(map(field, row, written)))
    return rows


def _fill_merged(rows: list[list[str]], left: int, top: int, right: int, bottom: int) -> None:
    """Give each merged cell the value. Text is not spread sideways, since it may be a title."""
    if top > len(rows) or left > len(rows[top - 1]):
        return
    value = rows[top - 1][left - 1]
    widest = max(map(len, rows[: top + 50]))
    right = left if number(value) is None else min(right, widest)
    for row in rows[top - 1 : bottom]:
        if any(row):
            row += [""] * (right - len(row))
            row[left - 1 : right] = [value] * (right - left + 1)
