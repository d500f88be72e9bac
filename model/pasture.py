"""Grazing on Mesa: each cell's stock of food is eaten, and grows back."""

from collections.abc import Iterable

import numpy as np
from mesa.space import PropertyLayer

from agents.rules import bitten
from agents.walk import Cell


class Pasture:
    """The layer `stock`, from 0 to 1.

    A cell's lack is kept as two factors: what it was when last grazed, and the share of that which
    has not grown back. The fast engine can then skip the idle steps, and agree to the last bit.
    """

    def __init__(self, width: int, height: int) -> None:
        self.stock = PropertyLayer("stock", width, height, np.float64(1), dtype=np.float64)
        self._lack, self._not_regrown = np.zeros((width, height)), np.ones((width, height))

    def step(self, grazers: Iterable[Cell], bite: float, regrowth: float) -> None:
        """Let each animat take a bite from its cell, and then let every cell regrow."""
        self._adopt_edits()
        for cell in grazers:
            self._lack[cell] = bitten(self._lack[cell] * self._not_regrown[cell], bite)
            self._not_regrown[cell] = 1
        self._not_regrown *= 1 - regrowth
        self.stock.data[:] = self._stocks()

    def _stocks(self) -> np.ndarray:
        return 1 - self._lack * self._not_regrown

    def _adopt_edits(self) -> None:
        """Go on from any value that a user has written into the layer."""
        edited = self.stock.data != self._stocks()
        self._lack[edited], self._not_regrown[edited] = 1 - self.stock.data[edited], 1
