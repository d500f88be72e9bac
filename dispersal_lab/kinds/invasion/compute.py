"""Invasion analysis: each strategy, rare, in each resident."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.kinds.evolve.compute import Evolution
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.draws import with_draws
from dispersal_lab.study.method import USE_CORRECTED, Tables
from dispersal_lab.study.statistics import FEWEST_PAIRS, describe, is_clear_lead
from dispersal_lab.workers import Pool
from model.evolution.generations import World
from model.evolution.invasion import MEASURED_YEARS, SETTLING_YEARS, invasion_growth
from model.setup import Setup
from model.support.errors import InputError

NO_RESIDENT = "(empty map)"


class Invasion(Evolution):
    table_names = ("runs", "invasion", "verdicts")
    replays_runs = False

    @classmethod
    def read_settings(
        cls, asked: dict[str, Any], given: dict[str, list], *, generated: bool
    ) -> dict[str, Any]:
        settings = super().read_settings(asked, given, generated=generated)
        if settings["inheritance"] != "parental" or settings["mutation"]:
            raise InputError(
                "An invasion needs parental inheritance and mutation 0. Leave them out."
            )
        if settings["breeding"] == "pairs":
            raise InputError(
                "An invasion follows lineages, which pairs would mix. Leave out breeding."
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

    def tables(self, progress: Progress) -> Tables:
        names = self.design.names
        runs, growth = self.long_table(progress, resident=[*names, NO_RESIDENT], invader=names)
        runs["growth"] = growth[:, 0]
        return {"runs": with_draws(runs, self.design), **judge_invasions(runs, self.design)}

    def corrections(self, tables: Tables) -> tuple[str, Tables]:
        judged = judge_invasions(tables["runs"], self.design)
        if "advantage_mean" not in tables["invasion"]:
            return f"The saved invasion verdicts ignore the control. {USE_CORRECTED}", judged
        if list(judged["verdicts"]["verdict"]) != list(tables["verdicts"]["verdict"]):
            return f"Some saved invasion verdicts could be luck. {USE_CORRECTED}", judged
        return "", {}

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        return iter(())


def judge_invasions(runs: pd.DataFrame, design: Design) -> Tables:
    """Return the tables `invasion` and `verdicts`.

    Kept rare, even the resident's own kind can grow, in patches that the residents have not
    filled. So an invader's `advantage` is its growth less that control's, on the same landscape.
    """
    names, by = design.names, list(design.varied)
    pairs, replicate = [*by, "resident", "invader"], [*by, "replicate", "resident"]
    controls = runs["growth"].where(runs["resident"] == runs["invader"])
    control = controls.groupby([runs[name] for name in replicate], sort=False).transform("max")
    comparisons = max(design.condition_count * len(names) * (len(names) - 1), 1)
    runs = runs.assign(advantage=runs["growth"] - control)
    advantage = describe(runs, pairs, "advantage", comparisons)
    # Student's interval has no width if a few small counts agree, so the exact test must agree.
    is_steady = runs.groupby(pairs, sort=False)["advantage"].agg(
        lambda each: is_clear_lead(each.to_numpy() * np.sign(each.mean()))
    )
    advantage.loc[advantage["n"] < FEWEST_PAIRS, ["low", "high"]] = np.nan
    parts = [
        describe(runs, pairs, "growth").add_prefix("growth_"),
        advantage[["mean", "low", "high"]].add_prefix("advantage_"),
    ]
    invasion = pd.concat(parts, axis=1).reset_index()
    verdicts = [
        dict(zip(by, key, strict=True)) | {"strategy": name} | _verdict(rates, name)
        for key, rates in invasion.assign(is_steady=is_steady.to_numpy(bool)).groupby(
            by, sort=False
        )
        for name in names
    ]
    return {"invasion": invasion, "verdicts": pd.DataFrame(verdicts)}


def _verdict(rates: pd.DataFrame, name: str) -> dict[str, Any]:
    """Judge one resident, from the growth rates of one condition."""
    table = rates.set_index(["resident", "invader"])
    high, count = table["advantage_high"].where(table["is_steady"]), table["growth_n"]
    invades = (table["advantage_low"] > 0) & (table["growth_mean"] > 1) & table["is_steady"]
    others = [other for other in rates["invader"].unique() if other != name]
    lasts = {each: count[each, each] / count[NO_RESIDENT, each] for each in (name, *others)}
    invaders, persisted = [other for other in others if invades[name, other]], lasts[name]
    partners = [other for other in invaders if invades[other, name] and lasts[other] >= 0.5]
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
    elif all(high[name, other] < 0 for other in others):
        words = "resists invasion"
    else:
        words = "unclear"
    return {"persisted_alone": persisted, "verdict": words}


METHOD = Invasion
