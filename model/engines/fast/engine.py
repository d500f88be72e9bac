"""The fast engine's two jobs, from setups: one year of given cohorts, and many replicates."""

from collections.abc import Sequence

import numpy as np

from agents.kabanimat import WALKS
from agents.stream import label
from agents.walk import STRIDES, length_table
from model.engines.fast import kernel
from model.engines.fast.custom import rule_for
from model.engines.fast.lanes import Year, pack_strides
from model.engines.recording import Recording, new_recording
from model.release import plan_release
from model.season import season_table
from model.setup import Setup, Start, recipe_for

_STRIDES = pack_strides(STRIDES)


def live(start: Start, recordings: list[Recording]) -> None:
    setup, _, landscape, cohorts = start
    for strategy, cohort, recording in zip(setup.strategies, cohorts, recordings, strict=True):
        if len(cohort):
            year = _year(setup, np.unique(cohort["levy_mu"]))
            kernel.live(cohort, landscape, year, rule_for(strategy), recording)


def replicate_totals(setup: Setup, seeds: Sequence[int]) -> np.ndarray:
    return kernel.replicate_totals(
        recipe_for(setup),
        plan_release(setup.parameters, setup.shape, setup.sites),
        _year(setup, np.array([setup.parameters.levy_mu], np.float64)),
        np.array([label(strategy.name) for strategy in setup.strategies], np.uint64),
        np.array([rule_for(strategy) for strategy in setup.strategies], np.int64),
        np.array(seeds, np.uint64),
        new_recording(),
    )


def _year(setup: Setup, levy_mus: np.ndarray) -> Year:
    parameters = setup.parameters
    walk = WALKS[parameters.rules]
    longest = walk.longest_section(setup.shape)
    return Year(
        seasons=season_table(parameters.steps, parameters.winter, parameters.season_length),
        strides=_STRIDES,
        levy_mus=levy_mus,
        lengths=np.array([length_table(mu, longest) for mu in levy_mus.tolist()], np.int32).ravel(),
        initial_energy=float(parameters.initial_energy),
        move_cost=float(parameters.move_cost),
        stay_cost=float(parameters.stay_cost),
        memory=parameters.memory if walk.has_memory else 0,
        moves_at_release=walk.moves_at_release,
        kabanimat=parameters.rules == "kabanimat",
        cell_size=setup.cell_size,
    )
