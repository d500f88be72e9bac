"""Counter-based random numbers (SplitMix64).

A number depends only on its stream's key and its position, so no result depends on the order
in which animats or runs are computed. An animat's number for step i is at position i; separate
bits of it give the length, the heading and `Animat.chance`.
"""

from hashlib import blake2b
from typing import Any

_MASK = 0xFFFFFFFFFFFFFFFF
QUANTILES = 1 << 30
REST, HOME, MISTAKE = range(3)


def draw(key: Any, position: Any) -> Any:
    """Return 64 random bits. Takes Python ints, or unsigned 64-bit numbers in NumPy and Numba."""
    bits = (key + position * 0x9E3779B97F4A7C15) & _MASK
    bits = ((bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
    bits = ((bits ^ (bits >> 27)) * 0x94D049BB133111EB) & _MASK
    return bits ^ (bits >> 31)


def label(name: str) -> int:
    """Return a hash of `name` that is the same in every process: a position to draw a key at."""
    return int.from_bytes(blake2b(name.encode(), digest_size=8).digest(), "big")


def unit(bits: Any) -> Any:
    """Turn 64 random bits into a number strictly between 0 and 1."""
    return ((bits >> 12) + 0.5) / (1 << 52)


def heading_bits(bits: Any) -> Any:
    """Return the 12 bits that choose a heading."""
    return bits >> 52


def length_quantile(bits: Any) -> Any:
    """Return the number, below QUANTILES, that chooses a section's length."""
    return (bits >> 22) % QUANTILES


def chance(bits: Any) -> Any:
    """Return the number, from 0 up to 1, that is left for a strategy's own use."""
    return (bits % (1 << 22)) / (1 << 22)


def luck(key: Any, step: Any) -> Any:
    """Return the number that a step's risk must exceed to kill. No rule can see it."""
    return unit(draw(key ^ 0xD1B54A32D192ED03, step))


def road_luck(key: Any, step: Any, crossing: Any) -> Any:
    """Return the same for each road that a step crosses."""
    return unit(draw(draw(key ^ 0x8CB92BA72F3D8DD7, step), crossing))


def whim(key: Any, step: Any, about: Any) -> Any:
    """Return the number that decides on REST, HOME or a MISTAKE. No rule can see it."""
    return unit(draw(draw(key ^ 0xA24BAED4963EE407, step), about))
