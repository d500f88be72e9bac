"""The cache of compiled code, tried with a tiny function."""

import ast
import shutil
from pathlib import Path

import pytest

from model.support import compiling
from model.support.source_digest import ROOT, source_digest

SOURCE = "def answer():\n    return RULE\n"


@pytest.fixture
def fresh(monkeypatch, tmp_path):
    """Compile as a new process would. Return the answer, and whether it came from the cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (path := tmp_path / "tiny.py").write_text(SOURCE)

    def run(rule):
        monkeypatch.setattr(compiling, "_DIGEST", f"digest{rule}")
        names = {"RULE": rule, "__name__": __name__}
        exec(compile(SOURCE, path, "exec"), names)
        function = compiling.compiled(names["answer"])
        return function(), bool(function.stats.cache_hits)

    return run


def test_an_edited_rule_is_used_when_the_cache_folder_cannot_be_made(fresh):
    Path("cache").write_text("a file is in the way")
    assert [fresh(1), fresh(1), fresh(2)] == [(1, False), (1, True), (2, False)]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[: len(data) // 2] + bytes(40) + data[len(data) // 2 + 40 :],
    ],
)
def test_a_damaged_file_is_compiled_again_and_mended(fresh, suffix, damage):
    fresh(1)
    [file] = Path("cache").rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [fresh(1), fresh(1)] == [(1, False), (1, True)]


def test_compiled_code_imports_nothing_that_the_digest_leaves_out():
    left_out = tuple(
        each.removesuffix(".py").strip("/").replace("/", ".") for each in compiling.NEVER_COMPILED
    )
    users = 0
    for file in (ROOT / "model").rglob("*.py"):
        nodes = ast.walk(ast.parse(file.read_bytes()))
        imported = [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
        if "model.support.compiling" in imported:
            users += 1
            assert not file.relative_to(ROOT).as_posix().startswith(compiling.NEVER_COMPILED)
            assert not [name for name in imported if name.startswith(left_out)], file
    assert users


def test_the_digest_sees_edits_and_new_files_but_not_line_endings(tmp_path):
    shutil.copytree(ROOT / "agents", "agents")
    rules = Path("agents/rules.py")
    rules.write_bytes(b"\r\n".join(rules.read_bytes().splitlines()))
    Path("agents/.#rules.py").write_text("an editor's lock")
    seen = [source_digest(["agents"], root=tmp_path)]
    assert seen == [source_digest(["agents"])]
    for file in (rules, Path("agents/language/new.py")):
        file.write_text("GOOD = 4")
        seen.append(source_digest(["agents"], root=tmp_path))
    assert len(set(seen)) == 3
