"""The tables and figure of docs/verification.md: python examples/verification.py [FIGURE.png]"""

import sys

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dispersal_lab import run, run_evolution

SEEDS = (1, 2, 3)
COLOURS = ("#262626", "#d9480f", "#0068c9", "#cc79a7")

EXPONENTS = (1.1, 1.5, 2, 3)
LONGEST_SECTION = 50
WALK_STEPS = 200

COSTS = (0.5, 0.8)
STARTS = (0.3, 0.95)
GENERATIONS = 500
TRAIT_SD = 0.03
JOURNEY = 10  # moves: far enough that few who leave compete with their own kin
# Nothing feeds, and only moving costs energy, so the move after the journey is fatal.
BARREN = {f"{stratum}_energy": "0-0" for stratum in ("bad", "medium", "good")}
TRAVEL = BARREN | {"move_cost": 1, "stay_cost": 0, "initial_energy": JOURNEY + 1, "memory": 0}
TRAVEL["steps"] = 2 * JOURNEY  # with time to be stopped by the edge


def renewal_msd(mu, longest, steps, *, widest_turn=np.pi / 2, on_grid=True):
    """Return the expected squared displacement after 0 to `steps` steps, without the model's code.

    The keywords give wrong theories: pi for uncorrelated headings, False for steps of length 1.
    """
    lengths = np.arange(1, longest + 1)
    chances = lengths ** -float(mu) / (lengths ** -float(mu)).sum()
    count = 1024
    headings = np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)
    sections = np.outer(lengths, headings)  # x + iy, by length and heading
    if on_grid:
        sections = (sections / np.maximum(abs(headings.real), abs(headings.imag))).round()
    # A uniform turn damps each harmonic of the heading. The first factor is the mean cosine.
    damping = np.sinc(np.fft.fftfreq(count, 1 / count) * widest_turn / np.pi)

    msd = np.zeros(steps + 1)
    onward = np.zeros((steps + 1, count), complex)  # mean displacement, by the previous heading
    for step in range(1, steps + 1):
        walked = np.minimum(lengths, step)
        first, rest = sections[walked - 1], onward[step - walked]
        squares = abs(first) ** 2 + 2 * (first * rest.conj()).real
        msd[step] = chances @ (squares.mean(axis=1) + msd[step - walked])
        onward[step] = np.fft.ifft(damping * np.fft.fft(np.average(first + rest, 0, chances)))
    return msd


def simulated_msd(mu, longest, steps, *, animats, seed):
    """Return the mean and standard error of squared displacement, on a walk that nothing stops."""
    walkers = run(
        strategy="random",
        levy_mu=mu,
        longest_section=longest,
        steps=steps,
        animats=animats,
        seed=seed,
        size=2 * steps + 1,
        sites=f"{steps},{steps}",
        release_radius=0,
        memory=0,
        move_cost=0,
    ).animats
    squares = walkers["dispersal"] ** 2
    return squares.mean(), squares.sem()


def stable_rate(cost):
    """Return Hamilton and May's unbeatable chance of leaving."""
    return 1 / (1 + cost)


def island_rates(cost, start, *, generations=GENERATIONS, trait_sd=TRAIT_SD):
    """Return the mean dream by generation in Hamilton and May's model, with mutation added.

    Sites and young are infinitely many, and those who leave may land on any site.
    """
    changes = np.arange(-2.5, 2, trait_sd / 1.5) - np.log(start)  # in the log of the dream
    changes -= changes[abs(changes).argmin()]
    dreams = start * np.exp(changes)
    leaving = np.minimum(dreams, 1)
    mutation = np.exp(-0.5 * (np.subtract.outer(changes, changes) / trait_sd) ** 2)
    mutation /= mutation.sum(axis=1, keepdims=True)  # by parent, then young
    staying = mutation @ (1 - leaving)
    breeders, means = (changes == 0).astype(float), []
    for _ in range(generations):
        young = breeders @ mutation
        means.append(young @ dreams)
        arrivals = young * leaving * (1 - cost)
        wins = breeders / (staying + arrivals.sum())  # for one competitor, by the site's owner
        breeders = (wins @ mutation) * (1 - leaving) + wins.sum() * arrivals
    return pd.Series(means, range(1, generations + 1))


def island_limit(cost, trait_sd):
    """Return where `island_rates` comes to rest. Smaller mutations take longer."""
    rates = island_rates(cost, stable_rate(cost), generations=int(15 / trait_sd), trait_sd=trait_sd)
    return rates.iloc[-1]


def leaver(cost):
    """Return a rule that leaves with the chance `dream`, and then dies with the chance `cost`."""
    return (
        "Leaver: refusals > 0"
        " or (moves == 0 and chance >= dream)"
        f" or (moves == {JOURNEY} and chance >= {cost})"
    )


def evolved_rates(cost, start, *, seed, size=24):
    """Return the mean chance of leaving in each generation. Each cell is a site."""
    years = run_evolution(
        strategy="leaver",
        refuse_when=leaver(cost),
        dream=start,
        traits="dream",
        trait_sd=TRAIT_SD,
        territory=1,
        capacity=1,
        litter_by="nothing",
        fecundity=15,
        size=size,
        animats=15 * size**2,
        generations=GENERATIONS,
        replicates=1,
        workers=1,
        seed=seed,
        **TRAVEL,
    ).generations
    return years.set_index("generation")["dream_mean"]


def settled(rates):
    """Return the mean over the later half of the generations."""
    return rates.iloc[len(rates) // 2 :].mean()


def check_walk(axes):
    rows = []
    for mu, colour in zip(EXPONENTS, COLOURS, strict=True):
        theory = renewal_msd(mu, LONGEST_SECTION, WALK_STEPS)
        axes.loglog(range(1, WALK_STEPS + 1), theory[1:], color=colour, lw=1, label=f"μ = {mu}")
        for seed in SEEDS:
            for steps in (2, 5, 15, 50, WALK_STEPS):
                mean, error = simulated_msd(mu, LONGEST_SECTION, steps, animats=20_000, seed=seed)
                axes.plot(steps, mean, "o", color=colour, markersize=4, fillstyle="none")
                rows.append((mu, seed, steps, theory[steps], mean, error))
    axes.set(xlabel="Steps", ylabel="Mean squared displacement (cells²)")
    axes.set_title("Renewal calculation (lines), model (circles)", fontsize=10)
    return pd.DataFrame(rows, columns=["mu", "seed", "steps", "theory", "model", "error"])


def check_evolution(axes):
    rows = []
    for cost, colour in zip(COSTS, COLOURS[1:], strict=False):
        axes.axhline(stable_rate(cost), color=colour, ls="--", lw=1.2, label=f"cost {cost}")
        for start in STARTS:
            expected = island_rates(cost, start)
            axes.plot(expected, color=colour, lw=2)
            for seed in SEEDS:
                rates = evolved_rates(cost, start, seed=seed)
                axes.plot(rates, color=colour, lw=0.6, alpha=0.6)
                rows.append(
                    (cost, stable_rate(cost), start, settled(expected), seed, settled(rates))
                )
    axes.set(xlabel="Generation", ylabel="Mean chance of leaving")
    axes.set_title("Theory (dashes), with mutation (bold), model (thin)", fontsize=10)
    return pd.DataFrame(rows, columns=["cost", "theory", "start", "with mutation", "seed", "model"])


def main(path="verification.png"):
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)

    walks = check_walk(left)
    last = walks[walks["steps"] == WALK_STEPS]
    table = last.pivot_table("model", ["mu", "theory"], "seed").reset_index("theory")
    for name, wrong in ("uncorrelated", {"widest_turn": np.pi}), ("unit steps", {"on_grid": False}):
        table[name] = [
            renewal_msd(mu, LONGEST_SECTION, WALK_STEPS, **wrong)[-1] for mu in table.index
        ]
    print(f"Mean squared displacement after {WALK_STEPS} steps\n{table.round().to_string()}")
    gaps = (walks["model"] - walks["theory"]).abs()
    print(
        f"Over all {len(walks)} runs, the gap is at most {(gaps / walks['theory']).max():.1%}, "
        f"and at most {(gaps / walks['error']).max():.1f} standard errors."
    )

    table = check_evolution(right).pivot_table(
        "model", ["cost", "start", "theory", "with mutation"], "seed"
    )
    print(f"\nEvolved chance of leaving\n{table.reset_index([2, 3]).round(3).to_string()}")
    limits = {sd: {cost: island_limit(cost, sd) for cost in COSTS} for sd in (0.03, 0.02, 0.01)}
    print(f"\nTheory with mutation, by cost and trait_sd\n{pd.DataFrame(limits).round(3)}")

    for axes in left, right:
        axes.legend(frameon=False, loc="lower right")
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
