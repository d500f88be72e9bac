"""Dates and times, as collars and spreadsheets write them."""

import re
import warnings
from contextlib import suppress

import numpy as np

from model.inputs.files.textfiles import number
from model.support.errors import InputError, shown

DAY = 86_400
_NUMBERED_DATE = re.compile(r"(\d{1,4})[-/. ](\d{1,2})[-/. ](\d{1,4})(?:[T,_ ]+(.*))?")
_ORDERS = {"year first": (0, 1, 2), "day first": (2, 1, 0), "month first": (2, 0, 1)}
# Numbers in these spans are taken for dates from about 1970 to 2100. Each unit is in seconds.
_COUNTS = ((25_000, 75_000, DAY), (3e8, 4.2e9, 1), (3e11, 4.2e12, 0.001))
_REMEDY = "Write times like 2024-03-31 18:00."


def read_times(fields: list[str], where: str) -> np.ndarray | None:
    """Return seconds from some origin; or None for numbers that are no dates, having no unit."""
    numbers = [number(each) for each in fields]
    if None not in numbers:
        values = np.array(numbers, float)
        if all(re.fullmatch(r"(19|20)\d{6}(\d{4}|\d{6})?", each) for each in fields):
            return _parsed([f"{each[:8]}T{each[8:].ljust(6, '0')}" for each in fields], where)
        units = [unit for low, high, unit in _COUNTS if ((low < values) & (values < high)).all()]
        return values * units[0] if units else None
    dates = [_NUMBERED_DATE.fullmatch(each) for each in fields]
    if not any(dates):
        if not all(re.search(r"(?i)[a-z]{3}.*\d|\d{8}T", each) for each in fields):
            raise InputError(f"{where}: {shown(fields[0])} has no date. {_REMEDY}")
        return _parsed(fields, where)
    if None in dates:
        raise InputError(
            f"{where}: {shown(fields[dates.index(None)])} is not written like the other times. "
            f"{_REMEDY}"
        )
    readings, parts = {}, [each.groups() for each in dates if each]
    for words, order in _ORDERS.items():
        with suppress(InputError):
            readings[words] = _parsed([_in_iso(each, order) for each in parts], where)
    if not readings:
        # Read them once more in the likeliest order, for its error.
        likeliest = _ORDERS["year first" if len(parts[0][0]) > 2 else "day first"]
        _parsed([_in_iso(each, likeliest) for each in parts], where)
    if len({each.tobytes() for each in readings.values()}) > 1:
        raise InputError(
            f"{where}: dates such as {shown(fields[0])} are ambiguous. They could be "
            f"{' or '.join(readings)}. {_REMEDY}"
        )
    return next(iter(readings.values()))


def _in_iso(parts: tuple[str, ...], order: tuple[int, int, int]) -> str:
    if len(parts[0]) == 4 and order[0]:  # A spreadsheet may rewrite only some of the dates.
        order = _ORDERS["year first"]
    year, month, day = (parts[place] for place in order)
    year = year if len(year) != 2 else ("19" if int(year) >= 70 else "20") + year
    if len(year) != 4 or not 1 <= int(month) <= 12 or len(day) > 2:
        raise InputError(f"{shown('-'.join(parts[:3]))} is not a date like the others. {_REMEDY}")
    return f"{year}-{month:0>2}-{day:0>2} {parts[3] or '00:00'}"


def _parsed(fields: list[str], where: str) -> np.ndarray:
    import pandas as pd

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            times = pd.to_datetime(pd.Series(fields), format="mixed", utc=True, errors="coerce")
        except ValueError as error:  # A time zone is named that pandas does not know.
            raise InputError(f"{where}: {shown(fields[0])} is not understood. {_REMEDY}") from error
    if times.isna().any():
        raise InputError(
            f"{where}: {shown(fields[int(times.isna().argmax())])} is not a time. {_REMEDY}"
        )
    return (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
