"""What the commands print."""

from pathlib import Path

from dispersal_lab.methods.base import Method
from dispersal_lab.study.describing import design_rows, headline
from dispersal_lab.study.results import StudyTables

_MOST_ROWS = 90


def design_text(method: Method) -> str:
    rows = design_rows(method)
    width = max(map(len, rows))
    return "\n".join(
        ["Design", *(f"  {name:{width}}  {value}" for name, value in rows.items()), ""]
    )


def results_text(results: StudyTables) -> str:
    caption, table = headline(results)
    more = len(table) - _MOST_ROWS
    text = f"{caption}\n\n{table.head(_MOST_ROWS).to_string(index=False)}"
    return text + (f"\n... and {more:,} more rows, in the files." if more > 0 else "")


def files_text(folder: Path) -> str:
    names = sorted(path.name + "/" * path.is_dir() for path in folder.glob("[!.]*"))
    return f"Results are in {folder}\n  {'  '.join(names)}"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.1f} s"
