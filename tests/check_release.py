"""Hold this version to each release, run beside it: check_release.py [--docs] [VERSION ...]

The same commands must give the same tables. A release's folders, finished or killed, must open,
report and resume, and what it pickled must load and go on to the same end. With --docs, the commands
and snippets are those of the release's manual.
"""

import io
import os
import pickle
import re
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASES = {"1.0": "9f80fb3", "1.1": "674d88b"}
BLOCK = re.compile(r"(?:<!-- (.+) -->\n)?```(sh|python|csv)\n((?s:.*?))```")
CORRECTED = {
    "1.0": ("fronts", "verdicts", "claims", "indices", "conclusions"),
    "1.1": ("sites.beats_typical", "sites.behind_the_best", "fronts.verdict"),
}
"""Tables, or single columns, that docs/upgrading.md lists as corrected."""
VALLEY = "--landscape examples/valley.asc --classes examples/valley_classes.csv"
SITES = f"{VALLEY} --site-coordinates examples/valley_sites.csv"
QUICK = f"""```sh
dispersal study --replicates 3 --no-report
dispersal run {SITES} --tracks 2 --out release
dispersal study {SITES} --strategy all,examples/strategies.py:Settler --winter 6 --replicates 2 --no-report
dispersal evolve --generations 8 --traits dream --mutation 0.01 --replicates 2 --no-report
dispersal evolve --invasion --map good --winter 2 --generations 3 --replicates 2 --no-report
dispersal sensitivity --range dream=100:1000 --samples 4 --no-report
```"""
SINCE_1_1 = f"""```sh
dispersal sites {VALLEY} --candidates 40 --replicates 3 --no-report
dispersal run --refuse-when "Lazy: chance < 0.5" --risk 0.001 --traps 0.3 --out lazy
dispersal evolve --breeding pairs --generations 4 --replicates 2 --no-report
```"""
LONG = shlex.split(f"study {SITES} --winter 2,6 --replicates 300 --no-report --no-rasters")


def follow(text):
    """Run a manual in this process, and keep what its snippets print."""
    from dispersal_lab.cli import main

    for number, (mark, language, code) in enumerate(BLOCK.findall(text)):
        if mark.startswith("file: "):
            Path(mark.removeprefix("file: ")).write_text(code)
        elif language == "python" and not mark:
            with Path(f"snippet-{number}.txt").open("w") as file, redirect_stdout(file):
                exec(code, {"__name__": "snippet"})
        elif language == "sh" and not mark:
            for program, *words in (shlex.split(line, comments=True) for line in code.splitlines()):
                if program == "dispersal" and words[0] != "serve":
                    assert main(words) == 0, words


def save_pickles():
    """Pickle models in mid-run, each with the table that it ends with, and results."""
    from dispersal_lab import run, run_evolution, run_study
    from model import DispersalModel, read_landscape

    valley = read_landscape("examples/valley.asc", classes="examples/valley_classes.csv")
    small, models = {"steps": 60, "animats": 10}, []
    for options in (
        {"map": "bad", "winter": 6},
        {"landscape": valley, "sites": "30,30", "rules": "kabanimat"},
        {"strategy": "smart+examples/strategies.py:Settler"},
    ):
        model = DispersalModel(rng=1, **small, **options)
        for _ in range(25):
            model.step()
        paused = pickle.dumps(model)
        model.run_model()
        models.append((paused, model.datacollector.get_model_vars_dataframe()))
    results = [
        run(landscape=valley, **small),
        run_study(replicates=2, **small),
        run_evolution(generations=2, replicates=2, **small),
    ]
    Path("objects.pickle").write_bytes(pickle.dumps((models, results)))


def check_pickles(file):
    import pandas as pd

    from model import DispersalModel

    os.chdir(file.parent)
    DispersalModel(strategy="examples/strategies.py:Settler")  # Pickle needs the class loaded.
    models, results = pickle.loads(file.read_bytes())
    for paused, expected in models:
        model = pickle.loads(paused)
        model.run_model()
        pd.testing.assert_frame_equal(model.datacollector.get_model_vars_dataframe(), expected)
    for each in results:
        assert all(name in repr(each) for name in each.tables)
        assert each.plot().axes


def launch(source, folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(source)}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": (folder / "log").open("a")}
    return subprocess.Popen([sys.executable, *arguments], cwd=folder, env=environment, **quiet)


def compare(old, new, version):
    """Every old column must be there, with the same text in it, unless it has been corrected."""
    import pandas as pd

    tables = [path for path in old.rglob("*.csv") if path.with_name("study.json").exists()]
    changed = []
    for path in tables:
        samples_winter = '"winter": [\n        1' in path.with_name("study.json").read_text()
        if path.stem in CORRECTED[version] or (samples_winter and version == "1.0"):
            continue
        before, after = (pd.read_csv(p, dtype=str) for p in (path, new / path.relative_to(old)))
        changed += [
            f"{path.relative_to(old)}: {column}"
            for column in before
            if not before[column].equals(after.get(column))
            and f"{path.stem}.{column}" not in CORRECTED[version]
        ]
    assert not changed, changed
    for path in old.glob("snippet-*.txt"):
        if path.read_text() != (new / path.name).read_text():
            print(f"Prints otherwise:\n{path.read_text()}\n{(new / path.name).read_text()}")
    return len(tables)


def check(scratch, archive, version):
    release, old, new = (scratch / name for name in ("release", "old", "new"))
    with tarfile.open(fileobj=io.BytesIO(archive)) as packed:
        packed.extractall(release, filter="data")
    pages = [release / "README.md", *sorted(release.glob("docs/*.md"))]
    manual = QUICK + SINCE_1_1 * (version != "1.0")
    if "--docs" in sys.argv:
        manual = "".join(page.read_text("utf-8") for page in pages)
    (scratch / "manual").write_text(manual, "utf-8")
    running = {}
    for source, folder in ((release, old), (ROOT, new)):
        shutil.copytree(release / "examples", folder / "examples")
        running[folder] = launch(source, folder, __file__, "--follow", scratch / "manual")
    for folder, process in running.items():
        assert process.wait() == 0, (folder / "log").read_text()
    count = compare(old, new, version)
    assert count > 10
    check_pickles(old / "objects.pickle")

    from dispersal_lab import load_results
    from dispersal_lab.cli import main

    victim = launch(release, scratch / "old", "-m", "dispersal_lab", *LONG, "--out", "../killed")
    journal = scratch / "killed/journal.bin"
    while victim.poll() is None and not (journal.exists() and journal.stat().st_size):
        time.sleep(0.005)
    victim.kill()
    victim.wait()
    assert not load_results(scratch / "killed").complete
    os.chdir(old)
    with redirect_stdout(io.StringIO()):
        for folder in ("killed", "whole"):
            assert main([*LONG, "--out", f"../{folder}"]) == 0
        for name in ("runs.csv", "sites.csv"):
            assert Path("../killed", name).read_bytes() == Path("../whole", name).read_bytes()
        for path in Path().rglob("study.json"):
            assert load_results(path.parent).complete
            assert main(["report", str(path.parent)]) == 0
        for picture in old.glob("*.png"):
            picture.unlink()  # A preview is never overwritten.
        follow(manual)  # Each command now finds its folder from the release, and resumes it.
    assert not list(old.rglob("*.kept-*"))
    os.chdir(ROOT)
    print(f"Release {version}: {count} tables are repeated, its folders resume, its pickles load.")


def check_release(version):
    packed = subprocess.run(["git", "archive", RELEASES[version]], cwd=ROOT, capture_output=True)
    if packed.returncode:
        print(f"This copy lacks the commit of {version}, so only the stored fixtures check it.")
        return
    with tempfile.TemporaryDirectory() as temporary:
        check(Path(temporary), packed.stdout, version)


if __name__ == "__main__":
    if "--follow" in sys.argv:
        follow(Path(sys.argv[-1]).read_text("utf-8"))
        save_pickles()
    else:
        for version in [each for each in RELEASES if each in sys.argv] or RELEASES:
            check_release(version)
