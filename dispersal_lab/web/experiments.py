"""The studies that the page can ask for, and their results in the browser's terms."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.api import prepare
from dispersal_lab.methods.base import Job, Method
from dispersal_lab.methods.evolution import Evolution
from dispersal_lab.methods.statistics import describe
from dispersal_lab.methods.sweep import as_averaged
from dispersal_lab.settings import PAPER_SWEEP
from dispersal_lab.study.leaders import in_words, leads
from dispersal_lab.study.results import StudyTables
from dispersal_lab.style import Look, label_of, metric_words
from dispersal_lab.web.fields import FieldError
from dispersal_lab.web.numerals import split_values
from dispersal_lab.web.offer import OWN_MAP, Offer, read_field
from dispersal_lab.web.student_rules import rule_cost
from model.engines.running import needing_mesa
from model.evolution.life_cycle import LifeCycle
from model.inputs.habitat_map import north_up
from model.metrics import metric_names
from model.parameters import PARAMETERS
from model.setup import Setup
from model.support.errors import InputError, unknown

VARIABLES = {
    "winter": ", ".join(map(str, PAPER_SWEEP["winter"])),
    "map": ", ".join(PAPER_SWEEP["map"]),
    "dream": "100, 1000, 10000, 100000",
    "move_cost": "15, 25, 35",
    "stay_cost": "0, 12.5, 25",
    "initial_energy": "50, 250, 1000",
    "memory": "0, 10, 50",
    "levy_mu": "1.2, 2, 3",
    "traps": "0, 0.25, 0.5, 0.75",
    "dream_sd": "0, 1, 2, 3",
}
"""What an experiment can vary, and the values that it suggests."""

MEASURED = {name: metric_words(name) for name in metric_names()[1:]}
MOST_ANIMAT_STEPS = 3_000_000_000
MOST_RUNS = 20_000
_MESA_SLOWDOWN = 500
_MOST_VALUES = 10
_MOST_MAPPED = 1500


def plan_experiment(offer: Offer, settings: dict, choices: Mapping[str, Any]) -> Job:
    if (varied := choices["vary"]) not in VARIABLES:
        raise unknown("setting to vary", varied, VARIABLES)
    try:
        values = [read_field(varied, each) for each in split_values(str(choices["values"]))]
    except FieldError as error:
        raise FieldError(str(error), "values") from error
    if not 1 <= len(values) <= _MOST_VALUES:
        example = VARIABLES[varied]
        raise FieldError(f"Give from 1 to {_MOST_VALUES} values, such as {example}.", "values")
    if varied != "map":
        values.sort()
    elif str(settings.get("map")).lower() == OWN_MAP:
        settings = settings | {"sites": ""}
    options, seed = offer.read(settings | {varied: values[0]})
    # Left out, a study would sweep these two.
    for name in PAPER_SWEEP.keys() - ({"map"} if "landscape" in options else set()):
        options.setdefault(name, PARAMETERS[name].default)
    options.pop(varied, None)
    options |= {"seed": seed, "engine": offer.engine}
    options["replicates"] = read_field("replicates", choices["replicates"])
    return _within_limits(*prepare("study", None, options, {varied: values}))


def plan_evolution(offer: Offer, settings: dict, choices: Mapping[str, Any]) -> Job:
    options, seed = offer.read(settings)
    for name in choices.keys() & {"replicates", *LifeCycle.table()} - {"territory"}:
        options[name] = read_field(name, choices[name])
    return _within_limits(
        *prepare("evolve", None, options | {"seed": seed, "engine": offer.engine}, None)
    )


def _within_limits(method: Method, setup: Setup) -> Job:
    steps = method.steps_per_replicate() * method.condition_count * method.design.replicates
    steps *= _MESA_SLOWDOWN if method.design.engine == "mesa" or needing_mesa(setup) else 1
    steps *= max(rule_cost(each) for each in setup.strategies)
    if isinstance(method, Evolution):
        steps *= _richness(setup)
    if (excess := max(steps / MOST_ANIMAT_STEPS, method.run_count / MOST_RUNS)) > 1:
        raise InputError(
            f"This is {excess:,.1f} times as much as the page runs at once. Ask for fewer "
            "landscapes, values, generations or animats, or use the command line."
        )
    return Job(method, setup)


def _richness(setup: Setup) -> int:
    """Return by how much rich cells, or a rich start, could multiply the young."""
    parameters, fixed = setup.parameters, setup.habitat.fixed_quality if setup.habitat else None
    ranges = parameters.energy_ranges()
    good = max(sum(ranges[-1]) / 2, 1)
    best = max(np.max(ranges), 0 if fixed is None else int(fixed.max()))
    return max(1, int((best + parameters.initial_energy / parameters.steps) * best / good**2))


def experiment_findings(results: StudyTables, looks: list[Look], varied: str) -> dict[str, Any]:
    design = results._design
    runs, titles = as_averaged(results.runs, design), {e["name"]: e["title"] for e in looks}
    measures = {}
    for metric, words in MEASURED.items():
        if len(looks) == 1 or design.replicates < 3:
            sentence = "To compare strategies, choose two or more, and at least three landscapes."
        else:
            sentence = in_words(leads(runs, [varied], metric), titles, f"the highest {words}")
        measures[metric] = {"sentence": sentence, "lines": _lines(runs, varied, metric, looks)}
    about = {"label": label_of(varied), "values": design.varied[varied], "looks": looks}
    return about | {"measures": measures, "replicates": design.replicates}


def _lines(table: pd.DataFrame, against: str, column: str, looks: list[Look]) -> list[list]:
    """Return, for each strategy and value, the mean and its 95% interval. JSON has no NaN."""
    means = describe(table, ["strategy", against], column)[["mean", "low", "high"]]
    means = means.clip(0, 1 if column in ("survival", "share") else None)
    listed = means.astype(object).where(means.notna(), None)
    return [listed.xs(look["name"]).to_numpy().tolist() for look in looks]


def evolution_findings(results: StudyTables, looks: list[Look], job: Job) -> dict[str, Any]:
    design, generations = results._design, results.generations
    assert isinstance(job.method, Evolution)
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
        "shares": _lines(generations, "generation", "share", looks),
        "traits": {
            label_of(each.removesuffix("_mean")): _lines(generations, "generation", each, looks)
            for each in traits
        },
        "shape": design.shape,
        "ground": north_up(world.landscape.as_pictured()).ravel().tolist(),
        "breeders": breeders,
    }
