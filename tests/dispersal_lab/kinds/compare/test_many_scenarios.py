"""Many comparisons at once: what is called clear, and what the figures have room for."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from shapely import LineString
from woods import ROAD, two_woods

from dispersal_lab import load_results, run_comparison
from dispersal_lab.figures.drawing import all_painters
from dispersal_lab.kinds.compare.differences import is_clear_among_all, paired_difference
from dispersal_lab.study.answer import answer_of
from dispersal_lab.study.design_file import prepare

TINY = {"steps": 60, "animats": 20, "winter": 1, "replicates": 2, "strategy": "random"}
CAUTIOUS = """
from agents import Animat

class Cautious(Animat):
    bar = 2000

    def refuses(self, target):
        return self.energy < self.bar
"""


@pytest.mark.parametrize("replicates", [6, 10])
def test_lumpy_changes_raise_a_false_alarm_in_5_percent_of_answers_at_most(replicates):
    design = prepare("compare", None, {"scenarios": {"a": {}}}, None)[0].design
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(200):
        changes = rng.choice([-0.1, 0.1], (9, replicates))
        rows = pd.DataFrame([paired_difference(each, 0 * each, is_share=True) for each in changes])
        rows = rows.assign(metric="survival", changes=list(changes))
        alarms += is_clear_among_all(rows.assign(scenario="a"), None, design).any()
    assert alarms <= 10


def test_the_answer_says_how_many_replicates_its_comparisons_need():
    options = TINY | {"size": 20, "map": "good", "scenarios": {"deadly": {"risk": 0.05}}}
    few, enough = (run_comparison(**options | {"replicates": count}) for count in (6, 7))
    assert few.differences.query("metric == 'survival'")["clear"].all()
    assert not few.differences["clear_among_all"].any()
    assert "among 2 comparisons. Use --replicates 7 " in answer_of(few).sentences()[0]
    assert "Survival falls" in answer_of(enough).sentences()[0]


def test_the_baseline_has_the_real_value_of_a_constant():
    Path("own.py").write_text(CAUTIOUS)
    rule = {"strategy": "own.py:Cautious", "size": 20}
    run_comparison(**TINY | rule, scenarios={"low": {"cautious.bar": 45}}, out="a")
    for results in (load_results("a"), run_comparison("a/design.toml", out="a")):
        found = results.runs.groupby("scenario")["cautious.bar"].mean()
        assert found.to_dict() == {"baseline": 2000, "low": 45}


def test_figures_keep_the_largest_changes_and_name_the_rest():
    edge = LineString([(0, 0.9), (3, 0.9)])
    scenarios = {f"s{number}": {"road": edge, "crossing_risk": 0} for number in range(13)}
    scenarios["s11"] = {"road": [ROAD, LineString([(7, -1), (7, 31)])], "crossing_risk": 1}
    painters = all_painters(run_comparison(**two_woods(), **TINY, scenarios=scenarios))
    for name in ("changes", "differences", "connectivity", "crossings"):
        _, _, caption, figure = painters[name]()
        titles = [axes.get_title().replace(",", "").split() for axes in figure.axes]
        shown = {word for title in titles for word in title} & {*scenarios}
        left_out = caption.partition("Left out: ")[2].replace(",", "").replace(".", "").split()
        assert "s11" in shown
        assert len(shown) >= 8
        assert {*left_out} & {*scenarios} == {*scenarios} - shown


def test_survival_alone_has_a_row_for_every_scenario():
    scenarios = {f"w{winter}": {"winter": winter} for winter in range(2, 16)}
    results = run_comparison(**TINY, size=20, scenarios=scenarios)
    [axes] = all_painters(results)["differences"]().figure.axes
    assert [each.get_text() for each in axes.get_yticklabels()] == list(scenarios)
