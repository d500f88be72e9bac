"""Where chunks of work run: threads, processes, or a Dask cluster. Results are the same."""

import logging
import os
import pickle
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

from model.support.errors import InputError, WorkerDied, import_extra

Task = tuple[int, range]  # a condition and some of its replicates
Work = Callable[[Any, int, range], Any]  # takes the job and a task

_job: Any = None  # in a worker process; pickled until its first task


class NotSent(InputError):
    """A user's class cannot be had in another process as it is in this one."""


@dataclass
class Pool:
    size: int
    submit: Callable[..., Future]

    def map(self, work: Work, tasks: Iterable[Task]) -> Iterator[tuple[Task, Any]]:
        """Yield results as they come, with only a few tasks in flight at once."""
        waiting = iter(tasks)
        running: dict[Future, Task] = {}
        try:
            while True:
                for task in islice(waiting, 3 * self.size - len(running)):
                    running[self.submit(work, *task)] = task
                if not running:
                    return
                # The time limit lets Ctrl-C through on Windows.
                for future in wait(running, 0.5, FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        except BrokenExecutor as error:
            raise WorkerDied from error
        finally:
            for future in running:
                future.cancel()


def usable_cores() -> int:
    cores = getattr(os, "sched_getaffinity", None)
    return len(cores(0)) if cores else os.cpu_count() or 1


@contextmanager
def open_pool(job: Any, *, workers: int, processes: bool, client: Any = None) -> Iterator[Pool]:
    """Compiled code frees the GIL and runs in threads; Mesa needs `processes`."""
    if client is not None:
        with _cluster_pool(job, client) as pool:
            yield pool
    elif processes:
        # Unlike multiprocessing, loky neither forks nor runs the user's script again.
        from loky import ProcessPoolExecutor

        executor = ProcessPoolExecutor(
            workers, initializer=start_worker, initargs=(_pack(job), os.getpid())
        )
        try:
            yield Pool(workers, lambda work, *task: executor.submit(_work_here, work, *task))
        finally:
            executor.shutdown(kill_workers=True)
    else:
        threads = ThreadPoolExecutor(workers)
        try:
            yield Pool(workers, lambda work, *task: threads.submit(work, job, *task))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)


def start_worker(job: Any, parent: int) -> None:
    import signal

    import psutil
    from tqdm import tqdm

    global _job
    _job = job
    tqdm.set_lock(threading.RLock())  # Its usual lock is a semaphore, which a kill would leak.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.

    def leave_with_parent() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


def _work_here(work: Work, condition: int, replicates: range) -> Any:
    global _job
    if isinstance(_job, bytes):  # Here a failure is reported, while at the start it is a crash.
        _job = _unpack(_job)
    return work(_job, condition, replicates)


@contextmanager
def _cluster_pool(job: Any, client: Any) -> Iterator[Pool]:
    distributed = import_extra("distributed", "cluster", "Running on a cluster")
    with ExitStack() as stack:
        if isinstance(client, str):
            # Our own message says it when the cluster is lost; Dask's are tracebacks.
            stack.enter_context(distributed.utils.silence_logging_cmgr(logging.CRITICAL))
            try:
                client = stack.enter_context(
                    distributed.Client(client, timeout=10, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {client}. Start one with `dask scheduler`, "
                    "and give the address that it prints."
                ) from error
        # Sent once, as a task: the scheduler can then rebuild it if its worker dies.
        shared = client.submit(_unpack, _pack(job), pure=False)
        threads = max(8, sum(client.nthreads().values()))
        yield Pool(threads, lambda work, *task: _bridged(client.submit(work, shared, *task)))


def _pack(job: Any) -> bytes:
    return bytes(_in_transit(pickle.dumps, job))


def _unpack(job: bytes) -> Any:
    return _in_transit(pickle.loads, job)


def _in_transit(convert: Callable[[Any], Any], job: Any) -> Any:
    try:
        return convert(job)
    except MemoryError:
        raise
    except Exception as error:
        raise NotSent(
            f"A strategy holds something that cannot be sent to a worker ({error}), such as a "
            "cache, a lock or an open file."
        ) from error


def _bridged(remote: Any) -> Future:
    """Return a standard future for a Dask one, with a lost cluster as WorkerDied."""
    from distributed import KilledWorker

    local: Future = Future()

    def finish(_: Any) -> None:
        if local.set_running_or_notify_cancel():
            try:
                local.set_result(remote.result())
            except BaseException as error:
                lost = remote.status != "error" or isinstance(error, KilledWorker)
                local.set_exception(WorkerDied() if lost else error)

    remote.add_done_callback(finish)
    return local
