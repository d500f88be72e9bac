"""A new kind of study is a folder and a line in the registry, as docs/contributing.md says."""

import sys
from pathlib import Path

import pytest

from dispersal_lab import kinds, load_results, registry, write_report
from helpers import SMALL, flags

CENSUS = {
    "__init__": "",
    "options": """
from dispersal_lab.registry import Kind
from model.support.values import Number, Setting

BONUS = Setting("bonus", 0, Number(0, 9), "", "Added to the count.")
KIND = Kind("census", "A census", "Count the living.", settings={"bonus": BONUS}, replicates=2)
""",
    "compute": """
from dispersal_lab.study.method import Method
from model.engines.running import replicate_totals

class Census(Method):
    table_names = ("counts",)
    replicate_shape = property(lambda self: (len(self.design.names),))

    def compute(self, setup, seeds):
        return replicate_totals(setup, seeds)[..., 0] + self.design.settings["bonus"]

    def tables(self, progress):
        table, numbers = self.long_table(progress, strategy=self.design.names)
        return {"counts": table.assign(alive=numbers[:, 0])}

METHOD = Census
""",
    "answer": """
from dispersal_lab.study.answer import Answer

class Counted(Answer):
    def findings(self):
        return [f"{self.results.counts['alive'].sum():.0f} were counted."]

    def main_table(self):
        return "The counts.", self.results.counts

ANSWER = Counted
""",
    "figures": """
from dispersal_lab.figures.drawing import NamedFigure, panels

def painters(results):
    return {"counts": lambda: NamedFigure("counts", "Counts", "", panels(1, 1, 2, 2)[0])}
""",
}


@pytest.fixture
def _census(tmp_path, monkeypatch):
    (tmp_path / "more/census").mkdir(parents=True)
    for name, source in CENSUS.items():
        (tmp_path / f"more/census/{name}.py").write_text(source)
    monkeypatch.setattr(kinds, "__path__", [*kinds.__path__, str(tmp_path / "more")])
    monkeypatch.setitem(registry.FOLDERS, "census", "census")
    yield
    for name in [name for name in sys.modules if name.startswith("dispersal_lab.kinds.census")]:
        del sys.modules[name]


@pytest.mark.usefixtures("_census")
def test_a_new_kind_runs_extends_and_reports(dispersal):
    immortal = flags(SMALL | {"initial_energy": 10_000, "bonus": 2})
    assert "60 were counted." in dispersal("census", *immortal, "--out", "a", "--no-report").out
    again = dispersal("census", "a/design.toml", "--replicates", 3, "--out", "a", "--no-report")
    assert "Resuming: 6 of 9" in again.err
    assert len(load_results("a").counts) == 9
    assert "90 were counted." in write_report("a").read_text("utf-8")
    assert Path("a/figures/counts.pdf").exists()
    assert "bonus must be" in dispersal("census", "--bonus", 10, status=2).err
