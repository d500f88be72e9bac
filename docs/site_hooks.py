"""MkDocs hooks, so that the same Markdown works in the repository and as a site."""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]


def on_files(files: Any, config: Any) -> None:
    """Make the README the first page, and add the files outside docs/ that pages link to."""
    readme = (ROOT / "README.md").read_text("utf-8")
    linked = set(re.findall(r"\]\((?!http|docs/|#)([^)]+)\)", readme))
    for page in files.documentation_pages():
        linked |= set(re.findall(r"\]\(\.\./(?!README)([^)]+)\)", page.content_string))
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    for name in sorted(linked):
        files.append(File.generated(config, name, abs_src_path=str(ROOT / name)))


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace("](../README.md", "](index.md").replace("](../", "](")
