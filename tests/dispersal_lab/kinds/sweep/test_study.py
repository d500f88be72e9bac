import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dispersal_lab
from dispersal_lab import load_results, run, run_study
from helpers import DATA, ROOT, SMALL, STORED, flags
from model import InputError

QUICK = [*flags(SMALL), "--no-report", "--replicates", 3]


def test_batch_run_does_the_papers_study(tmp_path):
    done = subprocess.run(
        [sys.executable, ROOT / "batch_run.py", "--no-report"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    [folder] = Path("results").iterdir()
    assert done.stdout.startswith("Design")
    assert str(folder) in done.stdout
    assert "1350/1350" in done.stderr
    runs = pd.read_csv(folder / "runs.csv")
    assert ",".join(runs) == (
        "map,winter,strategy,replicate,seed,survivors,survival,dispersal_sum,dispersal_mean,"
        "energy_sum,energy_mean,quality_sum,quality_mean,fitness_sum,fitness_mean"
    )
    assert len(runs) == 1350
    assert runs["seed"].nunique() == 450
    assert runs["seed"].max() < 10**10
    assert (runs.groupby(["map", "winter", "replicate"])["seed"].nunique() == 1).all()
    manifest = json.loads((folder / "study.json").read_text())
    assert (manifest["format_version"], manifest["complete"]) == (3, True)
    assert manifest["parameters"]["stay_cost"] == 12.5
    assert "mesa" in manifest["packages"]


def test_engine_and_workers_do_not_change_runs_csv(dispersal):
    ways = [("fast", 1), ("fast", 3), ("mesa", 1), ("mesa", 2)]
    for engine, workers in ways:
        options = {
            "engine": engine,
            "workers": workers,
            "out": f"{engine}{workers}",
            "winter": "2,9",
            "map": "bad,good",
        }
        dispersal("study", *QUICK, *flags(options))
    assert len({Path(f"{engine}{n}", "runs.csv").read_bytes() for engine, n in ways}) == 1


def test_a_row_does_not_depend_on_the_rest_of_the_sweep():
    wide = run_study(sweep={"dream": [50, 10_000]}, replicates=4, **SMALL).runs
    narrow = run_study(map="good", winter=6.0, strategy="dreamer", replicates=2, **SMALL).runs
    same = wide.query("map=='good' and winter==6 and strategy=='dreamer' and dream==10000")
    assert same[list(narrow)][:2].to_numpy().tolist() == narrow.to_numpy().tolist()
    other_seed = run_study(seed=0, replicates=4, **SMALL).runs
    assert set(other_seed["seed"]).isdisjoint(wide["seed"])


def test_a_rows_seed_replays_it(dispersal):
    row = run_study(replicates=2).runs.iloc[51]
    dispersal("run", *flags(dict(row[["map", "winter", "strategy", "seed"]])), "--out", "one")
    replay = load_results("one")
    pd.testing.assert_series_equal(replay.runs.iloc[0][4:], row[4:], check_names=False)
    alive = replay.animats.query("alive")
    assert len(alive) == row["survivors"] == replay.series["survivors"].iloc[-1]
    assert alive["fitness"].sum() == pytest.approx(row["fitness_sum"])
    assert alive["dispersal"].mean() == pytest.approx(row["dispersal_mean"])


def test_summary_leaves_out_extinct_replicates_and_normalises_by_single_ones():
    results = run_study(map="bad", sweep={"winter": [2, 8]})
    runs = results.runs
    values = runs.query("winter == 8 and strategy == 'dreamer'")["energy_mean"].dropna()
    row = results.summary.query("winter == 8 and strategy == 'dreamer'").iloc[0]
    assert 1 < row["energy_mean_n"] == len(values) < row["replicates"] == 30
    assert row["energy_mean_sd"] == pytest.approx(np.std(values, ddof=1))
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert (row["energy_mean_low"], row["energy_mean_high"]) == pytest.approx(interval)
    low, high = runs["energy_mean"].min(), runs["energy_mean"].max()
    assert row["energy_mean_normalised"] == pytest.approx((values.mean() - low) / (high - low))


def test_kabanimat_averages_count_an_extinct_replicate_as_zero():
    results = run_study(rules="kabanimat", replicates=2, move_cost=999, stay_cost=999, **SMALL)
    assert results.runs["energy_mean"].isna().all()
    assert (results.summary["energy_mean_mean"] == 0).all()


def test_default_folders_never_collide(dispersal):
    dispersal("study", *QUICK)
    assert "already saved" in dispersal("study", *QUICK).err
    for other in (["--seed", 2], ["--replicates", 2], ["--memory", 0]):
        dispersal("study", *QUICK, *other)
    assert len(list(Path("results").iterdir())) == 4


def test_a_folder_is_never_taken_from_other_results(dispersal):
    dispersal("study", *QUICK, "--out", "a")
    before = {path: path.read_bytes() for path in Path("a").glob("[!.]*")}
    assert "memory is 10" in dispersal("study", *QUICK, "--out", "a", "--memory", 3, status=2).err
    assert (
        "3 replicates" in dispersal("study", *QUICK, "--out", "a", "--replicates", 2, status=2).err
    )
    assert "different design" in dispersal("run", "--out", "a", status=2).err
    assert before == {path: path.read_bytes() for path in Path("a").glob("[!.]*")}
    Path("b").mkdir()
    Path("b/runs.csv").write_text("mine")
    assert "already holds" in dispersal("study", *QUICK, "--out", "b", status=2).err
    assert "is a file" in dispersal("study", *QUICK, "--out", "b/runs.csv", status=2).err


def test_an_edited_table_is_kept_and_the_true_one_still_loads(dispersal):
    dispersal("study", *QUICK, "--out", "a")
    original = load_results("a").runs
    Path("a/runs.csv").write_text("my;notes")
    pd.testing.assert_frame_equal(load_results("a").runs, original)
    assert "runs.kept-1.csv" in dispersal("study", *QUICK, "--out", "a").err
    assert Path("a/runs.kept-1.csv").read_text() == "my;notes"


def test_saved_tables_load_as_they_were_returned():
    fresh = run(out="r", tracks=2, **SMALL)
    assert set(load_results("r").tables) == {"runs", "summary", "series", "animats", "tracks"}
    for name, table in load_results("r").tables.items():
        pd.testing.assert_frame_equal(
            table, fresh.tables[name], check_dtype=False, check_exact=True
        )


@pytest.mark.parametrize(("version", "kind"), STORED)
def test_results_in_a_released_format_open_whole(version, kind):
    shutil.copytree(DATA / version / kind, "old")
    results = load_results("old")
    assert results.complete
    assert set(results.tables) == {path.stem for path in Path("old").glob("*.csv")}
    assert all(len(table) for table in results.tables.values())


def test_a_study_in_format_1_can_be_extended():
    shutil.copytree(DATA / "format-1" / "study", "old")
    before = load_results("old").runs
    after = run_study("old/design.toml", replicates=3, out="old").runs
    pd.testing.assert_frame_equal(after.query("replicate < 3").reset_index(drop=True), before)


def test_a_newer_or_damaged_format_is_named():
    Path("study.json").write_text('{"format_version": 4}')
    with pytest.raises(InputError, match="newer"):
        load_results(".")
    Path("study.json").write_text("[")
    with pytest.raises(InputError, match="damaged"):
        load_results(".")


def test_the_public_names_exist():
    import agents
    import model

    names = {
        p.__name__: {n for n in p.__all__ if getattr(p, n)} for p in (agents, model, dispersal_lab)
    }
    assert names == {
        "agents": {"Animat", "Random", "Smart", "Dreamer", "BAD", "MEDIUM", "GOOD"},
        "model": {"DispersalModel", "InputError", "Parameters", "read_landscape"},
        "dispersal_lab": {
            *("run", "run_study", "run_evolution", "run_invasion", "run_sensitivity"),
            *("run_comparison", "run_fit"),
            *("run_sites", "Results", "load_results", "write_report"),
        },
    }
