"""Workers for a study, once they are seen to run the user's classes as this process does."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from dispersal_lab.study.method import Job
from dispersal_lab.study.resume_check import agree
from dispersal_lab.workers import NotSent, Pool, open_pool
from model.engines.running import replicate_totals
from model.support.errors import InputError

_TRIAL_ANIMATS = 20
_log = logging.getLogger("dispersal_lab")


@contextmanager
def faithful_pool(
    job: Job, *, on_mesa: bool, workers: int, in_background: bool, client: Any
) -> Iterator[Pool]:
    """The fast engine needs no trial: it runs a rule as it was translated here."""
    processes = on_mesa and (workers > 1 or in_background)
    with ExitStack() as stack:
        try:
            pool = stack.enter_context(
                open_pool(job, workers=workers, processes=processes, client=client)
            )
            if processes or (on_mesa and client is not None):
                _try_out(job, pool)
        except NotSent as fault:
            if client is not None:
                raise InputError(f"{fault} Do without it, or without the cluster.") from fault
            stack.close()
            _log.warning("%s So this study runs on one core.", fault)
            pool = stack.enter_context(open_pool(job, workers=1, processes=False))
        yield pool


def _try_out(job: Job, pool: Pool) -> None:
    if not any(each.custom for each in job.setup.strategies):
        return
    tasks = [(condition, range(1)) for condition in {0, job.method.condition_count - 1}]
    for task, there in pool.map(_trial, tasks):
        here = _trial(job, *task)
        # A class that draws from the random module differs even from itself.
        if not agree(here, there) and agree(here, _trial(job, *task)):
            raise NotSent(
                "A strategy behaves differently in a worker process. It depends on something that "
                "is not sent with it, such as a value that was set in an imported package."
            )


def _trial(job: Job, condition: int, replicates: range) -> np.ndarray:
    """Return the totals of a small run, or NaN if the class fails in it."""
    setup = job.setup_for(condition)
    few = min(setup.parameters.animats, max(_TRIAL_ANIMATS, len(setup.sites)))
    setup = setup.only(*(each for each in setup.strategies if each.custom)).varied(animats=few)
    try:
        return replicate_totals(setup, job.seeds(condition, replicates), "mesa")
    except InputError:
        return np.array(np.nan)
