"""Results, fresh or read back from their folder."""

import io
import logging
from functools import cached_property
from pathlib import Path

import pandas as pd

from dispersal_lab.methods import METHODS
from dispersal_lab.methods.base import Job
from dispersal_lab.methods.samples import SAMPLES, Samples
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.files import checksum
from dispersal_lab.storage.folder import read_manifest
from dispersal_lab.storage.journal import JOURNAL, read_journal
from dispersal_lab.workers import open_pool, usable_cores
from model.support.errors import InputError

_log = logging.getLogger("dispersal_lab")


class StudyTables:
    """A study's tables. The public `Results` adds what needs the report's code."""

    def __init__(
        self,
        design: Design,
        tables: dict[str, pd.DataFrame],
        folder: Path | None,
        *,
        complete: bool = True,
        job: Job | None = None,
    ) -> None:
        self._design, self.tables, self.folder, self.complete = design, tables, folder, complete
        self._job = job

    @cached_property
    def _samples(self) -> Samples:
        """What the figures picture: replayed if the study is at hand, and otherwise as saved."""
        if self._job:
            with open_pool(self._job, workers=usable_cores(), processes=False) as pool:
                files = self._job.method.other_files(self._job.setup, pool)
                saved = [content for name, content in files if name == SAMPLES]
            return Samples.read(io.BytesIO(saved[0])) if saved else Samples()
        return Samples.load(self.folder) if self.folder and self.complete else Samples()

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"There is no table {name}. These results have: {list(tables)}.")
        return tables[name]


def read_tables(folder: str | Path) -> StudyTables:
    """Read a folder's tables, or rebuild them from its journal."""
    path = Path(folder).expanduser()
    design, state = read_manifest(path)
    method = METHODS[design.kind](design)
    files = {name: path / f"{name}.csv" for name in method.table_names}
    intact = all(f.is_file() and checksum(f) == state["files"].get(f.name) for f in files.values())
    if state["complete"] and intact:
        if (path / "tracks.csv").is_file():
            files["tracks"] = path / "tracks.csv"
        return StudyTables(
            design, {name: _read(file, design) for name, file in files.items()}, path
        )

    if state["complete"]:
        _log.warning("A table in %s was edited or removed, so the runs as computed are used.", path)
    progress = method.new_progress()
    read_journal(path / JOURNAL, progress)
    if not progress.done.any():
        raise InputError(f"{path} holds no saved runs. Run its design.toml to make them.")
    return StudyTables(design, method.tables(progress), path, complete=bool(progress.done.all()))


def _read(file: Path, design: Design) -> pd.DataFrame:
    # Before pandas 3.1, the default parser can be wrong in the last digit.
    is_older = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    table = pd.read_csv(file, float_precision="round_trip") if is_older else pd.read_csv(file)
    if design.landscape and "map" in table:
        table["map"] = design.varied["map"][0]  # as it was before it was made safe for spreadsheets
    return table
