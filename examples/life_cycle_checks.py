"""The tables of docs/evolution.md, each at three seeds: python examples/life_cycle_checks.py"""

import pandas as pd

from dispersal_lab import run_evolution, run_invasion

SEEDS = (1, 2, 3)
CHANGES = [
    {"dream": 1000},
    {"stay_cost": 25},
    *({"litter_by": measure} for measure in ("nothing", "energy")),
    *({"territory": side} for side in (7, 20)),
    *({"capacity": breeders} for breeders in (1, 6)),
    *({"fecundity": young} for young in (5, 16)),
]
REVERSALS = [
    {"strategy": "smart+dreamer", "map": "medium", "winter": 10, "dream": 1000},
    {"strategy": "smart+dreamer", "map": "good", "winter": 10, "stay_cost": 25},
    {"strategy": "random+dreamer", "map": "good", "winter": 2, "litter_by": "nothing"},
]
LARGE_MAP = {"size": 2000, "sites": "1000,1000", "territory": 40, "generations": 12}
PAPERS_SCALE = {"brushes": "auto", "longest_section": 50}


def show(title, table_for_seed):
    tables = {f"seed {seed}": table_for_seed(seed) for seed in SEEDS}
    print(f"\n{title}\n{pd.concat(tables, axis=1).round(2).to_string()}", flush=True)


def verdicts(title, replicates, **options):
    def table(seed):
        results = run_invasion(seed=seed, generations=20, replicates=replicates, **options)
        return results.verdicts.set_index(["map", "winter", "strategy"])["verdict"]

    show(title, table)


def inheritance(seed):
    rows = {}
    for kind in ("parental", "random"):
        sweep = {"map": ["bad", "medium", "good"], "winter": [2, 10]}
        years = run_evolution(seed=seed, inheritance=kind, sweep=sweep).generations
        born = (
            years[years["generation"] == 50].groupby(["map", "winter", "replicate"])["born"].sum()
        )
        rows[kind] = born.groupby(["map", "winter"]).agg(lost=lambda n: (n == 0).sum(), born="mean")
    return pd.concat(rows)


def dreams(seed):
    sweep = {"map": ["medium", "good"], "winter": [2, 10]}
    options = {"strategy": "dreamer", "traits": "dream", "generations": 200, "replicates": 5}
    years = run_evolution(seed=seed, sweep=sweep, **options).generations
    return years[years["generation"] == 200].groupby(["map", "winter"])["dream_mean"].mean()


def fronts(seed, **scale):
    tables = [
        run_evolution(
            seed=seed, strategy=name, sweep={"map": ["medium", "good"]}, **LARGE_MAP, **scale
        ).fronts
        for name in ("smart", "dreamer")
    ]
    columns = ["speed_mean", "speed_low", "speed_high", "outpost_share_mean", "verdict"]
    return pd.concat(tables).set_index(["map", "strategy"])[columns]


if __name__ == "__main__":
    show("Fronts, at the paper's scale", lambda seed: fronts(seed, **PAPERS_SCALE))
    verdicts("Invasion", 30, sweep={"winter": [2, 10]})
    show("Inheritance", inheritance)
    show("The evolved dream", dreams)
    for options in REVERSALS:
        verdicts(f"Invasion with {options}", 60, **options)
    for change in CHANGES:
        verdicts(f"Invasion with {change}", 10, map="medium", winter=10, **change)
        verdicts(f"Invasion with {change}", 10, map="good", winter=2, **change)
