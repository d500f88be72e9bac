"""The studies that the page can ask for, within its limits. Each kind's view.py does the rest."""

from functools import partial
from typing import Any

from dispersal_lab.registry import all_kinds
from dispersal_lab.study.design_file import prepare
from dispersal_lab.study.method import Job
from dispersal_lab.web.controls import Offer
from dispersal_lab.web.queue import Study
from dispersal_lab.web.student_rules import rule_cost
from model.engines.running import needing_mesa
from model.support.errors import InputError
from model.support.values import Choice

MOST_ANIMAT_STEPS = 3_000_000_000
MOST_RUNS = 20_000
_MESA_SLOWDOWN = 500
_GRAZING_SLOWDOWN = 3


VIEWS = {kind.view: kind for kind in all_kinds() if kind.view}


def choices_on_offer() -> dict[str, Any]:
    return {k: v for kind in VIEWS.values() for k, v in kind.module("view").CHOICES.items()}


def plan_study(offer: Offer, view: str, settings: dict, choices: dict) -> Study:
    kind = VIEWS[Choice(tuple(VIEWS)).read("view", view)]
    module = kind.module("view")
    options, sweep = module.request(offer, settings, choices)
    method, setup = prepare(kind.name, None, options | {"engine": offer.engine}, sweep)
    steps = method.steps_per_replicate() * method.condition_count * method.design.replicates
    if method.design.engine == "mesa" or needing_mesa(setup):
        steps *= _MESA_SLOWDOWN
    elif setup.interacts or any(sweep.get("bite", ())):
        steps *= _GRAZING_SLOWDOWN
    steps *= max(rule_cost(each) for each in setup.strategies)
    steps *= module.cost(setup)
    if (excess := max(steps / MOST_ANIMAT_STEPS, method.run_count / MOST_RUNS)) > 1:
        raise InputError(
            f"This is {excess:,.1f} times as much as the page runs at once. Ask for fewer "
            "landscapes, values, generations or animats, or use the command line."
        )
    return Study(
        Job(method, setup), partial(module.findings, looks=offer.looks_of(setup), choices=choices)
    )
