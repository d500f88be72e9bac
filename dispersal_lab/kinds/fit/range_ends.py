"""Estimates that lie against an end of their range, where the true value may be outside it."""

from typing import Any, NamedTuple

import numpy as np

from dispersal_lab.kinds.fit.priors import about
from dispersal_lab.study.ranges import is_logarithmic, within_range

_END = 0.05  # of a range
_CROWDED = 3  # times as many accepted values as an even spread would put there
_MOST_WIDENING = 10  # times, on a logarithmic scale


class PressedEnd(NamedTuple):
    side: str  # lower or upper
    wider: list[Any]  # a range to try next


def pressed_end(name: str, ends: list[Any], accepted: np.ndarray) -> PressedEnd | None:
    """Return the end at which the accepted values crowd, if the range can be made wider there."""
    setting, (low, high) = about(name), ends
    even = np.array([within_range(setting, unit, low, high) for unit in np.linspace(0, 1, 201)])
    near_low, near_high = (within_range(setting, unit, low, high) for unit in (_END, 1 - _END))
    lower, higher = _widened(name, low, high)
    if higher > high and np.mean(accepted >= near_high) > _CROWDED * np.mean(even >= near_high):
        return PressedEnd("upper", [low, higher])
    if lower < low and np.mean(accepted <= near_low) > _CROWDED * np.mean(even <= near_low):
        return PressedEnd("lower", [lower, high])
    return None


def _widened(name: str, low: float, high: float) -> tuple[float, float]:
    """Move each end out by half of the range, as far as the parameter allows."""
    kind: Any = about(name).kind
    if is_logarithmic(name, low):
        factor = min((high / low) ** 0.5, _MOST_WIDENING)
        ends = np.array([low / factor, high * factor])
    else:
        ends = np.array([low - (high - low) / 2, high + (high - low) / 2])
    if kind.whole:
        ends = np.array([np.floor(ends[0]), np.ceil(ends[1])])
    lower, higher = (kind.read(name, f"{end:.3g}") for end in ends.clip(kind.low, kind.high))
    return lower, higher
