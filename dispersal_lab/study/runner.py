"""Carrying out a design: resume, compute what is missing, and write the results."""

import logging
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from dispersal_lab.methods.base import Job, Method
from dispersal_lab.methods.samples import TRACKED
from dispersal_lab.methods.single_run import SingleRun
from dispersal_lab.settings import TRACKS, WORKERS
from dispersal_lab.storage.folder import ResultFolder, claimed
from dispersal_lab.storage.journal import JOURNAL, Progress, Save, appending, read_journal
from dispersal_lab.study.design_file import design_files
from dispersal_lab.study.results import StudyTables
from dispersal_lab.workers import open_pool, usable_cores
from model.engines.running import needing_mesa, run_once
from model.setup import Setup
from model.support.errors import InputError

MOST_TRACK_POINTS = 10_000_000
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
) -> StudyTables:
    design, job = method.design, Job(method, setup)
    workers = usable_cores() if workers is None else WORKERS.read(workers)
    progress = method.new_progress()
    with ExitStack() as stack:
        saves: list[Save] = [progress.add]
        if out is not None:
            folder = stack.enter_context(claimed(out, design))
            end = read_journal(out / JOURNAL, progress)
            _announce_resumption(folder, progress, method)
            _begin(folder, setup)
            saves.append(stack.enter_context(appending(out / JOURNAL, end)))

        on_mesa = uses_mesa(setup, design.engine)
        pool = stack.enter_context(
            open_pool(job, workers=workers, processes=on_mesa, client=client)
        )
        done, total = int(progress.done.sum()), progress.done.size
        longest = 1 if on_mesa else _chunk_length(method, total - done, pool.size)
        for (condition, replicates), values in pool.map(Job.compute, progress.missing(longest)):
            for save in saves:
                save(condition, replicates, values)
            done += len(replicates)
            if on_progress:
                on_progress(done * method.runs_per_replicate, method.run_count)

        tables = method.tables(progress)
        if out is not None:
            _finish(folder, tables, method.other_files(setup, pool if rasters else None))
    return StudyTables(design, tables, out, job=None if out else Job(method, setup))


def _begin(folder: ResultFolder, setup: Setup) -> None:
    """Say whose folder this is before anything else goes in, then save the design."""
    folder.write_manifest(complete=False)
    for name, content in design_files(folder.design, setup).items():
        folder.write(name, content)
    folder.write_manifest(complete=False)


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
    if saved == method.run_count:
        _log.warning("All %s runs are already saved in %s.", f"{saved:,}", folder.path)
    elif folder.earlier_replicates:
        _log.warning("Resuming: %s of %s runs are saved.", f"{saved:,}", f"{method.run_count:,}")


def carry_out_run(
    method: SingleRun, setup: Setup, *, out: Path | None, tracks: int, rasters: bool
) -> StudyTables:
    """Do a single run, which keeps more than a study's runs do."""
    design, parameters = method.design, setup.parameters
    tracks = min(TRACKS.read(tracks), parameters.animats)
    if tracks * len(setup.strategies) * parameters.steps > MOST_TRACK_POINTS:
        raise InputError(f"Tracks may have {MOST_TRACK_POINTS:,} points at most. Lower tracks.")
    with ExitStack() as stack:
        if out is not None:
            folder = stack.enter_context(claimed(out, design))
        uses_mesa(setup, design.engine)
        outcome = run_once(
            setup,
            design.seed,
            design.engine,
            series=True,
            tracks=max(tracks, TRACKED),
            visits=bool(out and rasters and setup.habitat),
        )
        totals = np.array([[recording.series[-1] for recording in outcome.recordings]])
        progress = method.new_progress()
        progress.add(0, range(1), totals)
        tables = method.tables(progress) | method.details(setup, outcome, tracks)
        if out is not None:
            _begin(folder, setup)
            with appending(out / JOURNAL, 0) as save:
                save(0, range(1), totals)
            _finish(folder, tables, method.files(setup, outcome, tables))
    return StudyTables(design, tables, out, job=None if out else Job(method, setup))


def _finish(folder: ResultFolder, tables: dict[str, Any], files: Iterable[tuple[str, Any]]) -> None:
    for name, table in tables.items():
        folder.write(f"{name}.csv", table)
    folder.write_manifest(complete=False)
    for name, content in files:
        folder.write(name, content)
    folder.write_manifest(complete=True)
