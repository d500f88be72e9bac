"""The colours, markers and labels that the page and the figures share."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, TypedDict

if TYPE_CHECKING:
    from model.inputs.strategies.strategy import Strategy

STRATUM_COLOURS = {
    "barrier": "#c3d0dc",
    "bad": "#96704c",
    "medium": "#e0cb9c",
    "good": "#6fae5c",
    "trap": "#c9a0dc",
}
NEUTRAL_COLOUR = "#3d4f63"  # for what belongs to no strategy
STUDENT_COLOUR = "#8e1a8e"  # for a rule typed on the page
WINTER_COLOUR = "#f4f7fb"

# Black, vermilion and blue stay apart under each common kind of colour blindness.
_BUILT_IN = {"random": ("#262626", "o"), "smart": ("#d9480f", "s"), "dreamer": ("#0068c9", "^")}
_OTHER_COLOURS = (
    *("#cc79a7", "#e69f00", "#56b4e9", "#5b2a86", "#009e73", "#882255"),
    *("#808080", "#999933", "#44aa99", "#661100", "#9f8fff", "#ff9da7"),
)
_OTHER_MARKERS = ("D", "v", "p")

LABELS = {
    "survival": "Survival",
    "dispersal": "Dispersal",
    "energy": "Energy",
    "quality": "Cell quality",
    "fitness": "Fitness",
}
KINDS = {"sum": "population sum", "mean": "survivors’ mean"}
_PLAIN_NAMES = {
    "levy_mu": "Turning",
    "dream_sd": "Spread of dreams",
    "cell_size": "Cell size",
    "nodata": "Missing value",
    "release": "Start in",
    "rules": "Version of the model",
    "size": "Map size",
    "brushes": "Patches",
    "bad_radius": "Radius of bad patches",
    "good_radius": "Radius of good patches",
    "bad_energy": "Food on bad cells",
    "medium_energy": "Food on medium cells",
    "good_energy": "Food on good cells",
    "steps": "Length of the run",
    "season_length": "Length of the year",
    "initial_energy": "Starting energy",
    "move_cost": "Cost of moving",
    "stay_cost": "Cost of staying",
    "longest_section": "Longest straight run",
    "replicates": "Landscapes",
    "capacity": "Breeders to a territory",
    "fecundity": "Litter size",
    "traits": "Also inherited",
    "litter_by": "Litters depend on",
}


def label_of(setting: str) -> str:
    """Return a setting's name for people who have not read the reference."""
    if "." in setting:  # a strategy's constant
        return setting
    return _PLAIN_NAMES.get(setting) or setting.replace("_", " ").capitalize()


def value_words(setting: str, value: object) -> str:
    """Return a setting's value as briefly as it can be typed."""
    parts = str(value).split("/")
    return parts[0] if setting == "risk" and len(set(parts)) == 1 else str(value)


def metric_words(metric: str) -> str:
    """Return a column such as energy_sum in words, to stand inside a sentence."""
    if "_map_units" in metric:
        return f"{metric_words(metric.replace('_map_units', ''))} in map units"
    measure, _, kind = metric.rpartition("_")
    if measure not in LABELS:
        return LABELS.get(metric, metric.replace("_", " ")).lower()
    return f"{'total' if kind == 'sum' else 'survivors’ mean'} {LABELS[measure].lower()}"


class Look(TypedDict):
    name: str
    title: str
    colour: str
    marker: str  # as in matplotlib


def looks(strategies: Sequence["Strategy"]) -> list[Look]:
    """Return how each strategy is named and drawn."""
    spare = zip(cycle(_OTHER_COLOURS), cycle(_OTHER_MARKERS))
    result = []
    for strategy in strategies:
        colour, marker = _BUILT_IN.get(strategy.name) or next(spare)
        colour = (strategy.custom and strategy.custom.colour) or colour
        result.append(Look(name=strategy.name, title=strategy.title, colour=colour, marker=marker))
    return result
