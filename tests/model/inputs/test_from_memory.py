"""Objects give the same runs as the same data in a file, and their folders repeat."""

import pickle
from contextlib import chdir

import geopandas
import numpy as np
import pandas as pd
import pytest
import rioxarray
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import MultiPoint, Point

from dispersal_lab import run, run_sites, run_study
from input_files import QUICK, UTM, saved, tiff
from model import DispersalModel, InputError, read_landscape
from model.options import make_setup

CODES = np.random.default_rng(0).choice(np.uint8([11, 21, 41]), (10, 12))
CODES[0, 0] = 0
TABLE = "code,class,risk\n11,bad,0.01\n21,medium,\n41,good,\n"
FRAME = pd.DataFrame(
    {"code": [11, 21, 41], "class": ["bad", "medium", "good"], "risk": [0.01, None, None]}
)
SITES = pd.DataFrame(
    {"name": ["# 1", "лес; a"], "x": [500_250.0, 500_950], "y": [5_200_250, 5_200_850]}
)
SHORT = {"steps": 30, "animats": 6}


def fates(**options):
    return run(**SHORT, **QUICK, **options).animats


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    """The animats of a run on files."""
    with chdir(tmp_path_factory.mktemp("files")):
        SITES.to_csv("sites.csv", index=False, quoting=2)
        return fates(
            landscape=tiff(CODES, nodata=0), classes=saved(TABLE), site_coordinates="sites.csv"
        )


@pytest.mark.parametrize(
    "classes",
    [
        FRAME,
        FRAME.set_index("code"),
        {11: {"class": "bad", "risk": 0.01}, 21: "medium", (40, 49): "good"},
    ],
)
@pytest.mark.parametrize("masked", [False, True])
def test_objects_run_as_their_files_do_and_their_design_repeats(classes, masked, expected):
    array = rioxarray.open_rasterio(tiff(CODES, nodata=0), masked=masked)
    found = fates(landscape=array, classes=classes, site_coordinates=SITES, out="a")
    pd.testing.assert_frame_equal(found, expected)
    for out in "ab":  # its own folder, and a new one
        pd.testing.assert_frame_equal(
            run("a/design.toml", out=out, rasters=False).animats, expected
        )


@settings(max_examples=20)
@given(
    st.integers(1, 5), st.integers(1, 5), st.sampled_from(["u1", ">i4", "f4", "f8"]), st.booleans()
)
def test_the_first_row_of_an_array_is_north(rows, columns, kind, is_transposed):
    values = np.random.default_rng(rows).integers(1, 4, (rows, columns)).astype(kind)
    values = values.T if is_transposed else values
    assert read_landscape(values).strata.T[::-1].tolist() == values.tolist()


def test_an_array_in_every_entry_point():
    array, classes = np.ma.masked_equal(CODES, 0), {11: 1, 21: 2, 41: 3}
    options = SHORT | {"landscape": array, "classes": classes}
    model = pickle.loads(pickle.dumps(DispersalModel(rng=1, **options)))
    assert (model.stratum_at((0, 9)), model.stratum_at((1, 9))) == (0, classes[CODES[0, 1]])
    first = run_study(
        **options,
        **QUICK,
        winter=2,
        replicates=2,
        sites=pd.DataFrame({"x": [3], "y": [4]}),
        out="a",
    )
    pd.testing.assert_frame_equal(run_study("a/design.toml").runs, first.runs)
    assert len(run_sites(**options, candidates=4, replicates=3).candidates) == 4


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3035", "+proj=laea +lat_0=46 +lon_0=14"])
def test_a_geodataframe_in_any_crs_whatever_its_stale_columns_say(crs):
    points = geopandas.points_from_xy(SITES["x"], SITES["y"])
    frame = geopandas.GeoDataFrame(SITES.assign(x=1, y=1), geometry=points, crs=UTM)
    setup = make_setup(
        {"landscape": tiff(), "site_coordinates": frame.to_crs(crs).set_index("name")}
    )
    assert dict(zip(setup.site_names, setup.sites, strict=True)) == {
        "# 1": (2, 2),
        "лес; a": (9, 8),
    }


@pytest.mark.parametrize(
    ("landscape", "words"),
    [
        (np.ones((2, 3, 4)), "band="),
        (np.array([["a"]]), "numbers"),
        (np.ones(3), "shape"),
        (7, "NumPy array"),
    ],
)
def test_what_is_no_map_is_refused(landscape, words):
    with pytest.raises(InputError, match=words):
        make_setup({"landscape": landscape})


def test_awkward_geometries_are_named_or_refused(caplog):
    here, there = Point(500_250, 5_200_250), Point(500_950, 5_200_850)
    options = {"landscape": tiff(), "site_weights": "n"}
    frame = geopandas.GeoDataFrame({"n": [9, 1]}, geometry=[None, here], crs=UTM)
    assert make_setup(options | {"site_coordinates": frame}).sites == ((2, 2),)
    assert "no coordinates, and are skipped" in caplog.text
    assert make_setup({"landscape": tiff(), "site_coordinates": frame.geometry}).sites == ((2, 2),)
    frame.loc[0, "geometry"] = MultiPoint([here, there])
    frame.to_file("s.gpkg")
    for sites in (frame, "s.gpkg"):
        with pytest.raises(InputError, match="several points to one weight"):
            make_setup(options | {"site_coordinates": sites})
    with pytest.raises(InputError, match="thousands"):
        make_setup(options | {"sites": saved("x;y;n\n1;1;1.500\n2;2;2,5")})
    with pytest.raises(InputError, match="columns or names"):
        make_setup({"sites": {"x": [5, 10], "y": [15, 3]}})


def test_a_design_takes_a_map_that_has_been_read():
    first = run(
        landscape=CODES > 20, classes={True: "good", False: "bad"}, out="a", **SHORT, **QUICK
    )
    again = run("a/design.toml", landscape=read_landscape(np.where(CODES > 20, 3, 1)))
    pd.testing.assert_frame_equal(again.animats, first.animats)


def test_rows_with_real_coordinates_are_placed_by_them():
    values, north = np.uint8([[3, 3], [1, 1]]), [5_200_150.0, 5_200_050]
    array = xarray.DataArray(values, {"row": north, "col": [500_050.0, 500_150]})
    assert read_landscape(array).strata[0].tolist() == [1, 3]
