"""A scenario that has a map of its own must differ only where that map does."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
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


def labelled(values=LAND, y=None):
    y = 5050.0 - 100 * np.arange(len(values)) if y is None else y
    return xr.DataArray(values, {"y": y, "x": 50.0 + 100 * np.arange(24)}, ("y", "x"))


def assert_same_land_also_when_repeated(plan, **baseline):
    options = baseline | SHORT | {"scenarios": {"same": {"landscape": plan}}, "out": "a"}
    for results in (
        run_comparison(**options),
        run_comparison(**options | {"replicates": 3}),
        run_comparison("a/design.toml", replicates=4, out="a"),
        run_comparison("a/design.toml", out="b"),
        run_comparison("b/design.toml", out="b"),
    ):
        assert not results.differences["difference"].fillna(0).any()


@pytest.mark.parametrize("given", [np.copy, tiff, labelled])
@pytest.mark.parametrize(
    "reading",
    [
        {"invert": True},
        {"coarsen": 4},
        {"classes": (0.5, 2.5), "nodata": 2},
        {"classes": {1: {"class": "good", "energy": 30}, 2: "bad", 3: "barrier"}},
    ],
)
def test_a_map_that_was_read_passes_on_its_options(given, reading):
    baseline = read_landscape(given(LAND), **reading)
    assert_same_land_also_when_repeated(given(LAND), landscape=baseline)


WINDOW = (400, 3100, 2000, 4700)  # rows and columns 4 to 19


@pytest.mark.parametrize(
    "plan",
    [
        labelled,
        lambda: LAND[4:20, 4:20],
        lambda: tiff(LAND, place=(100, 0, 0, 0, -100, 5100), crs=None),
        lambda: read_landscape(4 - LAND[4:20, 4:20], invert=True),
    ],
)
def test_a_plan_over_a_cropped_array(plan, caplog):
    assert_same_land_also_when_repeated(plan(), landscape=read_landscape(labelled(), crop=WINDOW))
    assert "no data" not in caplog.text


def test_one_band_of_an_array_is_the_plan_for_a_map_of_several():
    assert_same_land_also_when_repeated(LAND, landscape=np.stack([4 - LAND, LAND]), band=2)


@pytest.mark.parametrize("changes", [{"band": 2}, {"crop": WINDOW}])
def test_another_part_of_an_array_is_repeated_from_the_design(changes):
    bands = xr.concat([labelled(), labelled(4 - LAND)], "band")
    first = run_comparison(landscape=bands, band=1, scenarios={"a": changes}, out="a", **SHORT)
    assert first.differences["difference"].fillna(0).any()
    for out in ("a", "b", "b"):
        assert run_comparison("a/design.toml", out=out).runs.equals(first.runs)
    assert run_comparison("b/design.toml").runs.equals(first.runs)


@pytest.mark.parametrize(
    "baseline",
    [labelled(y=100.0 * np.arange(24)), labelled().T, labelled().isel(x=slice(None, None, -1))],
)
def test_a_bare_array_is_refused_over_a_map_that_was_turned(baseline):
    for plan in (baseline.to_numpy(), read_landscape(baseline.to_numpy())):
        with pytest.raises(InputError, match=r"which side .* d\.copy\(data=array\)"):
            run_comparison(landscape=baseline, scenarios={"a": {"landscape": plan}}, **SHORT)
    assert_same_land_also_when_repeated(baseline.copy(data=baseline.to_numpy()), landscape=baseline)


def test_a_bare_array_is_refused_over_a_file_that_was_turned():
    south_up = {"transform": rasterio.Affine(100, 0, 0, 0, 100, 0), "crs": "EPSG:32632"}
    size = dict(zip(("height", "width"), LAND.shape, strict=True))
    with rasterio.open("up.tif", "w", count=1, dtype="uint8", **size, **south_up) as file:
        file.write(LAND.astype("uint8"), 1)
    pd.DataFrame(LAND, index=pd.Index(np.arange(len(LAND)) / 10 + 46, name="lat")).to_csv("up.csv")
    for baseline in ("up.tif", "up.csv"):
        with pytest.raises(InputError, match="which side"):
            run_comparison(landscape=baseline, scenarios={"a": {"landscape": LAND}}, **SHORT)


def test_a_crop_in_coordinates_is_not_taken_as_cells():
    np.savetxt("plan.csv", LAND, "%d", ",")
    baseline = xr.DataArray(LAND, {"y": 25.5 - np.arange(24), "x": 2.5 + np.arange(24)})
    with pytest.raises(InputError, match="crop does not fit"):
        run_comparison(
            landscape=baseline, crop=(4, 4, 14, 14), scenarios={"a": {"landscape": "plan.csv"}}
        )


def test_a_class_table_that_changed_since_the_baseline_was_read_is_refused():
    table = Path("classes.csv")
    table.write_text("code,class\n1,bad\n2,bad\n3,good\n")
    baseline = read_landscape(LAND, classes=table)
    table.write_text("code,class\n1,good\n2,bad\n3,good\n")
    with pytest.raises(InputError, match="class table has changed"):
        run_comparison(landscape=baseline, scenarios={"a": {"landscape": LAND}})


def test_warnings_name_the_scenario_and_count_the_cells(caplog):
    holed = LAND.astype(float)
    holed[0, :3] = np.nan
    run_comparison(landscape=LAND, scenarios={"holed": {"landscape": holed}}, **SHORT)
    assert "Warning: in the scenario holed, array.npy has no data for 3 of" in caplog.text
    run_comparison(landscape=holed, scenarios={"full": {"landscape": LAND}}, **SHORT)
    assert "in the scenario full, array.npy has open land in 3 of" in caplog.text


@pytest.mark.parametrize("reading", [{"coarsen": 3}, {"cell_size": 250}])
def test_a_bare_array_over_a_resampled_map_gets_remedies_that_work(reading):
    land = LAND.copy()
    land[5, 3:20] = 0  # a barrier, which is kept at the file's own cells
    reading = reading | {"classes": {0: "barrier", 1: "bad", 2: "medium", 3: "good"}}
    options = SHORT | reading | {"landscape": labelled(land)}
    with pytest.raises(InputError, match=r"no coordinates, so it cannot be resampled.*DataArray"):
        run_comparison(**options, scenarios={"s": {"landscape": land}})
    for plan in (labelled(land), read_landscape(labelled(land), **reading)):
        results = run_comparison(**options, scenarios={"s": {"landscape": plan}})
        assert not results.differences["difference"].fillna(0).any()
