"""Which connections count as a journey."""

import numpy as np

from dispersal_lab import run
from dispersal_lab.kinds.sweep.connections import between_patches


def test_a_site_at_the_rim_of_a_patch_is_no_connection_to_it():
    land = np.full((9, 30), 2)
    land[:, :10] = land[:, 20:] = 3
    options = {"sites": "8,4", "patches": "auto:1", "strategy": "random", "steps": 100}
    results = run(landscape=land, animats=200, **options)
    home, away = results.connectivity.sort_values("started", ascending=False).itertuples()
    assert home.started == (results.animats["start_x"] < 10).mean() < 1
    assert home.time > 0
    assert away.started == 0
    assert between_patches(results.connectivity, results.design)["target"].tolist() == [away.target]
    assert f"to {away.target}." in results.answer
