"""Workbooks are read as they look, or refused."""

import zipfile

import openpyxl
import pytest

from input_files import tiff
from model import InputError, read_landscape


def risks(*values, merge=None, beside=None):
    book = openpyxl.Workbook()
    book.active.append(["code", "class", "risk", "notes"])
    for code, risk in enumerate(values, 1):
        book.active.append([code, "good", risk, beside])
    if merge:
        book.active.merge_cells(merge)
    book.save("t.xlsx")
    return read()


def read():
    return read_landscape(tiff([[1.0, 2.0]]), classes="t.xlsx").fixed_risk.ravel().tolist()


def with_saved_value(value, recalculate):
    with zipfile.ZipFile("t.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile("t.xlsx", "w") as archive:
        for name, text in parts.items():
            text = (
                text.replace("<v />", "<v></v>")
                .replace("<v/>", "<v></v>")
                .replace("<v></v>", f"<v>{value}</v>")
            )
            archive.writestr(name, text if recalculate else text.replace('fullCalcOnLoad="1"', ""))


def test_merged_cells_all_hold_the_value():
    assert risks(0.25, None, merge="C2:C3") == [0.25, 0.25]


def test_a_formula_needs_its_value_only_where_it_is_used():
    assert risks(0.25, 0.5, beside="=1+1") == [0.25, 0.5]
    with pytest.raises(InputError, match=r"C3 is a formula.*spreadsheet program"):
        risks(0.25, "=1/2")
    with_saved_value(0.5, recalculate=False)
    assert read() == [0.25, 0.5]


def test_a_zero_that_stands_in_for_a_value_is_not_believed():
    with pytest.raises(InputError):
        risks(0.25, "=1/2")
    with_saved_value(0, recalculate=True)
    with pytest.raises(InputError, match="C3 is a formula"):
        read()
