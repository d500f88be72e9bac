"""Release sites, as ecologists' tools write them."""

import json
import struct
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rasterio.warp import transform

from dispersal_lab import run
from helpers import recording_mock
from input_files import QUICK, UTM, saved, tiff
from model import InputError
from model.options import make_setup

CELLS = {"hill": (2, 2), "=förd": (9, 8)}


def coordinates(cells, crs=UTM):
    x, y = (np.array(list(cells.values())) * 100 + [500_050, 5_200_050]).T
    return np.array(transform(UTM, crs, x, y))


def found(given, option="site_coordinates", **map_options):
    setup = make_setup({"landscape": tiff(**map_options), option: given})
    return dict(zip(setup.site_names, setup.sites, strict=True))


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
    run(landscape=tiff(), sites=CELLS, steps=2, animats=2, out="r", **QUICK)
    run("r/design.toml", out="again", rasters=False)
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
def test_a_hemisphere_or_a_crs_beside_the_numbers_is_used(text):
    about = {"crs": "EPSG:4326", "place": (0.1, 0, -0.6, 0, -0.1, 52)}
    assert list(found(saved(text), **about).values()) == [(2, 5)]


def test_rows_that_are_flagged_as_unusable_get_a_warning(caplog):
    found(saved("x,y,occurrenceStatus\n500050,5200050,ABSENT\n500150,5200050,PRESENT"))
    assert "1 of its rows record an absence" in caplog.text
