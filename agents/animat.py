"""The animat: Algorithm 2 of the paper, with the decision left to subclasses."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, ClassVar

import mesa

from agents import rules, stream
from agents._ids import UnusedIds
from agents.kabanimat import WALKS
from agents.walk import Cell

if TYPE_CHECKING:
    from model.dispersal_model import DispersalModel


class Animat(mesa.Agent):
    """A model animal. A strategy is a subclass that says when to refuse a step.

    >>> class Thrifty(Animat):
    ...     def refuses(self, target):
    ...         return self.energy < 200 and target < self.stratum

    A rule perceives `energy`, `stratum`, `food`, `dream`, `hope`, `moves`, `refusals`,
    `season`, `age` and `chance`. One that reads nothing else also runs on the fast engine.
    """

    colour: ClassVar[str | None] = None
    """A colour such as "#aa3377" for figures and the page. Left out, one is chosen."""

    _pauses_when_refusing: ClassVar[bool] = False
    _ids = UnusedIds()

    model: DispersalModel
    pos: Cell

    def __init__(
        self,
        model: DispersalModel,
        *,
        key: int | None = None,
        start: Cell | None = None,
        dream: float | None = None,
        levy_mu: float | None = None,
    ) -> None:
        """Release an animat. What is left out is drawn, or set, as for the model's first ones."""
        self._key, start, self.dream, levy_mu = model.newcomer(
            type(self), key, start, dream, levy_mu
        )
        super().__init__(model)
        parameters, shape = model.parameters, (model.grid.width, model.grid.height)
        self.walk = WALKS[parameters.rules](start, levy_mu, shape, parameters.section_limit(shape))
        self.memory = deque([start], maxlen=parameters.memory if self.walk.has_memory else 0)
        self.energy = float(parameters.initial_energy)
        self.moves = self.walk.moves_at_release
        self.refusals = 0
        self.start = self._last_cell = start
        self.stopped_by: str | None = None
        self.stratum_ahead = 0  # the last that its rule was asked about
        self.death_step: int | None = None
        self._has_stepped = False
        model.released.setdefault(type(self).__name__.lower(), []).append(self)
        model.grid.place_agent(self, start)

    def step(self) -> None:
        """Live one step. The letters are those of Algorithm 2, step 4."""
        if self._is_gone():
            return
        if self.walk.steps_left == 0:  # (a)
            self.walk.begin_section(self.pos, self._random_bits())
        target = self.walk.next_cell(self.pos)  # (b)
        self.stopped_by = self._obstacle(target)
        if self._is_gone():
            return
        if self.stopped_by:  # (c)
            self._stay()
        else:  # (d)
            self._move_to(target)
        self.memory.append(self.pos)  # (e)
        self.energy += self.food  # (f)
        if rules.starves(self.energy) or self._is_killed():  # (g)
            self.remove()

    def refuses(self, target: int) -> bool:
        """Decide whether to stay rather than enter a cell of stratum `target`."""
        raise NotImplementedError(f"{type(self).__name__} needs a refuses(self, target) method")

    @property
    def food(self) -> float:
        """The energy that its own cell gives at this step."""
        return self.cell_quality * self.model.season

    @property
    def hope(self) -> float:
        """What its dream is still worth, after the moves that failed to find it."""
        return rules.hope(self.dream, self.moves)

    @property
    def season(self) -> float:
        """The share of their base energy that cells give now: 1 in summer, 1/winter at worst."""
        return self.model.season

    @property
    def age(self) -> int:
        """The number of this step, from 1."""
        return self.model.steps

    @property
    def chance(self) -> float:
        """A random number from 0 up to 1, from its own stream, new at each step."""
        return stream.chance(self._random_bits())

    def remove(self) -> None:
        """Die: leave the grid and the model. `pos` keeps the last cell."""
        if self.death_step is None:
            self.model.grid.remove_agent(self)
            super().remove()
            self.pos, self.death_step = self._last_cell, self.model.steps

    def sense_cell(self) -> None:
        """Copy its cell's stratum and quality. The grid calls this when it places an animat."""
        if self.pos != self._last_cell:  # It was carried here, so its section leads nowhere.
            self.walk.restart_from(self.pos)
            self._last_cell = self.pos
            if not self._has_stepped:
                self.start = self.pos
                self.memory.clear()
                self.memory.append(self.pos)
        self.stratum = self.model.stratum_at(self.pos)
        self.cell_quality = self.model.quality_at(self.pos)

    def _is_gone(self) -> bool:
        # A predator, or its own rule, may have removed it during this very step.
        return self.death_step is not None or self.pos is None

    def _is_killed(self) -> bool:
        risk = self.model.has_risk and self.model.risk_at(self.pos)
        return bool(risk) and stream.luck(self._key, self.model.steps) < risk

    def _random_bits(self) -> int:
        return stream.draw(self._key, self.model.steps)

    def _obstacle(self, target: Cell) -> str | None:
        self._has_stepped = True
        if obstacle := self.model.grid.obstacle(self.pos, target):
            return obstacle
        if target in self.memory:
            return "memory"
        self.stratum_ahead = self.model.stratum_at(target)
        if self.refuses(self.stratum_ahead):
            return "choice"
        return None

    def _stay(self) -> None:
        refused = self.stopped_by == "choice"
        self.walk.interrupt(resting=refused and self._pauses_when_refusing)
        self.refusals += refused
        self.energy -= self.model.parameters.stay_cost

    def _move_to(self, target: Cell) -> None:
        grid, parameters = self.model.grid, self.model.parameters
        self.walk.advance()
        self.moves += 1
        # Only the kabanimat walk can aim at the animat's own cell.
        self.energy -= parameters.stay_cost if target == self.pos else parameters.move_cost
        self._last_cell = target
        grid.carry(self, target)
