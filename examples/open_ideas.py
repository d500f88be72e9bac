"""The tables behind docs/ideas.md, each at three seeds: python examples/open_ideas.py"""

import pandas as pd

from dispersal_lab import run_invasion, run_study

SEEDS = (1, 2, 3)
PATIENT = "Patient(wait=150, bar=95): target < stratum or (age > wait and food >= bar * season)"
WORLDS = {"map": ["bad", "medium", "good"], "winter": [2, 10]}


def means(seed, metric, sweep, **options):
    """Return a column for each strategy, and a row for each condition."""
    summary = run_study(seed=seed, sweep=WORLDS | sweep, replicates=100, **options).summary
    return summary.set_index([*WORLDS, *sweep, "strategy"])[f"{metric}_mean"].unstack()


def patient(seed):
    fitness = means(seed, "fitness_sum", {}, refuse_when=PATIENT)
    return fitness["patient"] / fitness.drop(columns="patient").max(axis=1)


def invasion(seed):
    options = {"strategy": "smart+dreamer", "refuse_when": PATIENT, "generations": 10}
    table = run_invasion(seed=seed, sweep=WORLDS, **options).invasion
    table = table[(table["invader"] == "patient") & table["resident"].isin(["smart", "dreamer"])]
    return table.set_index([*WORLDS, "resident"])["advantage_low"]


def traps(seed):
    shares = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    summary = run_study(seed=seed, sweep=WORLDS | {"traps": shares}, replicates=50).summary
    table = summary.set_index([*WORLDS, "traps", "strategy"])
    return (table[["survival_mean", "fitness_sum_mean"]] / [1, 1e6]).unstack()


def personality(seed):
    sweep = WORLDS | {"dream": [1000, 10_000], "dream_sd": [0, 1, 2]}
    summary = run_study(seed=seed, sweep=sweep, replicates=100, strategy="dreamer").summary
    table = summary.set_index(["dream", *WORLDS, "dream_sd"]).sort_index()
    return (table[["survival_mean", "fitness_sum_mean"]] / [1, 1e6]).unstack()


if __name__ == "__main__":
    for question in (traps, personality, patient, invasion):
        table = pd.concat({seed: question(seed) for seed in SEEDS}, axis=1)
        print(f"\n{question.__name__}\n{table.round(2).to_string()}", flush=True)
