import shutil
from pathlib import Path

import pytest

from dispersal_lab import run_study
from dispersal_lab.study.design_file import prepare
from helpers import EXAMPLES, SETTLER, SMALL, VALLEY, flags
from model import InputError

DESIGN = """# réglages
replicates = 2
strategy = ["Smart", "dreamer"]

[fixed]
steps = 30
map = "bad"

[sweep]
winter = [2, 6]
Dream = [100, 1000]
"""


def design_of(path, **options):
    return prepare("study", path, options, None)[0].design


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_design_reads_however_it_was_saved(encoding):
    Path("d.toml").write_bytes(DESIGN.replace("\n", "\r\n").encode(encoding))
    design = design_of("d.toml")
    assert design.varied == {"map": ["bad"], "winter": [2, 6], "steps": [30], "dream": [100, 1000]}
    assert (design.replicates, design.names) == (2, ["smart", "dreamer"])


def test_flags_override_the_file():
    Path("d.toml").write_text(DESIGN, "utf-8")
    runs = run_study("d.toml", winter=4, replicates=1, sweep={"steps": [5, 6]}).runs
    assert (set(runs["winter"]), set(runs["steps"]), len(runs)) == ({4}, {5, 6}, 8)


def test_paths_are_relative_to_the_file_and_flags_to_the_working_folder():
    shutil.copytree(EXAMPLES, "work/maps")
    shutil.copy(EXAMPLES / "valley_sites.csv", "here.csv")
    Path("work/d.toml").write_text(
        "landscape = 'maps\\valley.asc'\nclasses = 'maps/valley_classes.csv'\n"
        "strategy = 'maps/strategies.py:Settler'"
    )
    design = design_of("work/d.toml", site_coordinates="here.csv")
    assert (design.shape, design.names, len(design.sites)) == ([120, 80], ["settler"], 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("replicats = 3", "Did you mean 'replicates'"),
        ("[sweep]\nwintr = [2]", "Did you mean 'winter'"),
        ("[swep]\nwinter = [2]", "Did you mean 'sweep'"),
        ("winter = 2", r"under \[fixed\]"),
        ("[fixed]\nwinter = [2, 4]", "under sweep"),
        ("[fixed]\nwinter = 2\n[sweep]\nwinter = [2]", "both fixed and swept"),
        ("[sweep]\nwinter = []", "no values"),
        ("[sweep]\nseed = [1, 2]", "cannot be swept"),
        ("seed = ", "line 1"),
        ('landscape = "maps\\new.asc"', "forward slashes"),
        ('kind = "evolve"', "dispersal evolve"),
        ("", "empty"),
    ],
)
def test_mistakes(text, words):
    Path("d.toml").write_text(text + "\n")
    with pytest.raises(InputError, match=words):
        design_of("d.toml")


def test_the_shipped_designs():
    assert design_of(EXAMPLES / "paper.toml") == design_of(None)
    assert design_of(EXAMPLES / "dream_size.toml").swept == ["map", "dream"]


@pytest.mark.parametrize(
    ("command", "table"),
    [
        (["study", "--dream", "50,900"], "runs.csv"),
        (["evolve", "--generations", 3, "--traits", "dream"], "generations.csv"),
        (["sensitivity", "--samples", 4, "--range", "memory=0:9"], "indices.csv"),
    ],
)
def test_a_moved_result_folder_repeats_itself(dispersal, command, table):
    options = VALLEY | {
        "strategy": f"smart,{SETTLER}",
        "site_coordinates": EXAMPLES / "valley_sites.csv",
    }
    options |= {"steps": 30, "replicates": 2, "coarsen": 2, "winter": 3}
    dispersal(*command, *flags(options), "--no-report", "--out", "first")
    shutil.move("first", "moved")
    dispersal(command[0], "moved/design.toml", "--no-report", "--out", "second")
    assert Path("moved", table).read_bytes() == Path("second", table).read_bytes()
    assert (
        "already saved"
        in dispersal(command[0], "moved/design.toml", "--no-report", "--out", "moved").err
    )


def test_dry_run_counts_and_saves_nothing(dispersal):
    out = dispersal("study", *flags(SMALL), "--replicates", 1000, "--dry-run").out
    assert "45,000" in out
    assert "Estimated time" in out
    assert not Path("results").exists()


def test_a_design_names_its_code_before_running_it(dispersal):
    Path("sent/inputs").mkdir(parents=True)
    Path("sent/inputs/a+b.py").write_text("raise SystemExit('ran')")
    Path("sent/design.toml").write_text('strategy = "smart+inputs/a+b.py:Mine"')
    errors = dispersal("study", "sent/design.toml", "--dry-run", status=2).err
    assert errors.startswith(f"Running the Python code in {Path('sent/inputs/a+b.py')},")
