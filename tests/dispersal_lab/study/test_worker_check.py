"""A user's class gives the same tables in worker processes as in the user's own."""

import importlib
import io
import pickle
import sys
from pathlib import Path, PurePath

import numpy as np
import pandas as pd
import pytest

from agents import Animat
from dispersal_lab import run_study
from dispersal_lab.study.design_file import prepare
from dispersal_lab.study.method import Job
from helpers import SETTLER, SMALL, VALLEY, flags

STUDY = SMALL | {"map": "good", "winter": 2, "replicates": 2, "engine": "mesa"}


@pytest.fixture(autouse=True)
def _one_worker_process(monkeypatch):
    """One is as far from the user's process as two are, and each takes seconds to start."""
    monkeypatch.setattr("dispersal_lab.workers._within_system_limit", lambda processes: 1)


@pytest.mark.parametrize(
    ("file", "on_one_core"), [("knobs.py", False), ("knobs/__init__.py", True)]
)
def test_a_value_set_in_an_imported_module_counts(file, on_one_core, monkeypatch, caplog):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text("BAR = 0")
    monkeypatch.syspath_prepend(Path.cwd())
    knobs = importlib.import_module("knobs")
    knobs.BAR = 9

    class Still(Animat):
        def refuses(self, target):
            return target < knobs.BAR

    try:
        runs = run_study(strategy=Still, workers=2, **STUDY).runs
    finally:
        del sys.modules["knobs"]
    assert runs["survivors"].all()
    assert not runs["dispersal_sum"].any()
    assert ("on one core" in caplog.text) == on_one_core


@pytest.mark.parametrize(
    "source",
    [
        "@functools.lru_cache\ndef bar(): return 2\n"
        "class Mine(Animat):\n  def refuses(self, t): return t < bar()",
        "class Mine(Animat):\n  @functools.cached_property\n  def bar(self): return 2\n"
        "  def refuses(self, t): return t < self.bar",
        "LOCK = threading.Lock()\n"
        "class Mine(Animat):\n  def refuses(self, t):\n    with LOCK: return t < 2",
    ],
)
def test_a_class_that_cannot_be_sent_still_runs(source):
    Path("mine.py").write_text(f"import functools, threading\nfrom agents import Animat\n{source}")
    one, two = (run_study(strategy="mine.py", workers=count, **STUDY).runs for count in (1, 2))
    pd.testing.assert_frame_equal(one, two)


@pytest.mark.parametrize("workers", [1, 2])
def test_an_error_in_a_neighbouring_module_names_that_module(dispersal, workers):
    Path("sums.py").write_text("def haste(age):\n  return 1 / (age - 5)")
    Path("mine.py").write_text(
        "import agents, sums\nclass Mine(agents.Animat):\n"
        "  def refuses(self, target): return sums.haste(self.age) > 0"
    )
    options = STUDY | {"strategy": "mine.py", "workers": workers}
    error = dispersal("study", *flags(options), "--no-report", status=2).err
    assert "sums.py, line 2: ZeroDivisionError" in error


def test_an_error_in_a_worker_process_points_at_the_same_line(dispersal):
    Path("mine.py").write_text(
        "from agents import Animat\n"
        "def haste(animat):\n"
        "  return sum(1 / (animat.age - k) for k in [5])\n"
        "class Mine(Animat):\n"
        "  def refuses(self, target):\n"
        "    return haste(self) > 0\n"
    )
    for workers in (1, 2):
        options = SMALL | {"strategy": "mine.py", "workers": workers}
        error = dispersal("study", *flags(options), "--no-report", status=2).err
        assert "mine.py, line 3: ZeroDivisionError" in error
        assert "    return sum(1 / (animat.age - k) for k in [5])" in error


def test_a_job_travels_without_paths():
    class NoPaths(pickle.Pickler):
        def persistent_id(self, value):
            assert not isinstance(value, PurePath)

    tiny = {"steps": 20, "animats": 5, "winter": 2, "replicates": 1}
    job, buffer = (
        Job(*prepare("study", None, tiny | VALLEY | {"strategy": SETTLER}, None)),
        io.BytesIO(),
    )
    NoPaths(buffer).dump(job)
    arrived = pickle.loads(buffer.getvalue())
    assert arrived.setup.map_name == "valley.asc"
    np.testing.assert_array_equal(arrived.compute(0, range(1)), job.compute(0, range(1)))
