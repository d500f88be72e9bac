"""This version beside the last release, taking turns: python benchmarks/last_release.py"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from timing import ROOT, command, machine

RELEASE = "674d88b"  # 1.1.0
TURNS = 7
# Each version has this function in its own benchmarks, and runs it on its own code.
KERNEL = """
import engines
designs = [{"map": name, "winter": w} for name in ("bad", "medium", "good") for w in (2, 10)]
print(sum(engines.kernel(engines.make_setup(each), range(30))[0] for each in designs))
"""


def kernel_seconds(source: Path) -> float:
    folder, environment = source / "benchmarks", _using(source)
    return float(
        subprocess.check_output([sys.executable, "-c", KERNEL], cwd=folder, env=environment)
    )


def _using(source: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(source)}


def command_seconds(source: Path, *arguments: object) -> float:
    return command(*arguments, repeats=1, env=_using(source)).seconds


CASES = {
    "The kernel": kernel_seconds,
    "The paper's study, with --no-report": lambda s: command_seconds(s, "study", "--no-report"),
    "With its report": lambda s: command_seconds(s, "study"),
    "13,500 runs": lambda s: command_seconds(s, "study", "--no-report", "--replicates", 300),
}


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as packed:
            packed.extractall(scratch, filter="data")
        for name, seconds in CASES.items():
            turns = [(seconds(Path(scratch)), seconds(ROOT)) for _ in range(TURNS)]
            then, now = map(min, zip(*turns, strict=True))
            print(f"{name}: {now:.2f} s against {then:.2f} s, or {now / then:.2f} times as long")


if __name__ == "__main__":
    main()
