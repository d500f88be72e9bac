"""A scenario that has a map of its own must differ only where that map does."""

import numpy as np
import pytest
from woods import QUICK, two_woods

from dispersal_lab import run_comparison
from input_files import PLACE, tiff
from model import InputError, read_landscape

LAND = np.random.default_rng(0).integers(1, 4, (24, 24), dtype=np.uint8)
SHORT = {"steps": 30, "animats": 10, "replicates": 2, "strategy": "smart"}


def part_of_the_land(first):
    """Save the land without its first rows and columns."""
    width, _, west, _, height, north = PLACE
    place = width, 0, west + first * width, 0, height, north + first * height
    return tiff(LAND[first:, first:], "plan.tif", place=place)


def differences(plan, **reading):
    scenarios = {"same": {"landscape": plan}}
    results = run_comparison(landscape=tiff(LAND), scenarios=scenarios, **reading, **SHORT)
    return results.differences["difference"].fillna(0)


def test_the_baseline_fills_in_where_a_scenario_has_no_data():
    land = two_woods()["landscape"].astype(float)
    masked = np.where(land == 3, land, np.nan)
    results = run_comparison(landscape=land, **QUICK, scenarios={"same": {"landscape": masked}})
    assert not results.differences["difference"].fillna(0).any()


def test_a_scenario_may_not_move_the_terciles():
    land = np.arange(400.0).reshape(20, 20)
    with pytest.raises(InputError, match="two thresholds"):
        run_comparison(landscape=land, classes="terciles", scenarios={"a": {"landscape": land * 2}})


@pytest.mark.parametrize(
    ("first", "reading"),
    [
        (0, {"coarsen": 3}),
        (0, {"cell_size": 250}),
        (4, {}),
        (4, {"cell_size": 100}),
        (4, {"cell_size": 50}),
    ],
)
def test_the_same_land_in_another_file_changes_nothing(first, reading):
    assert not differences(part_of_the_land(first), **reading).any()


@pytest.mark.parametrize("reading", [{"coarsen": 3}, {"cell_size": 250}, {"cell_size": 70}])
def test_a_map_that_would_be_resampled_on_another_grid_is_refused(reading):
    with pytest.raises(InputError, match=r"plan\.tif does not have data for the same cells"):
        differences(part_of_the_land(4), **reading)


def test_a_map_with_holes_is_refused_if_cells_are_merged():
    holed = LAND.copy()
    holed[:, :7] = 0
    with pytest.raises(InputError, match="fill its empty cells"):
        differences(tiff(holed, "plan.tif", nodata=0), coarsen=3)


def test_a_map_that_was_read_without_the_baselines_merging_is_refused():
    with pytest.raises(InputError, match="read both in the same way"):
        differences(read_landscape(part_of_the_land(0)), coarsen=3)
