"""Nothing is lost: real signals, real dead workers, and a disk that really refuses writes."""

import signal
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispersal_lab import load_results, run_study, write_report
from dispersal_lab.kinds.sweep.compute import Sweep
from dispersal_lab.storage.journal import Progress, appending, read_journal
from held_study import go_on, start_held
from helpers import SMALL, flags, posix_only, start

QUICK = [*flags(SMALL), "--no-report", "--workers", 2]
STUDY = ["study", *QUICK, "--map", "bad,good", "--winter", "2,6", "--replicates", 6]
EVOLVE = ["evolve", *QUICK, "--replicates", 8, "--generations", 5]
SENSITIVITY = ["sensitivity", *QUICK, "--samples", 4, "--replicates", 2]


def assert_resumes(dispersal, command, table="runs.csv"):
    assert not load_results("cut").complete
    assert "Resuming" in dispersal(*command, "--out", "cut").err
    dispersal(*command, "--out", "whole")
    assert Path("cut", table).read_bytes() == Path("whole", table).read_bytes()


@pytest.mark.parametrize(
    ("command", "table"),
    [(STUDY, "runs.csv"), (EVOLVE, "generations.csv"), (SENSITIVITY, "indices.csv")],
)
def test_kill_9(dispersal, command, table):
    process = start_held(*command)
    process.kill()
    process.communicate()
    assert "This study is incomplete" in write_report("cut").read_text("utf-8")
    assert_resumes(dispersal, command, table)


@posix_only
def test_ctrl_c_and_a_second_process(dispersal):
    # A shell's background jobs, and so their children, ignore Ctrl-C.
    process = start_held(*STUDY, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    try:
        assert "Another process" in dispersal(*STUDY, "--out", "cut", status=2).err
    finally:
        process.send_signal(signal.SIGINT)
    errors = process.communicate()[1]
    assert process.returncode == 130
    assert "same command" in errors
    assert "Traceback" not in errors
    assert_resumes(dispersal, STUDY)


def mesa_workers(process):
    family = psutil.Process(process.pid).children(recursive=True)
    return [child for child in family if "LokyProcess" in " ".join(child.cmdline())]


@posix_only
def test_a_dead_worker(dispersal):
    command = [*STUDY, "--replicates", 20]
    process = start_held(*command, "--engine", "mesa")
    mesa_workers(process)[0].kill()
    errors = go_on(process)
    assert process.returncode == 1
    assert "A worker died" in errors
    assert "Traceback" not in errors
    assert_resumes(dispersal, command)


@posix_only
def test_workers_do_not_outlive_a_killed_study():
    process = start_held(*STUDY, "--engine", "mesa")
    workers = mesa_workers(process)
    assert len(workers) == 2
    process.kill()
    process.communicate(timeout=60)  # The pipe closes only when the workers have gone too.


@posix_only
def test_a_full_disk(dispersal):
    import resource

    def fill_at_60_kilobytes():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    command = [*STUDY, "--replicates", 150]
    run_study(replicates=1, **SMALL)  # The compiled code must be cached already.
    process = start(*command, "--out", "cut", preexec_fn=fill_at_60_kilobytes)
    errors = process.communicate()[1]
    assert process.returncode == 1
    assert "Free some disk space" in errors
    assert "Traceback" not in errors
    assert_resumes(dispersal, command)


def test_more_replicates_compute_only_the_new_ones(dispersal, monkeypatch):
    quick = ["study", "--no-report", *flags(SMALL)]
    dispersal(*quick, "--replicates", 5, "--out", "whole")
    dispersal(*quick, "--replicates", 3, "--out", "grown")
    seeds, compute = [], Sweep.compute
    monkeypatch.setattr(Sweep, "compute", lambda *a: seeds.extend(a[2]) or compute(*a))
    assert "135 of 225" in dispersal(*quick, "--replicates", 5, "--out", "grown").err
    assert len(seeds) == 15 * (2 + 2), "two new, and two saved ones as a check"
    for name in ("runs.csv", "summary.csv", "design.toml"):
        assert Path("grown", name).read_bytes() == Path("whole", name).read_bytes()
    assert not list(Path("grown").glob("*kept*"))


@given(cut=st.integers(0, 144), junk=st.binary(max_size=40))
def test_a_torn_journal_gives_its_whole_records(cut, junk):
    path, values = Path("journal.bin"), np.arange(1.0, 13).reshape(3, 2, 2) / 7
    with appending(path, 0) as save:
        for condition in range(3):
            save(condition, range(2), values[condition])
    whole = path.read_bytes()
    path.write_bytes(torn := whole[:cut] + junk)
    records = sum(torn[:end] == whole[:end] for end in (48, 96, 144))
    progress = Progress(3, 2, (2,))
    assert read_journal(path, progress) == 48 * records
    assert (progress.values[:records] == values[:records]).all()
    assert list(progress.missing(5)) == [(each, range(2)) for each in range(records, 3)]
