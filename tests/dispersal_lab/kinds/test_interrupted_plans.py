"""A comparison, a search or a fit can be read and reported wherever it was interrupted."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from shapely import LineString, box

from dispersal_lab import load_results, run_comparison, run_fit, run_sites, write_report
from dispersal_lab.figures.drawing import all_painters
from dispersal_lab.storage.journal import JOURNAL, appending, read_journal
from dispersal_lab.study.answer import answer_of
from dispersal_lab.study.console import results_text
from model import InputError

LAND = np.ones((12, 20), int)
LAND[2:10, 1:6] = LAND[2:10, 12:18] = 3
WORLD = {"landscape": LAND, "steps": 30, "animats": 4, "strategy": "random", "rasters": False}
ROAD = {"road": LineString([(8, -1), (8, 13)]), "paint": (box(6, 4, 12, 7), "good")}
PLANS = {
    "compare": (run_comparison, {"replicates": 2, "scenarios": {"a": {"winter": 9}}}),
    "connections": (run_comparison, {"replicates": 2, "scenarios": {"a": ROAD}, "patches": "auto"}),
    "sites": (run_sites, {"replicates": 1, "candidates": 2, "top": 1, "sweep": {"winter": [2, 4]}}),
    "fit": (run_fit, {"replicates": 500, "observed": {"survival": (0.5, 0.1)}}),
}


def interrupted(whole, count):
    """Return a copy of the folder as it was after some replicates, in the order of computing."""
    progress, folder = whole.method.new_progress(), Path(f"after-{count}")
    read_journal(whole.folder / JOURNAL, progress)
    folder.mkdir()
    manifest = json.loads((whole.folder / "study.json").read_text("utf-8"))
    manifest |= {"complete": False, "files": {}, "journal_start": ""}
    (folder / "study.json").write_text(json.dumps(manifest))
    shutil.copy(whole.folder / "design.toml", folder)
    with appending(folder / JOURNAL, 0) as save:
        for condition, at in np.argwhere(progress.done)[:count].tolist():
            save(condition, range(at, at + 1), progress.values[condition, at : at + 1])
    return folder


@pytest.mark.parametrize("name", PLANS)
def test_it_is_read_at_every_point_and_gives_no_verdict(name):
    command, options = PLANS[name]
    whole = command(**WORLD, **options, out="whole")
    with pytest.raises(InputError, match="holds no saved runs"):
        load_results(interrupted(whole, 0))
    for count in {"fit": [1, 499], "sites": [1, 3, 4, 5]}.get(name, [1, 2, 3]):
        results = load_results(folder := interrupted(whole, count))
        assert not results.complete
        assert answer_of(results).sentences() == []
        assert "nan" not in results_text(results)
        if count == 1:
            assert "is incomplete" in write_report(folder).read_text("utf-8")
        else:
            answer_of(results).further_tables()
            for paint in all_painters(results).values():
                paint()
