"""One run from one candidate as numbers, and the scores that they give."""

from typing import Any

import numpy as np

from dispersal_lab.storage.design import Design
from dispersal_lab.study.draws import year_lengths
from dispersal_lab.study.site_limits import margin_cells
from model.engines.fast.kernel import totals_of
from model.engines.running import totals_and_edges
from model.metrics import INNER_SURVIVORS, MET_EDGE, metric_names
from model.parameters import PARAMETERS, Parameters
from model.setup import Setup

INNER_SUM, ONE_HALF, OTHER_HALF = range(INNER_SURVIVORS + 1, INNER_SURVIVORS + 4)
"""A run's row goes on with the metric's sum over survivors that never met the edge, and the metric
for each half of the animats."""
ROW = OTHER_HALF + 1


def run_numbers(setup: Setup, cohort: np.ndarray, metric: str) -> np.ndarray:
    totals = totals_and_edges(setup, cohort)
    if not setup.notes_edges:
        return totals
    inner = totals_of(cohort[cohort["met_edge"] == 0], setup.cell_size)[_column(metric)]
    halves = [totals_of(cohort[first::2].copy(), setup.cell_size) for first in (0, 1)]
    return np.array([*totals, inner, *scores_of(np.array(halves), metric, len(cohort) / 2)])


def _column(metric: str) -> int:
    """Return the total that a metric comes from."""
    return metric_names(map_units=True).index(metric) // 2


def scores_of(numbers: np.ndarray, metric: str, animats: Any) -> np.ndarray:
    """Return the metric of each row. `animats` is broadcast over the other axes."""
    total, survivors = numbers[..., _column(metric)], numbers[..., 0]
    if metric.endswith("_mean"):
        return total / np.where(survivors, survivors, np.nan)
    return total / animats if metric == "survival" else total


def score_bounds(
    numbers: np.ndarray, metric: str, animats: int, best: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the scores if all that met the edge had done as badly, and as well, as is possible."""
    met, inner, total = (numbers[..., each] for each in (MET_EDGE, INNER_SURVIVORS, INNER_SUM))
    count: Any = animats if metric == "survival" else 1
    if metric.endswith("_mean"):
        count = np.where(inner + met, inner + met, np.nan)
    return total / count, (total + met * best) / count


def best_possible(design: Design, assumption: dict[str, Any]) -> float:
    """Return the most that one animat could add to the metric, on the best land."""
    values, metric = design.parameters | assumption, design.settings["metric"]
    parameters = Parameters(**{name: values[name] for name in PARAMETERS if name != "map"})
    quality = max(
        np.max(parameters.energy_ranges()), (design.landscape or {}).get("highest_energy", 0)
    )
    gain = max(quality - min(parameters.move_cost, parameters.stay_cost), 0)
    steps = max(year_lengths(design)) if "steps" in design.drawn_parameters else parameters.steps
    energy = parameters.initial_energy + steps * gain
    distance = 2**0.5 * margin_cells(design, 0.99)
    cell = max(design.cell_size)
    if "cell_size" in assumption:
        cell = cell * assumption["cell_size"] / design.varied["cell_size"][0]
    return float((1, distance, energy, quality, energy * quality, distance * cell)[_column(metric)])
