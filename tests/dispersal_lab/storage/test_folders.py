"""A folder never mixes or mislabels results."""

import errno
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st

import agents
from agents.walk import LevyWalk
from dispersal_lab import load_results, run, run_sensitivity, run_study
from dispersal_lab.kinds.sensitivity import compute as sensitivity
from dispersal_lab.registry import all_kinds
from dispersal_lab.report import page
from dispersal_lab.storage import manifest
from dispersal_lab.storage.superseded import set_aside
from dispersal_lab.study import resume_check
from dispersal_lab.study.design_file import prepare
from dispersal_lab.study.runner import carry_out
from helpers import CAUTIOUS, DATA, EXAMPLES, SMALL, STORED, VALLEY, flags
from input_files import tiff
from model import DispersalModel
from model.inputs.maps import gdal_maps
from model.inputs.maps.habitat_map import read_landscape
from model.options import make_setup
from model.parameters import PARAMETERS
from model.support.errors import InputError
from model.support.values import Number, Setting

TINY = {"steps": 20, "animats": 5, "winter": 2, "replicates": 1}
ONE = TINY | {"size": 12, "map": "medium"}
SAMPLED = ONE | {"samples": 4, "ranges": {"dream": (10, 1000)}}
COMMANDS = {kind.name: kind.command.split() for kind in all_kinds()}


def contents(folder):
    return {p: p.read_bytes() for p in Path(folder).rglob("[!.]*") if p.is_file()}


def stored(folder):
    return json.loads(Path(folder, "study.json").read_text())


def restore(folder, **changes):
    Path(folder, "study.json").write_text(json.dumps(stored(folder) | changes))


def old(kind, version="format-1"):
    """Copy a folder of a released format, and return the command that resumes it."""
    shutil.copytree(DATA / version / kind, "old")
    return [*COMMANDS[kind], "old/design.toml", "--out", "old", *["--no-report"] * (kind != "run")]


@pytest.mark.parametrize(("version", "kind"), STORED)
def test_a_released_format_resumes_and_extends(dispersal, version, kind):
    command, before = old(kind, version), stored("old")
    dispersal(*command)
    if kind != "run":
        dispersal(*command, "--replicates", before["replicates"] + 1)
        assert stored("old")["packages"] == before["packages"]
    assert load_results("old").complete
    assert not list(Path("old").rglob("*kept*"))


@pytest.mark.parametrize("kind", [kind for version, kind in STORED if version == "format-1"])
def test_an_edited_model_is_refused_by_the_engine_that_it_changes(dispersal, monkeypatch, kind):
    command, before = old(kind), contents("old")
    # No fingerprint covers the walk, so only recomputing can notice this.
    monkeypatch.setattr(LevyWalk, "next_cell", lambda self, cell: (-1, -1))
    alone = ["--workers", 1] * (kind != "run")
    assert "does not repeat" in dispersal(*command, "--engine", "mesa", *alone, status=2).err
    assert contents("old") == before


def test_an_edited_built_in_rule_is_refused(dispersal, monkeypatch):
    command = old("study")
    monkeypatch.setattr(agents.Smart, "refuses", lambda self, target: True)
    assert "has changed (smart)" in dispersal(*command, status=2).err


def test_an_edit_that_shows_in_one_condition_is_caught(monkeypatch):
    options = ONE | {"strategy": "smart", "engine": "mesa", "workers": 1, "out": "a"}
    options["sweep"] = {"memory": [1, 2, 3, 4, 5]}
    run_study(**options)
    run_study(**options | {"replicates": 2})
    at = DispersalModel.quality_at
    monkeypatch.setattr(
        DispersalModel, "quality_at", lambda m, cell: at(m, cell) + (m.parameters.memory == 4)
    )
    with pytest.raises(InputError, match="memory 4"):
        run_study(**options | {"replicates": 3})


def test_rasters_show_the_rule_that_made_the_rows(monkeypatch):
    monkeypatch.setattr(agents.Smart, "refuses", lambda self, target: True)
    options = TINY | VALLEY | {"strategy": "smart", "engine": "mesa", "workers": 1, "coarsen": 4}
    assert run_study(out="a", **options).runs["dispersal_sum"].sum() == 0
    with rasterio.open("a/rasters/visits_smart.tif") as file:
        assert 0 < np.count_nonzero(file.read(1) > 0) <= TINY["animats"]


def test_only_the_last_bits_may_differ():
    values = np.array([0, 3, 1234.5, np.nan])
    assert resume_check.agree(values, np.nextafter(values, np.inf))
    assert not resume_check.agree(values, values * (1 + 1e-7))


@given(st.lists(st.integers(1, 6), min_size=3, max_size=3))
def test_the_first_few_checks_hold_every_swept_value(sizes):
    sweep = {k: range(1, n + 1) for k, n in zip(("winter", "memory", "dream"), sizes, strict=True)}
    method, _ = prepare("study", None, {"map": "bad"}, sweep)
    order = list(resume_check._spread(method, np.ones((method.condition_count, 3), bool)))
    assert len(set(order)) == len(order)
    first = pd.DataFrame([method.conditions[index] for index, _ in order[: max(sizes)]])
    assert first[list(sweep)].nunique().tolist() == sizes


def test_a_fingerprint_of_another_sort_leaves_it_to_behaviour():
    method, setup = prepare("study", None, ONE | {"strategy": CAUTIOUS}, None)
    carry_out(method, setup, out=Path("a"))
    method.design = replace(method.design, custom_code={"cautious": "rule:1"})
    assert carry_out(method, setup, out=Path("a")).complete
    method.design = replace(method.design, custom_code={"cautious": "rule:2"})
    with pytest.raises(InputError, match="different design"):
        carry_out(method, setup, out=Path("a"))


def test_a_later_parameter_keeps_old_folders_and_their_names(dispersal, monkeypatch):
    old("study")
    design = manifest.read_manifest(Path("old")).design
    name = design.short_hash()
    monkeypatch.setitem(PARAMETERS, "wind", Setting("wind", 0, Number(0, 9), "", ""))
    filled = manifest.read_manifest(Path("old")).design
    assert (filled.parameters["wind"], filled.short_hash()) == (0, name)
    assert replace(filled, parameters=filled.parameters | {"wind": 1}).short_hash() != name


def map_with_side_file(name, side=None):
    values = np.random.default_rng(1).integers(1, 4, (12, 12), dtype="uint8")
    world = {"PROFILE": "BASELINE", "TFW": "YES"} if side == "world" else {}
    mask = (lambda file: file.write_mask(np.tri(12, dtype=bool))) if side == "mask" else None
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False, GDAL_PAM_ENABLED=False):
        tiff(values, name, None, (30, 0, 5000, 0, -30, 9000), mask, **world)
    if side == "nodata":
        Path(f"{name}.aux.xml").write_text(
            '<PAMDataset><PAMRasterBand band="1"><NoDataValue>1</NoDataValue></PAMRasterBand></PAMDataset>'
        )


@pytest.mark.parametrize("name", ["m.tif", "m.v2.TIFF", "link.tif"])
@pytest.mark.parametrize("side", ["mask", "nodata", "world"])
def test_side_files_travel_with_the_map(name, side):
    map_with_side_file("real.tif" if name == "link.tif" else name, side)
    if name == "link.tif":
        Path(name).symlink_to("real.tif")
    first = run_study(landscape=name, out="a", rasters=False, **TINY)
    assert len(list(Path("a/inputs").iterdir())) == 2
    pd.testing.assert_frame_equal(run_study("a/design.toml").runs, first.runs)


def test_an_overlooked_side_file_is_noticed(monkeypatch):
    map_with_side_file("m.tif", "mask")
    monkeypatch.setattr(gdal_maps, "_side_files", lambda *_: {})
    with pytest.raises(InputError, match="does not read as"):
        run_study(landscape="m.tif", out="a", **TINY)


@pytest.mark.parametrize(
    "name", ["valley.asc", "valley.prj", "valley_classes.csv", "strategies.py"]
)
def test_a_file_changed_after_reading_is_never_archived(name):
    shutil.copytree(EXAMPLES, "in")
    Path("in/valley.prj").write_text('PROJCS["here"]')
    options = TINY | {"rasters": False}
    options["landscape"] = read_landscape("in/valley.asc", classes="in/valley_classes.csv")
    options["strategy"] = make_setup({"strategy": "in/strategies.py:Cautious"}).strategies
    run_study(out="a", **options)
    before = contents("a/inputs")
    Path("in", name).write_text("saved again")
    with pytest.raises(InputError, match=f"{name} has been changed"):
        run_study(out="b", **options)
    assert not contents("b")
    run_study(out="a", **options | {"replicates": 2})
    assert contents("a/inputs") == before


def test_extending_sets_old_rasters_and_the_old_report_aside():
    options = TINY | VALLEY | {"strategy": "smart", "out": "a"}
    run_study(**options)
    Path("a/figures").mkdir()
    for name in ("report.html", "claims.csv", "figures/x.png", "figures/x.pdf", "figures/my.png"):
        Path("a", name).write_text(name)
    before = contents("a")
    run_study(rasters=False, **options)
    assert contents("a") == before, "with no new runs, nothing is out of date"
    run_study(rasters=False, **options | {"replicates": 2})
    assert not [name for name in stored("a")["files"] if "rasters" in name]
    for name in ("rasters/visits_smart.tif", "report.html", "claims.csv", "figures/x.png"):
        assert not Path("a", name).exists()
        assert Path("a/superseded/1", name).read_bytes() == before[Path("a", name)]
    assert Path("a/figures/my.png").exists()


def test_a_report_leaves_no_figure_that_it_did_not_draw(monkeypatch):
    run(out="a", **SMALL)
    Path("a/figures").mkdir()
    for suffix in ("png", "pdf"):
        Path(f"a/figures/visits_map.{suffix}").touch()
    monkeypatch.setattr(page, "all_painters", lambda results: {})
    assert "Computed with the fast engine, python 3" in page.write_report("a").read_text("utf-8")
    assert not list(Path("a").glob("figures/*"))


def test_a_run_without_tracks_sets_the_old_ones_aside():
    run(out="a", tracks=2, **SMALL)
    run(out="a", **SMALL)
    assert Path("a/superseded/1/tracks.geojson").exists()
    shutil.copy("a/superseded/1/tracks.csv", "a")
    assert "tracks" not in load_results("a").tables


def test_only_files_within_the_folder_are_set_aside():
    Path("a").mkdir()
    Path("mine").touch()
    set_aside(Path("a"), ["../mine", str(Path("mine").absolute())])
    assert Path("mine").exists()


def test_tables_are_kept_when_their_journal_is_lost():
    run_study(out="a", **ONE)
    before = Path("a/runs.csv").read_bytes()
    Path("a/journal.bin").unlink()
    run_study(out="a", **ONE | {"replicates": 2})
    assert Path("a/superseded/1/runs.csv").read_bytes() == before


def test_samples_of_another_study_are_not_pictured():
    run(out="a", **SMALL)
    run(out="b", seed=2, **SMALL)
    shutil.copy("b/samples.npz", "a")
    assert load_results("b").samples.arrays
    assert not load_results("a").samples.arrays


def another_salib(monkeypatch):
    sample = sensitivity._unit_points
    monkeypatch.setattr(sensitivity, "_unit_points", lambda settings: 1 - sample(settings))


def test_the_points_that_were_run_outlive_salib(monkeypatch):
    first = run_sensitivity(out="a", **SAMPLED).runs
    longer = run_sensitivity(**SAMPLED | {"replicates": 2})
    another_salib(monkeypatch)
    Path("a/runs.csv").unlink()
    pd.testing.assert_frame_equal(load_results("a").runs, first)
    extended = run_sensitivity(out="a", **SAMPLED | {"replicates": 2})
    pd.testing.assert_frame_equal(extended.indices, longer.indices)


def test_format_1_is_not_relabelled_by_another_salib(dispersal, monkeypatch):
    command = old("sensitivity")
    another_salib(monkeypatch)
    assert load_results("old").complete
    assert "samples other points" in dispersal(*command, status=2).err
    Path("old/runs.csv").unlink()
    with pytest.raises(InputError, match="samples other points"):
        load_results("old")


@pytest.mark.parametrize("name", ["Null", "NaN", "TRUE", "Inf"])
def test_a_name_stays_a_name(name):
    Path("s.py").write_text(f"from agents import Smart\nclass {name}(Smart): pass")
    run(strategy="s.py", out="a", steps=3, size=5, animats=2)
    for table in load_results("a").tables.values():
        assert set(table["strategy"]) == {name.lower()}


@pytest.mark.parametrize("name", ["runs", "summary", "series", "animats", "tracks"])
def test_one_saved_again_table_costs_no_other(name, caplog):
    fresh = run(out="a", tracks=1, **SMALL).tables
    Path(f"a/{name}.csv").write_text("edited\n1")
    loaded = load_results("a").tables
    assert set(loaded) == set(fresh) - {name} | {"runs", "summary"}
    assert f"{name}.csv was edited" in caplog.text
    for key, table in loaded.items():
        pd.testing.assert_frame_equal(table, fresh[key], check_dtype=False)


def test_dates_from_a_spreadsheet_are_never_loaded(caplog):
    run_study(out="a", **ONE | {"map": "1/1/1", "bad_energy": "1-20"})
    text = Path("a/runs.csv").read_text()
    Path("a/runs.csv").write_text(text.replace("1/1/1", "01/01/2001").replace("1-20", "20-Jan"))
    assert load_results("a").runs.loc[0, ["map", "bad_energy"]].tolist() == ["1/1/1", "1-20"]
    assert "runs.csv was edited" in caplog.text


def test_a_table_that_is_open_elsewhere_is_named(dispersal, monkeypatch):
    command, move = ["study", *flags(ONE), "--no-report", "--out", "a"], Path.replace

    def as_on_windows(draft, target):
        if target.name == "runs.csv":
            raise PermissionError(errno.EACCES, "Access is denied", str(draft), None, str(target))
        return move(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        assert f"{Path('a/runs.csv')}. Check" in dispersal(*command, status=1).err
    assert "already saved" in dispersal(*command).err


def test_versions_are_those_that_computed_the_rows(monkeypatch):
    for version, replicates in (("1", 1), ("2", 1), ("3", 2), ("4", 2)):
        monkeypatch.setattr(manifest, "_versions", lambda version=version: {"numpy": version})
        run_study(out="a", **ONE | {"replicates": replicates})
    assert stored("a")["packages"] == {"numpy": "1"}
    computations = [(c["runs_before"], c["packages"]["numpy"]) for c in stored("a")["computations"]]
    assert computations == [(0, "1"), (3, "3")]


def test_an_unknown_kind_is_named(dispersal):
    old("study")
    restore("old", kind="stdy")
    assert "unknown kind 'stdy'" in dispersal("report", "old", status=2).err
    Path("d.toml").write_text('kind = "stdy"')
    assert "Did you mean 'study'" in dispersal("study", "d.toml", status=2).err


def test_another_studys_journal_is_not_loaded():
    for name, winter in (("a", 2), ("b", 9)):
        run_study(map="good", winter=winter, replicates=1, out=name, **SMALL)
    Path("a/journal.bin").write_bytes(Path("b/journal.bin").read_bytes())
    Path("a/runs.csv").unlink()
    with pytest.raises(InputError, match="another study's"):
        load_results("a")
