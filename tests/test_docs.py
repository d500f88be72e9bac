"""The docs' commands and snippets run. Run this file to rewrite the tables of reference.md."""

import doctest
import importlib
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from dispersal_lab import run_study
from dispersal_lab.cli.arguments import parse
from dispersal_lab.kinds.sensitivity.options import DEFAULT_RANGES, Sampling
from dispersal_lab.kinds.sites.options import Search
from dispersal_lab.kinds.sweep.claims.checking import check_claims
from dispersal_lab.registry import all_kinds, kind_named
from dispersal_lab.settings import REPLICATES
from dispersal_lab.study.design_file import prepare
from helpers import EXAMPLES, ROOT
from model.evolution.life_cycle import LifeCycle
from model.parameters import ENGINE, INPUTS, PARAMETERS, SEED

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (.+) -->\n)?```(sh|python|toml|csv|text)\n((?s:.*?))```")
REFERENCE = ROOT / "docs" / "reference.md"


@pytest.fixture(autouse=True)
def _examples(_own_folder):
    shutil.copytree(EXAMPLES, "examples")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_commands_and_snippets(page, dispersal, capsys, pdf_only):
    printed = None  # by the last block, if it was run
    for mark, language, code in BLOCK.findall(page.read_text("utf-8")):
        if mark.startswith("file: "):
            Path(mark.removeprefix("file: ")).write_text(code)
        elif language == "toml":
            Path("snippet.toml").write_text(code)
            prepare("study", "snippet.toml", {}, None)
        elif language == "python":
            compiled, printed = compile(code, page.name, "exec"), None
            if mark != "not run":
                exec(compiled, {"__name__": "snippet"})
                printed = capsys.readouterr().out
        elif language == "sh":
            printed = run_commands(code, page, dispersal, only_parse=mark == "slow")
        elif printed is not None:
            assert_quoted_from(code, printed)


def run_commands(code, page, dispersal, *, only_parse):
    printed = []
    for program, *words in (shlex.split(line, comments=True) for line in code.splitlines()):
        if program == "python":
            assert (ROOT / words[0]).is_file()
        elif program == "dispersal" and (only_parse or words[0] == "serve"):
            parse(words)
        elif program == "dispersal":
            result = dispersal(*words)
            printed.append(result.err + result.out)
        else:
            assert page.name == "README.md", "only the set-up is left to .ci/run"
    return "".join(printed) or None


def assert_quoted_from(quoted, printed):
    """A quotation may wrap its lines otherwise, and leave parts out with three dots."""
    printed = " ".join(printed.split())
    for part in quoted.split("..."):
        assert " ".join(part.split()) in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


@pytest.mark.parametrize(
    "name",
    [
        *("agents.animat", "model.dispersal_model", "model.parameters", "model.season"),
        *("model.inputs.maps.habitat_map", "dispersal_lab.api", "dispersal_lab.results"),
    ],
)
def test_docstring_examples(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert (failed, attempted > 0) == (0, True)


def test_the_example_script():
    runpy.run_path("examples/run_sweep_plot.py")
    assert Path("dream_size.png").stat().st_size > 10_000


def test_the_published_verdicts_are_current():
    """The page's studies are too slow to repeat, so a smaller one must bear them out."""
    script = runpy.run_path("examples/replication_tables.py")
    page = (ROOT / "docs/replication.md").read_text("utf-8").partition("## Verdicts")
    rows = re.findall(r"^\| ([A-Z]\d+) \| (.+) \| (.+) \| (.+) \|$", page[2], re.MULTILINE)
    results = run_study(sweep={"rules": list(script["RULES"])}, replicates=100)
    claims, counts = check_claims(results.runs, results.design), []
    for column, rules in enumerate(script["RULES"], 2):
        judged = claims[claims["rules"] == rules]
        assert [row[:2] for row in rows] == list(zip(judged["id"], judged["claim"], strict=True))
        published = [row[column] for row in rows]
        found = list(
            zip(judged["id"], judged["verdict"].map(script["MARKS"]), published, strict=True)
        )
        # Fewer replicates may leave a few close claims unclear, but may not settle one otherwise.
        differing = {name: mark for name, mark, shown in found if mark not in shown.split(" / ")}
        assert set(differing.values()) <= {"unclear"}, differing
        assert len(differing) <= 5, differing
        counts.append(script["counts"](published))
    paper, program = counts
    for verdict in paper:
        assert f"| {verdict} | {paper[verdict]} | {program[verdict]} |" in page[0]
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert f"Of {len(rows)} claims" in readme
    assert f"reproduce {paper['reproduced']} and fail {paper['not reproduced']}" in readme
    assert f"{program['reproduced']} hold and {program['not reproduced']} fail" in readme


def reference_with_current_tables():
    def table(title, headings, rows):
        lines = [headings, ["---"] * len(headings), *rows]
        return f"\n## {title}\n\n" + "".join(
            f"| {' | '.join(map(str, line))} |\n" for line in lines
        )

    def settings(title, listed):
        rows = [
            (
                f"`{s.name}`",
                "none" if s.default is None else s.default,
                s.unit,
                s.kind.allowed,
                s.help,
            )
            for s in listed
        ]
        return table(title, ("name", "default", "unit", "values", "meaning"), rows)

    return (
        REFERENCE.read_text("utf-8").split("-->\n")[0]
        + "-->\n"
        + settings("Parameters", PARAMETERS.values())
        + table("Inputs", ("name", "meaning"), [(f"`{k}`", v) for k, v in INPUTS.items()])
        + settings("Studies", (SEED, REPLICATES, ENGINE))
        + f"\nReplicates by default: {', '.join(f'`{k.name}` {k.replicates}' for k in all_kinds() if not (k.is_one_run or k.switch_of))}.\n"
        + settings("Competition", kind_named("study").settings.values())
        + settings("The search for sites", Search.table().values())
        + settings("The fit", kind_named("fit").settings.values())
        + settings("Life cycle", LifeCycle.table().values())
        + settings("Sampling", Sampling.table().values())
        + table(
            "Default ranges",
            ("name", "from", "to"),
            [(f"`{k}`", *v) for k, v in DEFAULT_RANGES.items()],
        )
    )


def test_the_reference_is_current():
    assert REFERENCE.read_text("utf-8") == reference_with_current_tables()


if __name__ == "__main__":
    REFERENCE.write_text(reference_with_current_tables(), "utf-8")
