"""What a list of sites says beside its coordinates."""

import zipfile
from pathlib import Path

import geopandas
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rasterio.warp import transform

from dispersal_lab import run, run_study
from helpers import assert_engines_agree
from input_files import QUICK, UTM, saved, tiff
from model import InputError
from model.options import make_setup
from model.release import site_of_each

[LON], [LAT] = transform(UTM, "EPSG:4326", [500_250], [5_200_250])
COUNTS = (
    "name,x,y,animals,notes\na,500250,5200250,1,wet\nb,500950,5200850,0,\nc,500550,5200550,3,\n"
)


def placed(text, **options):
    setup = make_setup({"landscape": tiff(), "site_coordinates": text} | options)
    return dict(zip(setup.site_names, setup.sites, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        f"name,deploy-on-longitude,deploy-on-latitude,deploy-off-longitude,deploy-off-latitude\na,{LON},{LAT},15,47",
        f"name,release_lon,release_lat\na,{LON},{LAT}",
        f"name,Lat_release,Long_release\na,{LAT},{LON}",
        "name,geometry\na,POINT (500250 5200250)",
        'name,x,y\na,"500,250","5,200,250"',
        "name;x;y\na;500.250;5.200.250,5",
        f"name,lat,lon,wind direction\na,{LAT},{LON},S",
        f"WKT,name\nSRID=4326;POINT Z ({LON} {LAT} 300),a",
        'name,geometry\na,"c(500250, 5200250)"',
        f'name,lon,lat,outline\na,{LON},{LAT},"{"1 2," * 50_000}"',
        f"name,lon,lat,epsg\na,{LON},{LAT},32633",
    ],
    ids=lambda text: text[:30],
)
def test_further_ways_to_write_a_site(text):
    assert placed(saved(text)) == {"a": (2, 2)}


def test_two_pairs_of_columns_are_not_chosen_between():
    with pytest.raises(InputError, match="can be read from"):
        placed(
            saved(
                f"capture_lon,capture_lat,release_lon,release_lat\n{LON},{LAT},{LON + 0.005},{LAT}"
            )
        )


@pytest.mark.parametrize("heading", ["epsg", "CRS", "geodeticDatum"])
def test_each_rows_datum_is_used(heading):
    [lon], [lat] = transform(UTM, "EPSG:4230", [500_250], [5_200_250])
    text = saved(f"name,lon,lat,{heading}\na,{lon},{lat},EPSG:4230\nb,{LON},{LAT},WGS84")
    assert placed(text) == {"a": (2, 2), "b": (2, 2)}
    assert placed(saved(f"name,lon,lat\na,{lon},{lat}")) != {"a": (2, 2)}


def test_a_row_without_coordinates_is_skipped_but_half_a_row_is_refused(caplog):
    assert list(placed(saved("name,x,y\na,500250,5200250\ngap,,\nb,500350,5200250"))) == ["a", "b"]
    assert "skipped (line 3)" in caplog.text
    with pytest.raises(InputError, match="line 3"):
        placed(saved("name,x,y\na,500250,5200250\nhalf,500350,"))


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Лес"), ("gbk", "森林"), ("cp932", "表の森")]
)
def test_names_in_a_code_page(encoding, name, caplog):
    Path("t.csv").write_bytes(f"name,x,y\n{name},500250,5200250\n".encode(encoding))
    placed("t.csv")
    assert "--encoding" in caplog.text
    caplog.clear()
    run(landscape=tiff(), site_coordinates="t.csv", encoding=encoding, steps=1, out="a", **QUICK)
    assert set(run("a/design.toml").animats["site"]) == {name}
    assert "--encoding" not in caplog.text


def test_a_layer_is_chosen_and_a_shapefile_is_archived_whole():
    for layer, x in (("one", 500_250), ("two", 500_650)):
        points = geopandas.points_from_xy([x, x], [5_200_250, 5_200_650])
        frame = geopandas.GeoDataFrame({"n": [1, 4]}, geometry=points, crs=UTM).to_crs(3035)
        frame.to_file("s.gpkg", layer=layer)
    frame.to_file("s.shp")
    with pytest.raises(InputError, match=r"s\.gpkg:one"):
        placed("s.gpkg")
    for out, sites in (("a", "s.gpkg:two"), ("b", "s.shp")):
        run(
            landscape=tiff(),
            site_coordinates=sites,
            site_weights="n",
            release_radius=0,
            steps=1,
            out=out,
            **QUICK,
        )
        starts = run(f"{out}/design.toml").animats.groupby(["start_x", "start_y"])
        assert starts.size().to_dict() == {(500_650, 5_200_250): 20, (500_650, 5_200_650): 80}


def test_an_open_document_is_told_how_to_be_saved():
    with zipfile.ZipFile("s.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    with pytest.raises(InputError, match=r"Save it as \.xlsx or CSV"):
        placed("s.ods")


def test_unused_columns_are_named(caplog):
    placed(saved(COUNTS))
    assert "not used: 'animals', 'notes'. Sites share the animats equally" in caplog.text


def test_weights_share_out_the_animats():
    options = {"landscape": tiff(), "site_coordinates": saved(COUNTS), "site_weights": "Animals"}
    options |= {"animats": 8, "steps": 20, "release_radius": 0}
    assert_engines_agree(options)
    animats = run(**options, strategy="smart").animats
    assert animats.groupby(["site", "start_x"]).size().to_dict() == {
        ("a", 500_250): 2,
        ("c", 500_550): 6,
    }
    sites = run_study(**options, **QUICK, winter=1, replicates=2, out="a").sites
    assert sites[["site", "survivors_mean", "survival_mean"]].to_numpy().tolist() == [
        ["a", 2, 1],
        ["c", 6, 1],
    ]
    with pytest.raises(InputError, match="site_weights"):
        run_study(**options | {"site_weights": None}, **QUICK, winter=1, replicates=2, out="a")
    with pytest.raises(InputError, match="weight of the site 'a' is 'wet'"):
        run(**options | {"site_weights": "notes"})


@given(st.lists(st.integers(0, 30), min_size=1, max_size=8).filter(any), st.integers(1, 50))
def test_counts_are_met_exactly_and_equal_weights_take_turns(counts, animats):
    sites = site_of_each(sum(counts), len(counts), counts)
    assert np.bincount(sites, minlength=len(counts)).tolist() == counts
    assert (
        site_of_each(animats, len(counts), counts)[: len(sites)].tolist()
        == sites[:animats].tolist()
    )
    equal = site_of_each(animats, len(counts), [0.3] * len(counts))
    assert equal.tolist() == site_of_each(animats, len(counts)).tolist()


def test_a_site_that_merging_drowns_is_told_so():
    values = np.uint8([[2, 2, 2, 2], [2, 2, 2, 2], [0, 2, 2, 2], [0, 0, 2, 2]])
    options = {"landscape": tiff(values, nodata=0), "coarsen": 2}
    with pytest.raises(InputError, match="on habitat in the file, but --coarsen"):
        make_setup(options | {"site_coordinates": "500150,5200750"})
    with pytest.raises(InputError, match="is on a barrier"):
        make_setup(options | {"site_coordinates": "500050,5200750"})


def test_two_columns_of_weights_are_not_chosen_between():
    with pytest.raises(InputError, match="two columns called 'n'"):
        placed(saved("x,y,n,n\n500250,5200250,1,2"), site_weights="n")


def test_what_was_assumed_of_a_raster_of_patches_is_said(caplog):
    patches = saved("lat,a,b\n46,1,0\n47,0,2\n")
    setup = make_setup({"landscape": np.full((2, 2), 3), "patches": patches})
    assert setup.sites == ((0, 0), (1, 1))
    assert "the last row is taken as north" in caplog.text
