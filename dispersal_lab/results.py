"""Results as a notebook or a script meets them."""

import html
from pathlib import Path
from typing import TYPE_CHECKING

from dispersal_lab.study.answer import answer_of
from dispersal_lab.study.tables import StudyTables, read_tables
from model.support.errors import InputError, unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 60
_INCOMPLETE = "This study is incomplete, and only the runs saved so far are shown. "


class Results(StudyTables):
    """A study's tables, as pandas frames named after their files: `runs`, `summary` and so on.

    Attributes:
        tables: Every table, by name.
        folder: Where they are saved, or None.
        complete: False if the study was interrupted, and the tables hold only part of it.
    """

    @property
    def answer(self) -> str:
        """The answer to the study's question, in the sentences that the command prints."""
        return " ".join(answer_of(self).sentences()) if self.complete else _INCOMPLETE.strip()

    def plot(self, name: str | None = None) -> "Figure":
        """Return the main figure, or any figure of the report by its name in figures/.

        >>> from dispersal_lab import run_study
        >>> results = run_study(map="bad", replicates=2, steps=50)
        >>> results.plot("fitness_dispersal").savefig("trade_off.png")
        """
        from dispersal_lab.figures.drawing import all_painters, house_style

        painters = all_painters(self)
        if not painters:
            raise InputError("These results are incomplete, and have no figure. Resume the study.")
        chosen = next(iter(painters)) if name is None else name
        if chosen not in painters:
            raise unknown("figure", chosen, painters)
        with house_style():
            named = painters[chosen]()
            if named is None:
                raise InputError(f"The figure {chosen} cannot be drawn. {self._why_no_figure()}")
            named.figure.draw_without_rendering()  # Ticks take their style when first drawn.
        return named.figure

    def _why_no_figure(self) -> str:
        if not self.complete:
            return "The study is not finished. Run it again, with the same out, to finish it."
        return (
            "These results do not have the data for it. If you turned rasters off, run the study "
            "again with rasters."
        )

    def __repr__(self) -> str:
        caption, table = answer_of(self).headline()
        rows = table.to_string(index=False, max_rows=_MOST_ROWS)
        return f"{self._notice()}{caption}\n{rows}\n{self._contents()}"

    def _repr_html_(self) -> str:
        caption, table = answer_of(self).headline()
        return (
            f"<p>{self._notice()}{html.escape(caption)}</p>"
            f"{table.to_html(index=False, max_rows=_MOST_ROWS, border=0)}<p>{self._contents()}</p>"
        )

    def _notice(self) -> str:
        return "" if self.complete else _INCOMPLETE

    def _contents(self) -> str:
        sizes = ", ".join(f"{name} ({len(table):,} rows)" for name, table in self.tables.items())
        return f"Tables: {sizes}"


def as_results(tables: StudyTables) -> Results:
    return Results(
        tables.design, tables.tables, tables.folder, complete=tables.complete, job=tables.job
    )


def load_results(folder: str | Path) -> Results:
    """Read a result folder. No code in it is run, and the landscape is not needed.

    A table that has been edited or removed, or that an interruption left unwritten, is rebuilt
    from the folder's journal.
    """
    return as_results(read_tables(folder))
