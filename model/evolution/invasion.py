"""The growth of a strategy while it is rare."""

import numpy as np

from model.evolution.generations import World, chance, copies

INVADERS = 30
SETTLING_YEARS = 3
MEASURED_YEARS = 10


def invasion_growth(world: World) -> np.ndarray:
    """Return young per invader born, with shape (residents + 1, invaders).

    The last row is growth on the empty map. A row is NaN if its resident dies out alone.
    """
    founders = world.founders()
    count = len(world.setup.strategies)
    growth = np.full((count + 1, count), np.nan)
    for index in range(count):
        own = residents = founders[founders["strategy"] == index]
        growth[count, index] = _growth(world, own[:0], own, index)
        for generation in world.generations(own):
            residents = generation.young
        if len(residents):
            growth[index] = [_growth(world, residents, residents, other) for other in range(count)]
    return growth


def _growth(world: World, residents: np.ndarray, birthplaces: np.ndarray, strategy: int) -> float:
    """Keep the invader rare by resampling its young to the same few, year after year."""
    number = min(INVADERS, max(1, len(residents) // 20)) if len(residents) else INVADERS
    invaders, young = birthplaces[:0], 0
    for year in range(SETTLING_YEARS + MEASURED_YEARS):
        if len(invaders) == 0:
            # At first, and whenever they are lost, invaders appear where others are born.
            invaders = birthplaces = copies(birthplaces, np.ones(len(birthplaces), np.int64))
        invaders = _resampled(invaders, number)
        invaders["strategy"], invaders["invader"] = strategy, True
        offspring = world.year(np.concatenate([residents, invaders], dtype=invaders.dtype)).young
        residents, invaders = offspring[~offspring["invader"]], offspring[offspring["invader"]]
        young += len(invaders) if year >= SETTLING_YEARS else 0
    return young / (number * MEASURED_YEARS)


def _resampled(members: np.ndarray, number: int) -> np.ndarray:
    counts = np.full(len(members), number // len(members))
    counts[np.argsort(chance(members, "invader"))[: number % len(members)]] += 1
    return copies(members, counts)
