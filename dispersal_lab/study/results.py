"""Results, fresh or read back from their folder."""

import logging
from pathlib import Path

import pandas as pd

from dispersal_lab.methods import METHODS
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.files import checksum
from dispersal_lab.storage.folder import read_manifest
from dispersal_lab.storage.journal import JOURNAL, read_journal
from model.support.errors import InputError

_log = logging.getLogger("dispersal_lab")


class Results:
    """A study's tables, as pandas frames named after their files: `runs`, `summary` and so on.

    Attributes:
        tables: Every table, by name.
        folder: Where they are saved, or None.
        complete: False if the study was interrupted, and the tables hold only part of it.
    """

    def __init__(
        self,
        design: Design,
        tables: dict[str, pd.DataFrame],
        folder: Path | None,
        *,
        complete: bool = True,
    ) -> None:
        self._design, self.tables, self.folder, self.complete = design, tables, folder, complete

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"There is no table {name}. These results have: {list(tables)}.")
        return tables[name]

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name} ({len(table):,} rows)" for name, table in self.tables.items())
        return f"<Results: {sizes}>"


def load_results(folder: str | Path) -> Results:
    """Read a result folder. No code in it is run, and the landscape is not needed.

    A table that has been edited or removed, or that an interruption left unwritten, is rebuilt
    from the folder's journal.
    """
    path = Path(folder).expanduser()
    design, state = read_manifest(path)
    method = METHODS[design.kind](design)
    files = {name: path / f"{name}.csv" for name in method.table_names}
    intact = all(f.is_file() and checksum(f) == state["files"].get(f.name) for f in files.values())
    if state["complete"] and intact:
        if (path / "tracks.csv").is_file():
            files["tracks"] = path / "tracks.csv"
        return Results(design, {name: _read(file, design) for name, file in files.items()}, path)

    if state["complete"]:
        _log.warning("A table in %s was edited or removed, so the runs as computed are used.", path)
    progress = method.new_progress()
    read_journal(path / JOURNAL, progress)
    if not progress.done.any():
        raise InputError(f"{path} holds no saved runs. Run its design.toml to make them.")
    return Results(design, method.tables(progress), path, complete=bool(progress.done.all()))


def _read(file: Path, design: Design) -> pd.DataFrame:
    # Before pandas 3.1, the default parser can be wrong in the last digit.
    is_older = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    table = pd.read_csv(file, float_precision="round_trip") if is_older else pd.read_csv(file)
    if design.landscape and "map" in table:
        table["map"] = design.varied["map"][0]  # as it was before it was made safe for spreadsheets
    return table
