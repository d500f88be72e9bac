"""The page's Experiment view: the study that it asks for, and what it shows."""

from typing import TYPE_CHECKING, Any

from dispersal_lab.kinds.sweep.compute import as_averaged
from dispersal_lab.kinds.sweep.options import PAPER_SWEEP
from dispersal_lab.study.leaders import in_words, leads
from dispersal_lab.study.statistics import FEWEST_PAIRS, mean_lines
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import Look, label_of, metric_words
from model.metrics import metric_names
from model.parameters import PARAMETERS
from model.setup import Setup
from model.support.errors import InputError, unknown

if TYPE_CHECKING:
    from dispersal_lab.web.controls import Offer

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
    "bite": "0, 0.01, 0.1, 0.3",
    "regrowth": "0.001, 0.01, 0.1",
}
"""What an experiment can vary, and the values that it suggests."""
MEASURED = {name: metric_words(name) for name in metric_names()[1:]}
CHOICES = {"variables": VARIABLES, "measured": MEASURED}


def request(offer: "Offer", settings: dict, choices: dict) -> tuple[dict, dict]:
    """Return the options and the sweep."""
    if (varied := choices["vary"]) not in VARIABLES:
        raise unknown("setting to vary", varied, VARIABLES)
    values = offer.read_values(varied, str(choices["values"]), example=VARIABLES[varied])
    if varied != "map":
        values.sort()
    elif offer.is_own_map(settings):
        settings = settings | {"sites": ""}
    options, seed = offer.read(settings | {varied: values[0]})
    if varied == "regrowth" and not float(options.get("bite", 0)):
        raise InputError("Regrowth changes nothing while Bite is 0. Raise Bite first.")
    # Left out, a study would sweep these two.
    for name in PAPER_SWEEP.keys() - ({"map"} if "landscape" in options else set()):
        options.setdefault(name, PARAMETERS[name].default)
    options.pop(varied, None)
    replicates = offer.read_field("replicates", choices["replicates"])
    return options | {"seed": seed, "replicates": replicates}, {varied: values}


def cost(setup: Setup) -> int:
    return 1


def findings(results: StudyTables, looks: list[Look], choices: dict) -> dict[str, Any]:
    design, varied = results.design, choices["vary"]
    runs, titles = as_averaged(results.runs, design), {e["name"]: e["title"] for e in looks}
    measures = {}
    for metric, words in MEASURED.items():
        if len(looks) == 1 or design.replicates < FEWEST_PAIRS:
            sentence = "To compare strategies, choose two or more, and at least three landscapes."
        else:
            sentence = in_words(leads(runs, [varied], metric), titles, f"the highest {words}")
        measures[metric] = {"sentence": sentence, "lines": mean_lines(runs, varied, metric, looks)}
    about = {"label": label_of(varied), "values": design.varied[varied], "looks": looks}
    return about | {"measures": measures, "replicates": design.replicates}
