"""Probabilities of a visit, of settling and of dying, cell by cell, over the replicates."""

import logging
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from dispersal_lab.storage.geo import raster_file, raster_suffix
from dispersal_lab.study.method import Job
from dispersal_lab.study.samples import Samples, thinning
from dispersal_lab.workers import Pool
from model.engines.running import Outcome, run_once
from model.inputs.maps.merging import block_sums

SURFACES = ("visits", "settlement", "deaths")
MOST_CONDITIONS = 100
_log = logging.getLogger("dispersal_lab")


def cell_counts(outcome: Outcome) -> np.ndarray:
    """Return (strategy, surface, x, y): steps on each cell, and the living and dead on it."""
    counts = np.zeros(
        (len(outcome.cohorts), len(SURFACES), *outcome.landscape.strata.shape), np.uint32
    )
    for count, cohort, recording in zip(counts, outcome.cohorts, outcome.recordings, strict=True):
        count[0] = recording.visits
        np.add.at(count, (1 + (cohort["death_step"] != 0), cohort["x"], cohort["y"]), 1)
    return counts


def _chances(job: Job, condition: int, strategy: int) -> tuple[int, ...]:
    """Return the most that each surface could count in one cell, over all replicates."""
    setup, replicates = job.setup_for(condition), job.method.design.replicates
    animats, steps = setup.parameters.animats, setup.parameters.steps * replicates
    if setup.animal:
        alone = setup.only(setup.strategies[strategy])
        steps = sum(
            alone.for_seed(e).parameters.steps for e in job.seeds(condition, range(replicates))
        )
    return animats * (steps + replicates), animats * replicates, animats * replicates


def _count(engine: str, job: Job, condition: int, replicates: range) -> np.ndarray:
    setup = job.setup_for(condition)
    kind = np.uint32 if not setup.animal and max(_chances(job, condition, 0)) < 2**32 else np.uint64
    counts = np.zeros((len(setup.strategies), len(SURFACES), *setup.shape), kind)
    for seed in job.seeds(condition, replicates):
        groups = [setup] if job.method.is_together else map(setup.only, setup.strategies)
        first = 0
        for group in groups:
            found = cell_counts(run_once(group, seed, engine, visits=True))
            counts[first : (first := first + len(found))] += found
    return counts


def surface_files(job: Job, pool: Pool, samples: Samples) -> Iterator[tuple[str, Any]]:
    """Replay the study. Saving every run's cells as it went would take gigabytes."""
    design = job.method.design
    assert job.setup.habitat
    if design.condition_count > MOST_CONDITIONS:
        _log.warning("No rasters are written for more than %d conditions.", MOST_CONDITIONS)
        return
    _log.info("Mapping visits, settlement and deaths. --no-rasters skips this.")
    length = min(-(-design.replicates // pool.size), 100)
    stretches = [
        range(design.replicates)[i : i + length] for i in range(0, design.replicates, length)
    ]
    count = partial(_count, job.method.replay_engine)
    for condition in range(design.condition_count):
        counts: Any = sum(part for _, part in pool.map(count, ((condition, r) for r in stretches)))
        yield from rasters_of(job, condition, counts, job.setup.habitat.strata, samples)


def rasters_of(
    job: Job, condition: int, counts: np.ndarray, strata: np.ndarray, samples: Samples
) -> Iterator[tuple[str, bytes]]:
    design, values = job.method.design, job.method.conditions[condition]
    label = "".join(f"_{name}-{re.sub('[/+]', '_', str(values[name]))}" for name in design.swept)
    every, suffix = thinning(strata.shape), raster_suffix()
    for index, (strategy, surfaces) in enumerate(zip(design.names, counts, strict=True)):
        for surface, count, chances in zip(
            SURFACES, surfaces, _chances(job, condition, index), strict=True
        ):
            share = (count / chances).astype(np.float32)
            share[strata == 0] = np.nan
            yield (
                f"rasters/{surface}_{strategy}{label}{suffix}",
                raster_file(share, job.setup.georeference, suffix),
            )
            if condition in (0, design.condition_count - 1):
                by_block = (block_sums(count, every) / chances).astype(np.float32)
                samples.add(surface, condition, **{f"sum.{strategy}": by_block})
