"""A saved design puts its sites where they were, or is refused."""

import pandas as pd
import pytest

from dispersal_lab import run
from input_files import QUICK, saved, tiff
from model import InputError


@pytest.mark.parametrize(
    "sites", ["500950,5200850", "name,x,y\na,500950,5200850\nb,500550,5200550\n"]
)
@pytest.mark.parametrize(
    "change", [{"coarsen": 1}, {"coarsen": 1, "crop": "500400,5200400,501200,5201000"}]
)
def test_a_designs_sites_stay_when_its_grid_changes(sites, change):
    sites = saved(sites) if "name" in sites else sites
    run(
        landscape=tiff(),
        coarsen=2,
        site_coordinates=sites,
        release_radius=0,
        steps=1,
        out="a",
        **QUICK,
    )
    first = run("a/design.toml", **change).animats.iloc[0]
    assert (first["start_x"], first["start_y"]) == (500_950, 5_200_850)


def test_a_design_of_cells_is_refused_only_on_another_grid():
    first = run(landscape=tiff(), coarsen=2, sites="1,1", steps=1, out="a", **QUICK).animats
    for change in ({"coarsen": 1}, {"crop": "500200,5200000,501200,5201000"}):
        with pytest.raises(InputError, match="would move those cells"):
            run("a/design.toml", **change)
    for change in ({"coarsen": 2}, {"landscape": tiff(name="b.tif")}):
        pd.testing.assert_frame_equal(run("a/design.toml", **change).animats, first)


@pytest.mark.parametrize("depth", [50, 5000])
def test_a_deeply_nested_design_is_refused(depth, dispersal):
    for text in ("sites = " + "[" * depth + "]" * depth, "a" + ".a" * depth + " = 1"):
        assert "too deeply" in dispersal("run", saved(text, "d.toml"), status=2).err
