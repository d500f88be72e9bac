"""The page's Evolve view: the study that it asks for, and what it shows."""

from typing import TYPE_CHECKING, Any

import numpy as np

from dispersal_lab.kinds.evolve.compute import Evolution
from dispersal_lab.study.statistics import mean_lines
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import Look, label_of
from model.evolution.life_cycle import LifeCycle
from model.inputs.maps.habitat_map import north_up
from model.setup import Setup

if TYPE_CHECKING:
    from dispersal_lab.web.controls import Offer

CHOICES: dict[str, Any] = {}
_MOST_MAPPED = 1500


def request(offer: "Offer", settings: dict, choices: dict) -> tuple[dict, dict]:
    """Return the options and the sweep."""
    options, seed = offer.read(settings)
    for name in choices.keys() & {"replicates", *LifeCycle.table()} - {"territory"}:
        options[name] = offer.read_field(name, choices[name])
    return options | {"seed": seed}, {}


def cost(setup: Setup) -> int:
    """Return by how much rich cells, or a rich start, could multiply the young."""
    parameters, fixed = setup.parameters, setup.habitat.fixed_quality if setup.habitat else None
    ranges = parameters.energy_ranges()
    good = max(sum(ranges[-1]) / 2, 1)
    best = max(np.max(ranges), 0 if fixed is None else int(fixed.max()))
    return max(1, int((best + parameters.initial_energy / parameters.steps) * best / good**2))


def findings(results: StudyTables, looks: list[Look], choices: dict) -> dict[str, Any]:
    design, generations, job = results.design, results.generations, results.job
    assert job and isinstance(job.method, Evolution)
    last = generations[generations["generation"] == design.settings["generations"]]
    shares = last.groupby("strategy")["share"].mean()
    lost = int((last.groupby("replicate")["born"].sum() == 0).sum())
    if shares.isna().all():
        sentence = "Every population died out."
    else:
        look = next(each for each in looks if each["name"] == shares.idxmax())
        ahead = last.loc[last[last["born"] > 0].groupby("replicate")["born"].idxmax(), "strategy"]
        sentence = (
            f"In the last generation {look['title']} has {shares.max():.0%} of "
            "the births. It leads "
            f"on {(ahead == look['name']).sum()} of {design.replicates} landscapes"
            + (f"; on {lost}, all died out." if lost else ".")
        )

    world = job.method.first_world(job.setup)
    breeders = []
    for generation in world.generations(world.founders()):
        some = generation.breeders[:: len(generation.breeders) // _MOST_MAPPED + 1]
        places = np.column_stack([some["strategy"], some["animat"]["x"], some["animat"]["y"]])
        breeders.append(places.ravel().tolist())
    traits = [f"{each}_mean" for each in ("dream", "levy_mu") if each in design.settings["traits"]]
    return {
        "sentence": sentence,
        "looks": looks,
        "generations": design.settings["generations"],
        "shares": mean_lines(generations, "generation", "share", looks),
        "traits": {
            label_of(each.removesuffix("_mean")): mean_lines(generations, "generation", each, looks)
            for each in traits
        },
        "shape": design.shape,
        "ground": north_up(world.landscape.as_pictured()).ravel().tolist(),
        "breeders": breeders,
    }
