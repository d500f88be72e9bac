"""Files as people save them. Each must read like the clean one."""

import io
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from input_files import tiff, write_grid
from model import InputError, read_landscape
from model.inputs.maps.habitat_map import north_up

ROWS = [[3, 3, 2, 1], [2, 0, 1, 1], [1, 2, 2, 3]]
HEADER = "ncols 4\nnrows 3\nxllcorner 1000\nyllcorner 2000\ncellsize 10\nNODATA_value -9999\n"
BODY = "3 3 2 1\n2 -9999 1 1\n1 2 2 3\n"
ASCII = HEADER + BODY
CSV = "3,3,2,1\n2,NA,1,1\n1,2,2,3\n"
FRAME = pd.read_csv(io.StringIO(CSV), header=None)


def read(content, name="map.txt", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_landscape(name, **options)


def rows_of(habitat):
    return north_up(habitat.strata).tolist()


write_tiff = partial(tiff, name="map.tif", crs=None, place=(10, 0, 1000, 0, -10, 2030))
ASCII_FORMS = {
    "clean": ASCII,
    "upper case": ASCII.upper(),
    "centres": ASCII.replace("xllcorner 1000", "XLLCenter 1005").replace(
        "yllcorner 2000", "yllcenter 2005"
    ),
    "dx and dy": ASCII.replace("cellsize 10", "dx 10\ndy 10"),
    "no NODATA line": ASCII.replace("NODATA_value -9999\n", ""),
    "NODATA -999": ASCII.replace("-9999", "-999"),
    "NODATA nan": ASCII.replace("-9999", "nan"),
    "NODATA 0": ASCII.replace("-9999", "0"),
    "beyond float32": ASCII.replace("-9999", "-1.7976931348623157e+308"),
    "rounded float32 limit": HEADER.replace("-9999", "-3.4028234663852886e+38")
    + BODY.replace("-9999", "-3.4e38"),
    "nan under another NODATA": HEADER + BODY.replace("-9999", "NaN"),
    "long decimals": HEADER + BODY.replace(" ", ".000000000000000000 "),
    "decimal commas": HEADER.replace("size 10", "size 10,0") + BODY.replace(" ", ",0 "),
    "CRLF and BOM": "\ufeff" + ASCII.replace("\n", " \r\n"),
    "UTF-16": ASCII.encode("utf-16"),
    "tabs": ASCII.replace(" ", "\t"),
    "wrapped rows": HEADER + BODY.replace(" ", "\n"),
    "trailing empty rows": ASCII + "\n \n\n",
}


@pytest.mark.parametrize("form", ASCII_FORMS)
def test_ascii_grids(form):
    habitat = read(ASCII_FORMS[form])
    place = habitat.georeference
    assert rows_of(habitat) == ROWS
    assert (place.west, place.north, place.cell_width, place.cell_height) == (1000, 2030, 10, 10)


GRID_FORMS = {
    "commas": CSV,
    "comma and space": CSV.replace(",", ", "),
    "empty cell": CSV.replace("NA", ""),
    "semicolons with decimal commas": "3,0;3,0;2,0;1\n2,0;;1,0;1\n1,0;2,0;2,0;3\n",
    "tabs": CSV.replace(",", "\t").replace("NA", ""),
    "spaces": CSV.replace(",", "   "),
    "UTF-16": CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "BOM": "\ufeff" + CSV,
    "old Mac line ends": CSV.replace("\n", "\r"),
    "trailing empty rows": CSV + ",,,\n,,,\n\n",
    "trailing commas": CSV.replace("\n", ",\n"),
    "title": "My study area\n\n" + CSV,
    "title in a spreadsheet": "My study area,,,\n,,,\n" + CSV,
    "pandas": FRAME.to_csv(),
    "pandas without index": FRAME.to_csv(index=False),
    "pandas without header": FRAME.to_csv(header=False),
    "pandas twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(index=False),
    "coordinates as labels": ",10,20,30,40\n90,3,3,2,1\n80,2,,1,1\n70,1,2,2,3\n",
    "R write.csv": '"","V1","V2","V3","V4"\n"1",3,3,2,1\n"2",2,NA,1,1\n"3",1,2,2,3\n',
    "R write.csv without row names": '"V1","V2","V3","V4"\n' + CSV,
    "R write.csv2": '"";"V1";"V2";"V3";"V4"\n"1";3;3;2;1\n"2";2;NA;1;1\n"3";1;2;2;3\n',
    "R write.table": '"V1" "V2" "V3" "V4"\n"1" 3 3 2 1\n"2" 2 NA 1 1\n"3" 1 2 2 3\n',
    "named rows": "name,a,b,c,d\nn,3,3,2,1\nm,2,NA,1,1\ns,1,2,2,3\n",
}


@pytest.mark.parametrize("form", GRID_FORMS)
def test_text_grids(form):
    assert rows_of(read(GRID_FORMS[form])) == ROWS


@given(
    st.integers(1, 5).flatmap(
        lambda n: st.lists(
            st.lists(st.integers(1, 3), min_size=n, max_size=n), min_size=1, max_size=5
        )
    ),
    st.sampled_from(",; \t"),
)
def test_a_plain_grid_is_never_mistaken_for_labels(rows, delimiter):
    assert rows_of(read("\n".join(delimiter.join(map(str, row)) for row in rows))) == rows


def test_a_gradient_is_not_labels():
    text = pd.DataFrame(np.arange(36).reshape(6, 6)).to_csv(header=False, index=False)
    assert read(text, classes="terciles").cell_counts == [0, 12, 12, 12]


@pytest.mark.parametrize(
    ("dtype", "nodata", "cell"),
    [("uint8", 255, 255), ("int16", -999, -999), ("float32", np.nan, np.nan), ("float32", -9999, np.nan),
     ("float32", None, np.nan), ("float64", -1.7e308, -1.7e308), ("float32", None, -3.4e38)],
)  # fmt: skip
def test_geotiff_nodata(dtype, nodata, cell):
    values = np.where(ROWS, ROWS, cell).astype(dtype)
    assert rows_of(read_landscape(write_tiff(values, nodata=nodata))) == ROWS


def test_a_south_up_geotiff_is_turned_north_up():
    habitat = read_landscape(
        write_tiff(np.uint8(ROWS)[::-1], place=(10, 0, 1000, 0, 10, 2000), nodata=0)
    )
    assert rows_of(habitat) == ROWS
    assert habitat.georeference.north == 2030
    assert habitat.strata[0, 2] == 3, "the north-west cell has x = 0 and the highest y"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        (HEADER, "truncated"),
        (ASCII[:-6], "truncated"),
        (ASCII + "1 1 1 1\n", "longer than its header"),
        (ASCII.replace("2 -9999 1", "2 1"), "unequal length: line 8"),
        (ASCII.replace("cellsize 10\n", ""), "no cellsize"),
        (ASCII.replace("cellsize 10", "cellsize 0"), "cellsize cannot be"),
        (ASCII.replace("1 2 2 3", "1 2 x 3"), "line 9: 'x' is not a number"),
        (
            ASCII.replace("ncols 4", "ncols 90000").replace("nrows 3", "nrows 90000"),
            "over the limit",
        ),
        (ASCII.replace("ncols 4", "ncols 6000").replace("nrows 3", "nrows 6000"), "--coarsen 2"),
        (CSV.replace("2,NA,", "2,"), "unequal length: line 2"),
        (CSV.replace("3,3,2,1", "3,x,2,1"), "line 1: 'x'"),
        (CSV.replace("3,3,2,1", "x,3,2,1"), "line 1: 'x'"),
        (CSV.replace("3,3,2,1", "#DIV/0!,3,2,1"), "line 1: '#DIV/0!'"),
        ("NA,NA\nNA,NA\n", "NODATA"),
        ("x,y,z\n1,1,2\n1,2,3\n", "lists points"),
        ("5,7\n9,5\n", "5, 7, 9.*--classes terciles"),
        (b"\x89PNG\r\n\x1a\n\0\0", "Convert it to GeoTIFF"),
        (b"II*\0garbage", "damaged"),
        (
            '<VRTDataset rasterXSize="4">\n<SourceFilename>other.tif</SourceFilename>\n</VRTDataset>',
            "Convert it to GeoTIFF",
        ),
    ],
)
def test_faults_are_named(content, words):
    with pytest.raises(InputError, match=words):
        read(content, "map.tif")


def test_geotiff_faults_are_named():
    with pytest.raises(InputError, match="3 bands"):
        read_landscape(write_tiff(np.ones((3, 2, 2), np.uint8)))
    with pytest.raises(InputError, match="rotated"):
        read_landscape(write_tiff(np.ones((2, 2), np.uint8), place=(10, 1, 0, 1, -10, 0)))
    whole = Path(write_tiff(np.ones((200, 200), np.uint8))).read_bytes()
    with pytest.raises(InputError, match="truncated"):
        read(whole[:9000])
    with pytest.raises(InputError, match="local file"):
        read_landscape("/vsimem/map.tif")


def test_warnings():
    assert read(ASCII).warnings == ()
    assert "not square" in read(ASCII.replace("cellsize 10", "dx 10\ndy 20")).warnings[0]
    degrees = write_tiff(np.ones((2, 2), np.uint8), place=(1, 0, 10, 0, -1, 50), crs="EPSG:4326")
    assert "degrees" in read_landscape(degrees).warnings[0]
    assert "-999 is read as a value" in read("-999;1\n5;2", classes="terciles").warnings[0]


@pytest.mark.parametrize(
    ("values", "options", "expected"),
    [
        ("9 1 5 2 8 4", {"classes": "Terciles"}, [3, 1, 2, 1, 3, 2]),
        ("0 0 0 0 0 0 0 5 9", {"classes": "terciles"}, [1] * 7 + [2, 3]),
        ("1 5 9 9 9 9 9 9 9", {"classes": "terciles"}, [1, 2] + [3] * 7),
        ("4 7 7 4", {"classes": "terciles"}, [1, 3, 3, 1]),
        ("0.1 0.2 0.5 0.6", {"classes": "0.2,0.6"}, [1, 2, 2, 3]),
        ("0.1 0.2 0.5 0.6", {"classes": (0.2, 0.6), "invert": True}, [3, 2, 2, 1]),
        ("11 22 82 41", {"classes": "NLCD"}, [0, 1, 2, 3]),
        ("41 2 12 23 512 311", {"classes": "corine"}, [0, 1, 2, 3, 0, 3]),
    ],
)
def test_class_rules(values, options, expected):
    assert rows_of(read(values, **options)) == [expected]


def test_a_threshold_meets_a_float32_value():
    assert rows_of(read_landscape(write_tiff(np.float32([[0.7]])), classes="0.1,0.7")) == [[3]]


@pytest.mark.parametrize(
    "table",
    [
        "code,class,energy\n5,good,7\n6,barrier,\n7,bad,\n",
        "\ufeffName;Class;Code;Energy\r\nwood;Good;5;7,0\r\nlake;BARRIER;6;\r\nfield; bad ;7;NA\r\n;;;\r\n",
        'note,code,class,energy\n"two\nlines",5,good,7\n#2,6,barrier,\n,7,bad,\n',
        "5\tgood\t7\n6\tbarrier\n7\tbad\n",
        '"code" "class" "energy"\n"1" 5 "good" 7\n"2" 6 "barrier" NA\n"3" 7 "bad" NA\n',
    ],
)
def test_class_tables(table):
    Path("table.csv").write_bytes(table.encode())
    habitat = read("5 6 7 5", classes="table.csv")
    assert rows_of(habitat) == [[3, 0, 1, 3]]
    assert habitat.fixed_quality.ravel().tolist() == [7, -1, -1, 7]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("code,class\n5,good\n", "value 6, which table.csv does not list"),
        ("code,class\n5,god\n", "line 2.*Did you mean 'good'"),
        ("code,class\n5,good\n5,bad\n", "listed twice"),
        ("code,class,energy\n5,good,-1\n", "line 2: energy must be"),
        ('code,class,energy\n5,good,"1,000"\n', "no point or comma"),
        ("a,b\n5,good\n", "headed code and class"),
    ],
)
def test_class_table_faults(table, words):
    Path("table.csv").write_text(table)
    with pytest.raises(InputError, match=words):
        read("5 6 5", classes="table.csv")


def test_coarsening_takes_the_commonest_stratum_from_the_north_west():
    rows = [[3, 3, 0, 0, 1], [3, 1, 0, 2, 1], [0, 2, 1, 2, 3]]
    assert rows_of(read_landscape(write_grid(Path("m.csv"), rows), coarsen=2)) == [
        [3, 0, 1],
        [2, 1, 3],
    ]
    place = read(ASCII, coarsen=2).georeference
    assert (place.west, place.north, place.cell_width) == (1000, 2030, 20)
