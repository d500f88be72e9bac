"""Rasters in each format and with each option, and what must be said about them."""

import gzip
import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from hypothesis import given, settings
from hypothesis import strategies as st
from rasterio.enums import ColorInterp

from dispersal_lab import run, run_study
from dispersal_lab.web.uploads import read_upload
from helpers import recording_mock
from input_files import QUICK, tiff
from model import InputError, read_landscape
from model.inputs.maps.habitat_map import north_up

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
RAMP = np.arange(100).reshape(10, 10)
DRIVERS = {"tif": "GTiff", "img": "HFA", "nc": "netCDF", "gpkg": "GPKG", "asc": "AAIGrid"}


def rows_of(name, **options):
    return north_up(read_landscape(name, **options).strata).tolist()


def packed(name, how):
    if how == "gz":
        Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    elif how == "zip":
        with zipfile.ZipFile(f"{name}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("readme.txt", "A map.")
            for part in (name, "m.prj"):
                if Path(part).exists():
                    archive.write(part, f"download/{part.upper()}")
    return f"{name}.{how}" if how else name


@settings(max_examples=60)
@given(
    st.integers(0, 999),
    st.sampled_from(list(DRIVERS)),
    st.sampled_from(["", "gz", "zip"]),
    st.tuples(st.integers(0, 3), st.integers(0, 2), st.integers(5, 8), st.integers(4, 6)),
    st.booleans(),
)
def test_a_window_of_a_known_map_reads_back(seed, suffix, how, box, south_first):
    for old in Path().iterdir():
        old.unlink()
    rows = np.random.default_rng(seed).integers(0, 4, (6, 8)).astype(np.int16)
    if south_first and suffix == "tif":
        tiff(rows[::-1], "m.tif", place=(100, 0, 500_000, 0, 100, 5_200_400), nodata=0)
    else:
        rasterio.shutil.copy(tiff(rows, nodata=0), f"m.{suffix}", driver=DRIVERS[suffix])
    west, south, east, north = box
    crop = np.array(box) * 100 + [500_000, 5_200_400] * 2
    habitat = read_landscape(packed(f"m.{suffix}", how), crop=crop.tolist())
    assert north_up(habitat.strata).tolist() == rows[6 - north : 6 - south, west:east].tolist()
    place = habitat.georeference
    assert (place.west, place.north, place.unit[:3]) == (crop[0], crop[3], "met")
    assert habitat.warnings == ()


def test_a_geopackage_of_bytes_is_values_unless_it_is_in_colour():
    for name, green in (("grey.gpkg", 1), ("colour.gpkg", 2)):
        rasterio.shutil.copy(
            tiff(np.uint8([[[1, 3]], [[green, 3]], [[1, 3]]])),
            name,
            driver="GPKG",
            TILE_FORMAT="PNG",
        )
    assert rows_of("grey.gpkg") == [[1, 3]]
    with pytest.raises(InputError, match="colour picture"):
        read_landscape("colour.gpkg")


def test_a_plain_tiff_and_an_alpha_band():
    habitat = read_landscape(tiff(np.uint8([[1, 2], [3, 3]]), place=None))
    assert (north_up(habitat.strata).tolist(), habitat.georeference) == ([[1, 2], [3, 3]], None)
    alpha = tiff(
        np.float32([[[1, 2]], [[255, 0]]]),
        then=lambda file: setattr(file, "colorinterp", [ColorInterp.gray, ColorInterp.alpha]),
    )
    assert rows_of(alpha) == [[1, 0]]


@pytest.mark.parametrize("suffix", ["tif", "nc"])
def test_several_bands_need_a_choice(suffix):
    name = f"m.{suffix}"
    rasterio.shutil.copy(
        tiff(np.int16([[[1, 1], [1, 2]], [[3, 2], [3, 3]]])), name, driver=DRIVERS[suffix]
    )
    for band in (None, 3):
        with pytest.raises(InputError, match=r"has 2 bands.*--band"):
            read_landscape(name, band=band)
    assert rows_of(name, band=2) == [[3, 2], [3, 3]]


@pytest.mark.parametrize(
    ("kind", "fill"),
    [
        ("uint8", 255),
        ("uint16", 65535),
        ("int32", -(2**31)),
        ("int8", -128),
        ("float32", -1),
        ("float32", 1e20),
    ],
)
def test_an_untagged_fill_is_named_and_can_be_declared(kind, fill):
    name = tiff(np.where(RAMP < 10, fill, RAMP).astype(kind))
    [warning] = read_landscape(name, classes="30,60").warnings
    habitat = read_landscape(name, classes="30,60", nodata=warning.split()[-1].rstrip("."))
    assert (habitat.cell_counts, habitat.warnings) == ([10, 20, 30, 40], ())
    assert read_landscape(tiff(np.uint8(RAMP + 156)), classes="terciles").warnings == ()


def test_scale_and_offset():
    name = tiff(
        np.int16(RAMP), then=lambda f: (setattr(f, "scales", [0.01]), setattr(f, "offsets", [-0.1]))
    )
    assert (
        "scale of 0.01 and offset of -0.1, add --scaled"
        in read_landscape(name, classes="3,6").warnings[0]
    )
    assert read_landscape(name, classes="0.47,0.6", scaled=True).cell_counts == [0, 57, 13, 30]


@pytest.mark.parametrize(
    ("crs", "north", "words"),
    [
        ("EPSG:3857", 8_400_000, "2.00 times"),
        ("EPSG:4087", 6_680_000, "1.00 to 2.00 times"),
        ("EPSG:3857", 100_000, None),
        ("EPSG:2263", 200_000, None),
        ("EPSG:26910+6360", 5_000_000, None),
    ],
)
def test_distortion_is_measured(crs, north, words):
    warnings = read_landscape(
        tiff(np.uint8([[1]]), crs=crs, place=(100, 0, 500_000, 0, -100, north))
    ).warnings
    assert [words in each for each in warnings] == [True] * bool(words)


@pytest.mark.parametrize(
    ("crs", "unit"), [("EPSG:26910+6360", "metre"), ("EPSG:4326+5773", "degree")]
)
def test_a_compound_crs_gives_its_horizontal_unit(crs, unit):
    assert (
        read_landscape(tiff(np.uint8([[1]]), crs=crs, place=(1, 0, 9, 0, -1, 9))).georeference.unit
        == unit
    )


def test_prj_files():
    rasterio.shutil.copy(tiff(np.int16([[1]]), crs=None), "M.ASC", driver="AAIGrid")
    Path("M.PRJ").write_text(
        "Projection UTM\nZone 33\nDatum WGS84\nSpheroid WGS84\nUnits METERS\nParameters\n"
    )
    assert rasterio.CRS.from_wkt(read_landscape("M.ASC").georeference.crs).to_epsg() == 32633
    Path("M.PRJ").write_text("ask Maria")
    assert "not understood" in read_landscape("M.ASC").warnings[0]


def test_tracks_are_cut_at_the_antimeridian():
    name = tiff(
        np.full((20, 20), 3, np.uint8),
        crs="EPSG:32760",
        place=(100, 0, 818_500, 0, -100, 8_118_000),
    )
    run(landscape=name, animats=5, tracks=5, steps=100, out="r", rasters=False)
    shapes = [
        each["geometry"] for each in json.loads(Path("r/tracks.geojson").read_text())["features"]
    ]
    lines = [
        line
        for s in shapes
        for line in (s["coordinates"] if "Multi" in s["type"] else [s["coordinates"]])
    ]
    assert len(lines) > len(shapes)
    assert max(np.ptp(np.array(line)[:, 0]) for line in lines) < 0.1


def test_what_coarsening_and_cropping_change_is_said():
    name = tiff(np.ones((10, 10), np.uint8))
    assert "200 m farther east" in read_landscape(name, coarsen=3).warnings[0]
    assert "is cut to it" in read_landscape(name, crop="0,5200500,500300,9e6").warnings[0]
    with pytest.raises(InputError, match="covers 500000,5200000,501000,5201000"):
        read_landscape(name, crop="15,46,16,47")


def test_every_option_is_replayed_from_the_folder(dispersal):
    tiff(np.int16([RAMP * 0, RAMP]), "m.tif", then=lambda file: setattr(file, "scales", [1, 0.5]))
    options = {
        "landscape": packed("m.tif", "zip"),
        "classes": "20,30",
        "band": 2,
        "nodata": 55,
        "scaled": True,
    }
    options |= {"steps": 20, "winter": 2, "replicates": 1, "out": "a"} | QUICK
    run_study(crop=(500_100, 5_200_100, 500_800, 5_200_900), **options)
    with pytest.raises(InputError, match="different design"):
        run_study(crop=(500_200, 5_200_100, 500_900, 5_200_900), **options)
    Path("m.tif.zip").unlink()
    dispersal("study", "a/design.toml", "--out", "b", "--no-report", "--no-rasters")
    assert Path("a/runs.csv").read_bytes() == Path("b/runs.csv").read_bytes()


@pytest.mark.parametrize(
    "content", [b"\x89PNG\r\n\x1a\n\0\0", b"[general]\nncols=2\n", b"north: 5\nsouth: 0\n"]
)
def test_other_formats_get_advice(content):
    Path("m").write_bytes(content)
    with pytest.raises(InputError, match="Convert it to GeoTIFF"):
        read_landscape("m")


def upload(name):
    return read_upload({"names": [name], "classes": ""}, [Path(name).read_bytes()])


@pytest.mark.parametrize("how", ["gz", "zip"])
def test_an_archive_that_unpacks_too_far_is_refused(how):
    Path("m.asc").write_bytes(bytes(41_000_000))
    with pytest.raises(InputError, match="unpacks to over 40 MB"):
        upload(packed("m.asc", how))


def test_an_upload_cannot_lead_elsewhere():
    with recording_mock() as (address, asked):
        far = f"/vsicurl/{address}/m.tif"
        vrt = f'<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand band="1"><SimpleSource><SourceFilename>{far}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>'
        plain = tiff(np.int16([[1, 2], [3, 3]]))
        Path("vrt.tif").write_text(vrt)
        tiff(
            np.uint8([[1]]),
            "named.tif",
            then=lambda f: f.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=far),
        )
        with zipfile.ZipFile("masked.zip", "w") as archive:
            archive.write(plain)
            archive.writestr("a.tif.msk", vrt)
        rasterio.shutil.copy(plain, "spilt.img", driver="HFA", USE_SPILL="YES")
        rasterio.shutil.copy(plain, "four.nc", driver="netCDF", FORMAT="NC4")
        rasterio.shutil.copy(plain, "view.gpkg", driver="GPKG")
        with closing(sqlite3.connect("view.gpkg")) as database:
            database.execute("CREATE VIEW other AS SELECT 1")
        for name in (
            packed("vrt.tif", "zip"),
            "named.tif",
            "masked.zip",
            "spilt.img",
            "four.nc",
            "view.gpkg",
        ):
            with pytest.raises(
                InputError, match=r"other files|not a map that the page can read|not a TIFF"
            ):
                upload(name)
    assert asked == []
    assert rows_of("spilt.img") == rows_of("four.nc") == [[1, 2], [3, 3]]


def test_an_img_is_read_from_a_zip_with_its_spill_file():
    rasterio.shutil.copy(tiff(np.int16([[1, 2], [3, 3]])), "big.img", driver="HFA", USE_SPILL="YES")
    with zipfile.ZipFile("m.zip", "w") as archive:
        for name in ("big.img", "big.ige"):
            archive.write(name)
            Path(name).unlink()
    assert rows_of("m.zip") == [[1, 2], [3, 3]]


def test_an_upload_with_a_huge_tile_is_refused():
    options = {"tiled": True, "blockxsize": 16_384, "blockysize": 16_384, "sparse_ok": True}
    rasterio.open("m.tif", "w", "GTiff", 2, 2, 1, dtype="float32", **options).close()
    with pytest.raises(InputError, match="blocks of 1,073 MB"):
        upload("m.tif")


@pytest.mark.parametrize(
    ("name", "options", "is_lossy"),
    [
        ("m.gpkg", {"TILE_FORMAT": "JPEG"}, True),
        ("m.gpkg", {"TILE_FORMAT": "PNG"}, False),
        ("m.tif", {"COMPRESS": "JPEG"}, True),
        ("m.tif", {"COMPRESS": "LERC", "MAX_Z_ERROR": 2}, True),
        ("m.tif", {"COMPRESS": "LERC"}, False),
    ],
)
def test_lossy_compression_gets_a_warning(name, options, is_lossy):
    rasterio.shutil.copy(tiff(np.uint8(RAMP)), name, driver=DRIVERS[name[2:]], **options)
    assert ("not exact" in str(read_landscape(name, classes="30,60").warnings)) == is_lossy
