"""What Mesa's tutorials teach people to do with a model."""

import copy
import dataclasses
import json
import pickle
import runpy
from pathlib import Path

import mesa
import pytest

from agents import BAD, Dreamer, Random, Smart
from dispersal_lab import run, run_evolution, run_study
from helpers import EXAMPLES, SMALL
from input_files import write_grid
from model import DispersalModel, InputError

SAFE = SMALL | {"initial_energy": 10**6, "animats": 20}


def small(**options):
    return DispersalModel(rng=1, **SAFE | {"strategy": "smart"} | options)


def on_grid(model):
    return [agent for agents, _ in model.grid.coord_iter() for agent in agents]


ROUTES = {
    "remove": lambda model, a: a.remove(),
    "twice": lambda model, a: (a.remove(), a.remove()),
    "grid first": lambda model, a: (model.grid.remove_agent(a), a.remove()),
    "grid after": lambda model, a: (a.remove(), model.grid.remove_agent(a)),
    "grid only": lambda model, a: model.grid.remove_agent(a),
    "deregister": lambda model, a: model.deregister_agent(a),
}


@pytest.mark.parametrize("steps", [0, 3])
@pytest.mark.parametrize("route", ROUTES)
def test_removal_is_death(route, steps):
    model = small()
    for _ in range(steps):
        model.step()
    victims = {animat: animat.pos for animat in list(model.agents)[:10]}
    for animat in victims:
        ROUTES[route](model, animat)
    assert model.metrics["survivors"] == 10
    model.run_model()
    last = model.datacollector.get_model_vars_dataframe().iloc[-1]
    assert (last["survival"], len(model.agents), len(on_grid(model))) == (0.5, 10, 10)
    assert last["energy_sum"] == pytest.approx(sum(a.energy for a in model.agents))
    assert all(a.pos == cell and a.death_step is not None for a, cell in victims.items())


def test_removing_all_ends_the_run_and_a_release_revives_it():
    model = small()
    model.remove_all_agents()
    model.step()
    assert (model.running, model.metrics["survival"], on_grid(model)) == (False, 0, [])
    Smart(model)
    model.run_model()
    assert (model.steps, model.metrics["survival"]) == (40, 1 / 21)


class Hunter(Random):
    def step(self):
        if self.age == 5 and self.unique_id % 2:
            next(a for a in self.model.agents if a.unique_id == self.unique_id + 1).remove()
        super().step()


class Reckless(Random):
    def refuses(self, target):
        if self.age >= 5 and self.unique_id % 2:
            self.remove()
        return False


class Stillborn(Random):
    def __init__(self, model, **release):
        super().__init__(model, **release)
        if self.unique_id % 2:
            self.remove()


@pytest.mark.parametrize("strategy", [Hunter, Reckless, Stillborn])
def test_removal_reaches_every_table(strategy):
    one = run(strategy=strategy, tracks=20, out="r", **SAFE)
    assert one.runs["survival"].tolist() == [0.5]
    assert one.animats["alive"].sum() == one.series["survivors"].iloc[-1] == 10
    assert one.animats["death_step"].min() == (0 if strategy is Stillborn else 5)
    features = json.loads(Path("r/tracks.geojson").read_text())["features"]
    assert sum(each["properties"]["survived"] for each in features) == 10
    study = run_study(strategy=strategy, map="good", winter=2, replicates=2, workers=1, **SAFE)
    assert study.runs["survival"].tolist() == [0.5, 0.5]
    years = run_evolution(strategy=strategy, generations=1, replicates=1, fecundity=0.01, **SAFE)
    assert years.generations["survivors"].tolist() == [10]


def test_a_released_animat_is_the_next_of_its_cohort():
    model, larger = small(), small(animats=23)
    Smart(model)
    Smart.create_agents(model, 2)
    for each in (model, larger):
        each.run_model()
    assert model.metrics == larger.metrics


def test_a_new_strategy_in_mid_run_gets_its_own_columns():
    model = small(agent_data=True)
    model.step()
    newcomer = Dreamer(model, start=(3, 4), dream=7)
    assert (newcomer.pos, newcomer.dream, newcomer.energy) == ((3, 4), 7, 10**6)
    model.step()
    table = model.datacollector.get_model_vars_dataframe()
    assert table["survivors"].tolist() == [20, 20, 21]
    assert table["dreamer_survivors"].fillna(-1).tolist() == [-1, -1, 1]


@pytest.mark.parametrize("cell", [(-1, 0), (3, 0), (0.5, 0), (1, 0), "ab", 5])
def test_nothing_is_put_off_the_map_or_on_a_barrier(cell):
    model = DispersalModel(landscape=write_grid(Path("g.csv"), [[2, 2, 2], [2, 0, 2]]), animats=1)
    with pytest.raises(InputError, match=r"not a cell|barrier"):
        Smart(model, start=cell)
    assert len(model.agents) == model.metrics["survivors"] == 3


def test_tables_refuse_a_strategy_that_breeds():
    class Breeder(Random):
        def refuses(self, target):
            if self.age == 2 and self.unique_id == 1:
                Breeder(self.model, start=self.pos)

    for command in (run, run_study):
        with pytest.raises(InputError, match="released further animats"):
            command(strategy=Breeder, **SAFE)


def test_a_moved_animat_walks_on_from_where_it_was_put():
    model = small(strategy="random", levy_mu=0.1)
    newcomer = Random(model)
    model.grid.place_agent(newcomer, (2, 2))
    assert (newcomer.start, on_grid(model).count(newcomer)) == ((2, 2), 1)
    model.step()
    starts = [animat.start for animat in model.agents]
    for animat in model.agents:
        model.grid.move_agent(animat, (10, 10))
    assert model.metrics["quality_mean"] == model.quality_at((10, 10))
    model.step()
    assert all(max(abs(a.pos[0] - 10), abs(a.pos[1] - 10)) <= 1 for a in model.agents)
    assert [animat.start for animat in model.agents] == starts


def test_a_changed_cell_reaches_those_on_it():
    model = small(strategy="dreamer", dream=0.001, winter=1, sites="5,5", release_radius=0)
    model.set_cell((5, 5), quality=3, stratum=BAD)
    model.step()
    assert {(a.energy, a.stratum) for a in model.agents} == {(10**6 - 12.5 + 3, BAD)}
    for wrong in ({"quality": 2.5}, {"quality": -1}, {"stratum": 4}):
        with pytest.raises(InputError, match="whole number"):
            model.set_cell((5, 5), **wrong)


def test_a_barrier_built_in_mid_run_holds():
    model = small(strategy="random", sites="3,10", steps=300)
    for y in range(20):
        model.grid.properties["stratum"].set_cell((8, y), 0)
    model.run_model()
    assert max(animat.pos[0] for animat in model.agents) == 7


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_runs_on_by_itself_with_unique_ids(clone):
    model = small(agent_data=True)
    model.step()
    twin = clone(model)
    for each in (twin, model):
        Smart(each)
        mesa.Agent(each)
        assert sorted(agent.unique_id for agent in each.agents) == list(range(1, 23))
        each.run_model()
    assert twin.steps == 40
    for table in ("get_model_vars_dataframe", "get_agent_vars_dataframe"):
        assert getattr(twin.datacollector, table)().equals(getattr(model.datacollector, table)())


def test_other_agents_do_not_keep_an_extinct_run_going():
    model = small(initial_energy=1, stay_cost=500, move_cost=500)
    mesa.Agent(model)
    model.run_model()
    assert model.steps == 1


def test_the_stock_viewer_steps_and_resets(monkeypatch):
    import ipyvuetify
    import solara

    built, build = [], DispersalModel._build
    monkeypatch.setattr(DispersalModel, "_build", lambda m, *a: (built.append(m), build(m, *a)))
    example = runpy.run_path(str(EXAMPLES / "solara_viz.py"))
    _, context = solara.render(solara.AppLayout(children=[example["page"]]), handle_error=False)

    def press(label):
        [button] = [b for b in context.find(ipyvuetify.Btn).widgets if label in b.children]
        button.click()

    press("Step")
    assert example["model"].steps == 1
    press("Reset")
    press("Step")
    press("Step")
    assert [built[0].steps, built[-1].steps] == [1, 2]
    assert (built[-1].seed, built[-1].parameters) == (1, built[0].parameters)
    context.close()


def test_a_scenario_gives_the_seed_and_parameters():
    scenarios = pytest.importorskip("mesa.experimental.scenarios")
    model = DispersalModel(scenario=scenarios.Scenario(rng=7, winter=9), **SMALL)
    assert (model.seed, model.parameters.winter) == (7, 9)


def test_a_tutorial_style_step_keeps_the_seasons():
    class Shuffled(DispersalModel):
        def step(self):
            self.agents.shuffle_do("step")

    models = [
        kind(rng=1, winter=10, season_length=40, **SMALL) for kind in (Shuffled, DispersalModel)
    ]
    for model in models * 40:
        model.step()
    assert models[0].metrics == models[1].metrics


def test_a_parameter_changes_through_parameters_or_warns():
    model, harsh = small(), small(winter=10)
    with pytest.warns(UserWarning, match="does not change the run"):
        model.winter = 10
    model.parameters = dataclasses.replace(model.parameters, winter=10)
    for each in (model, harsh):
        each.run_model()
    assert model.metrics == harsh.metrics
