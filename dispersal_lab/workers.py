"""Where chunks of work run: threads, processes, or a Dask cluster. Results are the same."""

import gc
import logging
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any

from model.support.errors import InputError, WorkerDied, import_extra
from model.support.source_digest import source_digest

# Taken at import: the files may change later, while the process keeps the code that it loaded.
CODE_DIGEST = source_digest(("agents", "model", "dispersal_lab"))
_MOST_WINDOWS_PROCESSES = 60  # Windows cannot wait for more at once.
_SECONDS_BETWEEN_COUNTS = 5  # of a silent cluster's workers

Task = tuple[int, range]  # a condition and some of its replicates
Work = Callable[[Any, int, range], Any]  # takes the job and a task

_job: Any = None  # in a worker process; pickled until its first task
_unpacking = threading.Lock()
_log = logging.getLogger("dispersal_lab")


class NotSent(InputError):
    """A user's class cannot be had in another process as it is in this one."""


@dataclass
class Pool:
    size: int
    submit: Callable[..., Future]
    on_silence: Callable[[], None] | None = None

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
                done = wait(running, 0.5, FIRST_COMPLETED).done
                if not done and self.on_silence:
                    self.on_silence()
                for future in done:
                    yield running.pop(future), future.result()
        except BrokenExecutor as error:
            raise WorkerDied from error
        finally:
            for future in running:
                future.cancel()


def usable_cores() -> int:
    """Count the cores that this process may use, within any quota of its container."""
    from loky import cpu_count

    return _within_system_limit(cpu_count())


def _within_system_limit(processes: int) -> int:
    return min(processes, _MOST_WINDOWS_PROCESSES) if sys.platform == "win32" else processes


@contextmanager
def open_pool(job: Any, *, workers: int, processes: bool, client: Any = None) -> Iterator[Pool]:
    """Compiled code frees the GIL and runs in threads; Mesa needs `processes`."""
    if client is not None:
        with _cluster_pool(job, client) as pool:
            yield pool
    elif processes:
        # Unlike multiprocessing, loky neither forks nor runs the user's script again.
        from loky import ProcessPoolExecutor

        workers = _within_system_limit(workers)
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
    gc.set_threshold(100_000)  # as the command does, for quicker imports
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
    import cloudpickle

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
        checked = _checked_call()
        for answer in client.run(checked, on_error="ignore").values():  # One may be leaving.
            _accepted(*answer)
        # Sent once, as a task: the scheduler can then rebuild it if its worker dies.
        shared = client.submit(bytes, _pack(job), pure=False)
        name = shared.key

        def submit(work: Work, *task: Any) -> Future:
            call = cloudpickle.dumps((name, work, task))
            return _bridged(client.submit(checked, shared, call, pure=False))

        watch = _WorkerWatch(client)
        watch()
        yield Pool(max(8, sum(client.nthreads().values())), submit, watch)


class _WorkerWatch:
    """Says so when a cluster has no workers. The study waits, since they may be in a queue."""

    def __init__(self, client: Any) -> None:
        self._client, self._had_workers, self._next_count = client, True, 0.0

    def __call__(self) -> None:
        if time.monotonic() < self._next_count or self._client.status != "running":
            return
        with suppress(OSError):  # The tasks report a lost scheduler.
            has_workers = bool(self._client.nthreads())
            if self._had_workers and not has_workers:
                _log.warning(
                    "The Dask scheduler has no workers, so the study waits. "
                    "Start one with `dask worker %s`, or stop with Ctrl-C.",
                    self._client.scheduler.address,
                )
            self._had_workers = has_workers
        self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS


def _checked_call() -> Callable[..., tuple[str, str | None, Any]]:
    """Return what a Dask worker runs for every task, so that one that joins late is checked too.

    A nested function travels whole, and its arguments are bytes. So it runs even on a worker
    that has another release, or none.
    """
    expected = CODE_DIGEST

    def dispersal_task(
        job: bytes = b"", call: bytes = b"", dask_worker: Any = None
    ) -> tuple[str, str | None, Any]:
        from distributed import get_worker

        address = (dask_worker or get_worker()).address  # `Client.run` passes the worker.
        try:
            from dispersal_lab.workers import CODE_DIGEST, work_on_cluster
        except ImportError as error:
            return address, f"lacks this version of Dispersal Lab ({error})", None
        if expected != CODE_DIGEST:
            return address, "has a different copy of Dispersal Lab from this computer’s", None
        return address, None, work_on_cluster(job, call) if call else None

    return dispersal_task


def _accepted(address: str, fault: str | None, result: Any) -> Any:
    if fault:
        raise InputError(
            f"The Dask worker {address} {fault}, so it could give other numbers. Install the same "
            "copy everywhere. Then restart the workers, and this program too."
        )
    return result


def work_on_cluster(job: bytes, call: bytes) -> Any:
    study, work, task = pickle.loads(call)
    with _unpacking:
        unpacked = _unpack_once(study, job)
    return work(unpacked, *task)


@lru_cache(maxsize=2)
def _unpack_once(study: str, job: bytes) -> Any:
    """`study` keeps two equal jobs apart, as a user's class may hold state."""
    return _unpack(job)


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
                local.set_result(_accepted(*remote.result()))
            except InputError as error:
                local.set_exception(error)
            except BaseException as error:
                lost = remote.status != "error" or isinstance(error, KilledWorker)
                local.set_exception(WorkerDied() if lost else error)

    remote.add_done_callback(finish)
    return local
