"""--cell-size gives square cells on the ground, whatever the file's grid."""

from functools import cache

import numpy as np
import pytest
from rasterio.warp import transform

from dispersal_lab import run_sites
from input_files import tiff
from model import InputError, read_landscape
from model.inputs.maps.editing import painted
from model.inputs.places.placing import cell_of
from model.options import make_setup

MIDDLE = (15.3, 61.2)  # Here a degree of longitude is half one of latitude.


@cache
def disc_cells(crs, cell):
    """Return 200 x 200 cells round MIDDLE, good within 2 km of it on the ground."""
    [x], [y] = transform("EPSG:4326", crs, *zip(MIDDLE))
    offsets = (np.arange(200) - 99.5) * cell
    east, north = np.meshgrid(x + offsets, y - offsets)
    local = f"+proj=aeqd +lon_0={MIDDLE[0]} +lat_0={MIDDLE[1]}"
    distance = np.hypot(*np.array(transform(crs, local, east.ravel(), north.ravel())))
    place = cell, 0, x - 100 * cell, 0, -cell, y + 100 * cell
    return np.uint8(1 + 2 * (distance < 2000)).reshape(200, 200), place, (x, y)


def disc(crs, cell):
    values, place, middle = disc_cells(crs, cell)
    return tiff(values, crs=crs, place=place), middle


@pytest.mark.parametrize("size", [25, 70, 200])
@pytest.mark.parametrize(
    ("crs", "cell"),
    [
        ("EPSG:4326", 0.0005),
        ("EPSG:3857", 60),
        ("EPSG:32633", 30),
        ("+proj=utm +zone=33 +units=ft", 100),
    ],
)
def test_a_disc_keeps_its_area_shape_and_place(crs, cell, size, caplog):
    file, middle = disc(crs, cell)
    habitat = read_landscape(file, cell_size=size)
    good = np.argwhere(habitat.strata == 3)
    assert len(good) * size**2 == pytest.approx(np.pi * 2000**2, rel=0.03)
    assert (np.ptp(good, axis=0) + 1) * size == pytest.approx([4000, 4000], abs=1.5 * size)
    assert "not square" not in caplog.text
    for site in (middle, MIDDLE):
        [start] = make_setup({"landscape": habitat, "site_coordinates": [site]}).sites
        assert start == pytest.approx(good.mean(axis=0), abs=0.8)


def test_a_window_is_in_the_files_own_coordinates():
    options = {
        "landscape": disc("EPSG:4326", 0.0005)[0],
        "cell_size": 100,
        "steps": 1,
        "replicates": 1,
    }
    found = run_sites(**options, within="15.3,61.2,15.32,61.21", candidates=20).candidates
    assert found["longitude"].between(15.3, 15.32).all()
    assert found["latitude"].between(61.2, 61.21).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cell_size": 0.01}, "Raise --cell-size"),
        ({"cell_size": 1e5}, "Lower"),
        ({"cell_size": 200, "coarsen": 2}, "one of"),
    ],
)
def test_sizes_that_cannot_be_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        read_landscape(tiff(), **options)
    with pytest.raises(InputError, match="no coordinate system"):
        read_landscape(np.ones((3, 3)), cell_size=5)


def test_a_projection_that_lost_its_origin_gives_no_longitudes(caplog):
    file = tiff(
        crs="+proj=aea +lat_1=29.5 +lat_2=45.5", place=(30, 0, 1_580_000, 0, -30, 1_970_000)
    )
    assert "longitude" not in run_sites(landscape=file, candidates=2, steps=1, replicates=1).sites
    assert "lost its true origin" in caplog.text


@pytest.mark.parametrize("size", [35, 80, 150])
def test_a_projected_cells_point_is_on_open_land_in_the_file(size):
    land = np.uint8(np.random.default_rng(0).random((24, 40)) > 0.3)
    place = 0.0005, 0, 17.9, 0, -0.0005, 61.2  # At the edge of a zone, the grid is turned most.
    habitat = read_landscape(tiff(land, crs="EPSG:4326", place=place, nodata=0), cell_size=size)
    cells = [(x, y) for x, y in np.argwhere(habitat.strata).tolist()]
    points = [habitat.open_point(cell) for cell in cells]
    assert [cell_of(*point, habitat) for point in points] == cells
    east, north = np.array(transform(habitat.georeference.crs, "EPSG:4326", *np.transpose(points)))
    assert land[np.intp((61.2 - north) / 0.0005), np.intp((east - 17.9) / 0.0005)].all()


def test_a_merged_cell_that_was_painted_open_is_at_its_centre():
    lake = read_landscape(tiff(np.uint8([[0, 0, 2, 2], [0, 0, 2, 2]]), nodata=0), coarsen=2)
    assert painted(lake, np.full((2, 1), 3, np.uint8)).open_point((0, 0)) == (500_100, 5_200_900)
