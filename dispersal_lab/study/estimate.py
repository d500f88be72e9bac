"""How long a design will take, from a short pilot on this computer."""

import time

import numpy as np

from dispersal_lab.study.method import Job
from model.engines.running import needing_mesa, replicate_totals
from model.setup import landscape_for


def estimate_seconds(job: Job, workers: int) -> float:
    method, engine = job.method, job.method.design.engine
    on_mesa = engine == "mesa" or bool(needing_mesa(job.setup))
    conditions = np.linspace(0, method.condition_count - 1, 3 if on_mesa else 15).astype(int)
    replicate_totals(job.setup.varied(animats=1, steps=1), [0], engine)  # Load, or compile.
    landscape_for(job.setup, 0)

    seconds = []
    for index in sorted(set(conditions.tolist())):
        setup = job.setup_for(index)
        pilot = setup.varied(
            animats=min(setup.parameters.animats, 100 if on_mesa else 1000),
            steps=min(setup.parameters.steps, 2000),
        )
        seeds = range(1 if on_mesa or setup.shape[0] * setup.shape[1] > 10**5 else 10)
        start = time.perf_counter()
        for seed in seeds:
            landscape_for(pilot, seed)
        painted = time.perf_counter()
        replicate_totals(pilot, seeds, engine)
        painting, living = painted - start, max(time.perf_counter() - 2 * painted + start, 0)
        pilot_steps = pilot.parameters.animats * pilot.parameters.steps * len(pilot.strategies)
        steps = method.steps_per_replicate(method.conditions[index])
        seconds.append((painting + living * steps / pilot_steps) / len(seeds))
    replicates = method.replicate_count
    return float(np.mean(seconds)) * replicates / min(workers, replicates)
