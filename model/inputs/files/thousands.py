"""Numbers that a spreadsheet has saved with thousands separators, as in 5,200,250."""

import re
from collections.abc import Sequence

from model.inputs.files.tables import Record, Table
from model.inputs.files.textfiles import number

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def could_be_either(field: str) -> bool:
    """Say whether a field is like 1,500: one and a half, or fifteen hundred."""
    return bool(_EITHER.fullmatch(field))


def without_separators(table: Table, columns: Sequence[int]) -> Table:
    """Remove a separator from columns that belong together, if some field proves that it is one."""
    fields = [field for column in columns for field in table.column(column)]
    proven = {found[1] for f in fields if (found := _GROUPED.fullmatch(f)) and number(f) is None}
    marks = {mark for mark in proven if not _is_decimal(mark, fields)}
    if not marks:
        return table

    def ungrouped(field: str) -> str:
        found = _GROUPED.fullmatch(field)
        return field.replace(found[1], "") if found and found[1] in marks else field

    records = [
        Record(line, [ungrouped(f) if at in columns else f for at, f in enumerate(row)])
        for line, row in table.records
    ]
    return table._replace(records=records)


def in_doubt(fields: Sequence[str]) -> str:
    """Return a field such as 1,500 if no other field shows what its mark means, or else ""."""
    found = next(filter(None, map(_EITHER.fullmatch, fields)), None)
    if not found or _is_decimal(found[1], fields):
        return ""
    has_plain_thousands = any(re.match(r"\+?\d{4}", field) for field in fields)
    return "" if has_plain_thousands else found[0]


def doubt_in_words(field: str) -> str:
    return (
        f"{field} is read as {number(field):g}. If it means {re.sub('[.,]', '', field)}, save the "
        "file without thousands separators."
    )


def _is_decimal(mark: str, fields: Sequence[str]) -> bool:
    """Say whether some number has the mark where no thousands separator could be."""
    return mark in ".," and any(
        mark in field and number(field) is not None and not could_be_either(field)
        for field in fields
    )
