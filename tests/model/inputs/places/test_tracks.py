from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import ROOT
from model import InputError
from model.inputs.files.times import read_times
from model.inputs.places.track_tables import read_fixes
from model.inputs.places.tracks import read_tracks

TIMES = pd.date_range("2024-03-10 06:00", periods=30, freq="6h")
POINTS = np.random.default_rng(1).normal(0, 100, (30, 2)).cumsum(axis=0) + 500_000
COLLARS = ROOT.parent / "shared" / "tracks" / "collars"


def read(table):
    table.to_csv("tracks.csv", index=False)
    return read_tracks("tracks.csv", Path(), None, 20)


def clean():
    return pd.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "timestamp": TIMES})


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%dT%H:%M:%SZ", "%Y.%m.%d %H:%M:%S", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"),
        *("%d.%m.%Y %H:%M", "%d %b %Y %H:%M", "%Y%m%d%H%M", "%Y-%m-%d %H:%M:%S.000+02:00"),
    ],
)
def test_usual_spellings_of_time(spelling):
    assert set(np.diff(read_times(list(TIMES.strftime(spelling)), "file"))) == {6 * 3600}


@pytest.mark.parametrize(("first", "step"), [(45_000.25, 0.25), (1.7e9, 21_600)])
def test_times_as_numbers(first, step):
    assert set(np.diff(read_times([str(first + n * step) for n in range(5)], "file"))) == {21_600}


@pytest.mark.parametrize(
    "fields", [["01/02/2024 06:00", "02/02/2024 06:00"], ["13/03/24", "14/03/24"]]
)
def test_an_ambiguous_date_is_refused(fields):
    with pytest.raises(InputError, match="ambiguous"):
        read_times(fields, "file")


def test_order_repeats_and_failed_fixes_change_nothing():
    failed = pd.DataFrame(
        {"x": [np.nan, 0], "y": [np.nan, 0], "timestamp": TIMES[:2] + pd.Timedelta("1h")}
    )
    messy = pd.concat([clean(), clean()[:5], failed]).sample(frac=1, random_state=1)
    [ours], [theirs] = read(messy).animals, read(clean()).animals
    np.testing.assert_allclose(ours.points, theirs.points)
    np.testing.assert_allclose(ours.times, range(30))


def test_animals_are_told_apart_and_never_merged():
    both = pd.concat([clean().assign(id="a"), clean().assign(id="b", x=POINTS[:, 0] + 900)])
    assert [each.name for each in read(both.sort_values("timestamp")).animals] == ["a", "b"]
    with pytest.raises(InputError, match="several animals"):
        read(both.drop(columns="id"))


def test_degrees_give_the_distances_on_the_ground():
    north = (POINTS[:, 1] - 500_000) / 111_195
    east = (POINTS[:, 0] - 500_000) / 111_195 / np.cos(np.radians(60))
    table = pd.DataFrame(
        {"location-long": (east + 360) % 360 - 180, "location-lat": 60 + north, "timestamp": TIMES}
    )
    np.testing.assert_allclose(
        read(table).animals[0].points, read(clean()).animals[0].points, atol=0.05
    )


@pytest.mark.skipif(not COLLARS.is_dir(), reason="The real exports are not here.")
@pytest.mark.parametrize(
    ("name", "latitude"), [("lotek", 48.8839761), ("telonics", 47.509673), ("vectronic", None)]
)
def test_real_collar_exports(name, latitude):
    fixes = read_fixes(COLLARS / f"{name}.csv", prefer_degrees=True)
    assert fixes.reading.kind == "degrees"
    assert len(fixes.seconds) == len(fixes.reading.sites) > 4
    assert latitude in (None, fixes.reading.sites[0].y)


def test_an_id_under_an_unknown_heading_is_found():
    other = clean().assign(Tier="b", x=POINTS[:, 0] + 9000, timestamp=TIMES + pd.Timedelta("7min"))
    assert len(read(pd.concat([clean().assign(Tier="a"), other])).animals) == 2
    assert len(read(clean().assign(weather=["sun", "rain"] * 15)).animals) == 1


def test_dates_beside_times_and_codes_for_no_fix():
    table = (
        clean().drop(columns="timestamp").assign(**{"Fix Date": TIMES.date, "Fix Time": TIMES.time})
    )
    table.loc[7, ["x", "y"]] = -9999
    np.testing.assert_allclose(read(table).animals[0].times, np.delete(range(30), 7))
