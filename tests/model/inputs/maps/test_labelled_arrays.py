"""NetCDF files and DataArrays lie where their coordinates say."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
import xarray as xr

from model import InputError, read_landscape
from model.inputs.maps.formats import read_raster
from model.inputs.maps.labelled_arrays import raster_of
from model.inputs.maps.raster import Limits
from model.parameters import MapReading

ROWS = np.arange(24, dtype=np.int16).reshape(4, 6)
X, Y = 500_050.0 + 100 * np.arange(6), 5_200_350.0 - 100 * np.arange(4)
UTM = rasterio.CRS.from_epsg(32633).to_wkt()


def known(x=X, y=Y, units=None, crs=UTM):
    """A map whose GeoTransform is out of date."""
    unit = {"units": units} if units else {}
    array = xr.DataArray(ROWS, {"y": ("y", y, unit), "x": ("x", x, unit)}, ("y", "x"), "habitat")
    if not crs:
        return array
    mapping = {"crs_wkt": crs, "GeoTransform": "499800 50 0 5200600 0 -50"}
    return array.assign_coords(crs=((), 0, mapping)).assign_attrs(grid_mapping="crs")


@pytest.fixture(params=["file", "memory"])
def read(request):
    def read(array, **options):
        if request.param == "memory":
            return raster_of(array, "the array", MapReading(**options), Limits())
        array.to_netcdf("m.nc")
        return read_raster(Path("m.nc"), MapReading(**options), Limits())

    return read


def corner(raster):
    place = raster.georeference
    return place.west, place.north, place.cell_width, place.cell_height


@pytest.mark.parametrize(
    "array",
    [
        known().T,
        known().sortby("y").sortby("x", ascending=False),
        known(crs=None).rename(x="easting", y="northing").T,
        known(X / 1000, Y / 1000, "km"),
        known(np.float32(X), np.float32(Y)),
        known().expand_dims("time").transpose("x", "time", "y"),
    ],
)
def test_coordinates_place_the_map(read, array):
    whole, part = read(array), read(array, crop="500100,5200100,500300,5200400")
    assert (whole.values.tolist(), whole.notes) == (ROWS.tolist(), [])
    assert corner(whole) == pytest.approx((500_000, 5_200_400, 100, 100), abs=1e-6)
    assert part.values.tolist() == ROWS[:3, 1:3].tolist()


def test_longitudes_that_wrap_and_come_in_two_dimensions(read):
    lon, lat = np.meshgrid([357.5, 358.5, 359.5, 0.5, 1.5, 2.5], [50.5, 49.5, 48.5, 47.5])
    places = {"lon": (("a", "b"), lon), "lat": (("a", "b"), lat)}
    array = xr.DataArray(ROWS, places, ("a", "b"), "habitat")
    raster = read(array.T)
    assert (raster.values.tolist(), corner(raster)) == (ROWS.tolist(), (-3, 51, 1, 1))
    with pytest.raises(InputError, match="curved"):
        read(array.assign_coords(lat=array.lat + np.arange(6)))


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (known().isel(x=[0, 1, 3]), "uneven"),
        (known(units="degrees"), "contradicts"),
        (known(crs=rasterio.CRS.from_epsg(4326).to_wkt()), "contradicts"),
        (known().assign_attrs(epsg=3035), "contradicts"),
    ],
)
def test_what_cannot_be_placed_is_refused(read, array, words):
    with pytest.raises(InputError, match=words):
        read(array)


def test_bands_fills_scales_and_a_single_row(read):
    array = xr.concat([known(), known() + 1], "time").transpose("y", "x", "time").isel(y=[1])
    raster = read(array.assign_attrs(missing_value=8, scale_factor=0.5), band=2)
    assert (raster.values.tolist(), raster.scale) == ([[7, 8, 9, 10, 11, 12]], 0.5)
    assert raster.missing().nonzero()[1].tolist() == [1]
    assert corner(raster) == (500_000, 5_200_300, 100, 100)


def test_every_variable_is_listed_with_its_bands():
    months = known(crs=None).expand_dims(time=12)
    xr.Dataset({"snow": months, "habitat": months}).to_netcdf("m.nc")
    with pytest.raises(InputError, match=r"24 bands \(1-12 snow, 13-24 habitat\)"):
        read_landscape("m.nc")


def test_an_array_without_coordinates_has_its_first_row_north():
    raster = raster_of(xr.DataArray(ROWS), "the array", MapReading(), Limits())
    assert (raster.values.tolist(), raster.georeference) == (ROWS.tolist(), None)


def test_an_opened_variable_keeps_its_crs_and_its_scaled_values():
    stored = known(X / 1000, Y / 1000, "km").assign_attrs(scale_factor=np.float32(0.01))
    stored.reset_coords("crs").to_netcdf("m.nc")
    with xr.open_dataset("m.nc") as file:
        raster = raster_of(file.habitat, "the array", MapReading(), Limits())
    assert raster.georeference == read_raster(Path("m.nc"), MapReading(), Limits()).georeference
    assert (raster.values.tolist(), raster.scale) == ((ROWS / 100).tolist(), 1)


@pytest.mark.parametrize("first", [0, 1])
def test_a_y_that_only_counts_runs_north_with_a_warning_and_a_remedy(read, first):
    array = known(np.arange(6) + first, np.arange(4) + first, crs=None)
    raster = read(array)
    assert raster.values.tolist() == ROWS[::-1].tolist()
    assert "the first row is south" in raster.notes[0]
    raster = read(array.rename(y="row"))
    assert (raster.values.tolist(), raster.notes) == (ROWS.tolist(), [])
