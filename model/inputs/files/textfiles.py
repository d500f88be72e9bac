"""Reading text and tables however they were saved: the one place that decodes and splits."""

import codecs
import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

from model.support.errors import InputError, shown

# A comment's hash stands alone, unlike that of "#N/A", or of sites called #1 or, in quotes, "# 1".
_COMMENT = re.compile(r'\s*(?!"# \d+"\W+\w)"?(#+(\s|$)|sep=)')
MOST_TABLE_BYTES = 20_000_000
_MISSING = {"", "na", "nan", "-nan", "n/a", "#n/a", "null", "none", "nodata", "<na>", "-nan(ind)"}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u202f": " ", "−": "-", "\u200b": "", "\x1a": ""})


def existing_file(path: str | Path, what: str) -> Path:
    """Return `path` if it is a file on this computer."""
    file = Path(path).expanduser()
    try:
        if file.is_file():
            return file
    except OSError:
        pass
    raise InputError(f"There is no {what} file at {path}. Give the path of a local file.")


def decode(data: bytes, encoding: str | None = None) -> str:
    """Return text with plain line ends: in `encoding`, in Unicode, or else in Windows-1252."""
    marked = _marked_encoding(data)
    try:
        text = data.decode(marked or encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding and not marked:
            raise InputError(f"The text is not {encoding}. Give another --encoding.") from error
        text = data.decode(marked or "cp1252", errors="replace")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff"))


def _marked_encoding(data: bytes) -> str | None:
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if marked is None and len(data) > 1 and 0 in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return marked


def is_unicode(data: bytes) -> bool:
    """Say whether text is certain to be read rightly without being told its encoding."""
    return bool(_marked_encoding(data)) or data.decode(errors="ignore").encode() == data


def read_encoding(name: object) -> str:
    try:
        b"".decode(str(name))
        if "a,1\n".encode(str(name)).decode(str(name)) == "a,1\n":
            return codecs.lookup(str(name)).name
    except (LookupError, ValueError):
        pass
    raise InputError(f"encoding must be a name such as cp1251, gbk or cp932, not {shown(name)}.")


def read_text(path: Path, most_bytes: int = MOST_TABLE_BYTES, encoding: str | None = None) -> str:
    """Return the text of a file that is neither empty, binary nor over-large."""
    if path.stat().st_size > most_bytes:
        raise InputError(f"{path.name} is over the limit of {most_bytes // 10**6:,} MB.")
    text = decode(path.read_bytes(), encoding)
    if "\0" in text[:4096] or text.startswith("PK\x03\x04"):
        raise InputError(f"{path.name} is not a text file. Unpack it, or export it as plain text.")
    if not text.strip():
        raise InputError(f"{path.name} is empty. Save or export it again.")
    return text


def plain(text: str) -> str:
    """Replace the spaces and minus signs of word processors."""
    return text if text.isascii() and "\x1a" not in text else text.translate(_TYPOGRAPHY)


def number(field: str) -> float | None:
    """Return a field's number, NaN if it marks a missing value, or None if it is other text."""
    field = field.strip().removeprefix("'")
    try:
        return float(field.replace(",", "."))
    except ValueError:
        return math.nan if field.lower() in _MISSING else None


@dataclass(frozen=True)
class Row:
    line: int
    text: str
    delimiter: str

    def fields(self) -> list[str]:
        if '"' in self.text:
            text = self.text.strip() if self.delimiter == " " else self.text
            csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # as for a long outline
            parts = next(csv.reader([text], delimiter=self.delimiter, skipinitialspace=True))
        else:
            parts = self.text.split(None if self.delimiter == " " else self.delimiter)
        return [part.strip() for part in parts]

    def is_blank(self) -> bool:
        return not self.text.strip(' \t,;|"')


def split_rows(text: str) -> list[Row]:
    """Return the rows of a delimited text, without comments, blank lines or trailing empty rows."""
    lines: list[tuple[int, str]] = []
    for line, content in enumerate([*plain(text).rstrip("\n").split("\n"), None], 1):
        if len(lines) > 1 and _has_stray_quote(lines[-2][1], lines[-1][1], content):
            lines[-1] = (lines[-1][0], lines[-1][1].replace('"', ""))
        if content is None:
            break
        if lines and _is_in_quotes(lines[-1][1]):
            lines[-1] = (lines[-1][0], f"{lines[-1][1]} {content}")
        elif content.strip(" ") and not _COMMENT.match(content):
            lines.append((line, content))
    while lines and Row(0, lines[-1][1], ",").is_blank():
        lines.pop()
    delimiter = _delimiter([content[:2000] for _, content in lines[:20] + lines[-20:]])
    return [Row(line, content, delimiter) for line, content in lines]


def _is_in_quotes(line: str) -> bool:
    """Does the line end inside a quoted field, as when a spreadsheet's cell holds a line break?"""
    return line.count('"') % 2 == 1 and bool(re.search(r'(^|[,;\t])"([^"]|"")*$', line))


def _has_stray_quote(before: str, line: str, after: str | None) -> bool:
    """Is a quote left open between whole rows, as by a ditto mark or an unquoted download?"""
    return _is_in_quotes(line) and any(
        0 < before.count(mark) == line.count(mark) == (line if after is None else after).count(mark)
        for mark in ",;\t"
    )


def _delimiter(lines: list[str]) -> str:
    lines = [re.sub(r'(?<!\d)"[^"]*"', "0", line).strip() for line in lines]
    for mark in ";\t|":
        if 2 * sum(mark in line for line in lines) > len(lines):
            return mark
    with_commas = [line for line in lines if "," in line]
    # In "0,5 0,7" the commas are decimal.
    spaced = all(
        re.fullmatch(r"[-+\w]+(,[-+\w]+)?(\s+[-+\w]+(,[-+\w]+)?)+", x) for x in with_commas
    )
    if spaced and all(re.search(r"\d,\d", line) for line in with_commas):
        return " "
    return ","
