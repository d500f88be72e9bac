"""What the commands print."""

from pathlib import Path

import pandas as pd

from dispersal_lab.study.answer import answer_of
from dispersal_lab.study.describing import design_rows
from dispersal_lab.study.estimate import estimate_seconds
from dispersal_lab.study.method import Job, Method
from dispersal_lab.study.tables import StudyTables
from model.setup import Setup

_MOST_ROWS = 27  # so that the table and the answer fit on one screen


def design_text(method: Method) -> str:
    rows = design_rows(method)
    width = max(map(len, rows))
    return "\n".join(
        ["Design", *(f"  {name:{width}}  {value}" for name, value in rows.items()), ""]
    )


def estimate_text(method: Method, setup: Setup, cores: int) -> str:
    seconds = duration(estimate_seconds(Job(method, setup), cores))
    return f"Estimated time: {seconds} of computing with {cores} workers here.\nNothing was saved."


def results_text(results: StudyTables) -> str:
    answer = answer_of(results)
    return "\n\n".join(_table_text(*each) for each in (answer.headline(), answer.ranking()) if each)


def answer_text(results: StudyTables) -> str:
    return "\n".join(answer_of(results).sentences())


def _table_text(caption: str, table: pd.DataFrame) -> str:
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
