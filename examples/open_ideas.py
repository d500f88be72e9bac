"""The tables behind docs/ideas.md, each at three seeds: python examples/open_ideas.py"""

import numpy as np
import pandas as pd

from dispersal_lab import run_invasion, run_study

SEEDS = (1, 2, 3)
PATIENT = "Patient(wait=150, bar=95): target < stratum or (age > wait and food >= bar * season)"
WORLDS = {"map": ["bad", "medium", "good"], "winter": [2, 10]}


def ratio(one, other):
    """Return the ratio of two paired columns' means, and half its 95% interval."""
    value = one.mean() / other.mean()
    return pd.Series({"ratio": value, "margin": 2 * (one - value * other).sem() / other.mean()})


def patient(seed):
    runs = run_study(seed=seed, sweep=WORLDS, replicates=100, refuse_when=PATIENT).runs
    table = runs.set_index([*WORLDS, "replicate", "strategy"])["fitness_sum"].unstack()
    return table.groupby([*WORLDS]).apply(
        lambda each: ratio(each["patient"], each[each.drop(columns="patient").mean().idxmax()])
    )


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


def trap_thresholds(seed):
    """Return the share of traps at which Random overtakes Smart, with a bootstrap 95% interval."""
    shares, found = np.arange(10) / 10, {}
    for name, metric in (("good", "survival"), ("good", "fitness_sum"), ("medium", "survival")):
        options = {"map": name, "winter": 2, "strategy": "random+smart", "replicates": 200}
        runs = run_study(seed=seed, sweep={"traps": shares.tolist()}, **options).runs
        table = runs.set_index(["strategy", "replicate", "traps"])[metric].unstack()
        leads = (table.loc["random"] - table.loc["smart"]).to_numpy()
        resampled = np.random.default_rng(seed).integers(len(leads), size=(1000, len(leads)))
        crossings = []
        for lead in leads[resampled].mean(axis=1):
            first = np.argmax(lead > 0)
            pair = slice(first - 1, first + 1)
            crossings.append(np.interp(0, lead[pair], shares[pair]) if first else 1.0)
        found[name, metric] = np.quantile(crossings, [0.025, 0.5, 0.975])
    return pd.DataFrame(found, ["low", "median", "high"]).T


def personality(seed):
    sweep = WORLDS | {"dream": [1000, 10_000], "dream_sd": [0, 2]}
    runs = run_study(seed=seed, sweep=sweep, replicates=100, strategy="dreamer").runs
    table = runs.set_index(["dream", *WORLDS, "replicate", "dream_sd"]).unstack()
    groups = table.groupby(["dream", *WORLDS])
    costs = groups.apply(lambda each: ratio(each["fitness_sum", 2], each["fitness_sum", 0]))
    return costs.assign(
        uniform=groups.apply(lambda each: each["survival", 0].mean()),
        varied=groups.apply(lambda each: each["survival", 2].mean()),
        varied_margin=groups.apply(lambda each: 2 * each["survival", 2].sem()),
    )


if __name__ == "__main__":
    for question in (traps, trap_thresholds, personality, patient, invasion):
        table = pd.concat({seed: question(seed) for seed in SEEDS}, axis=1)
        print(f"\n{question.__name__}\n{table.round(2).to_string()}", flush=True)
