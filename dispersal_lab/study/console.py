"""What the commands print."""

from functools import lru_cache
from pathlib import Path

from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import JOURNAL
from dispersal_lab.storage.manifest import MANIFEST
from dispersal_lab.study.answer import Captioned, answer_of
from dispersal_lab.study.describing import design_rows
from dispersal_lab.study.estimate import estimate_seconds
from dispersal_lab.study.method import Job, Method
from dispersal_lab.study.samples import SAMPLES
from dispersal_lab.study.screen import height, table_text, wrapped
from dispersal_lab.study.tables import StudyTables
from model.setup import Setup

_SCREEN = 28  # lines, for the tables and the answer together
_LEAST_ROOM, _MOST_ROOM = 17, 19  # lines, for the tables. The paper's study needs the most.
_LABELS = ("strategy", "site", "rank", "parameter", "metric", "measure")


def design_text(method: Method) -> str:
    rows = design_rows(method)
    width = max(map(len, rows))
    return "\n".join(
        ["Design", *(f"  {name:{width}}  {value}" for name, value in rows.items()), ""]
    )


def estimate_text(method: Method, setup: Setup, cores: int) -> str:
    seconds = duration(estimate_seconds(Job(method, setup), cores))
    here = f"{cores} core{'s' if cores > 1 else ''} of this computer"
    return f"Estimated time: {seconds} on {here}.\nNothing was saved."


def results_text(results: StudyTables) -> str:
    """Return the tables, in the room that the answer leaves on the screen."""
    answer, design = answer_of(results), results.design
    room = min(max(_SCREEN - height(answer_text(results)), _LEAST_ROOM), _MOST_ROOM)
    text, is_whole = _tables_text(answer.top_tables(), design, room)
    return text if is_whole else _tables_text(answer.short_tables(room), design, room)[0]


def _tables_text(tables: list[Captioned], design: Design, room: int) -> tuple[str, bool]:
    """The shortest table takes its room first, and leaves what it does not need."""
    labels, constant = (*design.varied, *_LABELS), design.varied.keys() - design.swept
    laid_out: dict[int, tuple[str, bool]] = {}
    for place in sorted(range(len(tables)), key=lambda place: len(tables[place][1])):
        share = room // (len(tables) - len(laid_out))
        laid_out[place] = table_text(*tables[place], labels, constant, share)
        room -= height(laid_out[place][0]) + 1
    texts, are_whole = zip(*(laid_out[place] for place in sorted(laid_out)), strict=True)
    return "\n\n".join(texts), all(are_whole)


def answer_text(results: StudyTables) -> str:
    return wrapped(_sentences(results))


@lru_cache(maxsize=1)  # They are measured first, and printed after the report.
def _sentences(results: StudyTables) -> list[str]:
    return answer_of(results).sentences()


def files_text(folder: Path) -> str:
    """Name the folder, and those of its files that people read."""
    names = sorted(
        f"{path.name}/" if path.is_dir() else path.name
        for path in folder.glob("[!.]*")
        if path.name not in (JOURNAL, MANIFEST, SAMPLES)
    )
    return f"Results are in {folder}\n  {'  '.join(names)}"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.1f} s"
