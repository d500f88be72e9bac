"""An animat's bookkeeping: its release, its place on the grid, and its removal."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from functools import wraps
from itertools import count
from typing import TYPE_CHECKING, Any

import mesa

from agents import rules, stream
from agents.kabanimat import WALKS
from agents.walk import Cell

if TYPE_CHECKING:
    from model.dispersal_model import DispersalModel


class _UnusedIds:
    """Replaces Mesa 3.3's table of ids, which keeps every model alive. The model numbers them."""

    def __getitem__(self, model: object) -> Iterator[int]:
        return count()


class _Removed(Exception):
    """An animat's own rule has removed it, in the middle of its step."""


class overridable_property:
    """A property that gives way to a value of the same name, which older strategies may keep."""

    def __init__(self, fget: Callable[[Any], Any]) -> None:
        self.fget, self.__doc__ = fget, fget.__doc__

    def __get__(self, agent: Any, owner: type | None = None) -> Any:
        return self if agent is None else self.fget(agent)


def while_alive(step: Callable[[Any], None]) -> Callable[[Any], None]:
    """Skip or end a step once the animat is gone, as a predator or its own rule may see to."""

    @wraps(step)
    def guarded(self: GridAgent) -> None:
        if self.death_step is None and self.pos is not None:
            self._has_stepped = True
            try:  # noqa: SIM105 (`suppress` would slow every step.)
                step(self)
            except _Removed:
                pass

    return guarded


class GridAgent(mesa.Agent):
    _ids = _UnusedIds()

    model: DispersalModel
    pos: Cell
    met_edge = False
    """Whether the map's edge, or missing data, has ever stopped it."""
    roads_crossed: tuple[int, ...] = ()
    """The stretch of road of each crossing that it has made."""
    run_over = False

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

    def _enter_cell(self, cell: Cell) -> None:
        for nth, stretch in enumerate(self.model.grid.lines.across(self.pos, cell)):
            self.roads_crossed += (stretch,)
            if (
                stream.road_luck(self._key, self.model.steps, nth)
                < self.model.parameters.crossing_risk
            ):
                self.run_over = True
                break
        self._last_cell = cell
        self.model.grid.carry(self, cell)

    def _rests(self) -> bool:
        if not self.model.parameters.rest:
            return False
        first, after_activity, after_rest = self.model.parameters.rest_chances()
        later = after_rest if self.stopped_by == "rest" else after_activity
        return self._whim(stream.REST) < (first if self.model.steps == 1 else later)

    def _turns_homeward(self, target: Cell) -> bool:
        if not (home_range := self.model.parameters.home_range):
            return False
        home_x, home_y = self.start
        now, then = ((x - home_x) ** 2 + (y - home_y) ** 2 for x, y in (self.pos, target))
        return self._whim(stream.HOME) < rules.homesickness(now, then, home_range)

    def _errs(self) -> bool:
        mistakes = self.model.parameters.mistakes
        return bool(mistakes) and self._whim(stream.MISTAKE) < mistakes

    def _whim(self, about: int) -> float:
        return stream.whim(self._key, self.model.steps, about)

    def _in_the_way_of(self, target: Cell) -> str | None:
        obstacle = self.model.grid.obstacle(self.pos, target)
        if obstacle and self.model.is_unknown(target):
            self.met_edge = True
        return obstacle

    def _ask_rule(self, rule: Callable[[int], bool], target: Cell) -> bool:
        self.stratum_ahead = self.model.stratum_at(target)
        verdict = rule(self.stratum_ahead)
        if self.death_step is not None or self.pos is None:
            raise _Removed
        return verdict
