"""Numbers as students type them. Commas and points trade places from country to country."""

import re
import unicodedata

from model.support.errors import InputError
from model.support.values import EnergyRange, Number

POINTED_THOUSANDS = re.compile(r"(?<![\w.])[1-9]\d{0,2}\.\d\d0(?![\w.])")
"""As a decimal, such a number would need no last 0."""

_GROUPED = re.compile(r"(?<![\d., ])[1-9]\d{0,2}([, ]\d{3})+(?![\d,])")
# From the strongest to the weakest. No value begins with 0 and two more digits.
_SEPARATORS = (r";", r",\s|\s,", r"\s(?!0\d\d)", r",(?!0\d\d)")


def which_is_meant(text: str) -> str:
    return f"{text} could be {text.replace('.', '')} or {float(text):g}. Write one of those."


def in_plain_digits(label: str, text: str, kind: Number | EnergyRange) -> str:
    """Drop the commas or spaces between thousands, and refuse a point that may be one too."""
    text = unicodedata.normalize("NFKC", text)
    is_small = isinstance(kind, Number) and not kind.whole and kind.high < 1000
    if not is_small and (pointed := POINTED_THOUSANDS.search(text)):
        raise InputError(f"{label}: {which_is_meant(pointed[0])}")
    return _GROUPED.sub(lambda found: re.sub("[, ]", "", found[0]), text.strip())


def split_values(text: str) -> list[str]:
    """Split a list at its strongest separator alone: a weaker one may be part of a number."""
    text = text.strip()
    separator = next((each for each in _SEPARATORS if re.search(each, text)), ";")
    return [value for part in re.split(separator, text) if (value := part.strip(", "))]
