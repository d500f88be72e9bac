"""Results, fresh or read back from their folder."""

import io
import logging
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.registry import kind_named
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.files import is_formula
from dispersal_lab.storage.journal import JOURNAL, read_journal
from dispersal_lab.storage.manifest import read_manifest
from dispersal_lab.study.method import Job, Method
from dispersal_lab.study.samples import SAMPLES, Samples
from dispersal_lab.workers import open_pool, usable_cores
from model.metrics import metrics_of
from model.setup import Setup
from model.support.errors import InputError
from model.support.values import AUTO

_USERS_NAMES = ("site", "source", "target", "scenario")  # columns of free text
_STRATEGY_NAMES = ("strategy", "resident", "invader", "worst_strategy")
_TEXT_COLUMNS = ("map", "id", "cause", *_STRATEGY_NAMES, *_USERS_NAMES)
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
        self.design, self.tables, self.folder, self.complete = design, tables, folder, complete
        self.job = job

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Earlier releases began these names with an underscore.
        vars(self).update({"job": None} | {k.lstrip("_"): v for k, v in state.items()})

    @cached_property
    def samples(self) -> Samples:
        """What the figures picture: replayed if the study is at hand, and otherwise as saved."""
        if self.job:
            for each in self.job.setup.strategies:
                if not each.is_current():
                    raise InputError(f"{each.title} has changed since this study. Run it again.")
            with open_pool(self.job, workers=usable_cores(), processes=False) as pool:
                method, setup = self.job
                files = [*method.other_files(setup, pool), *method.samples_from(setup, self.tables)]
                saved = [content for name, content in files if name == SAMPLES]
            return Samples.read(io.BytesIO(saved[0])) if saved else Samples()
        if not (self.folder and self.complete):
            return Samples()
        manifest = read_manifest(self.folder)
        # The folder may have been extended since these tables were read.
        if not manifest.complete or manifest.design.replicates != self.design.replicates:
            return Samples()
        samples = Samples.load(self.folder)
        if samples.arrays and not manifest.vouches_for(self.folder, SAMPLES):
            _log.warning("%s has been changed, so it is not used.", SAMPLES)
            return Samples()
        return samples

    @property
    def method(self) -> Method:
        return kind_named(self.design.kind).method(self.design)

    def corrected(self) -> "StudyTables":
        """Return these results as they should be shown."""
        if not (anew := self.method.corrections(self.tables)[1]):
            return self
        tables = self.tables | anew
        return StudyTables(self.design, tables, self.folder, complete=self.complete, job=self.job)

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"There is no table {name}. These results have: {list(tables)}.")
        return tables[name]


def read_tables(folder: str | Path) -> StudyTables:
    """Read a folder's tables, or rebuild them from its journal."""
    results = _saved_tables(Path(folder).expanduser())
    if warning := results.method.corrections(results.tables)[0]:
        _log.warning("Warning: %s: %s", results.folder, warning)
    return results


def _saved_tables(path: Path) -> StudyTables:
    manifest = read_manifest(path)
    design = manifest.design
    method = kind_named(design.kind).method(design)
    listed = [name for name in method.optional_table_names if f"{name}.csv" in manifest.files]
    names = list(dict.fromkeys([*method.table_names, *listed]))
    tables = {
        name: _read(path / f"{name}.csv", design)
        for name in names
        if manifest.complete and manifest.vouches_for(path, f"{name}.csv")
    }
    if len(tables) == len(names):
        return StudyTables(design, tables, path)

    manifest.check_journal(path)
    method = method.as_saved(path, design)
    progress = method.new_progress()
    read_journal(path / JOURNAL, progress)
    if not progress.done.any():
        raise InputError(f"{path} holds no saved runs. Run its design.toml to make them.")
    complete, rebuilt = method.is_finished(progress), method.tables(progress)
    for name in names if manifest.complete else ():
        if name not in tables:
            outcome = (
                "so it is rebuilt from the saved runs"
                if name in rebuilt
                else "so it is left out. Run the same command again to restore it"
            )
            _log.warning("%s was edited or removed, %s.", path / f"{name}.csv", outcome)
    return StudyTables(design, rebuilt | tables if complete else rebuilt, path, complete=complete)


def _read(file: Path, design: Design) -> pd.DataFrame:
    # Before pandas 3.1, the default parser can be wrong in the last digit.
    is_older = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    table = pd.read_csv(
        file,
        # A strategy may be called Null, NaN or TRUE. Only an empty field is missing.
        dtype=dict.fromkeys(_TEXT_COLUMNS, str),
        keep_default_na=False,
        na_values=[""],
        **({"float_precision": "round_trip"} if is_older else {}),
    )
    for name, values in design.varied.items():
        if name in table and AUTO in values:  # Beside a word, numbers are read as text.
            table[name] = table[name].astype(str).map({str(each): each for each in values})
    if design.landscape and "map" in table:
        table["map"] = design.varied["map"][0]  # as it was before it was made safe for spreadsheets
    names = (*design.site_names, *design.patches, *design.varied.get("scenario", ()))
    for column in set(_USERS_NAMES) & set(table):
        table[column] = table[column].replace(
            {f"'{name}": name for name in names if is_formula(name)}
        )
    return table


def series_table(setup: Setup, strategy: str, totals: np.ndarray) -> pd.DataFrame:
    """Return one strategy's metrics at each step."""
    metrics = metrics_of(totals, setup.parameters.animats, map_units=setup.has_map_units)
    return pd.DataFrame({"strategy": strategy, "step": range(len(totals))} | metrics)
