"""The tables and figure of docs/grazing.md, at three seeds: python examples/grazing.py [PART]"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from dispersal_lab import run, run_invasion, run_study

SEEDS = (1, 2, 3)
BITES, DENSITIES = [0, 0.01, 0.03, 0.1, 0.3], [30, 100, 300, 1000]
VIABLE = 0.25  # If no strategy's survival reaches this, none is judged.


def break_even(side, seed, bite=0.1):
    """Return how many Random animats an enclosed good patch feeds, at no gain and no loss."""
    world = {"landscape": np.full((side, side), 3), "winter": 1, "longest_section": 6}
    world |= {"bite": bite, "initial_energy": 1e6, "strategy": "random", "seed": seed}
    numbers, gains = (np.array([0.4, 0.2]) * side**2).round(), []
    for animats in numbers:
        energy = run(**world, animats=animats).series["energy_mean"]
        gains.append(energy[1000] - energy[500])
    return np.interp(0, gains, numbers)


def patch_ratio(seed, animats, leave_below):
    """Return the numbers in a patch of energy 100 over those in its neighbour of 50."""
    land = np.repeat([[1, 2]], 15, axis=1).repeat(15, axis=0)
    classes = {1: {"class": "good", "energy": 100}, 2: {"class": "good", "energy": 50}}
    world = {"landscape": land, "classes": classes, "winter": 1, "bite": 0.1, "steps": 3000}
    rule = {"strategy": "leaver", "refuse_when": f"Leaver: food >= {leave_below}"}
    tracks = run(
        **world, **rule, animats=animats, initial_energy=1e6, seed=seed, tracks=animats
    ).tracks
    in_rich = (tracks["x"][tracks["step"] > 2000] < 15).mean()
    return in_rich / (1 - in_rich)


def known_answers(seed):
    fed = {f"fed per cell, side {side}": break_even(side, seed) / side**2 for side in (12, 24, 48)}
    cases = [(100, bar) for bar in (15, 20, 25, 30, 40)] + [(400, bar) for bar in (6, 8, 12)]
    return pd.Series(
        fed | {f"ratio, {n} leave below {b}": patch_ratio(seed, n, b) for n, b in cases}
    )


def conclusions(seed):
    """Say where each of the paper's three conclusions holds, on the means over landscapes."""
    sweep = {
        "map": ["medium", "good"],
        "winter": [2, 10],
        "bite": BITES,
        "animats": DENSITIES,
    }
    summary = run_study(seed=seed, sweep=sweep, replicates=12).summary
    table = summary.set_index(["bite", "animats", "map", "winter", "strategy"]).sort_index()
    names = ("survival_mean", "dispersal_sum_mean", "fitness_sum_mean", "quality_mean_mean")
    alive, far, fit, quality = (
        table[name].unstack(["map", "winter", "strategy"]) for name in names
    )

    def is_on_front(name):
        ahead = [
            (far[name, 2, other] > far[name, 2, "dreamer"])
            & (fit[name, 2, other] > fit[name, 2, "dreamer"])
            for other in ("random", "smart")
        ]
        return ~np.any(ahead, axis=0)

    farther = far["medium", 2, "dreamer"] > far["medium", 2, "smart"]
    kept = alive["medium", 10] / alive["medium", 2]
    return pd.DataFrame(
        {
            "1": farther & (quality["medium", 2, "dreamer"] > quality["medium", 2, "random"]),
            "2": kept["smart"] > kept[["random", "dreamer"]].max(axis=1),
            "3": is_on_front("medium") & is_on_front("good"),
            "few 2": alive["medium", 2].max(axis=1) < VIABLE,
            "few 10": alive["medium", 10].max(axis=1) < VIABLE,
            "fittest, good": fit["good", 2].idxmax(axis=1).where(fit["good", 2].max(axis=1) > 0),
            "least fit, good": fit["good", 2].idxmin(axis=1).where(fit["good", 2].max(axis=1) > 0),
        }
    )


def invasion(seed):
    sweep = {"map": ["medium", "good"], "winter": [2]}
    results = run_invasion(seed=seed, sweep=sweep, bite=0.03, generations=10, replicates=10)
    return results.verdicts.set_index(["map", "strategy"])["verdict"]


RULES = [
    "Giveup: food > 50 * season",
    "Picky: target < stratum or food > 65 * season",
    "Restful: target < stratum or (food > 65 * season and stratum == GOOD)",
    "Loner: target < stratum or (crowd == 0 and food > 65 * season)",
    "Patient: target < stratum or (age > 150 and food >= 95 * season)",
]


def rules(seed):
    """Return each rule's fitness, where 100 is the best of the paper's three."""
    sweep = {"map": ["bad", "medium", "good"], "winter": [2]}
    summary = run_study(seed=seed, sweep=sweep, bite=0.1, refuse_when=RULES, replicates=20).summary
    fitness = summary.set_index(["map", "strategy"])["fitness_sum_mean"].unstack()
    return 100 * fitness.div(fitness[["random", "smart", "dreamer"]].max(axis=1), axis=0).stack()


def leaving(seed):
    """Return the best food at which to leave a cell, and the theorem's, on uniform land."""
    world = {"landscape": np.full((60, 60), 3), "good_energy": 90, "winter": 1, "bite": 0.1}
    rule = {"strategy": "leaver", "refuse_when": "Leaver(bar=0): food > bar", "initial_energy": 1e5}
    sweep = {"move_cost": [15, 25, 50, 100], "animats": [30, 150], "leaver.bar": range(25, 90, 5)}
    summary = run_study(**world, **rule, seed=seed, sweep=sweep, replicates=3).summary
    best = summary.loc[summary.groupby(["animats", "move_cost"])["energy_mean_mean"].idxmax()]
    # Leave when a step of staying nets no more than the average step does.
    best["theorem"] = (best["energy_mean_mean"] - 1e5) / 1000 + 12.5
    return best.set_index(["animats", "move_cost"])[["leaver.bar", "theorem"]].round()


def draw(table):
    from matplotlib.colors import to_rgb
    from matplotlib.figure import Figure

    titles = {
        "1": "1. Dreamer goes farther than Smart,\nto better cells than Random",
        "2": "2. Winter harms\nSmart least",
        "3": "3. Dreamer is on the\nPareto front",
    }
    figure = Figure(figsize=(9, 3), layout="constrained")
    colours = {"holds": "#9cc7ec", "fails": "#f3c3ab", "varies": "#fff3cd", "most die": "#eeeeee"}
    for axes, (name, title) in zip(figure.subplots(1, 3, sharey=True), titles.items(), strict=True):
        seeds, few = (
            table.xs(each, axis=1, level=1).sum(axis=1).unstack("bite").to_numpy()
            for each in (name, "few 10" if name == "2" else "few 2")
        )
        verdicts = np.select(
            [few > 0, seeds == 3, seeds == 0], ["most die", "holds", "fails"], "varies"
        )
        axes.imshow(
            [[to_rgb(colours[v]) for v in row] for row in verdicts], origin="lower", aspect="auto"
        )
        for (row, column), verdict in np.ndenumerate(verdicts):
            axes.text(column, row, verdict.replace(" ", "\n"), ha="center", va="center")
        axes.set_xticks(range(len(BITES)), BITES)
        axes.set_yticks(range(len(DENSITIES)), DENSITIES)
        axes.set(title=title, xlabel="Bite")
    figure.axes[0].set_ylabel("Animats released")
    figure.savefig(Path(__file__).parents[1] / "docs" / "grazing.png", dpi=110)


if __name__ == "__main__":
    for question in (known_answers, conclusions, rules, leaving, invasion):
        if question.__name__ in (sys.argv[1:] or [question.__name__]):
            table = pd.concat({seed: question(seed) for seed in SEEDS}, axis=1)
            print(f"\n{question.__name__}\n{table.round(2).to_string()}", flush=True)
            if question is conclusions:
                draw(table)
