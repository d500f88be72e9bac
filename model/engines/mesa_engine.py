"""The same two jobs as `model.engines.fast.engine`, done by the Mesa model."""

from collections.abc import Sequence

import mesa
import numpy as np

from model.dispersal_model import DispersalModel
from model.engines.recording import Recording, record
from model.landscape import Landscape
from model.metrics import IN_MAP_UNITS, MEASURES, TOTALS
from model.setup import Setup


def live(
    setup: Setup,
    landscape: Landscape,
    cohorts: list[np.ndarray],
    recordings: list[Recording],
    seed: int,
) -> None:
    model = DispersalModel(rng=seed, _setup=setup, _start=(landscape, cohorts))
    records = any(part.size for recording in recordings for part in recording)
    while True:
        if records or not model.running:
            for animats, cohort, recording in zip(
                model.released.values(), cohorts, recordings, strict=True
            ):
                if not animats:
                    continue
                cohort[["x", "y", "energy", "quality", "moves", "death_step"]] = [
                    (*a.pos, a.energy, model.quality_at(a.pos), a.moves, a.death_step or 0)
                    for a in animats
                ]
                record(recording, cohort, 0, len(cohort), model.steps, setup.cell_size)
        if not model.running:
            return
        model.step()


def replicate_totals(setup: Setup, seeds: Sequence[int]) -> np.ndarray:
    rows = mesa.batch_run(
        DispersalModel,
        {"seed": list(seeds), "_setup": [setup.only(each) for each in setup.strategies]},
        max_steps=setup.parameters.steps,
        display_progress=False,
    )
    sums = [
        f"{measure}_sum"
        for measure in (*MEASURES, IN_MAP_UNITS if setup.has_map_units else "dispersal")
    ]
    totals = [[row[name] for name in ("survivors", *sums)] for row in rows]
    return np.array(totals, np.float64).reshape(len(seeds), len(setup.strategies), TOTALS)
