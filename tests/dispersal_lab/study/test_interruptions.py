"""Nothing is lost: real signals, real dead workers, and a disk that really refuses writes."""

import signal
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispersal_lab import load_results, run_study
from dispersal_lab.kinds.sweep.compute import Sweep
from dispersal_lab.storage.journal import Progress, appending, read_journal
from helpers import SMALL, flags, posix_only, start, wait_until

STUDY = ["study", "--no-report", "--replicates", 150]
EVOLVE = ["evolve", "--no-report", "--replicates", 24, "--generations", 30]
SENSITIVITY = ["sensitivity", "--no-report", "--samples", 40]


def started(command, *more, **options):
    process = start(*command, *more, "--out", "cut", **options)
    journal = Path("cut/journal.bin")
    wait_until(lambda: (journal.exists() and journal.stat().st_size) or process.poll() is not None)
    return process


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
    process = started(command)
    process.kill()
    process.communicate()
    assert "This study is incomplete" in Path(dispersal("report", "cut").out.split()[-1]).read_text(
        "utf-8"
    )
    assert_resumes(dispersal, command, table)


@posix_only
def test_ctrl_c_and_a_second_process(dispersal):
    # A shell's background jobs, and so their children, ignore Ctrl-C.
    process = started(STUDY, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    process.send_signal(signal.SIGSTOP)
    try:
        assert "Another process" in dispersal(*STUDY, "--out", "cut", status=2).err
    finally:
        process.send_signal(signal.SIGINT)
        process.send_signal(signal.SIGCONT)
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
    command = ["study", "--no-report", "--replicates", 3]
    process = started(command, "--engine", "mesa", "--workers", 2)
    mesa_workers(process)[0].kill()
    errors = process.communicate()[1]
    assert process.returncode == 1
    assert "A worker died" in errors
    assert "Traceback" not in errors
    assert_resumes(dispersal, command)


@posix_only
def test_workers_do_not_outlive_a_killed_study():
    process = started(STUDY, "--engine", "mesa", "--workers", 2)
    workers = mesa_workers(process)
    assert len(workers) == 2
    process.kill()
    process.communicate(timeout=60)  # The pipe closes only when the workers have gone too.


@posix_only
def test_a_full_disk(dispersal):
    import resource

    def fill_at_60_kilobytes():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    run_study(replicates=1, **SMALL)  # The compiled code must be cached already.
    process = start(*STUDY, "--out", "cut", preexec_fn=fill_at_60_kilobytes)
    errors = process.communicate()[1]
    assert process.returncode == 1
    assert "Free some disk space" in errors
    assert "Traceback" not in errors
    assert_resumes(dispersal, STUDY)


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
