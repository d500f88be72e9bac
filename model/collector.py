"""Counting a DispersalModel's animats, and its DataCollector."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np
import pandas as pd

from agents.animat import Animat
from model.metrics import TOTALS, add_survivor, metric_matrix, metric_names
from model.support.mesa_versions import BATCH_RUN_IS_ONE_STEP_BEHIND

if TYPE_CHECKING:
    from model.dispersal_model import DispersalModel


def _living(model: "DispersalModel", animats: list[Animat]) -> list[Animat]:
    """Return those that are both on the grid and in the model: leaving either is death."""
    agents = model.agents
    return [a for a in animats if a.death_step is None and a.pos is not None and a in agents]


def bury_removed(model: "DispersalModel") -> int:
    """Finish the removal of any animat that has half left. Return how many live."""
    alive = 0
    for animats in model.released.values():
        unburied = [animat for animat in animats if animat.death_step is None]
        living = _living(model, unburied)
        alive += len(living)
        if len(living) < len(unburied):
            for animat in sorted(set(unburied) - set(living), key=lambda each: each.unique_id):
                animat.remove()
    return alive


def measure(
    model: "DispersalModel", cell_size: tuple[float, float], *, map_units: bool
) -> dict[str, Any]:
    """Return the metrics of all animats, and then of each strategy under its name."""
    rows = []
    for animats in model.released.values():
        rows.append(totals := [0.0] * TOTALS)
        for animat in _living(model, animats):
            (x, y), (start_x, start_y) = animat.pos, animat.start
            east, north = x - start_x, y - start_y
            add_survivor(totals, east, north, animat.energy, animat.cell_quality, cell_size)
    everyone = [math.fsum(column) for column in zip(*rows, strict=True)]
    sizes = [len(animats) for animats in model.released.values()]
    matrix = metric_matrix(np.array([everyone, *rows]), np.maximum([sum(sizes), *sizes], 1))

    metrics: dict[str, Any] = {"step": model.steps, "seed": model.seed}
    prefixes = ("", *(f"{name}_" for name in model.released))
    for prefix, (survivors, *rest) in zip(prefixes, matrix.tolist(), strict=True):
        names = (prefix + name for name in metric_names(map_units=map_units))
        metrics.update(zip(names, (int(survivors), *rest), strict=False))
    return metrics


def _agent_value(name: str, agent: mesa.Agent) -> Any:
    """Report on any agent, since users add predators and the like. A lambda would not pickle."""
    if name == "strategy":
        return type(agent).__name__.lower()
    if name in ("x", "y"):
        return None if agent.pos is None else agent.pos["xy".index(name)]
    return getattr(agent, name, None)


def _metric(name: str, model: Any) -> Any:
    """Pickles of release 1.0 report through this."""
    return model.metrics[name]


class Collector(mesa.DataCollector):
    """Gathers `model.metrics` at release and after each step.

    The batch_run of Mesa 3.3 and 3.4 looks for the state after n steps in place n - 1. There, the
    state at release is kept out of those places, and joins the rest only in the data frames.
    """

    def __init__(self, *, agent_data: bool) -> None:
        names = ("strategy", "x", "y", "energy", "moves") if agent_data else ()
        super().__init__(agent_reporters={name: partial(_agent_value, name) for name in names})
        self._counts_from_first_step = BATCH_RUN_IS_ONE_STEP_BEHIND
        self._at_release: dict[str, Any] = {}
        self._metrics: dict[str, Any] = {}

    def _metric(self, name: str, model: Any = None) -> Any:
        return self._metrics.get(name, math.nan)

    def collect(self, model: Any) -> None:
        self._metrics = model.metrics
        earlier = len(self.model_vars.get("step", ()))
        for name in [name for name in self._metrics if name not in self.model_vars]:
            # Mesa 3.4 would call a partial in two ways, so this is a function and its arguments.
            self._new_model_reporter(name, [self._metric, [name]])
            self.model_vars[name] = [math.nan] * earlier  # A strategy may arrive in mid-run.
        super().collect(model)
        if not self._counts_from_first_step:
            return
        if model.steps == 0:
            self._at_release = {name: [values.pop()] for name, values in self.model_vars.items()}
        if places := getattr(self, "_collection_steps", None):  # Mesa 3.4 looks them up here.
            places.pop()
            if model.steps:
                places.append(model.steps - 1)
        if self.agent_reporters:
            self._agent_records[model.steps - 1] = self._agent_records.pop(model.steps)

    def get_model_vars_dataframe(self) -> pd.DataFrame:
        """Return a row for each step, from 0."""
        blank = [math.nan] * bool(self._at_release)
        return pd.DataFrame(
            {
                name: self._at_release.get(name, blank) + rest
                for name, rest in self.model_vars.items()
            }
        )
