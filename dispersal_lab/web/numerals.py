"""Numbers as students type them. Commas and points trade places from country to country."""

import re

POINTED_THOUSANDS = re.compile(r"(?<![\w.])[1-9]\d{0,2}\.\d\d0(?![\w.])")
"""As a decimal, such a number would need no last 0."""

_GROUPED = re.compile(r"(?<![\d., ])[1-9]\d{0,2}([, ]\d{3})+(?![\d,])")
# From the strongest to the weakest. No value begins with 0 and two more digits.
_SEPARATORS = (r";", r",\s|\s,", r"\s(?!0\d\d)", r",(?!0\d\d)")


def which_is_meant(text: str) -> str:
    return f"{text} could be {text.replace('.', '')} or {float(text):g}. Write one of those."


def ungrouped(text: str) -> str:
    """Drop the commas or spaces between thousands."""
    return _GROUPED.sub(lambda found: re.sub("[, ]", "", found[0]), text.strip())


def split_values(text: str) -> list[str]:
    """Split a list at its strongest separator alone: a weaker one may be part of a number."""
    text = text.strip()
    separator = next((each for each in _SEPARATORS if re.search(each, text)), ";")
    return [value for part in re.split(separator, text) if (value := part.strip(", "))]
