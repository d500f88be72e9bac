"""Generations: a year of dispersal, a lottery for territories, and young that inherit.

Every draw comes from the stream of the animat concerned, so either engine can run the years.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from agents.stream import draw, label, unit
from model.engines.running import live
from model.evolution.life_cycle import LifeCycle
from model.landscape import Landscape
from model.parameters import PARAMETERS
from model.release import ANIMAT
from model.setup import Setup, Start, cohorts_for, landscape_for
from model.support.errors import InputError

MOST_BORN, _LARGEST_LITTER = 5_000_000, 500
MEMBER = np.dtype(
    [
        ("animat", ANIMAT),
        ("strategy", np.int64),  # index into the setup's strategies
        ("origin", np.int64, 2),  # where its founding ancestor was released
        ("invader", np.bool_),
        ("male", np.bool_),  # only if they breed in pairs
    ],
    align=True,
)
"""A population is an array of these."""


class Generation(NamedTuple):
    born: np.ndarray  # with their fates
    breeders: np.ndarray
    young: np.ndarray


class World(NamedTuple):
    """One landscape, on which generations follow each other."""

    setup: Setup
    cycle: LifeCycle
    landscape: Landscape
    seed: int
    engine: str

    @classmethod
    def create(cls, setup: Setup, cycle: LifeCycle, seed: int, engine: str) -> "World":
        setup = setup.for_seed(seed)
        return cls(setup, cycle, landscape_for(setup, seed), seed, engine)

    def founders(self) -> np.ndarray:
        """Return the first generation: the very animats of a single run with this seed."""
        cohorts = cohorts_for(self.setup, self.landscape, self.seed)
        population = np.zeros(sum(map(len, cohorts)), MEMBER)
        population["animat"] = animats = np.concatenate(cohorts)
        population["strategy"] = np.repeat(range(len(cohorts)), len(cohorts[0]))
        population["origin"] = np.column_stack([animats["start_x"], animats["start_y"]])
        if self.cycle.breeding == "pairs":  # Each site gets both sexes in turn.
            site = self.setup.site_of_each()
            order = np.argsort(site, kind="stable")
            turn = _places_in_queues(site[order])[order.argsort()]
            population["male"] = np.tile((turn + site) % 2, len(cohorts))
        return population

    def generations(self, population: np.ndarray) -> Iterator[Generation]:
        """Yield each generation in turn, and stop early if none is born."""
        for _ in range(self.cycle.generations):
            if len(population) == 0:
                return
            generation = self.year(population)
            yield generation
            population = generation.young

    def year(self, population: np.ndarray) -> Generation:
        born = population.copy()
        groups = [born["strategy"] == index for index in range(len(self.setup.strategies))]
        cohorts = [born["animat"][group] for group in groups]
        # Mesa's own generator, which a custom strategy may use, must not repeat every year.
        seed = int(born["animat"]["key"][0]) >> 1
        live(Start(self.setup, seed, self.landscape, cohorts), self.engine)
        for group, cohort in zip(groups, cohorts, strict=True):
            born["animat"][group] = cohort
        survivors = born[born["animat"]["death_step"] == 0]
        breeders, mates = self._win_territories(survivors[~survivors["male"]]), None
        if self.cycle.breeding == "pairs":
            breeders, mates = self._paired(breeders, survivors[survivors["male"]])
        return Generation(born, breeders, self._young_of(breeders, mates))

    def territories(self, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the column and row of the territory that each member ends its year in."""
        animats, side = members["animat"], self.cycle.territory
        return animats["x"] // side, animats["y"] // side

    def _territory_numbers(self, members: np.ndarray) -> np.ndarray:
        column, row = self.territories(members)
        return column * self.setup.shape[1] + row

    def _paired(self, females: np.ndarray, males: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the females that have a male in their territory, and one at random for each."""
        males = males[np.argsort(self._territory_numbers(males), kind="stable")]
        theirs, hers = self._territory_numbers(males), self._territory_numbers(females)
        first, end = np.searchsorted(theirs, hers), np.searchsorted(theirs, hers, "right")
        chosen = first + (chance(females, "mate") * (end - first)).astype(np.int64)
        return females[end > first], males[chosen[end > first]]

    def _win_territories(self, survivors: np.ndarray) -> np.ndarray:
        territory = self._territory_numbers(survivors)
        order = np.lexsort((chance(survivors, "territory"), territory))
        return survivors[order[_places_in_queues(territory[order]) < self.cycle.capacity]]

    def _young_of(self, breeders: np.ndarray, mates: np.ndarray | None) -> np.ndarray:
        parameters, parents = self.setup.parameters, breeders["animat"]
        good_cell = max(sum(parameters.energy_ranges()[-1]) / 2, 1)
        # A mother has as many daughters as a single breeder has young.
        expected = np.full(len(parents), float(self.cycle.fecundity) * self.cycle.parents)
        if self.cycle.litter_by == "fitness":
            best = parameters.steps * good_cell**2
            expected = expected * parents["energy"] * parents["quality"] / best
        elif self.cycle.litter_by == "energy":
            expected = expected * parents["energy"] / (parameters.steps * good_cell)
        if expected.sum() > MOST_BORN or expected.max(initial=0) > _LARGEST_LITTER:
            raise InputError(
                f"A generation would pass the limit of {MOST_BORN:,} animats, or "
                f"{_LARGEST_LITTER} young to a breeder. "
                "Lower fecundity, capacity or initial_energy, or raise territory."
            )
        litters = poisson(expected, chance(breeders, "litter"))
        young = copies(breeders, litters)
        if mates is not None:
            _take_after_either(young, np.repeat(mates, litters))
        animats = young["animat"]
        animats["start_x"], animats["start_y"] = animats["x"], animats["y"]
        self._inherit_strategy(young)
        self._mutate_traits(young)
        return young

    def _inherit_strategy(self, young: np.ndarray) -> None:
        count, pick = len(self.setup.strategies), chance(young, "strategy")
        if self.cycle.inheritance == "random":
            young["strategy"] = pick * count
        else:
            other = (young["strategy"] + 1 + (pick * (count - 1)).astype(np.int64)) % count
            mutant = chance(young, "mutation") < self.cycle.mutation
            young["strategy"][mutant] = other[mutant]

    def _mutate_traits(self, young: np.ndarray) -> None:
        animats = young["animat"]
        for trait in {"dream", "levy_mu"} & set(self.cycle.traits.split("+")):
            change = self.cycle.trait_sd * ndtri(chance(young, trait))
            # Rounding hides last-bit differences between machines, and lets tables be shared.
            if trait == "dream":
                value = (animats[trait] * np.exp(change)).astype(np.float32)
            else:
                value = (animats[trait] + change).round(2)
            bounds: Any = PARAMETERS[trait].kind
            animats[trait] = value.clip(bounds.low, bounds.high)


def _places_in_queues(queues: np.ndarray) -> np.ndarray:
    """For sorted numbers, return how many equal ones come before each."""
    return np.arange(len(queues)) - np.searchsorted(queues, queues)


def _take_after_either(young: np.ndarray, fathers: np.ndarray) -> None:
    young["male"] = chance(young, "sex") < 0.5
    his = chance(young, "parent") < 0.5
    young["strategy"][his] = fathers["strategy"][his]
    for trait in ("dream", "levy_mu"):
        young["animat"][trait][his] = fathers["animat"][trait][his]


def chance(members: np.ndarray, purpose: str) -> np.ndarray:
    """Return a number between 0 and 1 from each member's own stream."""
    return unit(draw(members["animat"]["key"], np.array([label(purpose)], np.uint64)))


def copies(members: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return `counts` copies of each member, each with a new stream."""
    result = np.repeat(members, counts)
    rank = np.arange(len(result)) - np.repeat(np.cumsum(counts) - counts, counts)
    family = draw(result["animat"]["key"], np.array([label("young")], np.uint64))
    result["animat"]["key"] = draw(family, rank.astype(np.uint64))
    return result


def poisson(mean: np.ndarray, quantile: np.ndarray) -> np.ndarray:
    """Invert the Poisson distribution. NumPy's sampler may change between its versions."""
    counts = np.zeros(len(mean), np.int64)
    term = np.exp(-mean)
    total, k = term.copy(), 0
    while (more := (total < quantile) & (term > 0)).any():
        counts += more
        k += 1
        term = term * mean / k
        total += term
    return counts
