"""Other ways to type a rule. None of them is valid as it stands, so no valid rule is changed."""

import re
from collections.abc import Collection
from decimal import Decimal

_SIGNS = {
    **dict.fromkeys(("&&", "&", "∧"), " and "),
    **dict.fromkeys(("||", "|", "∨"), " or "),  # noqa: RUF001
    **dict.fromkeys(("===", "="), "=="),
    **dict.fromkeys(("=<", "≤", "⩽", "≦"), "<="),
    **dict.fromkeys(("=>", "≥", "⩾", "≧"), ">="),
    **dict.fromkeys(("<>", "≠", "!=="), "!="),
    **{"×": "*", "÷": "/", "²": "**2", "³": "**3"},
}
_KEPT = ("==", "<=", ">=", "!=")
_TOKEN = re.compile(
    r"(?P<percent>\d+\.?\d*|\.\d+)\s*%(?=\s*(?:$|[)\],<>=!&|≤≥]|(?i:and|or|if|else)\b))"
    r"|(?P<number>(?:\d+\.?\d*|\.\d+)[eE][-+]?\d+|\d\w*)"
    r"|(?P<is>(?i:is)\b(?:\s+(?i:not)\b)?)"
    r"|(?P<word>[A-Za-z_]\w*?(?=[²³]|\b))"
    r"|(?P<negation>!(?=\s*\())"
    r"|" + "|".join(map(re.escape, sorted([*_SIGNS, *_KEPT], key=len, reverse=True)))
)
_QUOTES = "\"'“”„‘’‚«»`"  # noqa: RUF001
_LOOKALIKES = {
    **dict.fromkeys(map(ord, "−–—‐‑"), "-"),  # noqa: RUF001
    **{wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)},  # East Asian keyboards
}


def with_plain_characters(text: str) -> str:
    """Replace a phone's dashes, and drop quotes. Every character keeps its place."""
    return re.sub(rf"(?<!\d)[{_QUOTES}]|[{_QUOTES}](?!\d)", " ", text.translate(_LOOKALIKES))


def in_standard_spelling(condition: str, names: Collection[str]) -> tuple[str, list[int]]:
    """Return a condition as the language spells it, and where each character came from.

    >>> in_standard_spelling("Target=bad && season ≤ 50%", ["target", "season", "BAD"])[0]
    'target==BAD and season <= 0.5'
    """
    text, origins, done = "", list[int](), 0
    for token in _TOKEN.finditer(condition):
        start, end = token.span()
        text += condition[done:start]
        origins += range(done, start)
        new = _standard(token, names)
        new = new.lstrip() if text[-1:] in ("", " ") else new
        new = new.rstrip() if condition[end : end + 1] in ("", " ") else new
        text += new
        origins += [min(start + place, end - 1) for place in range(len(new) - 1)] + [end - 1]
        done = end
    return text + condition[done:], [*origins, *range(done, len(condition) + 1)]


def _standard(token: re.Match, names: Collection[str]) -> str:
    typed = token[0]
    if token["percent"]:
        return f"{Decimal(token['percent']).scaleb(-2).normalize():f} "
    if typed in names or token["number"]:
        return typed
    if token["is"]:
        return "==" if len(typed) == 2 else "!="
    if token["word"]:
        alike = [name for name in names if name.lower() == typed.lower()]
        return alike[0] if len(alike) == 1 else typed
    return " not " if token["negation"] else _SIGNS.get(typed, typed)
