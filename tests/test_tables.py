"""Sites, class tables and text grids, as ecologists' tools write them."""

import json
import struct
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import rasterio
from helpers import recording_mock
from hypothesis import given, settings
from hypothesis import strategies as st
from rasterio.warp import transform

from dispersal_lab import run
from model import InputError, read_landscape
from model.inputs.habitat_map import north_up
from model.setup import make_setup

UTM = "EPSG:32633"
CELLS = {"hill": (2, 2), "=förd": (9, 8)}


def tiff(values=None, crs=UTM, place=(100, 0, 500_000, 0, -100, 5_201_000)):
    values = np.full((10, 12), 2, np.uint8) if values is None else values
    shape = {"count": 1, "height": len(values), "width": values.shape[1], "dtype": values.dtype}
    with rasterio.open("a.tif", "w", crs=crs, transform=rasterio.Affine(*place), **shape) as file:
        file.write(values, 1)
    return "a.tif"


def coordinates(cells, crs=UTM):
    x, y = (np.array(list(cells.values())) * 100 + [500_050, 5_200_050]).T
    return np.array(transform(UTM, crs, x, y))


def found(given, option="site_coordinates", **map_options):
    setup = make_setup({"landscape": tiff(**map_options), option: given})
    return dict(zip(setup.site_names, setup.sites, strict=True))


def saved(text, name="t.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def gis_file(name, cells, crs):
    Path(name).unlink(missing_ok=True)
    driver = "KML" if name.endswith("kml") else None
    points = np.array([struct.pack("<BIdd", 1, 1, *xy) for xy in coordinates(cells, crs).T], object)
    names = [np.array(list(cells), object)]
    pyogrio.raw.write(name, points, names, ["name"], crs=crs, geometry_type="Point", driver=driver)
    return name


HEADINGS = [
    *(
        (pair, UTM)
        for pair in (
            "x y",
            "coords.x1 coords.x2",
            "utm-easting utm-northing",
            "UTM_E UTM_N",
            "POINT_X POINT_Y",
        )
    ),
    *(
        (pair, "EPSG:4326")
        for pair in (
            "lon lat",
            "location-long location-lat",
            "decimalLongitude decimalLatitude",
            "Longitude(°) Latitude(°)",
            "X Y",
        )
    ),
]
SITE_LISTS = st.lists(st.tuples(st.integers(0, 11), st.integers(0, 9)), min_size=1, max_size=4).map(
    lambda cells: {f"é, {place}": cell for place, cell in enumerate(cells)}
)


@settings(max_examples=80)
@given(
    SITE_LISTS,
    st.sampled_from(HEADINGS),
    st.permutations(range(4)),
    st.sampled_from(["csv", "csv2", "utf16", "xlsx", "r", "total"]),
)
def test_a_table_of_sites_reads_back(cells, headed, order, form):
    columns = {"name": list(cells), "elevation": range(len(cells))}
    table = pd.DataFrame(
        columns | dict(zip(headed[0].split(), coordinates(cells, headed[1]), strict=True))
    )
    table, name = table.iloc[:, order], "s.xlsx" if form == "xlsx" else "s.csv"
    if form == "r" and "X" not in table:
        table.insert(0, "X", range(1, len(table) + 1))
    if form == "total":
        table = pd.concat([table, pd.DataFrame([table.sum()]).assign(name="Total")])
    if form == "xlsx":
        table.to_excel(name, index=False, startrow=2, startcol=1)
    else:
        options = {
            "csv2": {"sep": ";", "decimal": ","},
            "utf16": {"sep": "\t", "encoding": "utf-16"},
        }
        table.to_csv(name, index=False, **options.get(form, {}))
    assert found(name) == cells


@settings(max_examples=25)
@given(
    SITE_LISTS,
    st.sampled_from(
        [
            ("geojson", UTM),
            ("geojson", "EPSG:4326"),
            ("gpkg", "EPSG:3035"),
            ("shp", "EPSG:3857"),
            ("shp", "EPSG:4326"),
            ("kml", "EPSG:4326"),
            ("gpx", "EPSG:4326"),
        ]
    ),
)
def test_gis_points_read_back(cells, form):
    assert found(gis_file(f"s.{form[0]}", cells, form[1])) == cells


def test_a_zipped_shapefile():
    gis_file("s.shp", CELLS, "EPSG:3035")
    with zipfile.ZipFile("s.zip", "w") as archive:
        for part in ("shp", "shx", "dbf", "prj", "cpg"):
            archive.write(f"s.{part}", f"export/S.{part.upper()}")
    assert found("s.zip") == CELLS


@pytest.mark.parametrize(
    "given",
    [
        "15.00328,46.95578",
        "46.95578,15.00328",
        "lat;lon\n46°57'20.8\"N;15°00'11.8\"E\n",
        "7 500250 5200250\n",
        "500250,5200250,7\n",
        "x,y,lon,lat\n500250,5200250,15.00328,46.95578\n",
        "lon,lat\n500250,5200250\n",
        "utm-easting,utm-northing,utm-zone\n500250,5200250,33N\n",
        "easting,northing,zone\n{:.0f},{:.0f},32T\n".format(
            *coordinates({"": (2, 2)}, "EPSG:32632")[:, 0]
        ),
    ],
)
def test_one_site_in_many_ways(given):
    assert list(found(saved(given) if "\n" in given else given).values()) == [(2, 2)]


def test_the_maps_corners_are_on_it():
    assert list(found("500000,5201000;501200,5200000").values()) == [(0, 9), (11, 0)]


def test_rs_row_numbers_are_not_x():
    assert found(saved('"X","x","y"\n1,9,2\n2,10,7\n'), "sites") == {"1": (9, 2), "2": (10, 7)}
    assert found(saved("X,Y\n1,9\n2,3\n"), "sites") == {"1": (1, 9), "2": (2, 3)}


@pytest.mark.parametrize(
    ("text", "option", "words"),
    [
        ("1 8 2\n2 3 7\n", "sites", "can be read from column 1 and column 2, or"),
        ("x,x,y\n1,2,3\n", "sites", "can be read from"),
        ("lon,lat\n1,2\n", "sites", "--site-coordinates"),
        ("name,x,y\na,1,2\nb,3,4\nTotal,9,9\n", "sites", "site or a row of totals"),
        ("x,y,lon,lat\n500950,5200850,15.00328,46.95578\n", "site_coordinates", "can be read from"),
        ("lon,lat\n15.00328,46.95578\n0,0\n", "site_coordinates", r"line 3 \(0, 0\).*off the map"),
        ("lon,lat\n15.00328,\n", "site_coordinates", "line 2"),
    ],
)
def test_sites_that_are_in_doubt_are_refused(text, option, words):
    with pytest.raises(InputError, match=words):
        found(saved(text), option)


def test_degrees_need_the_maps_crs():
    with pytest.raises(InputError, match=r"\.prj"):
        found(saved("lon,lat\n15,47\n"), crs=None)


def test_names_are_kept_in_the_folder():
    run(landscape=tiff(), sites=CELLS, steps=2, animats=2, out="r")
    run("r/design.toml", out="again")
    assert json.loads(Path("again/study.json").read_text())["site_names"] == list(CELLS)
    assert list(found(saved("name,x,y\na,1,1\na,2,2\n,3,4\n"), "sites")) == ["a (1)", "a (2)", "3"]


def test_a_file_of_points_cannot_lead_elsewhere():
    with recording_mock() as (mock, asked):
        address = f"{mock}/s.geojson"
        vrt = f"<OGRVRTDataSource><OGRVRTLayer name='s'><SrcDataSource>{address}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
        linked = {
            "type": "Point",
            "coordinates": [1, 1],
            "crs": {"type": "link", "properties": {"href": address}},
        }
        for text in (f"<?xml version='1.0'?>{vrt}", f"<kml>{vrt}</kml>", json.dumps(linked)):
            with pytest.raises(InputError, match="refers to other files"):
                found(saved(text, "s.kml"))
    assert asked == []


@pytest.mark.parametrize("member", ["[Content_Types].xml", "s.kml"])
def test_an_archive_that_unpacks_too_far_is_refused(member):
    with zipfile.ZipFile("s.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(member, bytes(100_000_001))
    with pytest.raises(InputError, match="over 100 MB"):
        found("s.zip")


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


MAPS = st.tuples(st.integers(4, 7), st.integers(4, 7), st.integers(0, 999)).map(
    lambda each: np.random.default_rng(each[2]).integers(1, 4, each[:2])
)


def labelled(rows, y="lat", x="lon"):
    index = pd.Index(47.95 - 0.1 * np.arange(len(rows)), name=y)
    return pd.DataFrame(
        rows, index, pd.Index(15.05 + 0.1 * np.arange(rows.shape[1]), name=x)
    ).round(2)


@given(
    MAPS,
    st.sampled_from(["lat", "y", "Northing", None]),
    st.sampled_from(
        ["as is", "south first", "east first", "turned", "label last", "no headings", "corner 0"]
    ),
)
def test_a_labelled_grid_reads_back_north_up(rows, heading, form):
    table = labelled(rows, heading)
    if form == "label last":
        text = (
            table[::-1]
            .set_axis([f"V{n}" for n in range(rows.shape[1])], axis=1)
            .assign(lat=table.index[::-1])
            .to_csv(index=False)
        )
    elif form == "corner 0":
        text = table[::-1].rename_axis("0").to_csv()
    else:
        forms = {"as is": table, "east first": table.iloc[:, ::-1], "turned": table.T}
        text = forms.get(form, table[::-1]).to_csv(header=form != "no headings")
    assert north_up(read_landscape(saved(text)).strata).tolist() == rows.tolist()


@given(
    MAPS,
    st.sampled_from([False, ["lon", "lat", "v"], ["Y", "X", "v"], ["V1", "V2", "V3"]]),
    st.booleans(),
    st.sampled_from(["whole", "shuffled", "gaps"]),
)
def test_a_list_of_points_is_not_a_map(rows, header, index, form):
    points = labelled(rows).stack().reset_index()
    forms = {"shuffled": points.sample(frac=1, random_state=1), "gaps": points.drop([1, 7])}
    text = forms.get(form, points).to_csv(header=header, index=index)
    with pytest.raises(InputError, match="lists points"):
        read_landscape(saved(text), classes="terciles")


@given(st.integers(3, 8), st.integers(4, 30), st.integers(0, 999))
def test_a_narrow_map_is_not_a_list_of_points(width, height, seed):
    values = np.random.default_rng(seed).random((height, width)).round(3)
    text = pd.DataFrame(values).to_csv(header=False, index=False)
    assert read_landscape(saved(text), classes="terciles").strata.shape == (width, height)


@pytest.mark.parametrize("labels", [(500015, 500045, 500075), (-77.5, -77.25, -77), (600, 630)])
@pytest.mark.parametrize("line", ["row", "column"])
def test_two_or_three_bare_coordinates_are_not_cells(labels, line):
    cells = np.array([[1, 3, 2], [3, 3, 1], [2, 1, 1], [1, 1, 3], [2, 3, 3]])[:, : len(labels)]
    table = pd.DataFrame([labels, *cells])
    if line == "column":
        table, cells = table.T[::-1], cells.T[::-1]
    habitat = read_landscape(saved(table.to_csv(header=False, index=False)))
    assert north_up(habitat.strata).tolist() == cells.tolist()
    assert "taken as labels" in habitat.warnings[0]


def test_rounded_coordinates_label_a_grid():
    habitat = read_landscape(saved("lat,10.08,10.17\n47.08,1,2\n47.17,3,3\n47.25,2,1"))
    assert north_up(habitat.strata).tolist() == [[2, 1], [3, 3], [1, 2]]


def test_what_a_grid_leaves_in_doubt_is_said():
    for text in (
        "lat,1.5,2.5,3.5,4.5,\n9,1,2,3,1,\n8,3,3,1,2,\n",
        ",5.5,6.5,7.5,8.5\n,1,2,3,1\n,3,3,1,2\n",
    ):
        assert read_landscape(saved(text)).cell_counts[1:] == [3, 2, 3]
    assert "shifts the y of every site" in read_landscape(saved("1,3,2\n3,3,1\n,,\n")).warnings[0]
    assert (
        "first row is taken as north" in read_landscape(saved("y,a,b\n0,1,1\n1,3,3\n")).warnings[0]
    )
    with pytest.raises(InputError, match="totals"):
        read_landscape(saved(",a,b\nn,1,1\ns,1,2\nTotal,2,3\n"))


@pytest.mark.parametrize("mark", [",", "\t"])
@pytest.mark.parametrize("notes", [('"', '"'), ('"Big wood', 'Old" oak'), ("", '"')])
def test_a_stray_quote_swallows_no_row(mark, notes):
    rows = zip(CELLS, notes, *coordinates(CELLS), strict=True)
    lines = [mark.join(map(str, row)) for row in [("name", "note", "x", "y"), *rows]]
    assert found(saved("\n".join(lines))) == CELLS


@pytest.mark.parametrize(
    "text",
    [
        "LATITUDE,N/S,LONGITUDE,E/W\n51.55,N,0.35,W",
        "Latitude (N),Longitude (W)\n51.55,0.35",
        "lat_N,lon_W\n51.55,0.35",
        "lat,lon,aspect\n51.55,-0.35,E",
        "x,y,epsg\n-38961.8,6719165,3857",
    ],
)
def test_a_hemisphere_or_a_crs_beside_the_numbers_is_heeded(text):
    about = {"crs": "EPSG:4326", "place": (0.1, 0, -0.6, 0, -0.1, 52)}
    assert list(found(saved(text), **about).values()) == [(2, 5)]


def test_rows_that_are_flagged_as_unusable_get_a_warning(caplog):
    found(saved("x,y,occurrenceStatus\n500050,5200050,ABSENT\n500150,5200050,PRESENT"))
    assert "1 of its rows record an absence" in caplog.text


@pytest.mark.parametrize(
    "labels", ["45N 46N 47N", "y100 y200 y300", '"(45,46]" "(46,47]" "(47,48]"']
)
def test_rising_labels_in_any_spelling_turn_the_grid(labels):
    rows = [f"{label},{value},{value},2" for value, label in enumerate(labels.split(), 1)]
    habitat = read_landscape(saved("\n".join(["lat,9E,10E,11E", *rows])))
    assert north_up(habitat.strata)[:, 0].tolist() == [3, 2, 1]


def test_a_short_scattered_list_of_points_is_no_map():
    text = "505 1015 .1\n535 1015 .5\n515 1005 .9\n525 1025 .9\n545 1035 .2\n565 1005 .2"
    with pytest.raises(InputError, match="lists points"):
        read_landscape(saved(text), classes="0.3,0.7")
