"""Checks of docs/verification.md: python examples/planning_checks.py [NLCD_TILE.tif]

It measures how often each kind of study calls a lead clear where there is none. Given a tile, it
also searches ten random crops of it, and tries their clear leads again on the whole tile.
"""

import logging
import sys

import numpy as np

from dispersal_lab import run_evolution, run_invasion, run_sensitivity, run_sites, run_study
from dispersal_lab.kinds.sensitivity.answer import clear_influences
from dispersal_lab.kinds.sweep.site_ranking import rank_sites
from dispersal_lab.study.leaders import leads
from model import read_landscape

TWINS = {"strategy": "a+b", "refuse_when": ["A: target < stratum", "B: target < stratum"]}
TINY = {"map": "good", "winter": 1, "size": 20, "steps": 20, "animats": 6, "workers": 1}
DRIFTING = TWINS | TINY | {"litter_by": "nothing", "fecundity": 2}
UNIFORM = {"landscape": np.full((60, 60), 2), "medium_energy": 50, "risk": 0.05, "winter": 1}
UNIFORM |= {"steps": 12, "animats": 12, "strategy": "random", "workers": 1}


def study(seed, replicates):
    runs = run_study(**TWINS, **TINY, risk=0.1, seed=seed, replicates=replicates).runs
    return leads(runs, [], "survival")[0].clear


def evolve(seed, replicates):
    table = run_evolution(**DRIFTING, generations=25, seed=seed, replicates=replicates).generations
    return leads(table[table["generation"] == 25], [], "share")[0].clear


def invasion(seed, replicates):
    verdicts = run_invasion(**DRIFTING, generations=2, seed=seed, replicates=replicates).verdicts
    return verdicts["verdict"].str.contains("resists|invaded|coexists").any()


def own_sites(seed, replicates):
    results = run_study(**UNIFORM, sites="20,20;30,30;40,40", seed=seed, replicates=replicates)
    return rank_sites(results.sites, results.design)["behind_the_best"].any()


def search(seed, replicates):
    options = UNIFORM | {"medium_energy": "40-60", "within": "20,20,40,40", "metric": "energy_sum"}
    sites = run_sites(**options, candidates=16, top=3, seed=seed, replicates=replicates).sites
    return sites[["behind_the_best", "beats_typical"]].any(axis=None)


def sensitivity(seed, replicates):
    """A dream is nothing to Smart."""
    options = TINY | {"strategy": "smart", "risk": 0.1, "ranges": {"dream": (10, 1000)}}
    results = run_sensitivity(**options, samples=4, seed=seed, replicates=replicates)
    return any(len(rows) for _, rows, _ in clear_influences(results.indices, results.design))


def false_alarms(kind, replicates, seeds):
    return sum(bool(kind(seed, replicates)) for seed in range(1, seeds + 1))


def crops(tile):
    """Yield, for each crop, its clear leads, those withheld for the edge, and those reversed."""
    animal = {"winter": 6, "longest_section": 50, "strategy": "random", "apart": 0}
    whole = read_landscape(tile, classes="nlcd", coarsen=3)
    place, sides = whole.georeference, np.array(whole.strata.shape)
    for seed in range(10):
        draw = np.random.default_rng(seed)
        size = draw.integers(sides // 3, sides)
        west, north = [place.west, place.north] + draw.integers(sides - size) * [
            1,
            -1,
        ] * place.cell_width
        box = west, north - size[1] * place.cell_height, west + size[0] * place.cell_width, north
        part = read_landscape(tile, classes="nlcd", coarsen=3, crop=box)
        found = run_sites(
            landscape=part, candidates=150, top=5, seed=seed, **animal | {"apart": "auto"}
        ).sites
        again = run_sites(
            landscape=whole, site_coordinates=found[["site", "x", "y"]], **animal
        ).sites
        again = again.set_index("site").loc[found["site"]]
        is_reversed = (again["score_low"] > again["score_high"].iloc[0]).to_numpy()
        clear, withheld = found["behind_the_best"], found["edge_could_explain"]
        yield (
            clear.sum(),
            (clear & is_reversed).sum(),
            withheld.sum(),
            (withheld & is_reversed).sum(),
        )


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    for tile in sys.argv[1:]:
        print("Clear leads, reversed; withheld leads, reversed:", np.sum(list(crops(tile)), axis=0))
    for kind in (study, evolve, invasion, own_sites, search, sensitivity):
        counts = {replicates: false_alarms(kind, replicates, 40) for replicates in (3, 10)}
        print(f"{kind.__name__}: false alarms in 40 seeds, by replicates: {counts}", flush=True)
