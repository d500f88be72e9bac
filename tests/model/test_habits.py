"""Rest, mistakes and a home range, against theory."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import SMALL, assert_engines_agree
from model.engines.recording import HOMESICK, MOVED, REFUSED, RESTED, unpacked
from model.engines.running import run_once
from model.options import make_setup

PLAIN = {"landscape": np.full((200, 200), 3), "sites": [(100, 100)], "release_radius": 0}


def steps_of(**options):
    setup = make_setup({"strategy": "random", "winter": 1, "memory": 0} | PLAIN | options)
    recording = run_once(setup, 1, events=True, tracks=100).recordings[0]
    return unpacked(recording.events)[0][:, 1:], recording.tracks[..., :2] - 100


@pytest.mark.parametrize(("rest", "length", "bout"), [(0.3, 5, 5), (0.7, 20, 20), (0.9, 2, 9)])
def test_rest_has_its_share_and_its_bouts(rest, length, bout):
    resting = steps_of(rest=rest, rest_length=length, animats=400)[0] == RESTED
    assert resting.mean() == pytest.approx(rest, abs=0.01)
    assert resting[:, 0].mean() == pytest.approx(rest, abs=0.07)
    assert resting[:, :-1].sum() / (resting[:, :-1] & ~resting[:, 1:]).sum() == pytest.approx(
        bout, rel=0.04
    )


def test_mistakes_overrule_that_share_of_refusals():
    stops, _ = steps_of(strategy="dreamer", dream=1, mistakes=0.2)
    assert (stops == MOVED).sum() / np.isin(stops, (MOVED, REFUSED)).sum() == pytest.approx(
        0.2, abs=0.01
    )


def test_the_first_step_from_home_is_refused_as_the_formula_says():
    diagonal = 1 - math.atan(0.5) / (math.pi / 4)
    expected = 1 - (1 - diagonal) * math.exp(-1 / 2) - diagonal * math.exp(-2 / 2)
    stops, _ = steps_of(home_range=1, steps=1, animats=40_000)
    assert (stops == HOMESICK).mean() == pytest.approx(expected, abs=0.01)


def test_the_spread_settles_in_proportion_to_the_home_range():
    spreads = {r: steps_of(home_range=r, longest_section=1, steps=6000)[1] for r in (6, 12)}
    early, late = (spreads[6][:, part].std() for part in (slice(2000, 4000), slice(4000, None)))
    assert late == pytest.approx(early, rel=0.05)
    assert spreads[12][:, 3000:].std() / late == pytest.approx(2, rel=0.1)


@settings(max_examples=12)
@given(
    st.sampled_from([0, 0.4]),
    st.sampled_from([0, 0.3]),
    st.sampled_from([0, 2.5]),
    st.sampled_from(
        [{}, {"bite": 0.1}, {"rules": "kabanimat"}, {"refuse_when": "Shy: refusals < 5"}]
    ),
)
def test_both_engines_agree(rest, mistakes, home_range, more):
    assert_engines_agree(
        SMALL
        | {
            "rest": rest,
            "rest_length": 3,
            "mistakes": mistakes,
            "home_range": home_range,
            "map": "bad",
        }
        | more
    )
