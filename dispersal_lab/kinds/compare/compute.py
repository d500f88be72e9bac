"""A study of the baseline and of each scenario, on the same seeds, and their differences."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.kinds.compare.scenarios import (
    BASELINE,
    described,
    read_scenarios,
    scenario_setup,
)
from dispersal_lab.kinds.sweep.compute import Sweep, as_averaged
from dispersal_lab.kinds.sweep.connections import ROAD_METRICS, as_shares
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.cautions import across_barriers
from dispersal_lab.study.design_file import input_entries
from dispersal_lab.study.method import Job, Tables
from dispersal_lab.study.planning import Request, stretch_middles
from dispersal_lab.study.samples import Samples, thinning
from dispersal_lab.study.statistics import half_width, is_clear_lead
from dispersal_lab.workers import Pool
from model.inputs.maps.merging import block_sums
from model.metrics import metric_names
from model.parameters import MAP_READING
from model.setup import Setup, landscape_for

SHARES = ("survival", "reached", "settled", "road_deaths")
_PAIR = ["source", "target"]


class Comparison(Sweep):
    table_names = ("differences", "runs", "summary")
    optional_table_names = ("connectivity", "crossings")
    replays_runs = False

    @classmethod
    def read_settings(
        cls, asked: dict[str, Any], given: dict[str, list], *, generated: bool
    ) -> dict[str, Any]:
        return asked | {"scenarios": read_scenarios(asked.get("scenarios"))}

    @classmethod
    def extended(
        cls, setup: Setup, settings: dict[str, Any], options: dict[str, Any], request: Any
    ) -> tuple[Setup, dict[str, Any]]:
        changes, baseline = settings["scenarios"], Request(options, {}, request.folders)
        setups = {
            name: scenario_setup(name, each, setup, baseline) for name, each in changes.items()
        }
        scenarios = {name: described(changes[name], each) for name, each in setups.items()}
        return replace(setup, scenarios=tuple(setups.items())), settings | {"scenarios": scenarios}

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
                    f"the scenario {name} has other cells, so compare its dispersal only in map "
                    "units."
                )

    def design_entries(self, setup: Setup, archive: Any) -> dict[str, Any]:
        scenarios = {}
        for name, other in setup.scenarios:
            entries = dict.fromkeys(("paint", "fence", "road"), "none") | {"scaled": False}
            entries |= input_entries(other, archive) | self.design.settings["scenarios"][name][0]
            changed = [*self.design.scenario_words[name]]
            changed += ["classes", *MAP_READING] * ("landscape" in changed and not setup.habitat)
            scenarios[name] = {option: entries[option] for option in changed if option in entries}
        return {"scenarios": scenarios}

    def setting_rows(self) -> dict[str, str]:
        rows = {k: v for k, v in super().setting_rows().items() if k != "scenarios"}
        return rows | {
            f"scenario {name}": "; ".join(f"{k} {v}" for k, v in words.items()) or "no change"
            for name, words in self.design.scenario_words.items()
        }

    def _changes(self, scenario: str) -> dict[str, Any]:
        return self.design.settings["scenarios"].get(scenario, [{}])[0]

    def setup_and_values(self, setup: Setup, condition: int) -> tuple[Setup, dict[str, Any]]:
        values = self.conditions[condition]
        return dict(setup.scenarios).get(values["scenario"], setup), values | self._changes(
            values["scenario"]
        )

    def long_table(self, progress: Progress, **axes: list) -> tuple[pd.DataFrame, np.ndarray]:
        """Each row gives the parameters that it was run with, as its scenario has changed them."""
        table, numbers = super().long_table(progress, **axes)
        for scenario in self.design.scenario_words:
            for name, value in self._changes(scenario).items():
                if name not in table:
                    table.insert(
                        list(table).index("scenario"),
                        name,
                        self.design.parameters.get(name, "as written"),
                    )
                table[name] = (
                    table[name]
                    .astype(object)
                    .mask(table["scenario"] == scenario, value)
                    .infer_objects()
                )
        return table, numbers

    def tables(self, progress: Progress) -> Tables:
        tables, design = super().tables(progress), self.design
        metrics = [
            *metric_names(map_units=design.has_map_units)[1:],
            *ROAD_METRICS * bool(design.stretches),
        ]
        runs, parts = as_averaged(tables["runs"], design), []
        if design.patches:
            shares = as_shares(self.connection_runs(progress))
            parts.append(
                self._differences(shares, progress, ["strategy", *_PAIR], ["reached", "settled"])
            )
        parts.append(self._differences(runs, progress, ["strategy"], metrics))
        swept = [name for name in design.swept if name != "scenario"]
        first = ["scenario", *swept, "strategy", "metric", "difference", "low", "high", "clear"]
        differences = pd.concat(parts, ignore_index=True)
        return {"differences": differences[[*first, *differences.columns.drop(first)]]} | tables

    def _differences(
        self, runs: pd.DataFrame, progress: Progress, by: list[str], metrics: list[str]
    ) -> pd.DataFrame:
        """Pair each scenario's runs with the baseline's of the same seed."""
        design, rows = self.design, []
        count = len(design.varied["scenario"])
        # Rows are in the order of their conditions, and the scenario changes fastest.
        condition = np.repeat(
            np.nonzero(progress.done)[0],
            len(design.names) * (len(design.sites) * len(design.patches) if by[1:] else 1),
        )
        runs = runs.assign(world=condition[runs.index] // count)
        keys = ["world", *by, "replicate"]
        baseline = runs[runs["scenario"] == BASELINE][[*keys, *metrics]]
        paired = runs[runs["scenario"] != BASELINE].merge(
            baseline, on=keys, suffixes=("", "_before")
        )
        for (scenario, world, *names), group in paired.groupby(
            ["scenario", "world", *by], sort=False
        ):
            values = self.conditions[int(str(world)) * count]
            about = (
                {k: values[k] for k in design.swept}
                | {"scenario": scenario}
                | dict(zip(by, names, strict=True))
            )
            for metric in metrics:
                rows.append(
                    about
                    | {"metric": metric}
                    | paired_difference(
                        *(group[k].to_numpy(float) for k in (metric, f"{metric}_before")),
                        is_share=metric in SHARES,
                    )
                )
        columns = [
            *design.swept,
            *by,
            "metric",
            "difference",
            "low",
            "high",
            "clear",
            "baseline",
            "replicates",
        ]
        return pd.DataFrame(rows, columns=columns)

    def fill_in(self, setup: Setup, tables: Tables) -> None:
        """A comparison has no older folders."""

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        job, samples = Job(self, setup), Samples()
        before = landscape_for(job.setup_for(0), seed := job.seeds(0, range(1))[0])
        for index in range(len(self.design.varied["scenario"])):
            other = job.setup_for(index)
            samples.add_landscape("scenario", index, after := landscape_for(other, seed))
            samples.add_drawing(index, other)
            if (
                after.strata.shape == before.strata.shape
                and other.georeference == setup.georeference
            ):
                changed = (after.strata != before.strata) | (after.quality != before.quality)
                risks = [
                    np.nan_to_num(-1 if e.fixed_risk is None else e.fixed_risk, nan=-1)
                    for e in (other, setup)
                ]
                samples.add(
                    "scenario",
                    index,
                    changed=block_sums(changed | (risks[0] != risks[1]), thinning(other.shape)) > 0,
                )
        yield samples.as_file()


def paired_difference(after: np.ndarray, before: np.ndarray, *, is_share: bool) -> dict[str, Any]:
    known = ~np.isnan(after - before)
    changes = (after - before)[known]
    if not len(changes):
        return {"clear": False, "replicates": 0}
    mean = changes.mean()
    margin = float(half_width(changes.std(ddof=1), len(changes))) if len(changes) > 1 else np.nan
    low, high = np.clip([mean - margin, mean + margin], *((-1, 1) if is_share else (None, np.inf)))
    clear = abs(mean) > margin and is_clear_lead(changes * np.sign(mean))
    found = {"difference": mean, "low": low, "high": high, "clear": bool(clear)}
    return found | {"baseline": before[known].mean(), "replicates": len(changes)}


METHOD = Comparison
