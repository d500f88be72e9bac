"""Make the guides' figures from their worked examples: python examples/doc_figures.py [NAME ...]

A name is that of a picture in docs/, without .png. With no names, all are made.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

EXAMPLES = Path(__file__).resolve().parent
DOCS = EXAMPLES.parent / "docs"
BLOCK = re.compile(r"(?:<!-- file: (.+) -->\n)?```(sh|python|csv)\n((?s:.*?))```")
DISPERSAL = ("-m", "dispersal_lab")
MAX_WIDTH = 1200
MAX_BYTES = 150_000

# For each picture: the guide whose worked example makes it, and the file that it makes.
FIGURES = {
    "studies": ("studies", "winters/figures/overview.png"),
    "landscapes": ("landscapes", "valley.png"),
    "planning": ("planning", "search/figures/score_map.png"),
    "scenarios": ("scenarios", "plans/figures/changes.png"),
    "differences": ("scenarios", "plans/figures/differences.png"),
    "lineup": ("fitting", "fitted/figures/lineup.png"),
    "evolution": ("evolution", "evolved/figures/shares.png"),
    "sensitivity": ("sensitivity", "ranges/figures/indices_mu_star.png"),
    "strategies": ("strategies", "cautious/figures/overview.png"),
    "mesa": ("mesa", "survival.png"),
    "ideas": ("ideas", "patient/figures/overview.png"),
    "replication": ("replication", "paper/figures/overview.png"),
}


def run_worked_example(guide: str, folder: Path) -> None:
    """Run a guide's first block of code, with any files that the guide gives before it."""
    for file, language, code in BLOCK.findall((DOCS / f"{guide}.md").read_text("utf-8")):
        if file:
            (folder / file).write_text(code, "utf-8")
            continue
        if language == "python":
            commands = [["-c", code]]
        else:
            lines = (shlex.split(line, comments=True) for line in code.splitlines())
            commands = [[*DISPERSAL, *words[1:]] for words in lines]
        for command in commands:
            subprocess.run([sys.executable, *command], cwd=folder, check=True)
        return


def publish(name: str, folder: Path) -> None:
    """Copy a figure from the folder into docs/, small enough for a web page."""
    target = DOCS / f"{name}.png"
    with Image.open(folder / FIGURES[name][1]) as original:
        image = original.convert("RGB")
    image.thumbnail((MAX_WIDTH, image.height), Image.Resampling.LANCZOS)
    image.save(target, optimize=True)
    if target.stat().st_size >= MAX_BYTES:
        image.quantize(256, Image.Quantize.MAXCOVERAGE).save(target, optimize=True)
    if target.stat().st_size >= MAX_BYTES:
        sys.exit(f"{target} is over {MAX_BYTES:,} bytes. Choose a simpler figure.")


def main(names: list[str]) -> None:
    """Make the named pictures, and run each guide's example only once."""
    if unknown := [name for name in names if name not in FIGURES]:
        sys.exit(f"There is no figure {unknown[0]!r}. Choose from: {', '.join(FIGURES)}.")
    for guide in dict.fromkeys(FIGURES[name][0] for name in names):
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            shutil.copytree(EXAMPLES, folder / "examples")
            run_worked_example(guide, folder)
            for name in names:
                if FIGURES[name][0] == guide:
                    publish(name, folder)


if __name__ == "__main__":
    main(sys.argv[1:] or list(FIGURES))
