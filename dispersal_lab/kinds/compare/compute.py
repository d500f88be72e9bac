"""A study of the baseline and of each scenario, on the same seeds, and their differences."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.kinds.compare.differences import differences_table, is_clear_among_all
from dispersal_lab.kinds.compare.scenario_maps import OWN_GRID, READING
from dispersal_lab.kinds.compare.scenarios import (
    BASELINE,
    changes_in_words,
    described,
    keeps_own_grid,
    read_scenarios,
    scenario_setup,
)
from dispersal_lab.kinds.sweep.compute import Sweep, summarise
from dispersal_lab.kinds.sweep.connections import connectivity
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.cautions import across_barriers
from dispersal_lab.study.design_file import input_entries
from dispersal_lab.study.method import Job, Tables
from dispersal_lab.study.planning import Request, stretch_middles
from dispersal_lab.study.samples import Samples, thinning
from dispersal_lab.workers import Pool
from model.inputs.maps.merging import block_sums
from model.inputs.places.shapes import middle_cell
from model.inputs.strategies.users_code import class_numbers
from model.landscape import Landscape
from model.setup import Setup, landscape_for
from model.support.values import is_constant


class Comparison(Sweep):
    table_names = ("differences", "runs", "summary")
    optional_table_names = ("connectivity", "crossings")
    replays_runs = False

    @classmethod
    def read_settings(
        cls, asked: dict[str, Any], given: dict[str, list], *, generated: bool
    ) -> dict[str, Any]:
        swept = [name for name, values in given.items() if len(values) > 1]
        return asked | {"scenarios": read_scenarios(asked.get("scenarios"), swept)}

    @classmethod
    def extended(
        cls, setup: Setup, settings: dict[str, Any], options: dict[str, Any], request: Any
    ) -> tuple[Setup, dict[str, Any]]:
        changes, baseline = settings["scenarios"], Request(options, {}, request.folders)
        setups = {
            name: scenario_setup(name, each, setup, baseline) for name, each in changes.items()
        }
        scenarios = {name: described(changes[name], each) for name, each in setups.items()}
        settings = settings | {"scenarios": scenarios}
        if constants := sorted({k for each in changes.values() for k in each if is_constant(k)}):
            settings["constants"] = {name: _value_of(name, setup) for name in constants}
        return replace(setup, scenarios=tuple(setups.items())), settings

    @classmethod
    def fitted(cls, design: Design, setup: Setup) -> Design:
        stretches = [stretch_middles(each) for each in (setup, *dict(setup.scenarios).values())]
        scenarios = design.settings["scenarios"]
        return replace(
            design,
            varied=design.varied | {"scenario": [BASELINE, *scenarios]},
            stretches=stretches if any(stretches) else [],
            # The names of files are for people. They must not keep a folder from its own design.
            settings=design.settings
            | {"scenarios": {k: [v["values"], v["hash"]] for k, v in scenarios.items()}},
            scenario_words={name: each["words"] for name, each in scenarios.items()},
        )

    def cautions(self, setup: Setup) -> Iterator[str]:
        said = list(super().cautions(setup))
        yield from said
        for name, other in setup.scenarios:
            yield from (
                f"in the scenario {name}, {each}"
                for each in across_barriers(other)
                if each not in said
            )
            if other.cell_size != setup.cell_size:
                yield (
                    f"the scenario {name} has another cell size, so in the CSV files compare its "
                    "dispersal only in map units."
                )

    def design_entries(self, setup: Setup, archive: Any) -> dict[str, Any]:
        scenarios, baseline = {}, input_entries(setup, archive)
        for name, other in setup.scenarios:
            own = input_entries(other, archive)
            entries = dict.fromkeys(("paint", "fence", "road"), "none") | {"scaled": False}
            entries |= own | self._changes(name)
            changed = [*self.design.scenario_words[name]]
            if "landscape" in changed and not setup.habitat:
                changed += READING
            written: dict[str, Any] = {
                option: entries[option] for option in changed if option in entries
            }
            has_own_grid = keeps_own_grid(changed, setup) or _grid_of(other) != _grid_of(setup)
            is_same_map = _map_entries(baseline | written) == _map_entries(own)
            if not is_same_map or has_own_grid != keeps_own_grid(written, setup):
                # The baseline's options would read another map, as when an array was cropped.
                table = _map_entries(own)
                table = {"file": table.pop("landscape"), **table}
                if has_own_grid:
                    table[OWN_GRID] = True
                written = {k: v for k, v in written.items() if k not in READING}
                written["landscape"] = table
            scenarios[name] = written
        return {"scenarios": scenarios}

    def setting_rows(self) -> dict[str, str]:
        rows = {k: v for k, v in super().setting_rows().items() if k != "scenarios"}
        return rows | {
            f"scenario {name}": changes_in_words(words) or "no change"
            for name, words in self.design.scenario_words.items()
        }

    def _changes(self, scenario: str) -> dict[str, Any]:
        """Return the parameters that a scenario changes, with their values."""
        return {} if scenario == BASELINE else self.design.settings["scenarios"][scenario][0]

    def setup_and_values(self, setup: Setup, condition: int) -> tuple[Setup, dict[str, Any]]:
        values = self.conditions[condition]
        scenario = values["scenario"]
        return dict(setup.scenarios).get(scenario, setup), values | self._changes(scenario)

    def long_table(self, progress: Progress, **axes: list) -> tuple[pd.DataFrame, np.ndarray]:
        """Each row gives the parameters that it was run with, as its scenario has changed them."""
        table, numbers = super().long_table(progress, **axes)
        unchanged = self.design.parameters | self.design.settings.get("constants", {})
        for scenario in self.design.scenario_words:
            for name, value in self._changes(scenario).items():
                if name not in table:
                    table.insert(list(table).index("scenario"), name, unchanged.get(name))
                is_changed = table["scenario"] == scenario
                table[name] = table[name].astype(object).mask(is_changed, value).infer_objects()
        return table, numbers

    def tables(self, progress: Progress) -> Tables:
        design, runs = self.design, self.runs(progress)
        connection_runs = self.connection_runs(progress) if design.patches else None
        differences = differences_table(design, runs, connection_runs)
        tables = {
            "differences": differences.drop(columns="changes"),
            "runs": runs,
            "summary": summarise(runs, design),
        }
        if connection_runs is not None:
            tables["connectivity"] = connectivity(connection_runs, design)
        if design.stretches:
            tables["crossings"] = self._crossings(progress)
        tables["differences"]["clear_among_all"] = is_clear_among_all(
            differences, tables.get("connectivity"), design
        )
        return tables

    def fill_in(self, setup: Setup, tables: Tables) -> None:
        """A comparison has no older folders."""

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        job, samples = Job(self, setup), Samples()
        [seed], baseline = job.seeds(0, range(1)), job.setup_for(0)
        before = landscape_for(baseline, seed)
        for index in range(len(self.design.varied["scenario"])):
            other = job.setup_for(index)
            after = landscape_for(other, seed)
            samples.add_landscape("scenario", index, after)
            samples.add_drawing(index, other)
            if (_grid_of(other), other.sites) != (_grid_of(baseline), baseline.sites):
                samples.add("scenario", index, **_places(other))
            if _grid_of(other) == _grid_of(baseline):
                changed = _changed_cells(before, after) | (_risks(other) != _risks(baseline))
                thinned = block_sums(changed, thinning(other.shape)) > 0
                samples.add("scenario", index, changed=thinned)
        yield samples.as_file()


def _places(setup: Setup) -> dict[str, np.ndarray]:
    """Return what maps need, to mark a scenario's sites and patches and to draw its scale."""
    areas = setup.drawing.patches.cells() if setup.drawing.patches else []
    return {
        "sites": np.array(setup.sites),
        "site_names": np.array(setup.site_names, str),
        "patches": np.array([middle_cell(cells, setup.shape[1]) for cells in areas]),
        "cell_size": np.array(setup.cell_size),
    }


def _value_of(constant: str, setup: Setup) -> Any:
    """Return the baseline's value of a constant such as patient.wait."""
    owner, _, name = constant.partition(".")
    strategy = next(each for each in setup.strategies if each.name == owner)
    values = (
        dict(strategy.formula.constants) if strategy.formula else class_numbers(strategy.custom)
    )
    return next(value for key, value in values.items() if key.lower() == name.lower())


def _map_entries(entries: dict[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in entries.items() if k in ("landscape", *READING) and v is not False}


def _grid_of(setup: Setup) -> tuple[Any, ...]:
    return setup.shape, setup.georeference


def _changed_cells(before: Landscape, after: Landscape) -> np.ndarray:
    return (after.strata != before.strata) | (after.quality != before.quality)


def _risks(setup: Setup) -> Any:
    """Return each cell's own risk, or -1 where it has none."""
    return -1 if setup.fixed_risk is None else np.nan_to_num(setup.fixed_risk, nan=-1)


METHOD = Comparison
