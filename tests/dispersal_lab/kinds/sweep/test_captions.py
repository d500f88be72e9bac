"""A figure that shows one value of a swept parameter says which."""

from dispersal_lab import run_study
from dispersal_lab.figures.drawing import all_painters


def test_figures_of_one_condition_name_it():
    sweep = {"bite": [0.2, 0.5], "season_length": [30, 90]}
    small = {"map": "good", "winter": 2, "size": 20, "steps": 10, "animats": 5, "replicates": 1}
    painters = all_painters(run_study(**small, strategy="smart", sweep=sweep))
    for name in ("sample_tracks", "dispersal_kernels"):
        assert "bite = 0.2" in painters[name]().caption
    assert "only for length of the year = 30." in painters["season_wave"]().caption
