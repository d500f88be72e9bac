"""The model as a Mesa user meets it."""

import gc
import weakref

import mesa
import numpy as np
import pytest
from mesa.space import MultiGrid

from agents import Animat, Dreamer, Random, Smart
from dispersal_lab import run
from helpers import SMALL
from model import DispersalModel, InputError


def test_structure():
    model = DispersalModel(rng=1, **SMALL)
    assert isinstance(model.grid, MultiGrid)
    assert isinstance(model.datacollector, mesa.DataCollector)
    assert set(model.grid.properties) == {"stratum", "quality"}
    assert [len(model.agents_by_type[kind]) for kind in (Random, Smart, Dreamer)] == [8, 8, 8]
    model.run_model()
    assert model.steps == 40
    assert len({animat.unique_id for animat in model.agents}) == len(model.agents)
    for animat in model.agents:
        assert isinstance(animat, Animat)
        assert animat in model.grid.get_cell_list_contents([animat.pos])


def test_collector_has_every_metric_at_every_step_by_strategy():
    model = DispersalModel(rng=3, agent_data=True, **SMALL)
    model.run_model()
    collected = model.datacollector.get_model_vars_dataframe()
    assert collected["step"].tolist() == collected.index.tolist() == list(range(41))
    for name, series in run(seed=3, **SMALL).series.groupby("strategy"):
        for metric in series.columns[2:]:
            np.testing.assert_array_equal(collected[f"{name}_{metric}"], series[metric])
    assert collected["survivors"].iloc[-1] == len(model.agents)
    animats = model.datacollector.get_agent_vars_dataframe()
    assert len(animats.loc[0]) == 24
    assert animats.loc[40, "energy"].tolist() == [animat.energy for animat in model.agents]


@pytest.mark.parametrize("max_steps", [40, 1000])
@pytest.mark.parametrize("cost", [25, 95])
def test_batch_run_is_seeded_and_returns_the_final_state(max_steps, cost):
    fixed = SMALL | {"strategy": "random", "move_cost": cost, "stay_cost": cost}
    sweep = {"seed": [1, 2], "winter": [2, 6]}
    rows = mesa.batch_run(
        DispersalModel, fixed | sweep, max_steps=max_steps, display_progress=False
    )
    assert [row["seed"] for row in rows] == [1, 1, 2, 2]
    for row in rows:
        expected = run(seed=row["seed"], winter=row["winter"], **fixed).series.iloc[-1]
        for name in ("step", "survivors", "energy_sum", "dispersal_sum"):
            assert row[name] == expected[name]


def test_batch_run_gives_agent_data_of_the_final_state():
    options = SMALL | {"seed": 1, "agent_data": True, "strategy": "smart"}
    rows = mesa.batch_run(DispersalModel, options, display_progress=False)
    assert sum(row["energy"] for row in rows) == pytest.approx(rows[0]["energy_sum"])


def test_every_form_of_a_seed_gives_one_run():
    def starts(**seed):
        return [animat.pos for animat in DispersalModel(**seed, **SMALL).agents]

    assert starts(rng=42) == starts(rng=np.int64(42)) == starts(seed="42") == starts(seed=42)
    assert starts(rng=0) == starts(rng=0) != starts(rng=42)
    assert starts(rng=np.random.default_rng(1)) == starts(rng=np.random.default_rng(1))
    assert starts() != starts()
    with pytest.raises(InputError, match="not both"):
        starts(rng=1, seed=1)


def test_a_discarded_model_is_freed():
    model = DispersalModel(rng=1, **SMALL)
    model.step()
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None
