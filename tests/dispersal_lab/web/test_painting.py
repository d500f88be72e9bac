"""Painting the land, on the server's side."""

import base64
import io
import shlex
import zipfile
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import Offer
from dispersal_lab.web.experiments import plan_study
from dispersal_lab.web.field_errors import FieldError
from dispersal_lab.web.serving import offer_from
from dispersal_lab.web.strokes import Stroke
from dispersal_lab.web.watched_runs import Year
from input_files import tiff
from model import InputError

# Every tool: paint over paint, a hole, and a road that runs back over itself.
EVERYTHING = (
    "g2-3.3-20.18_b1-8.20-22.4_m0-1.1-28.2_x2-14.12_g0-14.12_x0-25.15-29.22"
    "_f-0.9-7.9-12.17_r-18.0-18.24-18.10-30.14_r-2.2-9.9"
)
SMALL = {"steps": "80", "animats": "30", "crossing_risk": "0.3", "seed": "7"}


def run(classroom=None, **settings):
    return (classroom or Classroom(Offer())).on_run({"settings": SMALL | settings})


def ground(**settings):
    return run(**settings).arrays["ground"][::-1].T


def test_a_brush_changes_its_own_cells_and_no_others():
    expected = ground(size="30").copy()
    expected[3:12, 4:7] = 3
    expected[6, 0:9] = 0
    expected[0:2, 28:30] = 1
    np.testing.assert_array_equal(
        ground(size="30", painting="g1-4.5-10.5_x0-6.8-6.0_b1-0.29"), expected
    )


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(0, 19), st.integers(0, 11)), min_size=1, max_size=4))
def test_the_thinnest_stroke_has_no_gap_even_at_corners(points):
    cells = np.zeros((20, 12), bool)
    cells.flat[Stroke("barrier", 0, tuple(points)).cells(cells.shape)] = True
    assert all(cells[point] for point in points)
    assert ndimage.label(cells)[1] == 1
    assert cells.sum() <= 1 + sum(abs(np.subtract(*pair)).sum() for pair in pairwise(points))


def test_a_fence_from_edge_to_edge_holds_on_both_engines():
    given = {"size": "30", "map": "good", "sites": "5,15", "painting": "f-10.0-12.30_g1-3.3"}
    fast, mesa = (
        Year(*Offer().setup_of(SMALL | given | {"animats": "8"}), engine)
        for engine in ("fast", "mesa")
    )
    while not mesa.complete:
        mesa.advance()
    for ours, theirs in zip(fast.recordings, mesa.recordings, strict=True):
        np.testing.assert_array_equal(ours.tracks, theirs.tracks)
    assert 9 <= np.nanmax([each.tracks[..., 0] for each in fast.recordings]) <= 11


def test_a_barrier_moves_only_the_animats_that_stood_on_it():
    before, after = (
        run(size="30", painting=each).arrays["jumps0"][-30:, 2:] for each in ("", "x5-5.0-5.29")
    )
    assert (after[:, 0] > 10).all()
    np.testing.assert_array_equal(after[before[:, 0] > 10], before[before[:, 0] > 10])


@pytest.mark.parametrize(
    ("painting", "words"),
    [
        ("g2-1.1_", "Stroke 2 of the painting is damaged"),
        ("g9-1.1", "damaged"),
        ("f-1.1", "damaged"),
        ("corridor.geojson=good", "damaged"),
        ("g1-30.2", "beyond this map of 30 by 30"),
        ("f-0.0-31.2", "beyond"),
        ("f-0.0-0.30", "between cells"),
        ("r-4.4-4.4", "between cells"),
        ("r" + "-0.1-30.1" * 40, "2,000 cells long"),
        ("r" + "-1.1-2.2" * 61, "120 bends"),
        ("g0" + "-1.1" * 1000, "4,000 characters"),
        ("x5-15.15", "nowhere to start"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_painting_is_blamed(painting, words):
    with pytest.raises(FieldError, match=words) as caught:
        run(size="30", sites="15,15", painting=painting)
    assert caught.value.details["field"] == "painting"


def test_an_experiment_does_not_quietly_drop_the_painting():
    choices = {"vary": "winter", "values": "2", "replicates": "3"}
    with pytest.raises(InputError, match="Only Watch"):
        plan_study(Offer(), "experiment", {"painting": "g1-5.5"}, choices)


def saved_commands(classroom, settings):
    reply = classroom.on_painting({"settings": settings})
    zipfile.ZipFile(io.BytesIO(base64.b64decode(reply["zip"]))).extractall()
    lines = Path("README.txt").read_text().splitlines()
    return [line for line in lines if line.startswith("dispersal")]


def assert_compare_agrees(dispersal, command, classroom, settings, out="out"):
    dispersal(*shlex.split(command)[1:], "--replicates", 2, "--no-report", "--out", out)
    runs = pd.read_csv(f"{out}/runs.csv")
    assert runs.groupby("scenario")["energy_sum"].sum().nunique() == 2
    for (scenario, seed), rows in runs.groupby(["scenario", "seed"]):
        painting = settings["painting"] * (scenario == "painted")
        arrays = run(classroom, **settings | {"seed": str(seed), "painting": painting}).arrays
        page = np.array([arrays[f"totals{index}"][[0, 2, 4], -1] for index in range(3)])
        np.testing.assert_allclose(rows[["survivors", "energy_sum", "fitness_sum"]], page, 1e-9)


def test_compare_gives_the_pages_numbers_on_a_generated_map(dispersal):
    classroom = Classroom(Offer())
    settings = SMALL | {"size": "30", "map": "good", "painting": EVERYTHING}
    on_new_maps, on_this_map = saved_commands(classroom, settings)
    assert on_new_maps == run(**settings).about["command"]
    assert_compare_agrees(dispersal, on_new_maps, classroom, settings)

    kept, own = Classroom(offer_from({"landscape": "map.csv"})), settings | {"map": "own"}
    np.testing.assert_array_equal(
        run(kept, **own).arrays["totals1"], run(**settings).arrays["totals1"]
    )
    assert_compare_agrees(dispersal, on_this_map, kept, own, "kept")


@pytest.mark.parametrize(
    ("crs", "place"),
    [
        ("EPSG:32633", (28.5, 0, 500_000.3, 0, -28.5, 6_000_000.7)),
        ("+proj=laea +lat_0=52 +lon_0=13 +datum=WGS84", (5, 0, -70, 0, -5, 60)),
    ],
    ids=["with a code", "without"],
)
def test_compare_gives_the_pages_numbers_on_a_map_with_coordinates(dispersal, crs, place):
    values = np.random.default_rng(1).integers(1, 4, (24, 30)).astype(np.uint8)
    classroom = Classroom(offer_from({"landscape": tiff(values, crs=crs, place=place)}))
    settings = SMALL | {"map": "own", "sites": "16,8", "bite": "0.1", "painting": EVERYTHING}
    (command,) = saved_commands(classroom, settings)
    assert_compare_agrees(dispersal, command, classroom, settings)
