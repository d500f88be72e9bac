import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, stats

from model.options import make_setup
from model.setup import cohorts_for, landscape_for


def make(seed=1, **options):
    return landscape_for(make_setup(options), seed)


@pytest.mark.parametrize("rules", ["paper", "kabanimat"])
@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("bad", [6700, 3000, 300]),
        ("medium", [2200, 5600, 2200]),
        ("good", [300, 3000, 6700]),
        ("1/1/1", [3334, 3333, 3333]),
    ],
)
def test_counts_are_exact(name, counts, rules):
    assert np.bincount(make(map=name, rules=rules).strata.ravel())[1:].tolist() == counts


@given(
    shares=st.tuples(*[st.integers(0, 9)] * 3).filter(any),
    size=st.integers(2, 25),
    brushes=st.integers(1, 12),
    radius=st.integers(0, 6),
    rules=st.sampled_from(["paper", "kabanimat"]),
)
def test_any_shares_are_met_to_within_a_cell(shares, size, brushes, radius, rules):
    options = {"size": size, "brushes": brushes, "bad_radius": radius, "good_radius": 6 - radius}
    counts = np.bincount(make(map=shares, rules=rules, **options).strata.ravel(), minlength=4)
    assert counts[0] == 0
    assert np.abs(counts[1:] - size**2 * np.array(shares) / sum(shares)).max() < 1


def test_energies_fill_their_ranges_ends_included():
    strata, quality, _ = make(map="1/1/1")
    for stratum, (low, high) in enumerate([(1, 20), (40, 60), (80, 100)], 1):
        values, counts = np.unique(quality[strata == stratum], return_counts=True)
        assert values.tolist() == list(range(low, high + 1))
        assert stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize(("rules", "host"), [("paper", 1), ("kabanimat", 2)])
def test_good_habitat_lies_inside_the_first_coat(rules, host):
    without_good = make(map="1/1/0", rules=rules).strata
    with_good = make(map="1/2/1" if host == 1 else "2/1/1", rules=rules).strata
    assert (without_good[with_good == 3] == host).all()


def test_the_kabanimat_brush_paints_good_from_where_it_stands():
    distances = []
    for seed in range(21):
        # The last cell of the first coat is the one that a coat of one cell fewer lacks.
        shorter = make(seed, map="9501/499/0", rules="kabanimat", brushes=1).strata
        strata = make(seed, map="9500/499/1", rules="kabanimat", brushes=1).strata
        [last], [good] = np.argwhere((strata > 1) & (shorter == 1)), np.argwhere(strata == 3)
        distances.append(np.abs(last - good).sum())
    assert np.median(distances) <= 2


def test_a_brush_leaves_one_patch_and_more_brushes_leave_more():
    def patches(brushes):
        return ndimage.label(make(map="1/19/0", brushes=brushes).strata == 1)[1]

    assert patches(1) == 1
    assert patches(30) > 10


@pytest.mark.parametrize("option", ["bad_radius", "good_radius"])
def test_a_stamp_is_a_square_of_the_radius(option):
    shares, stratum = ("49/9951/0", 1) if option == "bad_radius" else ("9951/0/49", 3)
    strata = make(seed=3, map=shares, brushes=1, **{option: 3}).strata
    [box] = ndimage.find_objects((strata == stratum).astype(int))
    assert strata[box].shape == (7, 7)


def test_release_is_uniform_over_the_chosen_strata():
    setup = make_setup({"size": 10, "release": "Good+bad", "animats": 20_000})
    landscape = landscape_for(setup, 1)
    cohort = cohorts_for(setup, landscape, 1)[0]
    counts = np.zeros((10, 10))
    np.add.at(counts, (cohort["start_x"], cohort["start_y"]), 1)
    assert counts[landscape.strata == 2].sum() == 0
    assert stats.chisquare(counts[landscape.strata != 2]).pvalue > 0.001
