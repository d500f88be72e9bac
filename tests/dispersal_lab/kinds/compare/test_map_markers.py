"""Sites and patches on the maps of a comparison."""

import numpy as np
import pytest
from woods import two_woods

from dispersal_lab import run_comparison
from dispersal_lab.figures.drawing import all_painters
from input_files import tiff
from model import read_landscape


@pytest.mark.parametrize("name", ["changes", "connectivity"])
def test_sites_and_patches_differ_and_leave_the_scale_in_view(name):
    options = {"steps": 5, "replicates": 1, "strategy": "random", "sites": {"corner": (3, 2)}}
    results = run_comparison(**two_woods(), **options, scenarios={"a": {"winter": 9}})
    figure = all_painters(results)[name]().figure
    axes = figure.axes[0]
    markers = {line.get_label(): line.get_marker() for line in axes.lines}
    assert markers["release site"] != markers["middle of a patch"]
    assert {"release site", "middle of a patch"} <= {
        each.get_text() for each in figure.legends[0].get_texts()
    }
    [scale] = [each for each in axes.texts if each.get_text().endswith("cells")]
    assert scale.get_position()[1] > 0.8


def test_a_scenario_with_other_cells_has_its_own_markers_and_scale():
    land = tiff(np.full((40, 40), 3, np.uint8))
    place = read_landscape(land).georeference
    options = {"site_coordinates": [(place.west + 3050, place.north - 950)], "replicates": 1}
    results = run_comparison(landscape=land, scenarios={"a": {"coarsen": 2}}, steps=5, **options)
    figure = all_painters(results)["changes"]().figure
    marks, bars = zip(*(axes.lines for axes in figure.axes), strict=True)
    assert [each.get_xydata().tolist() for each in marks] == [[[30, 30]], [[15, 15]]]
    assert bars[0].get_xdata() == pytest.approx(bars[1].get_xdata())
