"""Real animals' tracks, as collars and spreadsheets write them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from input_files import saved
from model import InputError
from model.inputs.files.times import read_times
from model.inputs.places.track_tables import read_fixes
from model.inputs.places.tracks import read_tracks

TIMES = pd.date_range("2024-03-10 06:00", periods=30, freq="6h")
POINTS = np.random.default_rng(1).normal(0, 100, (30, 2)).cumsum(axis=0) + 500_000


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


COLLARS = {
    "Lotek": """\
Device Name,Device ID,Date & Time [GMT],Date & Time [Local],Latitude,Longitude,Altitude,Fix Status
W-1,436,43374.25,43374.0,48.1,-114.1,1481.5,3D-V Fix
W-1,436,43374.5,43374.20833,48.2,-114.2,1493.5,3D-V Fix
""",
    "Telonics": """\
Telonics Data Report,,,,,,,,,
Report Period Begins,2018.07.18 18:01:18,,,,,,,,
,,,,,,,,,
Range Minimum,,,,2012.01.01 00:00:00,-90,-180,,,
Acquisition Time,Acquisition Start Time,Iridium Latitude,Iridium Longitude,GPS Fix Time,\
GPS Latitude,GPS Longitude,GPS UTM Northing,GPS UTM Easting,Predeployment Data
2018.07.18 09:00:00,2018.07.18 09:00:00,,,2018.07.18 09:00:00,47,-113,5207000,348000,Yes
2018.07.18 18:01:18,2018.07.18 18:00:00,,,2018.07.18 18:01:18,48.1,-114.1,5331000,716000,No
2018.07.18 20:00:00,2018.07.18 20:00:00,48.5,-114.5,,,,,,No
2018.07.19 00:01:18,2018.07.19 00:00:00,,,2018.07.19 00:01:18,48.2,-114.2,5342000,708000,No
""",
    "Vectronic": """\
idposition,idcollar,acquisitiontime,scts,ecefx,ecefy,latitude,longitude,transformedx,transformedy
1,1001,2000-01-01T03:31:40,2018-07-10T09:30:45,NA,NA,NA,NA,NA,NA
2,1001,2018-07-01T03:00:00,2018-07-10T09:30:45,-1742000,-3895000,48.1,-114.1,NA,NA
3,1001,2018-07-01T09:00:00,2018-07-10T09:30:45,-1746000,-3885000,48.2,-114.2,NA,NA
""",
}


@pytest.mark.parametrize("maker", COLLARS)
def test_exports_of_collars(maker):
    fixes = read_fixes(Path(saved(COLLARS[maker])), prefer_degrees=True)
    assert fixes.reading.kind == "degrees"
    assert [(each.x, each.y) for each in fixes.reading.sites] == [(-114.1, 48.1), (-114.2, 48.2)]
    assert np.diff(fixes.seconds).tolist() == [6 * 3600]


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


def as_shown(marks, north, decimals):
    """Return the clean table as a spreadsheet saves it, with these marks for "," and "."."""
    points = (POINTS + np.array([0, north])).round(decimals)
    x, y = (
        [f"{value:,.{decimals}f}".translate(str.maketrans(",.", marks)) for value in axis]
        for axis in points.T
    )
    return clean().assign(x=x, y=y), points


@pytest.mark.parametrize("marks", [",.", ".,", "\u00a0,", "'."])
@pytest.mark.parametrize(("north", "decimals"), [(4_700_000, 0), (0, 2), (4_700_000, 3)])
def test_thousands_separators_are_read(marks, north, decimals):
    table, points = as_shown(marks, north, decimals)
    table.to_csv("tracks.csv", index=False)
    sites = read_fixes(Path("tracks.csv"), prefer_degrees=True).reading.sites
    np.testing.assert_allclose([(each.x, each.y) for each in sites], points, rtol=1e-12)


def test_a_mark_that_could_be_thousands_or_decimals_is_not_read_silently(caplog):
    with pytest.raises(InputError, match="could mark thousands or decimals"):
        read(as_shown(",.", 0, 0)[0])
    read(as_shown(".,", 0, 0)[0])
    assert "If it means 500035, save the file without thousands separators" in caplog.text


def test_kilometres_are_not_taken_for_metres():
    with pytest.raises(InputError, match="not in metres"):
        read(clean().rename(columns={"x": "x (km)", "y": "y (km)"}))
    assert read(clean().rename(columns={"x": "x (m)", "y": "y (m)"})).animals


def test_a_commuters_coordinates_do_not_name_two_animals():
    rows = "".join(f"{500 * (fix % 2)},{fix}\n" for fix in range(60))
    Path("commuter.csv").write_text("x,y\n" + rows)
    sites = read_fixes(Path("commuter.csv"), prefer_degrees=False).reading.sites
    assert {site.name for site in sites} == {""}
