"""A real Dask scheduler and two worker processes, on loopback."""

import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest

from agents import Animat
from dispersal_lab import run_evolution, run_study, workers
from held_study import go_on, start_held
from helpers import EXAMPLES, SMALL, flags, free_port, is_listening, wait_until
from model import InputError

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The workers' folder has none of the study's files, and a model.py of its own.

    The tests share it, in order: one kills a worker, and the last kills the scheduler.
    """
    port, folder = free_port(), tmp_path_factory.mktemp("node")
    (folder / "model.py").write_text("raise ImportError('the wrong file')")
    address = f"tcp://127.0.0.1:{port}"

    def launch(*words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *local], cwd=folder, stderr=subprocess.DEVNULL
        )

    processes = [launch("scheduler", "--port", str(port))]
    try:
        wait_until(lambda: is_listening(port))
        processes += [launch("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_client_takes_a_class_from_python(cluster):
    class Idler(Animat):
        def refuses(self, target):
            return self.chance < 0.3

    client, *_ = cluster
    options = {"strategy": ["smart", Idler], "replicates": 2, **SMALL}
    pd.testing.assert_frame_equal(
        run_study(client=client, **options).runs, run_study(**options).runs
    )
    remote, local = (run_evolution(generations=2, client=c, **options) for c in (client, None))
    pd.testing.assert_frame_equal(remote.generations, local.generations)

    Idler.lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be sent.*without the cluster"):
        run_study(client=client, **options)


def test_a_study_survives_a_killed_worker_and_needs_no_shared_files(cluster, dispersal):
    _, address, (_, worker, _) = cluster
    shutil.copytree(EXAMPLES, "mine")
    options = {"landscape": "mine/valley.asc", "classes": "mine/valley_classes.csv"}
    options |= {"strategy": "all,mine/strategies.py:Settler", "replicates": 20, "winter": "2,6,9"}
    command = ["study", "--no-report", "--no-rasters", *flags(options)]
    dispersal(*command, "--out", "local")

    process = start_held(*command, "--scheduler", address)
    shutil.rmtree("mine")
    worker.kill()
    assert Path("cut/journal.bin").stat().st_size < Path("local/journal.bin").stat().st_size
    errors = go_on(process)
    assert process.returncode == 0, errors
    assert Path("cut/runs.csv").read_bytes() == Path("local/runs.csv").read_bytes()


def test_a_lost_cluster_is_reported(cluster):
    _, address, (scheduler, *_) = cluster
    process = start_held("study", *flags(SMALL), "--no-report", "--scheduler", address)
    scheduler.kill()
    errors = go_on(process)
    assert process.returncode == 1
    assert "cluster was lost" in errors
    assert "Traceback" not in errors


@pytest.mark.parametrize("other", ["edited", "older"])
def test_an_empty_cluster_is_announced_and_a_late_worker_is_checked(other, caplog, monkeypatch):
    options = {"processes": False, "protocol": "inproc", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=0, **options) as local,
        distributed.Client(local, set_as_default=False) as client,
        workers.open_pool(10, workers=1, processes=False, client=client) as pool,
    ):
        assert "has no workers" in caplog.text
        local.scale(1)
        tasks = [(3, range(2))]
        assert list(pool.map(lambda job, condition, _: job + condition, tasks)) == [(*tasks, 13)]
        if other == "edited":
            monkeypatch.setattr(workers, "CODE_DIGEST", "other")
        else:
            monkeypatch.delattr(workers, "CODE_DIGEST")
        with pytest.raises(InputError, match=r"The Dask worker inproc.*Install the same"):
            list(pool.map(lambda *_: 0, tasks))
