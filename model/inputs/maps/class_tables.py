"""Class tables: by code or by range, with whatever other columns a GIS has added."""

import logging
import math
import re
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from agents.rules import BAD, BARRIER, GOOD, MEDIUM
from model.inputs.files.tables import Table, check_computed, key_of, read_table
from model.inputs.files.textfiles import number
from model.inputs.files.thousands import doubt_in_words, in_doubt, without_separators
from model.support.errors import InputError, shown, suggestion
from model.support.values import DRAWN, MOST_ENERGY, STRATA, Number

CLASSES = dict(zip(("barrier", *STRATA), (BARRIER, BAD, MEDIUM, GOOD), strict=True))
_CODES = (
    "code",
    "value",
    "gridcode",
    "is",
    "dn",
    "pixelvalue",
    "classcode",
    "classvalue",
    "oldvalue",
)
_LOWS = ("from", "min", "minimum", "low", "lower", "start", "fromvalue")
_HIGHS = ("to", "max", "maximum", "high", "upper", "end", "tovalue")
_STRATA = (
    "class",
    "stratum",
    "habitat",
    "quality",
    "becomes",
    "new",
    "newvalue",
    "reclass",
    "suitability",
)
_EXTRAS = {"energy": "energ|food", "risk": "risk|mortal|death|hazard|kill"}
_NEEDED = "columns headed code and class, or from, to and class"
_MOST_RANGES_SHOWN = 6
_log = logging.getLogger("dispersal_lab")


class _Columns(NamedTuple):
    low: int
    high: int  # the same, for a table of codes
    stratum: int
    energy: int | None
    risk: int | None = None

    def words(self, table: Table) -> str:
        keys = " to ".join(map(table.title, dict.fromkeys((self.low, self.high))))
        return f"{keys} giving {table.title(self.stratum)}"


class _Entry(NamedTuple):
    low: float
    high: float
    stratum: int
    energy: int
    risk: float  # or DRAWN, like the energy


class Classed(NamedTuple):
    strata: np.ndarray
    words: str  # what was understood
    energies: np.ndarray | None = None  # if any is fixed
    risks: np.ndarray | None = None  # likewise, with NaN for the rest


def look_up(name: str, values: np.ndarray, path: Path) -> Classed:
    table = read_table(path, _is_headings, _NEEDED)
    _check_extras(table)
    totals = [r for r in table.records if r.is_summary() and not any(map(_is_word, r.fields))]
    table, distinct = table.without(totals), np.unique(values)
    found, errors = {}, []
    for columns in _candidates(table):
        table = without_separators(table, (columns.low, columns.high))
        try:
            entries = _entries(table, columns, values.dtype)
            found[columns] = entries, _rows_of(distinct, entries, name, table)
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0] if errors else InputError(f"{path.name} needs {_NEEDED}.")

    outcomes = {c: np.array([e[2:] for e in found[c][0]], float)[found[c][1]] for c in found}
    (columns, outcome), *others = outcomes.items()
    for other, result in others:
        if not np.array_equal(result, outcome):
            raise InputError(
                f"{path.name} can be read with {columns.words(table)}, or with "
                f"{other.words(table)}. Keep only the {_NEEDED}."
            )
    ends = table.column(columns.low) + table.column(columns.high)
    if columns.low != columns.high and (field := in_doubt(ends)):
        _log.warning("Warning: %s: %s", path.name, doubt_in_words(field))
    words = f"by the table {path.name}"
    if table.headings[:2] != ["code", "class"] or not _is_word(table.records[0].fields[1]):
        words += f", with {columns.words(table)}"
        if not any(map(_is_word, table.column(columns.stratum))):
            words += " (1 bad, 2 medium, 3 good)"
        _log.info("%s is classed %s.%s", name, words, _ranges_in_words(found[columns][0]))
    words += _note_shared_ends(table, found[columns][0], distinct)
    rows = np.searchsorted(distinct, values)
    strata, energies, risks = outcome.T
    classed = Classed(strata.astype(np.uint8)[rows], words)
    if any(entry.energy != DRAWN for entry in found[columns][0]):
        classed = classed._replace(energies=energies.astype(np.int32)[rows])
    if (risks != DRAWN).any():
        risks = np.where(risks == DRAWN, np.nan, risks).astype(np.float32)
        classed = classed._replace(words=f"{words}, which also gives risks", risks=risks[rows])
    return classed


def _ranges_in_words(entries: list[_Entry]) -> str:
    names = {stratum: word for word, stratum in CLASSES.items()}
    ranges = [f"{e.low:g} to {e.high:g} is {names[e.stratum]}" for e in entries if e.low < e.high]
    if not ranges:
        return ""
    more = ", and so on" if len(ranges) > _MOST_RANGES_SHOWN else ""
    return f" Every value from {', '.join(ranges[:_MOST_RANGES_SHOWN])}{more}."


def _check_extras(table: Table) -> None:
    """Do not let a column that was meant to set the energy or the risk pass unused."""
    for word, akin in _EXTRAS.items():
        if len({tuple(table.column(each)) for each in table.headed([word])}) > 1:
            raise InputError(f"{table.name} has two columns headed {word}. Keep one.")
        for heading in () if table.headed([word]) else table.headings:
            key = key_of(heading)
            if re.search(akin, key) or get_close_matches(key, [word], cutoff=0.8):
                _log.warning(
                    "Warning: %s: %s is not used. To use it, change its heading to %s.",
                    table.name,
                    shown(heading),
                    word,
                )


def _is_headings(keys: list[str]) -> bool:
    return (
        any(key in (*_CODES, "id", *_LOWS) for key in keys)
        and sum(map(bool, keys)) > 1
        and not any(map(_is_word, keys))
    )


def _is_word(field: str) -> bool:
    return field.lower() in CLASSES


def _candidates(table: Table) -> list[_Columns]:
    """Return the ways in which the columns could be meant."""
    columns = range(table.width)
    worded = [column for column in columns if any(map(_is_word, table.column(column)))]
    if not table.headings:
        layouts = [
            _Columns(0, 0, 1, 2 if table.width > 2 else None),
            _Columns(0, 1, 2, 3 if table.width > 3 else None),
        ]
        fitting = [each for each in layouts if 0 <= table.width - 1 - each.stratum <= 1]
        return [each for each in fitting if each.stratum in worded] or fitting
    headed = table.headed(_STRATA)
    extras = [next(iter(table.headed([word])), None) for word in _EXTRAS]
    # Words say what they mean. Numbers under "class" may be anyone's classes.
    strata = [column for column in headed if column in worded] or worded or headed
    ranges = [(low, high) for low in table.headed(_LOWS) for high in table.headed(_HIGHS)]
    codes = table.headed(_CODES) or ([] if ranges else table.headed(["id"]))
    keys = [(code, code) for code in codes] + ranges
    if not strata and ranges and table.headed(["value"]):  # QGIS: minimum, maximum, value
        strata, keys = table.headed(["value"]), ranges
    elif not strata and len(pair := table.headed(["from", "to"])) == table.width == 2:
        strata, keys = pair[1:], [(pair[0], pair[0])]
    return [_Columns(key[0], key[1], stratum, *extras) for key in keys for stratum in strata]


def _entries(table: Table, columns: _Columns, kind: np.dtype) -> list[_Entry]:
    entries: dict[tuple[float, float], _Entry] = {}
    for line, fields in table.records:
        place = f"{table.name}, line {line}"
        check_computed(table.name, (fields[column] for column in columns if column is not None))
        ends = [fields[columns.low], fields[columns.high]]
        if columns.low != columns.high:
            ends = [ends[0] or "-inf", ends[1] or "inf"]
        low, high = (_bound(end, place, kind) for end in ends)
        if low > high:
            raise InputError(
                f"{place}: the range is from {low:g} to {high:g}. Put the lower end first."
            )
        energy = DRAWN if columns.energy is None else _energy(fields[columns.energy], place)
        risk = (
            DRAWN
            if columns.risk is None
            else _risk(fields[columns.risk], table.title(columns.risk), place)
        )
        entry = _Entry(low, high, _stratum(fields[columns.stratum], place), energy, risk)
        if entries.setdefault((low, high), entry) != entry:
            raise InputError(f"{place}: code {low:g} is listed twice, differently. Keep one.")
    numbers = {number(field) for field in table.column(columns.stratum)}
    if 0 in numbers and GOOD not in numbers:
        raise InputError(
            f"{table.name}: with no class 3, class 0 could be a barrier or bad habitat. Write the "
            "classes as bad, medium, good and barrier."
        )
    ordered = sorted(entries.values())
    for one, other in pairwise(ordered):
        if other.low < one.high:
            raise InputError(
                f"{table.name}: {one.low:g} to {one.high:g} overlaps {other.low:g} "
                f"to {other.high:g}. Give each value one class."
            )
    return ordered


def _bound(field: str, place: str, kind: np.dtype) -> float:
    value = number(field)
    if value is None or math.isnan(value):
        raise InputError(f"{place}: the code must be a number, not {shown(field)}.")
    # A stored 0.7 must meet a bound of 0.7, though float32 rounds it down.
    with np.errstate(over="ignore"):
        return float(kind.type(value)) if kind.kind == "f" else value


def _stratum(field: str, place: str) -> int:
    if _is_word(field):
        return CLASSES[field.lower()]
    if number(field) in CLASSES.values():
        return int(number(field) or 0)
    raise InputError(
        f"{place}: {shown(field)} is not a class. {suggestion(field, CLASSES)}"
        "Use bad, medium, good or barrier; or 1, 2, 3 and 0."
    )


def _energy(field: str, place: str) -> int:
    if re.fullmatch(r"\d+[.,]\d{3}", field):
        raise InputError(f"{place}: write the energy {field} with no point or comma.")
    if (energy := number(field)) is not None and math.isnan(energy):
        return DRAWN
    return Number(0, MOST_ENERGY, whole=True).read(
        f"{place}: energy", field if energy is None else energy
    )


def _risk(field: str, heading: str, place: str) -> float:
    if "%" in heading + field:
        raise InputError(f"{place}: write the risk as a chance from 0 to 1, not as a percentage.")
    if re.search(r"(?i)\b(year|yr|annual|month|week|day|daily)", heading):
        raise InputError(
            f"{place}: a risk is the chance of being killed in one step, but the column is called "
            f"{heading}. Convert it, and call it risk."
        )
    if (risk := number(field)) is not None and math.isnan(risk):
        return DRAWN
    return Number(0, 1).read(f"{place}: risk", field if risk is None else risk)


def _rows_of(distinct: np.ndarray, entries: list[_Entry], name: str, table: Table) -> np.ndarray:
    """Return each value's entry. Where two ranges meet, the lower has it, as in R and QGIS."""
    lows, highs = np.array([entry[:2] for entry in entries]).T
    rows = np.searchsorted(highs, distinct).clip(max=len(entries) - 1)
    if (unlisted := (distinct < lows[rows]) | (distinct > highs[rows])).any():
        raise InputError(
            f"{name} holds {listed(distinct[unlisted])}, which {table.name} does not list. "
            "Give --classes a table with a row for each code, or terciles, or thresholds."
        )
    return rows


def _note_shared_ends(table: Table, entries: list[_Entry], distinct: np.ndarray) -> str:
    pairs = pairwise(entries)
    shared = [a.high for a, b in pairs if a.high == b.low and a[2:] != b[2:] and a.high in distinct]
    if not shared:
        return ""
    note = f"cells of exactly {', '.join(f'{end:g}' for end in shared)} go with the range below"
    _log.warning(
        "Warning: %s: %s. For another rule, write ranges that do not touch.", table.name, note
    )
    return f"; {note}"


def listed(distinct: np.ndarray) -> str:
    if len(distinct) > 30:
        return f"{len(distinct):,} different values from {distinct[0]:g} to {distinct[-1]:g}"
    return f"the value{'s' * (len(distinct) > 1)} {', '.join(f'{v:g}' for v in distinct)}"
