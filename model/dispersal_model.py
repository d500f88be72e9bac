"""The Mesa model."""

import math
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mesa
import numpy as np
from mesa.space import MultiGrid, PropertyLayer

from agents import rules
from agents.animat import Animat
from agents.walk import Cell
from model.collector import Collector
from model.inputs.strategy import error_in_users_code, users_files
from model.landscape import Landscape
from model.metrics import TOTALS, add_survivor, metric_matrix, metric_names
from model.parameters import SEED, SEEDS
from model.season import season
from model.setup import Setup, cohorts_for, landscape_for, make_setup
from model.support.errors import InputError


class DispersalModel(mesa.Model):
    """Animats released on a patchy, seasonal map.

    >>> model = DispersalModel(map="bad", winter=6, strategy="smart", steps=50, rng=1)
    >>> model.run_model()
    >>> len(model.datacollector.get_model_vars_dataframe())
    51

    Args:
        rng: The seed. `seed` means the same, and is the name to sweep in `mesa.batch_run`.
            Without either, a new one is drawn and kept in `model.seed`.
        agent_data: Also collect each living animat's position and energy at each step.
        options: Any parameter, `strategy`, `landscape` and the rest, as in docs/reference.md.
    """

    def __init__(
        self,
        *,
        rng: int | np.random.Generator | None = None,
        agent_data: bool = False,
        _setup: Setup | None = None,
        _start: tuple[Landscape, list[np.ndarray]] | None = None,
        **options: Any,
    ) -> None:
        # `seed` stays out of the signature: Mesa 3.5's batch_run would replace it with None.
        self.seed = _read_seed(rng, options.pop("seed", None))
        super().__init__(rng=self.seed)
        self._setup = _setup or make_setup(options)
        self.parameters = self._setup.parameters
        self.season = 1.0

        landscape = _start[0] if _start else landscape_for(self._setup, self.seed)
        self._strata = _layer("stratum", landscape.strata)
        self._has_barriers = not landscape.strata.all()
        self._quality = _layer("quality", landscape.quality)
        self.grid = MultiGrid(*self._setup.shape, False, [self._strata, self._quality])

        cohorts = _start[1] if _start else cohorts_for(self._setup, landscape, self.seed)
        with self._pointing_at_users_code():
            self.released: dict[str, list[Animat]] = {
                strategy.name: self._release(strategy.animat_class, cohort)
                for strategy, cohort in zip(self._setup.strategies, cohorts, strict=True)
            }
        """Every animat, living or dead, by strategy."""

        sizes = [len(cohort) for cohort in cohorts]
        self._group_sizes = np.maximum([sum(sizes), *sizes], 1)
        self._metric_names = [
            [prefix + name for name in metric_names(map_units=self._setup.has_map_units)]
            for prefix in ("", *(f"{name}_" for name in self.released))
        ]
        self._measure()
        self.datacollector = Collector(list(self.metrics), agent_data=agent_data)
        self.datacollector.collect(self)

    def step(self) -> None:
        """Let every living animat take one step."""
        parameters = self.parameters
        self.season = season(self.steps, parameters.winter, parameters.season_length)
        with self._pointing_at_users_code():
            self.agents.do("step")
        self._measure()
        self.datacollector.collect(self)
        self.running = self.steps < parameters.steps and len(self.agents) > 0

    def stratum_at(self, cell: Cell) -> int:
        """Return a cell's stratum: 0 for a barrier, then BAD, MEDIUM or GOOD."""
        return self._strata.data.item(cell)

    def quality_at(self, cell: Cell) -> int:
        """Return a cell's base energy."""
        return self._quality.data.item(cell)

    def _is_barred(self, cell: Cell, target: Cell) -> bool:
        stratum = self._strata.data.item
        return rules.is_barred(
            stratum(target), stratum(target[0], cell[1]), stratum(cell[0], target[1])
        )

    def _release(self, strategy: type[Animat], cohort: np.ndarray) -> list[Animat]:
        starts = cohort[["key", "start_x", "start_y", "dream", "levy_mu"]].tolist()
        return [
            strategy(self, key=key, start=(x, y), dream=dream, levy_mu=levy_mu)
            for key, x, y, dream, levy_mu in starts
        ]

    def _measure(self) -> None:
        """Set `metrics`: for all animats under plain names, and by strategy as `smart_survival`."""
        cell_size, rows = self._setup.cell_size, []
        for animats in self.released.values():
            rows.append(totals := [0.0] * TOTALS)
            for animat in animats:
                if animat.death_step is None:
                    (x, y), (start_x, start_y) = animat.pos, animat.start
                    east, north = x - start_x, y - start_y
                    add_survivor(totals, east, north, animat.energy, animat._quality, cell_size)
        everyone = [math.fsum(column) for column in zip(*rows, strict=True)]
        matrix = metric_matrix(np.array([everyone, *rows]), self._group_sizes)
        self.metrics: dict[str, Any] = {"step": self.steps, "seed": self.seed}
        for names, (survivors, *rest) in zip(self._metric_names, matrix.tolist(), strict=True):
            self.metrics.update(zip(names, (int(survivors), *rest), strict=False))

    @contextmanager
    def _pointing_at_users_code(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if theirs := error_in_users_code(error, users_files(self._setup.strategies)):
                raise theirs from error
            if isinstance(error, TypeError) and any(s.custom for s in self._setup.strategies):
                raise InputError(
                    f"{error}. A strategy's methods are refuses(self, target) and, if it needs "
                    "one, __init__(self, model, **release), which passes both on to super()."
                ) from error
            raise


def _read_seed(rng: Any, seed: Any) -> int:
    if rng is not None and seed is not None:
        raise InputError("Give rng or seed, not both: they mean the same.")
    given = seed if rng is None else rng
    if isinstance(given, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(given).integers(SEEDS))
    return secrets.randbelow(SEEDS) if given is None else SEED.read(given)


def _layer(name: str, cells: np.ndarray) -> PropertyLayer:
    layer = PropertyLayer(name, *cells.shape, cells.dtype.type(0), dtype=cells.dtype.type)
    layer.set_cells(cells)
    return layer
