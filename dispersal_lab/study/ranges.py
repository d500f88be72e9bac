"""Ranges of parameters, from which a sensitivity analysis or a fit samples."""

import re
from typing import Any

from model.support.errors import InputError, shown
from model.support.values import AUTO, Number, Setting

_BY_MAGNITUDE = ("dream", "rest_length", "home_range", "steps_per_fix", "location_error")


def read_range(about: Setting, given: Any) -> list[Any]:
    if not isinstance(about.kind, Number):
        raise InputError(f"{about.name} is not a number, so it has no range. Sweep it instead.")
    ends = given if isinstance(given, list | tuple) else re.split("[:,]", str(given))
    ends = [about.read(end) for end in ends]
    if len(ends) != 2 or AUTO in ends or None in ends or ends[0] >= ends[1]:
        raise InputError(
            f"The range of {about.name} must be a lower and a higher value, not {shown(given)}."
        )
    return ends


def is_logarithmic(name: str, low: float) -> bool:
    """Some parameters act through their order of magnitude."""
    return name in _BY_MAGNITUDE and low > 0


def within_range(about: Setting, unit: float, low: float, high: float) -> Any:
    """Return the value that lies the share `unit` of the way along a range."""
    kind: Any = about.kind
    if kind.whole:
        # Every whole number, the ends included, gets an equal slice.
        return min(int(low + unit * (high - low + 1)), high)
    value = (
        low * (high / low) ** unit if is_logarithmic(about.name, low) else low + unit * (high - low)
    )
    return about.read(min(max(float(f"{value:.8g}"), low), high))
