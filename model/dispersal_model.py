"""The Mesa model."""

from collections import Counter
from typing import Any

from agents.animat import Animat
from agents.walk import Cell
from model.collector import Collector, bury_removed, measure
from model.grid import HabitatGrid
from model.old_pickles import upgraded_model
from model.options import read_start
from model.pasture import Pasture
from model.release import Newcomer, origins
from model.season import season
from model.setup import Start
from model.support.mesa_versions import PortableModel


class DispersalModel(PortableModel):
    """Animats released on a patchy, seasonal map.

    >>> model = DispersalModel(map="bad", winter=6, strategy="smart", steps=50, rng=1)
    >>> model.run_model()
    >>> len(model.datacollector.get_model_vars_dataframe())
    51

    Args:
        rng: The seed. `seed` means the same, and is the name to sweep in `mesa.batch_run`.
            Without either, a new one is drawn and kept in `model.seed`.
        agent_data: Also collect each living animat's position and energy at each step.
        kwargs: Any parameter, `strategy`, `landscape` and the rest, as in docs/reference.md.
    """

    _pasture: Pasture | None = None
    _crowds: tuple[int, Counter[Cell]] = (-1, Counter())  # a step, and the animats by cell

    def __init__(self, *, rng: Any = None, agent_data: bool = False, **kwargs: Any) -> None:
        self._build(read_start(rng, kwargs), agent_data)

    def _build(self, start: Start, agent_data: bool) -> None:
        super().__init__(rng=start.seed)
        self._setup, self.seed = start.setup, start.seed
        self.parameters = start.setup.parameters
        self._season = (0, 1.0)  # a step, and the season at it
        self.grid = HabitatGrid(start.landscape, start.setup.lines)
        self._sow()
        self.has_risk = start.setup.has_risk

        self.released: dict[str, list[Any]] = {}
        """Every animat, living or dead, by strategy."""
        for strategy, cohort in zip(start.setup.strategies, start.cohorts, strict=True):
            self.released[strategy.name] = []
            for origin in origins(cohort):
                strategy.animat_class(self, **origin._asdict())

        self.datacollector = Collector(agent_data=agent_data)
        self.datacollector.collect(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(upgraded_model(state))

    def step(self) -> None:
        """Let every animat take one step, and collect the metrics."""
        self._sow()
        self._count_crowds()
        for agent in list(self.agents):
            if agent in self.agents:  # An earlier one may have eaten it.
                agent.step()
        alive = bury_removed(self)
        if self._pasture:
            self._pasture.step(
                self._animats_cells(), self.parameters.bite, self.parameters.regrowth
            )
        self.datacollector.collect(self)
        if self.steps >= self.parameters.steps or not alive:
            self.running = False

    def _sow(self) -> None:
        """Add the stocks once there is grazing, which a user may also turn on in mid-run."""
        if self.parameters.bite and not self._pasture:
            self._pasture = Pasture(self.grid.width, self.grid.height)
            self.grid.add_property_layer(self._pasture.stock)

    def _animats_cells(self) -> list[Cell]:
        return [each.pos for each in self.agents if isinstance(each, Animat) and each.pos]

    def _count_crowds(self) -> None:
        self._crowds = (self.steps, Counter(self._animats_cells()))

    @property
    def season(self) -> float:
        """The share of their base energy that cells give now. Setting it holds for one step."""
        if self._season[0] != self.steps:
            self.season = season(self.steps, self.parameters.winter, self.parameters.season_length)
        return self._season[1]

    @season.setter
    def season(self, share: float) -> None:
        self._season = (self.steps, share)

    @property
    def metrics(self) -> dict[str, Any]:
        """The metrics now: of all animats, as `survival`, and by strategy, as `smart_survival`."""
        return measure(self, self._setup.cell_size, map_units=self._setup.has_map_units)

    def stratum_at(self, cell: Cell) -> int:
        """Return a cell's stratum: 0 for a barrier, then BAD, MEDIUM or GOOD."""
        return self.grid.strata.data.item(cell)

    def quality_at(self, cell: Cell) -> int:
        """Return a cell's base energy."""
        return self.grid.quality.data.item(cell)

    def is_unknown(self, cell: Cell) -> bool:
        """Say whether a cell is off the map, or has no data."""
        return self._setup.is_unknown(cell)

    def stock_at(self, cell: Cell) -> float:
        """Return the share of its food that grazing has left in a cell."""
        return self._pasture.stock.data.item(cell) if self._pasture else 1.0

    def crowd_at(self, cell: Cell) -> int:
        """Return how many animats stood on a cell at the start of this step."""
        if self._crowds[0] != self.steps:
            self._count_crowds()
        return self._crowds[1][cell]

    def risk_at(self, cell: Cell) -> float:
        """Return the chance of being killed at each step that ends on a cell."""
        return self._setup.risk_at(cell, self.stratum_at(cell))

    def set_cell(
        self, cell: Cell, *, quality: int | None = None, stratum: int | None = None
    ) -> None:
        """Change a cell, also for the animats that are standing on it."""
        self.grid.set_cell(cell, quality, stratum)

    def newcomer(self, strategy: type, *given: Any) -> Newcomer:
        """Fill in and check the origin of an animat. `Animat.__init__` calls this."""
        name = strategy.__name__.lower()
        origin = self._setup.origin_of(
            Newcomer(*given), name, len(self.released.get(name, ())), self.seed, self.grid
        )
        self.running = self.steps < self.parameters.steps  # It may have ended for want of animats.
        return origin
