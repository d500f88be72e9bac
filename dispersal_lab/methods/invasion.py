"""Invasion analysis: each strategy, rare, in each resident."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.methods.evolution import Evolution
from dispersal_lab.methods.statistics import describe
from dispersal_lab.storage.journal import Progress
from dispersal_lab.workers import Pool
from model.evolution.generations import World
from model.evolution.invasion import MEASURED_YEARS, SETTLING_YEARS, invasion_growth
from model.setup import Setup
from model.support.errors import InputError

NO_RESIDENT = "(empty map)"


class Invasion(Evolution):
    table_names = ("runs", "invasion", "verdicts")
    default_sweep = {"map": ["bad", "medium", "good"], "winter": [2, 6, 10]}  # noqa: RUF012

    @classmethod
    def read_settings(
        cls, asked: dict[str, Any], given: dict[str, list], *, generated: bool
    ) -> dict[str, Any]:
        settings = super().read_settings(asked, given, generated=generated)
        if settings["inheritance"] != "parental" or settings["mutation"]:
            raise InputError(
                "An invasion needs parental inheritance and mutation 0. Leave them out."
            )
        return settings

    @property
    def replicate_shape(self) -> tuple[int, ...]:
        return len(self.design.strategies) + 1, len(self.design.strategies)

    def steps_per_replicate(self, condition: dict[str, Any] | None = None) -> int:
        count, alone = len(self.design.strategies), self.cycle.generations
        years = count * (alone + count * (SETTLING_YEARS + MEASURED_YEARS))
        return super().steps_per_replicate(condition) * years // alone

    def compute(self, setup: Setup, seeds: list[int]) -> np.ndarray:
        worlds = (World.create(setup, self.cycle, seed, self.design.engine) for seed in seeds)
        return np.array([invasion_growth(world) for world in worlds])

    def tables(self, progress: Progress) -> dict[str, pd.DataFrame]:
        names, by = self.design.names, list(self.design.varied)
        runs, growth = self.long_table(progress, resident=[*names, NO_RESIDENT], invader=names)
        runs["growth"] = growth[:, 0]
        invasion = describe(runs, [*by, "resident", "invader"], "growth").add_prefix("growth_")
        invasion = invasion.reset_index()
        verdicts = [
            dict(zip(by, key, strict=True)) | {"strategy": name} | verdict(rates, name)
            for key, rates in invasion.groupby(by, sort=False)
            for name in names
        ]
        return {"runs": runs, "invasion": invasion, "verdicts": pd.DataFrame(verdicts)}

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        return iter(())


def verdict(rates: pd.DataFrame, name: str) -> dict[str, Any]:
    """Judge one resident, from the growth rates of one condition."""
    table = rates.set_index(["resident", "invader"])
    low, high, count = table["growth_low"], table["growth_high"], table["growth_n"]
    persisted = count[name, name] / count[NO_RESIDENT, name]
    others = [other for other in rates["invader"].unique() if other != name]
    invaders = [other for other in others if low[name, other] > 1]
    partners = [other for other in invaders if low[other, name] > 1]
    if persisted < 0.5:
        words = "cannot persist"
    elif not others:
        words = "persists"
    elif invaders:
        stronger = [other for other in invaders if other not in partners]
        words = "; ".join(
            f"{verb} {' and '.join(who)}"
            for verb, who in (("coexists with", partners), ("invaded by", stronger))
            if who
        )
    elif all(high[name, other] < 1 for other in others):
        words = "resists invasion"
    else:
        words = "unclear"
    return {"persisted_alone": persisted, "verdict": words}
