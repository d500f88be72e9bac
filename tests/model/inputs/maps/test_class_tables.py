"""Class tables, as ecologists' tools write them."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

from input_files import saved, tiff
from model import InputError, read_landscape


def classed(table, values=(10, 20, 30), dtype=np.uint8):
    name = saved(table) if isinstance(table, str) else table
    return read_landscape(tiff(np.array([values], dtype)), classes=name).strata[:, 0].tolist()


@pytest.mark.parametrize(
    "table",
    [
        "code,class\n10,3\n20,2\n30,1\n",
        "is,becomes\n10,3\n20,2.0\n30,1\n40,0\n",
        "10 3\n20 2\n30 1\n",
        "from,to,becomes\n-Inf,15,3\n15,25,2\n25,Inf,1\n",
        "Minimum;Maximum;Value\n;19;3\n20;29;2\n30;;1\n",
        "0 15 3\n15 25 2\n25 99 1\n",
        "OID,Value,Count,Class,Habitat\n0,10,4,1,good\n1,20,4,2,medium\n2,30,4,3,bad\n,Total,12,,\n",
        "Value,CODE,Label,for lynx\n10,311,Wood,good\n20,231,Meadow,medium\n30,111,Town,bad\n",
    ],
)
def test_class_tables(table):
    assert classed(table) == [3, 2, 1]


def test_where_ranges_meet_the_lower_has_the_value_and_it_is_said(caplog):
    assert classed(
        "from,to,class\n0,0.3,1\n0.3,0.7,2\n0.7,1,3\n", (0, 0.3, 0.7, 1), np.float32
    ) == [1, 1, 2, 3]
    assert "exactly 0.3, 0.7 go with the range below" in caplog.text


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("code,class,habitat\n10,bad,good\n20,bad,bad\n30,bad,bad\n", "can be read with"),
        ("code,value,class\n10,30,bad\n20,20,medium\n30,10,good\n", "can be read with"),
        ("code,class\n10,0\n20,1\n30,2\n", "barrier or bad"),
        ("from,to,class\n0,25,bad\n15,99,good\n", "overlaps"),
        ("from,to,class\n0,15,bad\n25,99,good\n", "the value 20"),
        ("code,class\n10,4\n", "not a class"),
        ("code,class,risk (per year)\n10,bad,0.2\n", "in one step"),
    ],
)
def test_class_tables_that_are_in_doubt_are_refused(table, words):
    with pytest.raises(InputError, match=words):
        classed(table)


def test_workbooks_and_the_worldcover_preset():
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title in ("lynx", "hare"):
        sheet = book.create_sheet(title)
        for row in (["Code", "Class"], [10, "good"], [20, 2], ["30", "bad"]):
            sheet.append(row)
        book.save(f"{title}.xlsx")
    assert classed(Path("lynx.xlsx")) == [3, 2, 1]
    with pytest.raises(InputError, match="sheet 'lynx' and 'hare'"):
        classed(Path("hare.xlsx"))
    habitat = read_landscape(tiff(np.uint8([[10, 40, 50, 80]])), classes="worldcover")
    assert habitat.strata[:, 0].tolist() == [3, 2, 1, 0]


def test_ranges_with_thousands_separators(caplog):
    heights = (500, 1500, 2500), np.int16
    assert classed("from;to;class\n0;1.000;3\n1.000;2.000,5;2\n2.000,5;;1", *heights) == [3, 2, 1]
    assert classed("from;to;class\n0,250;1,500;3\n1,500;;2", *heights) == [2, 2, 2]
    assert "thousands" not in caplog.text
    classed('from,to,class\n0,"1,000",good\n"1,000",,bad', *heights)
    assert "1,000 is read as 1. If it means 1000" in caplog.text


def test_an_empty_list_is_no_pair_of_thresholds():
    with pytest.raises(InputError, match="two rising thresholds"):
        classed([])
