"""Which headings name coordinates, and degrees as people write them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from model.inputs.files.textfiles import number

PLAIN, PROJECTED, DEGREES, CELLS = "plain", "projected", "degrees", "cells"
_BEFORE, _AFTER = (
    "(?:location|deployon|decimal|gps|dd|dec|wgs84)?",
    "(?:dd|deg|degrees?|dec|decimal|wgs84)?",
)
_HEADINGS = {
    PLAIN: tuple(
        rf"(?:point|coords?|pos|map)?{axis}(?:coord(?:inate)?s?|m)?|coordsx{place}"
        for place, axis in enumerate("xy", 1)
    ),
    PROJECTED: tuple(
        rf"(?:utm)?{word}(?:ing)?s?m?|utm[{letters}]|{letters[1]}utm"
        for word, letters in (("east", "ex"), ("north", "ny"))
    ),
    DEGREES: tuple(
        f"{_BEFORE}(?:{word}){_AFTER}(?:{side})?"
        for word, side in (
            ("lon|lng|long|longitude", "e|w|east|west"),
            ("lat|latitude", "n|s|north|south"),
        )
    ),
    CELLS: ("cellx", "celly"),
}
_PARTNERS = (
    *(("longitude", "latitude", DEGREES), ("long?|lng", "lat", DEGREES)),
    *(("easting", "northing", PROJECTED), ("x", "y", PLAIN)),
)
_PART = r"(\d+(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([NSEW-]?)\s*{_PART}(?:\s*[°º]\s*|\s+)?(?:{_PART}(?:\s*['′’]\s*|\s+)?)?"
    rf"(?:{_PART}\s*(?:[\"″”]|'')?)?\s*([NSEW]?)"
)


class Axis(NamedTuple):
    kind: str
    north: int  # 0 for x, 1 for y


def axis_of(key: str) -> Axis | None:
    """Say which coordinate a heading's key names, if any."""
    for kind, patterns in _HEADINGS.items():
        for index, pattern in enumerate(patterns):
            if re.fullmatch(pattern, key):
                return Axis(kind, index)
    return None


def has_both_axes(keys: Iterable[str]) -> bool:
    return {axis.north for key in keys if (axis := axis_of(key))} == {0, 1}


def partners(keys: list[str]) -> list[tuple[str, tuple[int, int]]]:
    """Return the kind and the columns of pairs such as release_lon and release_lat."""
    found = {}
    for east, key in enumerate(keys):
        for word, partner, kind in _PARTNERS:
            for other in (re.sub(f"({word})$", partner, key), re.sub(f"^({word})", partner, key)):
                if other != key and other in keys:
                    found[east, keys.index(other)] = kind
    return [(kind, columns) for columns, kind in found.items()]


def degrees(field: str, axis: int) -> float | None:
    """Read decimal degrees, or degrees, minutes and seconds, with a sign or a compass letter.

    >>> degrees("46°30'36\\" S", axis=1)
    -46.51
    """
    if (value := number(field)) is not None or not (match := _DEGREES.fullmatch(field.upper())):
        return value
    sign, parts = match[1] + match[5], [number(part or "0") or 0 for part in match.groups()[1:4]]
    is_split = match[3] is None or match.end(2) < match.start(3)
    fractional = any(match[i + 1] and not match[i].isdigit() for i in (2, 3))
    if (
        sign not in ("", "-", *("EW", "NS")[axis])
        or max(parts[1:]) >= 60
        or fractional
        or not is_split
    ):
        return None
    return (parts[0] + parts[1] / 60 + parts[2] / 3600) * (-1 if sign in ("-", "S", "W") else 1)
