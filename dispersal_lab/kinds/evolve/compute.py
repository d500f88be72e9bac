"""Evolution: the strategies together, generation after generation."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from dispersal_lab.kinds.evolve.fronts import FRONT, FRONT_IN_MAP_UNITS, front_speeds
from dispersal_lab.kinds.evolve.persistence import persistence
from dispersal_lab.kinds.evolve.territories import cramped_territories
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.draws import with_draws
from dispersal_lab.study.method import USE_CORRECTED, Job, Method, Tables
from dispersal_lab.study.samples import Samples
from dispersal_lab.workers import Pool
from model.evolution.generations import Generation, World
from model.evolution.life_cycle import LifeCycle
from model.reach import regions_of, room_to_spread
from model.setup import Setup

_COUNTS = ("born", "survivors", "breeders", "occupied_range", "new_territories", "outposts")
_AVERAGES = ("front_distance", FRONT_IN_MAP_UNITS, "dream_mean", "levy_mu_mean")
_MOST_MAPPED = 20_000


class Evolution(Method):
    table_names: ClassVar[tuple[str, ...]] = ("generations", "fronts")
    is_together = True
    optional_table_names = ("persistence",)

    @classmethod
    def fitted(cls, design: Design, setup: Setup) -> Design:
        if not (
            setup.habitat
            and setup.sites
            and (setup.habitat.cell_counts[0] or setup.drawing.traced.fences)
        ):
            return design
        return replace(
            design,
            room=room_to_spread(
                regions_of(setup.habitat.strata, setup.lines)[0], setup.sites, FRONT
            ),
        )

    def cautions(self, setup: Setup) -> Iterator[str]:
        return chain(super().cautions(setup), cramped_territories(setup, self.cycle.territory))

    @property
    def cycle(self) -> LifeCycle:
        return LifeCycle(**self.design.settings)

    @property
    def replicate_shape(self) -> tuple[int, ...]:
        return self.cycle.generations, len(self.design.strategies), len(_COUNTS + _AVERAGES)

    @property
    def runs_per_replicate(self) -> int:
        return 1

    def steps_per_replicate(self, condition: dict[str, Any] | None = None) -> int:
        values, cycle = self.design.parameters | (condition or self.conditions[-1]), self.cycle
        sides = self.design.shape if self.design.landscape else [values["size"]] * 2
        territories = math.prod(-(-side // cycle.territory) for side in sides)
        # A typical breeder has about two fifths of the full fitness.
        share = 1 if cycle.litter_by == "nothing" else 0.4
        population = territories * cycle.capacity * cycle.fecundity * share * cycle.parents
        return int(cycle.generations * max(population, 1) * values["steps"])

    def compute(self, setup: Setup, seeds: list[int]) -> np.ndarray:
        numbers = np.full((len(seeds), *self.replicate_shape), np.nan)
        numbers[..., : len(_COUNTS)] = 0
        for history, seed in zip(numbers, seeds, strict=True):
            world = World.create(setup, self.cycle, seed, self.design.engine)
            ever_held = np.zeros((len(setup.strategies), *_padded(world)), bool)
            for rows, generation in zip(history, world.generations(world.founders()), strict=False):
                for strategy, held in enumerate(ever_held):
                    rows[strategy] = _census(world, generation, strategy, held)
        return numbers

    def tables(self, progress: Progress) -> Tables:
        design = self.design
        years = list(range(1, self.cycle.generations + 1))
        table, numbers = self.long_table(progress, generation=years, strategy=design.names)
        table[list(_COUNTS)] = numbers[:, : len(_COUNTS)].astype(np.int64)
        table[list(_AVERAGES)] = numbers[:, len(_COUNTS) :]
        born = table["born"].to_numpy().reshape(-1, len(design.names))
        everyone = np.repeat(born.sum(axis=1), len(design.names))
        table.insert(list(table).index("born") + 1, "share", table["born"] / everyone)
        if not design.has_map_units:
            del table[FRONT_IN_MAP_UNITS]
        derived = {"fronts": front_speeds(table, design), "persistence": persistence(table, design)}
        return {"generations": with_draws(table, design)} | derived

    def corrections(self, tables: Tables) -> tuple[str, Tables]:
        generations, warning, anew = tables["generations"], "", {}
        if "verdict" not in tables["fronts"]:
            warning = f"The saved front speeds count the jump from release. {USE_CORRECTED}"
            anew["fronts"] = front_speeds(generations, self.design)
        if "persistence" not in tables:
            anew["persistence"] = persistence(generations, self.design)
        return warning, anew

    def first_world(self, setup: Setup) -> World:
        job = Job(self, setup)
        seed = job.seeds(0, range(1))[0]
        return World.create(job.setup_for(0), self.cycle, seed, self.replay_engine)

    def other_files(self, setup: Setup, pool: Pool | None) -> Iterator[tuple[str, Any]]:
        """Replay the first replicate, to picture its breeders at a few generations."""
        world, samples = self.first_world(setup), Samples()
        samples.add_landscape("run", 0, world.landscape)
        pictured = np.geomspace(1, self.cycle.generations, 4).round()
        for number, generation in enumerate(world.generations(world.founders()), 1):
            if number in pictured:
                breeders = generation.breeders[:: len(generation.breeders) // _MOST_MAPPED + 1]
                where = [breeders["strategy"], breeders["animat"]["x"], breeders["animat"]["y"]]
                samples.add("breeders", number, where=np.array(where, np.int32))
        yield samples.as_file()


def _padded(world: World) -> tuple[int, ...]:
    return tuple(side // world.cycle.territory + 3 for side in world.setup.shape)


def _census(world: World, generation: Generation, strategy: int, held: np.ndarray) -> list[Any]:
    """Count one strategy, and add its territories to those it has ever `held`."""
    born = generation.born["animat"][generation.born["strategy"] == strategy]
    breeders = generation.breeders[generation.breeders["strategy"] == strategy]
    occupied = np.unique(np.ravel_multi_index(np.add(world.territories(breeders), 1), held.shape))
    column, row = np.unravel_index(occupied[~held.flat[occupied]], held.shape)
    touching = np.any([held[column + i, row + j] for i in (-1, 0, 1) for j in (-1, 0, 1)], axis=0)
    # The first breeders have no range to touch.
    new, outposts = (len(column), np.count_nonzero(~touching)) if held.any() else (0, 0)
    held[column, row] = True

    east = breeders["animat"]["x"] - breeders["origin"][:, 0]
    north = breeders["animat"]["y"] - breeders["origin"][:, 1]
    return [
        len(born),
        np.count_nonzero(born["death_step"] == 0),
        len(breeders),
        len(occupied),
        new,
        outposts,
        *(
            np.quantile(np.hypot(east * width, north * height), FRONT) if len(breeders) else np.nan
            for width, height in ((1, 1), world.setup.cell_size)
        ),
        born["dream"].mean() if len(born) else np.nan,
        born["levy_mu"].mean() if len(born) else np.nan,
    ]


METHOD = Evolution
