from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from dispersal_lab import load_results, run_sensitivity
from dispersal_lab.kinds.sensitivity import compute
from dispersal_lab.study.design_file import prepare
from model import InputError

pytest.importorskip("SALib")
QUICK = {"size": 30, "steps": 150, "animats": 16, "replicates": 1}


def index_of(results, strategy, metric):
    rows = results.indices.query("strategy == @strategy and metric == @metric and index != 'S1'")
    return rows.set_index("parameter")


@pytest.mark.parametrize("method", ["morris", "sobol"])
def test_dream_has_no_effect_on_random_but_has_on_dreamer(method):
    ranges = {"dream": (10, 10_000), "move_cost": (5, 30)}
    results = run_sensitivity(method=method, samples=32, ranges=ranges, **QUICK)
    random = index_of(results, "random", "energy_sum")
    assert random.loc["dream", ["value", "low", "high"]].tolist() == [0, 0, 0]
    assert random.loc["move_cost", "value"] > random.loc["noise", "value"] > 0
    assert index_of(results, "dreamer", "dispersal_sum")["value"].idxmax() == "dream"
    assert results.conclusions["holds"].between(0, 1).all()


def test_indices_of_a_linear_model():
    """Final energy is initial_energy + 100 * (50 - stay_cost), so variances are as 1 to 4."""
    options = {"map": "0/1/0", "medium_energy": "50-50", "winter": 1, "steps": 100, "dream": 1}
    options |= {"strategy": "dreamer", "animats": 1, "size": 2, "replicates": 1}
    options["ranges"] = {"initial_energy": (100, 1100), "stay_cost": (0, 20)}
    sobol = run_sensitivity(method="sobol", samples=128, **options)
    assert index_of(sobol, "dreamer", "energy_sum")["value"].tolist() == pytest.approx(
        [0.2, 0.8, 0], abs=0.03
    )
    morris = run_sensitivity(samples=8, **options)
    assert index_of(morris, "dreamer", "energy_sum")["value"].tolist() == pytest.approx(
        [1000, 2000, 0]
    )
    assert "same at every point" in index_of(morris, "dreamer", "survival")["note"].iloc[0]


def test_no_index_from_missing_means():
    results = run_sensitivity(samples=6, ranges={"move_cost": (1, 300)}, strategy="random", **QUICK)
    means = index_of(results, "random", "energy_mean")
    assert means["value"].isna().all()
    assert means["note"].str.contains("extinction").all()
    assert index_of(results, "random", "energy_sum")["value"].notna().all()


def test_whole_numbers_get_equal_slices():
    options = {"method": "sobol", "samples": 64, "ranges": {"memory": (0, 3)}}
    method, _ = prepare("sensitivity", None, options, None)
    counts = pd.DataFrame(method.conditions)["memory"].value_counts()
    assert sorted(counts.index) == [0, 1, 2, 3]
    assert np.ptp(counts) == 0


def test_the_command_draws_its_report(dispersal):
    line = "sensitivity --samples 4 --steps 50 --size 30 --map bad,good --workers 1 --out s"
    dispersal(*line.split())
    assert {p.stem for p in Path("s/figures").iterdir()} == {"indices_mu_star", "conclusions"}
    assert "steps" not in set(pd.read_csv("s/indices.csv")["parameter"])


def test_an_old_salib_is_refused_before_any_run(monkeypatch):
    monkeypatch.setattr(compute, "metadata", SimpleNamespace(version=lambda _: "1.5.2"))
    with pytest.raises(InputError, match=r"SALib 1\.5\.2.*upgrade"):
        run_sensitivity(method="sobol", samples=4, out="s", **QUICK)
    assert not Path("s").exists()


def test_saved_intervals_of_an_old_salib_are_not_shown_and_can_be_mended(monkeypatch, caplog):
    options = {"method": "sobol", "samples": 4, "ranges": {"move_cost": (5, 30)}, "out": "s"}
    options |= QUICK | {"map": "bad", "strategy": "random"}
    true = compute._salib_indices
    with monkeypatch.context() as patch:
        patch.setattr(compute, "_salib_indices", lambda *a: {**true(*a), "ST_conf": [1e31, 0]})
        run_sensitivity(**options)
    saved = load_results("s")
    assert "rounding errors" in caplog.text
    assert "no intervals" in repr(saved)
    shown = saved.corrected().indices
    assert shown[["low", "high"]].isna().all(axis=None)
    assert shown["value"].equals(saved.indices["value"])
    run_sensitivity(**options)
    assert 0 < load_results("s").corrected().indices["high"].max() < 1e6
