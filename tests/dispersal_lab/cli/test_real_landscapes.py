"""Sites, exports and the `landscape` command."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio

from dispersal_lab import run, run_study
from helpers import ROOT, VALLEY, assert_engines_agree, flags
from input_files import tiff, write_grid
from model import InputError, read_landscape
from model.inputs.maps import habitat_map
from model.options import make_setup
from model.setup import landscape_for

RASTERS = ROOT.parent / "shared" / "rasters"


@pytest.fixture
def utm():
    """Six columns by four rows of 100 m. Only the north-east is good; the south-west is NODATA."""
    values = np.uint8([[2, 2, 2, 2, 3, 3], [2] * 6, [2] * 6, [0, 2, 2, 2, 2, 2]])
    return tiff(values, "utm.tif", place=(100, 0, 500_000, 0, -100, 5_000_000), nodata=0)


@pytest.mark.parametrize(
    ("name", "classes", "shape", "missing"),
    [
        ("landscape_10m_batch.txt", "terciles", (619, 979), 1597),
        ("hab_qual_1000.asc", "terciles", (87, 117), 4926),
        ("ls250_06.tif", "corine", (130, 189), 12272),
        ("nlcd_2016_frederick_md.tif", "nlcd", (694, 725), 0),
        ("raster_331464e2628f.asc", "terciles", (27, 57), 722),
    ],
)
def test_published_maps(dispersal, name, classes, shape, missing):
    if not (RASTERS / name).exists():
        pytest.skip("the published maps are not part of this project")
    about = json.loads(
        dispersal("landscape", RASTERS / name, "--classes", "terciles", "--json").out
    )
    assert (about["rows"], about["columns"], about["blocked"]) == (*shape, missing)
    assert bool(about["warnings"]) == (name.startswith("raster") or "frederick" in name)
    assert_engines_agree(
        {"landscape": RASTERS / name, "classes": classes, "animats": 5, "steps": 80}
    )


def test_sites_as_cells_coordinates_and_a_table(utm):
    Path("sites.csv").write_text(
        "Name;Northing;Easting\nhill;4999950,5;500550\nford;4999601;500100\n"
    )
    for option in (
        {"sites": "5,3; 1,0"},
        {"sites": [(5, 3), (1, 0)]},
        {"site_coordinates": "sites.csv"},
    ):
        assert make_setup({"landscape": utm, **option}).sites == ((5, 3), (1, 0))


def test_sites_share_the_animats_equally_within_the_radius():
    animats = run(sites="0,0;50,60", release_radius=2, steps=1, strategy="smart").animats
    distances = [
        np.hypot(animats["start_x"] - x, animats["start_y"] - y) for x, y in ((0, 0), (50, 60))
    ]
    assert [(each <= 2).sum() for each in distances] == [50, 50]
    assert distances[1][distances[1] < 9].max() == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sites": "1,1;9,9"}, r"Site 2 \(9, 9\) is off the map"),
        ({"sites": "0,0"}, "on a barrier"),
        ({"sites": "1,5"}, "swapped"),
        ({"site_coordinates": "4999950,500550"}, "swapped"),
        ({"sites": "500550,4999950"}, "--site-coordinates"),
        ({"sites": "1.5,2"}, "whole numbers"),
        ({"sites": "1"}, "two numbers"),
        ({"sites": "1,1", "release": "good", "release_radius": 1}, "release_radius"),
        ({"map": "bad"}, "for generated maps"),
    ],
)
def test_site_faults(utm, options, words):
    with pytest.raises(InputError, match=words):
        run(landscape=utm, **options)


def test_tracks_and_distances_are_in_map_units(utm):
    results = run(
        landscape=utm, sites="1,3", release_radius=0, steps=9, animats=2, tracks=9, out="r"
    )
    tracks = pd.read_csv("r/tracks.csv")
    assert list(tracks)[:4] == ["id", "step", "x", "y"]
    assert len(tracks) == 6 * 10
    assert tracks.loc[0, ["x", "y"]].tolist() == [500_150, 4_999_950]
    runs = results.runs
    assert runs["dispersal_map_units_sum"].tolist() == pytest.approx(100 * runs["dispersal_sum"])
    features = json.loads(Path("r/tracks.geojson").read_text())["features"]
    assert len(features) == 6
    assert features[0]["geometry"]["coordinates"][0] == pytest.approx([15.0019, 45.153], abs=1e-3)


def test_rasters_keep_the_georeference_and_hold_probabilities(utm, monkeypatch):
    reads, read = [], habitat_map.read_raster
    monkeypatch.setattr(habitat_map, "read_raster", lambda *a: reads.append(a) or read(*a))
    options = {"release": "good", "strategy": "smart", "replicates": 5, "steps": 30}
    run_study(landscape=utm, sweep={"winter": [2, 4]}, out="s", **options)
    assert len(reads) == 1
    for surface in ("visits", "settlement"):
        with (
            rasterio.open(f"s/rasters/{surface}_smart_winter-4.tif") as file,
            rasterio.open(utm) as source,
        ):
            assert (file.crs, file.transform, file.nodata) == (source.crs, source.transform, -9999)
            values = file.read(1)
        assert values[3, 0] == -9999
        assert values[0, 4:].sum() == pytest.approx(1), "Smart stays in the good north-east"
    checksum = json.loads(Path("s/study.json").read_text())["landscape"]["sha256"]
    assert checksum == hashlib.sha256(Path(utm).read_bytes()).hexdigest()


def test_a_changed_map_is_a_different_design(dispersal):
    command = [
        "study",
        "--landscape",
        "m.csv",
        "--steps",
        5,
        "--replicates",
        1,
        "--no-report",
        "--out",
        "s",
    ]
    write_grid(Path("m.csv"), [[1, 2], [3, 3]])
    dispersal(*command)
    write_grid(Path("m.csv"), [[1, 2], [3, 2]])
    assert "different design" in dispersal(*command, status=2).err


def test_a_tables_energy_is_the_cells_energy():
    strata, quality, _ = landscape_for(make_setup(VALLEY), 1)
    assert quality[30, 17] == 2, "the village"
    assert len(set(quality[strata == 3])) == 21


@pytest.mark.parametrize("name", ["map.tif", "map.asc", "map.csv"])
def test_an_exported_map_reads_back(dispersal, name):
    dispersal("landscape", "--size", 30, "--map", "good", "--seed", 5, "--export", name)
    assert (
        read_landscape(name).strata
        == landscape_for(make_setup({"size": 30, "map": "good"}), 5).strata
    ).all()
    assert "already exists" in dispersal("landscape", "--export", name, status=2).err


def test_description_and_a_preview_with_north_up(dispersal):
    from PIL import Image

    write_grid(Path("m.csv"), [[3, 3, 3], [1, 1, 0]])
    about = json.loads(dispersal("landscape", "m.csv", "--json", "--preview", "m.png").out)
    assert [about[k] for k in ("rows", "columns", "bad", "medium", "good", "blocked")] == [
        2,
        3,
        2,
        0,
        3,
        1,
    ]
    picture = Image.open("m.png").convert("RGB")
    top, bottom = (
        picture.getpixel((picture.width // 3, int(picture.height * y))) for y in (0.25, 0.65)
    )
    assert top[1] > top[0], "green"
    assert bottom[0] > bottom[1], "brown"
    assert (
        "120 columns"
        in dispersal("landscape", VALLEY["landscape"], *flags({"classes": "terciles"})).out
    )
