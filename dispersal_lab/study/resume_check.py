"""Whether saved results belong to the code at hand, judged by computing some of them again."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.method import Job, Method
from dispersal_lab.workers import Pool, Task
from model.support.errors import InputError

_FEWEST, _MOST = 2, 64  # replicates
_FAST_STEPS, _MESA_STEPS = 200_000_000, 2_000_000  # animat-steps: seconds, not minutes
_MOST_CANDIDATES = 500


def agree(saved: np.ndarray, fresh: np.ndarray) -> bool:
    """Compare results, allowing for the last bits in which platforms differ."""
    return bool(np.allclose(saved, fresh, rtol=1e-9, atol=1e-9, equal_nan=True))


def first_difference(job: Job, progress: Progress, pool: Pool, *, on_mesa: bool) -> Task | None:
    """Return a saved replicate that `pool` computes otherwise, among a bounded sample of them."""
    tasks: list[Task] = []
    budget = _MESA_STEPS if on_mesa else _FAST_STEPS
    for condition, replicate in islice(_spread(job.method, progress.done), _MOST):
        width, height = job.setup_for(condition).shape
        painting = width * height * (0.01 if on_mesa else 5)  # as so many animat-steps
        budget -= job.method.steps_per_replicate(job.method.conditions[condition]) + int(painting)
        if budget < 0 and len(tasks) >= _FEWEST:
            break
        tasks.append((condition, range(replicate, replicate + 1)))
    for (condition, replicates), fresh in pool.map(Job.compute, tasks):
        if not agree(progress.values[condition, replicates], fresh):
            return condition, replicates
    return None


def _spread(method: Method, done: np.ndarray) -> Iterator[tuple[int, int]]:
    """Yield saved (condition, replicate): one from every condition before a second from any."""
    conditions = np.flatnonzero(done.any(axis=1))
    if len(conditions) > _MOST_CANDIDATES:
        conditions = np.random.default_rng(0).choice(conditions, _MOST_CANDIDATES, replace=False)
    order = list(islice(_most_varied_first(method, conditions.tolist()), _MOST))
    for turn in range(max(2, 8 // len(order)) if order else 0):
        for condition in order:
            saved = np.flatnonzero(done[condition])
            if turn < len(saved):
                # From both ends, since the first and the last may have been computed far apart.
                yield condition, int(saved[turn // 2 if turn % 2 else -1 - turn // 2])


def _most_varied_first(method: Method, conditions: list[int]) -> Iterator[int]:
    """Order conditions so that the first few hold every value of every parameter."""
    waiting = {index: set(method.conditions[index].items()) for index in conditions}
    seen: set = set()
    while waiting:
        if all(values <= seen for values in waiting.values()):
            seen.clear()
        best = max(waiting, key=lambda index: len(waiting[index] - seen))
        seen |= waiting.pop(best)
        yield best


def not_repeated(folder: Path, method: Method, task: Task) -> InputError:
    condition, replicates = task
    values = method.conditions[condition]
    where = "".join(f", {name} {values[name]}" for name in method.design.swept)
    return InputError(
        f"{folder} holds results that this code does not repeat: replicate {replicates.start + 1}"
        f"{where} gives other numbers with --engine {method.design.engine}. The model or a "
        "strategy has changed since they were saved. Undo the change, or choose another --out. "
        "A strategy that draws from the random module or numpy.random never repeats, so it "
        "cannot resume: use self.random."
    )
