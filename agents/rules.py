"""Rules written once, as pure functions: the Mesa animats call them and Numba compiles them."""

import math

BARRIER, BAD, MEDIUM, GOOD = 0, 1, 2, 3


def steps_down(stratum: int, target: int) -> bool:
    """Algorithm 3: is the target's stratum worse than the present one?"""
    return target < stratum


def hope(dream: float, moves: int) -> float:
    """Return the dream times the chance of still finding it: 1 - S_K sums to 1 / (K + 1)."""
    return dream / (moves + 1)


def is_content(hope: float, food: float) -> bool:
    """Algorithm 4: does the present cell beat what is left of the dream?"""
    return hope < food


def is_barred(target: int, beside_x: int, beside_y: int) -> bool:
    """Is the target a barrier, or is the way to it between two barriers that touch?

    The arguments are strata: of the target, and of the cells reached by the x part and by the
    y part of the move alone.
    """
    return (target == BARRIER) | ((beside_x == BARRIER) & (beside_y == BARRIER))


def starves(energy: float) -> bool:
    """Algorithm 2, step 4(g)."""
    return energy <= 0


def bitten(lack: float, bite: float) -> float:
    """Return what a cell lacks of a full stock, after one more animat has taken its share."""
    return 1 - (1 - lack) * (1 - bite)


def homesickness(squared_now: int, squared_next: int, home_range: float) -> float:
    """Return the chance to turn back, by squared distances from home. It is 0 for a step inward."""
    return 1 - math.exp(min((squared_now - squared_next) / (2 * home_range * home_range), 0.0))
