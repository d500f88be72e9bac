"""The season wave."""

import math
from functools import lru_cache

import numpy as np


def season(step: int, winter: float, season_length: int) -> float:
    """Return the share of its base energy that a cell gives at `step`.

    >>> season(500, winter=4, season_length=1000)
    0.25
    """
    wave = math.cos(2 * math.pi * step / season_length)
    return ((1 - 1 / winter) * wave + 1 + 1 / winter) / 2


@lru_cache(maxsize=16)
def season_table(steps: int, winter: float, season_length: int) -> np.ndarray:
    """Return the wave for steps 0..steps. NumPy's own cosine can differ in the last bit."""
    if winter == 1:
        return np.ones(steps + 1)
    return np.array([season(step, winter, season_length) for step in range(steps + 1)])
