"""The animat: Algorithm 2 of the paper, with the decision left to subclasses."""

from typing import ClassVar

from agents import rules, stream
from agents.grid_agent import GridAgent, overridable_property, while_alive
from agents.walk import Cell


class Animat(GridAgent):
    """A model animal. A strategy is a subclass that says when to refuse a step.

    >>> class Thrifty(Animat):
    ...     def refuses(self, target):
    ...         return self.energy < 200 and target < self.stratum

    A rule perceives `energy`, `stratum`, `food`, `dream`, `hope`, `moves`, `refusals`,
    `season`, `age`, `crowd` and `chance`. One that reads nothing else also runs on the fast engine.
    """

    colour: ClassVar[str | None] = None
    """A colour such as "#aa3377" for figures and the page. Left out, one is chosen."""

    pauses_when_refusing: ClassVar[bool] = False  # under the kabanimat rules

    @while_alive
    def step(self) -> None:
        """Live one step. The letters are those of Algorithm 2, step 4."""
        if self.walk.steps_left == 0:  # (a)
            self.walk.begin_section(self.pos, self._random_bits())
        target = self.walk.next_cell(self.pos)  # (b)
        self.stopped_by = self._obstacle(target)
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
        return self.cell_quality * self.model.season * self.model.stock_at(self.pos)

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

    @overridable_property
    def crowd(self) -> int:
        """The other animats on its cell at the start of this step."""
        return max(self.model.crowd_at(self.pos) - 1, 0)

    @property
    def chance(self) -> float:
        """A random number from 0 up to 1, from its own stream, new at each step."""
        return stream.chance(self._random_bits())

    def _is_killed(self) -> bool:
        risk = self.model.has_risk and self.model.risk_at(self.pos)
        return self.run_over or (bool(risk) and stream.luck(self._key, self.model.steps) < risk)

    def _random_bits(self) -> int:
        return stream.draw(self._key, self.model.steps)

    def _obstacle(self, target: Cell) -> str | None:
        if self._rests():
            return "rest"
        if obstacle := self._in_the_way_of(target):
            return obstacle
        if target in self.memory:
            return "memory"
        if self._turns_homeward(target):
            return "home"
        return "choice" if self._ask_rule(self.refuses, target) and not self._errs() else None

    def _stay(self) -> None:
        refused = self.stopped_by == "choice"
        self.walk.interrupt(resting=refused and self.pauses_when_refusing)
        self.refusals += refused
        self.energy -= self.model.parameters.stay_cost

    def _move_to(self, target: Cell) -> None:
        parameters = self.model.parameters
        self.walk.advance()
        self.moves += 1
        # Only the kabanimat walk can aim at the animat's own cell.
        self.energy -= parameters.stay_cost if target == self.pos else parameters.move_cost
        self._enter_cell(target)
