"""`dispersal run`, which needs no workers and keeps more than a study does."""

from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from dispersal_lab.kinds.run.compute import SingleRun, is_mapped
from dispersal_lab.kinds.run.options import TRACKS
from dispersal_lab.storage.files import output_path, save_new
from dispersal_lab.storage.folder import claimed
from dispersal_lab.storage.journal import JOURNAL, appending, read_journal
from dispersal_lab.study import console
from dispersal_lab.study.design_file import prepare
from dispersal_lab.study.method import Job, Method
from dispersal_lab.study.refusals import say_how_rules_refuse
from dispersal_lab.study.resume_check import agree, not_repeated
from dispersal_lab.study.runner import as_saved_in, begin_folder, finish_folder, uses_mesa
from dispersal_lab.study.samples import TRACKED
from dispersal_lab.study.tables import StudyTables
from model.engines.running import run_once
from model.setup import Setup
from model.support.errors import InputError

MOST_TRACK_POINTS = 10_000_000


def carry_out_run(
    method: Method, setup: Setup, *, out: Path | None, tracks: int, rasters: bool
) -> StudyTables:
    """Do a single run, which keeps more than a study's runs do."""
    if method.run_count > len(setup.strategies):
        raise InputError("A run takes one value of each parameter. For more, use a study.")
    method = as_saved_in(method, out)
    assert isinstance(method, SingleRun)
    design, parameters = method.design, setup.for_seed(method.design.seed).parameters
    tracks = min(TRACKS.read(tracks), parameters.animats)
    if tracks * len(setup.strategies) * parameters.steps > MOST_TRACK_POINTS:
        raise InputError(f"Tracks may have {MOST_TRACK_POINTS:,} points at most. Lower tracks.")
    with ExitStack() as stack:
        if out is not None:
            folder = stack.enter_context(claimed(out, design))
        uses_mesa(setup, design.engine)
        setup = replace(setup, notes_edges=design.notes_edges)
        outcome = run_once(
            setup,
            design.seed,
            design.engine,
            series=True,
            tracks=max(tracks, TRACKED),
            visits=bool(out and rasters and is_mapped(setup)),
        )
        totals, progress = method.numbers_of(setup, outcome)[None], method.new_progress()
        if out is not None:
            read_journal(out / JOURNAL, progress)
        is_new = not progress.done.any()
        if out is not None and not is_new and not agree(progress.values[0], totals):
            raise not_repeated(out, method, (0, range(1)))
        progress.add(0, range(1), totals)
        about_rules = say_how_rules_refuse(Job(method, setup))
        tables = method.tables(progress) | method.details(
            setup.for_seed(design.seed), outcome, tracks
        )
        if out is not None:
            # The whole folder is written again, so all of it is this installation's.
            begin_folder(folder, Job(method, setup), adding=is_new)
            folder.add_warnings(about_rules)
            folder.manifest.note_computation(0)
            folder.write_manifest(complete=False)
            with appending(out / JOURNAL, 0) as save:
                save(0, range(1), totals)
            method.fill_in(setup, tables)
            files = chain(method.exports(setup, tables), method.files(setup, outcome, tables))
            finish_folder(folder, tables, files, keep_tables=True)
    return StudyTables(design, tables, out, job=None if out else Job(method, setup))


def main(arguments: Namespace, options: dict[str, Any]) -> None:
    if arguments.tracks and not arguments.out:
        raise InputError("--tracks needs a folder to save them in. Add --out DIR.")
    gif = arguments.animation and output_path(arguments.animation, "--animation", (".gif",))
    method, setup = prepare("run", arguments.design, options, None)
    out = None if arguments.out is None else Path(arguments.out).expanduser()
    results = carry_out_run(
        method, setup, out=out, tracks=arguments.tracks, rasters=not arguments.no_rasters
    )
    print(f"Seed {results.runs['seed'][0]}\n\n{console.results_text(results)}")
    if out:
        print(f"\n{console.files_text(out)}")
    if gif:
        from dispersal_lab.kinds.run.animation import animation

        save_new(
            gif,
            animation(setup.for_seed(method.design.seed), method.design.seed, method.design.engine),
        )
        print(f"Saved {gif}")
    print(f"\n{console.answer_text(results)}")
