"""Hold this version to release 1.0, run beside it: check_release.py [--docs]

The same commands must give the same tables, and the release's folders, finished or killed, must
open, report and resume. With --docs, the commands and snippets are those of the release's manual.
"""

import io
import os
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

ROOT, RELEASE = Path(__file__).parents[1], "9f80fb3"
BLOCK = re.compile(r"(?:<!-- (.+) -->\n)?```(sh|python)\n((?s:.*?))```")
CORRECTED = ("fronts", "verdicts", "claims", "indices", "conclusions")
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
        elif not mark:
            for program, *words in (shlex.split(line, comments=True) for line in code.splitlines()):
                if program == "dispersal" and words[0] != "serve":
                    assert main(words) == 0, words


def launch(version, folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(version)}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": (folder / "log").open("a")}
    return subprocess.Popen([sys.executable, *arguments], cwd=folder, env=environment, **quiet)


def compare(old, new):
    """Every old column must be there, with the same text in it."""
    import pandas as pd

    tables = [path for path in old.rglob("*.csv") if path.with_name("study.json").exists()]
    for path in tables:
        samples_winter = '"winter": [\n        1' in path.with_name("study.json").read_text()
        if path.stem not in CORRECTED and not samples_winter:
            before, after = (pd.read_csv(p, dtype=str) for p in (path, new / path.relative_to(old)))
            pd.testing.assert_frame_equal(before, after[list(before)], obj=str(path))
    for path in old.glob("snippet-*.txt"):
        if path.read_text() != (new / path.name).read_text():
            print(f"Prints otherwise:\n{path.read_text()}\n{(new / path.name).read_text()}")
    return len(tables)


def check(scratch, archive):
    release, old, new = (scratch / name for name in ("release", "old", "new"))
    with tarfile.open(fileobj=io.BytesIO(archive)) as packed:
        packed.extractall(release, filter="data")
    pages = [release / "README.md", *sorted(release.glob("docs/*.md"))]
    manual = "".join(page.read_text("utf-8") for page in pages) if "--docs" in sys.argv else QUICK
    (scratch / "manual").write_text(manual, "utf-8")
    running = {}
    for version, folder in ((release, old), (ROOT, new)):
        shutil.copytree(release / "examples", folder / "examples")
        running[folder] = launch(version, folder, __file__, "--follow", scratch / "manual")
    for folder, process in running.items():
        assert process.wait() == 0, (folder / "log").read_text()
    count = compare(old, new)
    assert count > 10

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
    print(f"{count} tables of release 1.0 are repeated, and its folders open, report and resume.")


if __name__ == "__main__":
    if "--follow" in sys.argv:
        follow(Path(sys.argv[-1]).read_text("utf-8"))
    elif (
        packed := subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    ).returncode:
        print(f"This copy has no commit {RELEASE}, so only the stored fixtures check the release.")
    else:
        with tempfile.TemporaryDirectory() as temporary:
            check(Path(temporary), packed.stdout)
