import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from agents import stream
from agents.kabanimat import KabanimatWalk, lagging_target, mirrored
from agents.walk import HEADINGS, NO_HEADING, ONE_CELL, STRIDES, LevyWalk, centre, next_heading
from helpers import moved, tracked


def test_stream_is_splitmix64():
    """The first outputs of the reference generator for the seed 1234567."""
    expected = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [stream.draw(1234567, position) for position in (1, 2, 3)] == expected
    assert stream.draw(np.uint64(1234567), np.arange(1, 4, dtype=np.uint64)).tolist() == expected


@pytest.mark.parametrize("levy_mu", [1.5, 2])
def test_lengths_follow_the_power_law_up_to_half_the_shorter_side(levy_mu):
    walk, lengths = LevyWalk((0, 0), levy_mu, (90, 41)), []
    for position in range(40_000):
        walk.begin_section((0, 0), stream.draw(7, position))
        lengths.append(walk.steps_left)
    assert (min(lengths), max(lengths)) == (1, 20)
    weights = np.arange(1, 21.0) ** -levy_mu
    expected = 40_000 * weights / weights.sum()
    assert stats.chisquare(np.bincount(lengths)[1:], expected).pvalue > 0.001


def test_turns_are_uniform_within_a_right_angle():
    turns = Counter(next_heading(2000, bits) - 2000 for bits in range(HEADINGS))
    assert turns == {turn: 1 if abs(turn) == 1024 else 2 for turn in range(-1024, 1025)}
    assert {next_heading(NO_HEADING, bits) for bits in range(HEADINGS)} == set(range(HEADINGS))


def test_an_interruption_frees_the_heading():
    walk = LevyWalk((0, 0), 2, (100, 100))
    walk.begin_section((0, 0), 2**64 - 1)
    walk.interrupt(resting=True)
    assert (walk.steps_left, walk.heading) == (0, NO_HEADING)


def test_a_section_follows_the_nearest_cells_of_its_line():
    for heading in range(0, HEADINGS, 13):
        angle = 2 * math.pi * (heading + 0.5) / HEADINGS
        direction = np.array([math.cos(angle), math.sin(angle)])
        walk = LevyWalk((0, 0), 2, (100, 100))
        walk.heading = heading
        walk.aim((60, 70))
        for step in range(1, 51):
            exact = (60, 70) + step * direction / np.abs(direction).max()
            assert np.abs(walk.next_cell((0, 0)) - exact).max() < 0.504
            walk.advance()


def test_headings_have_the_symmetry_of_a_square():
    strides = set(STRIDES)
    assert strides == {(-x, y) for x, y in strides} == {(y, x) for x, y in strides}


def test_no_bias_by_direction():
    options = {"map": "0/0/1", "size": 41, "sites": "20,20", "release_radius": 0, "steps": 60}
    _, cohort, _ = tracked("fast", **options, strategy="random", animats=40_000)
    east, north = cohort["x"] - 20, cohort["y"] - 20
    off_axes = (east != 0) & (north != 0) & (abs(east) != abs(north))
    octant = 4 * (east > 0) + 2 * (north > 0) + (abs(east) > abs(north))
    assert stats.chisquare(np.bincount(octant[off_axes])).pvalue > 0.001


def test_kabanimat_mirror_lag_and_edges():
    assert mirrored(-ONE_CELL, 5) == (-ONE_CELL, -5)
    assert mirrored(5, -ONE_CELL) == (-5, -ONE_CELL)
    assert mirrored(ONE_CELL, -5) == (ONE_CELL, -5)
    assert lagging_target(5, centre(5), ONE_CELL, 10) == 6
    assert lagging_target(5, centre(5), -ONE_CELL, 10) == 5
    assert lagging_target(5, centre(4), -ONE_CELL, 10) == 4
    assert lagging_target(0, centre(0), -1, 10) == -1
    assert lagging_target(9, centre(9), 1, 10) == 10
    assert KabanimatWalk.longest_section((100, 100)) == 49


def test_kabanimat_keeps_its_heading_and_pauses_a_resting_dreamer():
    walk = KabanimatWalk((0, 0), 2, (100, 100))
    walk.heading, walk.steps_left = 9, 4
    walk.interrupt(resting=True)
    assert (walk.heading, walk.steps_left) == (9, 4)
    walk.interrupt(resting=False)
    assert (walk.heading, walk.steps_left) == (9, 0)


@pytest.mark.parametrize(("rules", "share"), [("paper", 0.03), ("kabanimat", 0.15)])
def test_share_of_resting_steps_matches_the_description_of_the_authors_program(rules, share):
    options = {"rules": rules, "memory": 0, "initial_energy": 10**6, "animats": 300}
    *_, tracks = tracked("fast", **options, strategy="random")
    assert 1 - moved(tracks).mean() == pytest.approx(share, abs=0.02)
