"""A candidate's standing under several assumptions, and the maps that show it."""

import numpy as np
import pytest
from shapely import LineString

from dispersal_lab import run_sites
from dispersal_lab.figures.drawing import all_painters
from dispersal_lab.kinds.sites.assumptions import standings


@pytest.mark.parametrize(
    ("scores", "expected"),
    [
        ([0, 0, 0, 0.2], [0, 0, 0, 1]),
        ([0, 0, 0, 0], [0, 0, 0, 0]),
        ([np.nan, np.nan, 5, 7], [0, 0, 0.75, 1]),
        ([3, 3, 3, 9], [0, 0, 0, 1]),
        ([0.5, 1, 1, 1], [0.25, 1, 1, 1]),
        ([1, 1, 1, 1], [1, 1, 1, 1]),
    ],
)
def test_a_tie_at_the_bottom_is_no_merit(scores, expected):
    assert standings(np.array([scores])).tolist() == [expected]


def test_a_site_that_lives_under_all_stands_above_one_that_dies_under_one():
    harsh, mild = [0, 0.1, 0, 0, 0], [0.9, 0.6, 0.7, 0.8, 0.1]
    assert standings(np.array([harsh, mild])).min(axis=0).argmax() == 1


def test_maps_show_hopeless_candidates_as_pale_and_draw_the_road():
    land = np.ones((30, 40), int)
    land[10:20, :10] = 3
    options = {"strategy": "smart", "steps": 300, "animats": 5, "candidates": 48, "replicates": 1}
    options |= {"release_radius": 0, "road": LineString([(20, -1), (20, 31)]), "move_cost": 60}
    found = run_sites(landscape=land, sweep={"winter": [2, 4]}, **options)
    is_hopeless = (found.candidates["score"] == 0).to_numpy()
    assert 0.5 < is_hopeless.mean() < 1
    for name in ("agreement_map", "score_map"):
        figure = all_painters(found)[name]().figure
        assert ((figure.axes[0].collections[0].get_array() == 0) == is_hopeless).all()
        assert any(19.5 in line.get_xdata() for line in figure.axes[0].lines)
        assert "road" in [each.get_text() for each in figure.legends[0].get_texts()]
