"""Patches, shapes and tracks that are given as objects, on maps with and without coordinates."""

import logging

import geopandas
import numpy as np
import pandas as pd
import pytest
import xarray
from shapely import LineString

from dispersal_lab import run
from model import InputError, read_landscape
from model.inputs.places.tracks import read_tracks
from model.options import make_setup

LAND = np.full((8, 12), 3)
IDS = np.zeros(LAND.shape, int)
IDS[0, 1], IDS[6, 9] = 4, 7
ROAD = [LineString([(5.2, 0), (6.7, 8)])]


def labelled(values, dims=("y", "x")):
    coordinates = [5_000_750 - 100.0 * np.arange(8), 400_050 + 100.0 * np.arange(12)]
    return xarray.DataArray(values, dict(zip(dims, coordinates, strict=True)), dims)


@pytest.mark.parametrize(
    ("land", "ids"),
    [(LAND, IDS), (labelled(LAND), IDS), (labelled(LAND), labelled(IDS)[::-1].T)],
)
def test_patches_as_an_array_lie_in_place_and_their_design_repeats(land, ids):
    setup = make_setup({"landscape": land, "patches": ids})
    assert dict(zip(setup.site_names, setup.sites, strict=True)) == {"4": (1, 7), "7": (9, 1)}
    first = run(landscape=land, patches=ids, steps=5, animats=4, out="a", rasters=False)
    pd.testing.assert_frame_equal(run("a/design.toml").animats, first.animats)


@pytest.mark.parametrize("ids", [IDS / 3, IDS.astype(str), IDS[0], IDS[1:], np.stack([IDS, IDS])])
def test_an_array_that_holds_no_patches_is_refused(ids):
    with pytest.raises(InputError, match="patches"):
        make_setup({"landscape": LAND, "patches": ids})


@pytest.mark.parametrize("dims", [("N", "E"), ("n", "e"), ("N_m", "E_m"), ("UTM_N", "UTM_E")])
def test_e_and_n_are_east_and_north_in_either_order(dims):
    values = 1 + IDS % 3
    for array in (labelled(values, dims), labelled(values, dims).T):
        habitat = read_landscape(array)
        assert habitat.strata.T[::-1].tolist() == values.tolist()
        assert not any("taken as" in each for each in habitat.warnings)


def test_an_n_alone_is_not_north():
    assert read_landscape(labelled(LAND, ("m", "n"))).strata.shape == (12, 8)


@pytest.mark.parametrize("crs", ["EPSG:4326", "OGC:CRS84", "+proj=longlat +ellps=GRS80"])
@pytest.mark.parametrize("file", ["", "road.gpkg"])
def test_shapes_with_a_crs_are_refused_on_a_map_without_coordinates(crs, file):
    road = geopandas.GeoDataFrame(geometry=ROAD, crs=crs)
    if file:
        road.to_file(file)
    with pytest.raises(InputError, match="The map has no coordinates"):
        make_setup({"landscape": LAND, "road": file or road})


def test_shapes_without_a_crs_are_in_cells():
    setup = make_setup({"landscape": LAND, "road": geopandas.GeoSeries(ROAD)})
    assert setup.drawing.traced.stretches


def test_tracks_in_degrees_are_refused_on_a_map_without_coordinates(tmp_path):
    fixes = pd.DataFrame({"lon": np.linspace(1, 7, 40), "lat": np.linspace(2, 6, 40)})
    with pytest.raises(InputError, match="The map has no coordinates"):
        read_tracks(fixes, tmp_path, read_landscape(LAND), None)


def test_ranges_of_classes_are_said_in_words(caplog):
    with caplog.at_level(logging.INFO, "dispersal_lab"):
        read_landscape(np.array([[41, 71]]), classes={(41, 90): "good"})
    assert "Every value from 41 to 90 is good." in caplog.text
