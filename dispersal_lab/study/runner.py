"""Carrying out a design: resume, compute what is missing, and write the results."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from dispersal_lab.settings import WORKERS
from dispersal_lab.storage.folder import ResultFolder, claimed
from dispersal_lab.storage.journal import JOURNAL, Progress, Save, appending, read_journal
from dispersal_lab.storage.manifest import MANIFEST, read_manifest
from dispersal_lab.storage.superseded import set_report_aside
from dispersal_lab.study.archive import Archive, changed, check_replay
from dispersal_lab.study.design_file import design_toml
from dispersal_lab.study.method import Job, Method
from dispersal_lab.study.refusals import say_how_rules_refuse
from dispersal_lab.study.resume_check import first_difference, not_repeated
from dispersal_lab.study.samples import SAMPLES, Samples
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.study.worker_check import faithful_pool
from dispersal_lab.workers import Pool, Task, open_pool, usable_cores
from model.engines.running import needing_mesa
from model.setup import Setup

_STEPS_PER_CHUNK = 40_000_000  # a fraction of a second: little to lose, little overhead
_log = logging.getLogger("dispersal_lab")

OnProgress = Callable[[int, int], None]  # runs done, runs in all


def carry_out(
    method: Method,
    setup: Setup,
    *,
    out: Path | None = None,
    workers: int | None = None,
    client: Any = None,
    on_progress: OnProgress | None = None,
    rasters: bool = True,
    in_background: bool = False,
) -> StudyTables:
    workers = usable_cores() if workers is None else WORKERS.read(workers)
    method = as_saved_in(method, out)
    design, job, progress = method.design, Job(method, setup), method.new_progress()
    with ExitStack() as stack:
        if out is not None:
            folder = stack.enter_context(claimed(out, design))
            end = read_journal(out / JOURNAL, progress)
        on_mesa = uses_mesa(setup, design.engine)
        pool = stack.enter_context(
            faithful_pool(
                job, on_mesa=on_mesa, workers=workers, in_background=in_background, client=client
            )
        )
        done = saved = int(progress.done.sum())
        is_finished = method.is_finished(progress)
        saves: list[Save] = [progress.add]
        if out is not None:
            if task := first_difference(job, progress, pool, on_mesa=on_mesa):
                raise not_repeated(out, method, task)
            _announce_resumption(folder, progress, method)
            begin_folder(folder, job, adding=not is_finished)
            if not is_finished and not rasters:
                folder.set_aside_the_rest("rasters/")
            saves.append(stack.enter_context(appending(out / JOURNAL, end)))

        for (condition, replicates), values in _computed(method, progress, pool, on_mesa=on_mesa):
            if out is not None and done == saved:
                folder.manifest.note_computation(saved * method.runs_per_replicate)
                folder.write_manifest(complete=False)
            for save in saves:
                save(condition, replicates, values)
            done += len(replicates)
            if on_progress:
                on_progress(done * method.runs_per_replicate, method.run_count)

        tables = method.tables(progress)
        about_rules = [] if in_background else say_how_rules_refuse(job)
        if out is not None:
            folder.add_warnings(about_rules)
            files: Iterable[tuple[str, Any]] = ()
            if is_finished and not rasters and (kept := _current_rasters(folder)):
                folder.current |= kept
            else:
                method.replay_engine = _replay_engine(job, progress)
                files = method.other_files(setup, pool if rasters else None)
            method.fill_in(setup, tables)
            files = chain(method.exports(setup, tables), method.samples_from(setup, tables), files)
            # Tables may hold old estimates, or be all that is left of runs that the journal lost.
            earlier = folder.earlier
            had = earlier.design.replicates if earlier and earlier.complete else 0
            keep_tables = is_finished or saved < had * method.condition_count
            finish_folder(folder, tables, files, keep_tables=keep_tables)
    return StudyTables(design, tables, out, job=None if out else Job(method, setup))


def as_saved_in(method: Any, out: Path | None) -> Any:
    if out is not None and (out / MANIFEST).is_file():
        manifest = read_manifest(out)
        if manifest.complete or (out / JOURNAL).is_file():
            return method.as_saved(out, manifest.design)
    return method


def _computed(
    method: Method, progress: Progress, pool: Pool, *, on_mesa: bool
) -> Iterator[tuple[Task, np.ndarray]]:
    """Yield all that is missing. What is wanted next may depend on what has just been added."""
    while not method.is_finished(progress):
        missing = method.wanted(progress) & ~progress.done
        longest = 1 if on_mesa else _chunk_length(method, int(missing.sum()), pool.size)
        yield from pool.map(Job.compute, progress.missing(longest, missing))


def begin_folder(folder: ResultFolder, job: Job, *, adding: bool) -> None:
    """Say whose folder this is before anything else goes in, then save the design."""
    archive = Archive(folder.path)
    files = {"design.toml": design_toml(job.method, job.setup, archive)} | job.method.own_files()
    if adding:
        set_report_aside(folder.path, folder.design.kind)
    folder.write_manifest(complete=False)
    for name, path in archive.files.items():
        folder.write(name, path, keep_ours=True)
        if folder.manifest.files[name] != archive.checksums[name]:
            raise changed(str(path))
    folder.set_aside_the_rest("inputs/")
    if job.setup.habitat:
        check_replay(job.setup.habitat, folder.path)
    for name, content in files.items():
        folder.write(name, content)
    folder.write_manifest(complete=False)


def _current_rasters(folder: ResultFolder) -> set[str]:
    """Return the rasters and samples of a finished study, if they were made together."""
    earlier, path = folder.earlier, folder.path
    if not (earlier and earlier.complete and earlier.vouches_for(path, SAMPLES)):
        return set()
    rasters = {name for name in earlier.files if name.startswith("rasters/")}
    return rasters | {SAMPLES} if Samples.load(path).of("visits") else set()


def _replay_engine(job: Job, progress: Progress) -> str:
    """Draw samples and rasters on the fast engine, unless edited agents make Mesa differ."""
    design = job.method.design
    if design.engine == "fast" or not job.method.replays_runs:
        return "fast"
    fast = Job(type(job.method)(replace(design, engine="fast")), job.setup)
    with open_pool(fast, workers=1, processes=False) as pool:
        differs = first_difference(fast, progress, pool, on_mesa=bool(needing_mesa(job.setup)))
    return "mesa" if differs else "fast"


def uses_mesa(setup: Setup, engine: str) -> bool:
    """Say whether any run needs Mesa, and tell the user if that is not what they asked for."""
    if engine == "mesa":
        return True
    reasons = needing_mesa(setup)
    for name, reason in reasons.items():
        _log.warning("The strategy %s runs on Mesa, which is slower, because %s.", name, reason)
    return bool(reasons)


def _chunk_length(method: Method, missing: int, workers: int) -> int:
    by_time = _STEPS_PER_CHUNK // method.steps_per_replicate()
    return int(np.clip(min(by_time, missing // (4 * workers)), 1, 1000))


def _announce_resumption(folder: ResultFolder, progress: Progress, method: Method) -> None:
    saved = int(progress.done.sum()) * method.runs_per_replicate
    if method.is_finished(progress):
        runs = "The run is" if saved == 1 else f"All {saved:,} runs are"
        _log.warning("%s already saved in %s.", runs, folder.path)
    elif folder.earlier:
        _log.warning("Resuming: %s of %s runs are saved.", f"{saved:,}", f"{method.run_count:,}")


def finish_folder(
    folder: ResultFolder,
    tables: dict[str, Any],
    files: Iterable[tuple[str, Any]],
    *,
    keep_tables: bool,
) -> None:
    before = dict(folder.manifest.files)
    for name, table in tables.items():
        folder.write(f"{name}.csv", table, keep_ours=keep_tables)
    folder.write_manifest(complete=False)
    for name, content in files:
        folder.write(name, content)
    folder.set_aside_the_rest()
    if folder.manifest.files != before:
        set_report_aside(folder.path, folder.design.kind)
    folder.write_manifest(complete=True)
