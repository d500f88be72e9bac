"""What a fitted parameter means: its unit, and whether a strategy uses it at all."""

from dispersal_lab.kinds.fit.priors import LOCATION_ERROR, about
from dispersal_lab.storage.design import Design
from dispersal_lab.study.describing import in_metres
from model.support.values import is_constant

# Random refuses no step, so it can make no mistake. A user's own strategy may use anything.
_UNUSED = {"random": ("dream", "dream_sd", "mistakes"), "smart": ("dream", "dream_sd")}


def is_used(name: str, strategy: str, design: Design) -> bool:
    if is_constant(name):
        return name.partition(".")[0] == strategy
    if strategy in design.custom_code:
        return True
    is_uniform = not (design.landscape or design.settings["observed"])
    if strategy == "smart" and is_uniform:  # No cell is worse than another, so it acts as Random.
        strategy = "random"
    return name not in _UNUSED.get(strategy, ())


def unit_of(name: str, design: Design) -> str:
    """Return words that can follow "risk is", or nothing for a plain number."""
    size, is_timed = design.settings["cell_size"], design.settings.get("tracks", {}).get("interval")
    if name == "risk":
        return "per thousandth of a year" if is_timed else "per step"
    if name == "initial_energy" and is_timed:
        return "for a year of 1,000 steps"
    if name == LOCATION_ERROR:
        return "in metres" if size else "in cells"
    if name in ("rest", "mistakes"):
        return "a share of the time" if name == "rest" else "a chance, from 0 to 1"
    unit = about(name).unit
    if unit == "cells" and size:
        return f"in cells of {in_metres(size)}"
    return {"": "", "energy": "in units of energy"}.get(unit, f"in {unit}")
