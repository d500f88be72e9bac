"""The kernel, the fast engine against Mesa, and growth with size: python benchmarks/engines.py"""

import tracemalloc
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from timing import best_seconds, machine

from dispersal_lab.kinds.sweep.options import PAPER_SWEEP
from model.engines.fast import engine
from model.engines.recording import new_recording
from model.engines.running import replicate_totals
from model.options import make_setup
from model.setup import Setup, start_of


def kernel(setup: Setup, seeds: range) -> tuple[float, int]:
    """Return the seconds that living took, and the steps that animats lived."""
    seconds, steps = 0.0, 0
    for seed in seeds:
        start = start_of(setup, seed)
        nothing = [new_recording()] * len(start.cohorts)
        seconds += best_seconds(partial(engine.live, start, nothing), 3)
        deaths = np.concatenate(start.cohorts)["death_step"]
        steps += int(np.where(deaths, deaths, setup.parameters.steps).sum())
    return seconds, steps


def run_seconds(setup: Setup, replicates: int, name: str, repeats: int = 3) -> float:
    """Return the time of one run on one core, its share of map-making included."""
    work = partial(replicate_totals, setup, range(replicates), name)
    return best_seconds(work, repeats) / replicates / len(setup.strategies)


def growth(name: str, values: list[int], **fixed: Any) -> None:
    setups = [make_setup({"map": "good", name: value, **fixed}) for value in values]
    times = [run_seconds(setup, 2, "fast") for setup in setups]
    steps = ", ".join(f"{v:,}: {t / times[0]:.1f}x" for v, t in zip(values, times, strict=True))
    print(f"Time of a run by {name}: {steps}")


RULES = (
    "target < stratum or (age > 150 and food >= 95 * season)",
    "chance < hope / energy and age % 7 < 3",
    "exp(-energy / 1000) > chance",
)


def rules() -> None:
    smart = run_seconds(make_setup({"map": "good", "strategy": "smart"}), 30, "fast", 9)
    for rule in RULES:
        setup = make_setup({"map": "good", "strategy": "own", "refuse_when": f"Own: {rule}"})
        print(f"{run_seconds(setup, 30, 'fast', 9) / smart:.2f} times Smart's time: {rule}")


def grazing() -> None:
    """Compare the time of a step, since grazing also changes how long animats live."""

    def step_seconds(**options: Any) -> float:
        setup = make_setup({"strategy": "all", "initial_energy": 1e6} | options)
        return run_seconds(setup, 10 if setup.shape[0] <= 100 else 1, "fast", 5)

    for animats in (100, 1000):
        ratio = step_seconds(bite=0.1, animats=animats) / step_seconds(animats=animats)
        print(f"A run of {animats:,} animats with grazing: {ratio:.1f} times one without")
    for side in (100, 2000):
        land = {"landscape": np.full((side, side), 3, np.uint8), "longest_section": 50}
        for animats in (100, 1000):
            setups = [
                make_setup(
                    land
                    | {
                        "strategy": "random",
                        "animats": animats,
                        "bite": bite,
                        "initial_energy": 1e6,
                    }
                )
                for bite in (0, 0.1)
            ]
            (plain, plain_bytes), (grazed, grazed_bytes) = map(living_cost, setups)
            print(
                f"Grazing by {animats:,} on a side of {side:,} adds {1e3 * (grazed - plain):.1f} ms"
                f" and {(grazed_bytes - plain_bytes) / 1e6:.1f} MB"
            )


def living_cost(setup: Setup) -> tuple[float, int]:
    """Return the seconds and the peak bytes of a year, once its map is made."""
    work = partial(engine.live, start_of(setup, 0), [new_recording()])
    seconds = best_seconds(work, 9)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def main() -> None:
    print(machine())
    setups = [
        make_setup({"map": name, "winter": winter})
        for name, winter in product(*PAPER_SWEEP.values())
    ]
    for name in ("fast", "mesa"):
        run_seconds(setups[0], 1, name, repeats=1)
    seconds, steps = np.sum([kernel(setup, range(30)) for setup in setups], axis=0)
    print(f"Kernel over the paper's design: {1e9 * seconds / steps:.2f} ns per animat-step")

    fast = np.array([run_seconds(setup, 30, "fast") for setup in setups])
    mesa = np.array([run_seconds(setup, 1, "mesa", repeats=2) for setup in setups])
    print(f"Fast run: {1e3 * fast.mean():.2f} ms")
    print(f"Mesa run: {mesa.mean():.2f} s, and {mesa.max():.2f} s in the slowest condition")
    print(f"Fast against Mesa: {mesa.mean() / fast.mean():.0f} times")

    rules()
    grazing()
    growth("animats", [100, 1000, 10_000, 100_000])
    growth("steps", [1000, 10_000, 100_000])
    growth("size", [100, 300, 1000, 2000])
    growth("memory", [10, 100, 1000])


if __name__ == "__main__":
    main()
