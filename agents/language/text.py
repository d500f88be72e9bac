"""A rule as text. It may come from a stranger, so it is checked against a list, and never run."""

import ast
import keyword
import math
import re
import warnings
from difflib import get_close_matches
from typing import Any, NamedTuple

from agents.language.expressions import OPERATORS, Computed, ExpressionReader
from agents.language.formula import FUNCTIONS, PERCEPTS, Builder, Formula
from agents.language.spelling import in_standard_spelling, with_plain_characters
from agents.rules import BAD, GOOD, MEDIUM

LONGEST_RULE = 1000
DEEPEST = 40
MOST_PARTS = 300
_WORDS = {"BAD": BAD, "MEDIUM": MEDIUM, "GOOD": GOOD, "pi": math.pi}
_RESERVED = {*PERCEPTS, *FUNCTIONS, *_WORDS} - {"crowd"}  # Rules of 1.1 may have that constant.
_JOINERS = "and|or|not|if|else|in"
_KEYWORDS = (*_JOINERS.split("|"), "True", "False")
_NAME = r"[^\W\d_]\w{0,39}"
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_HEAD = re.compile(rf"\s*({_NAME})\s*(?:\(([^():]*)\))?\s*:(?!=)")
_EXAMPLE = "Cautious: energy < 2000 and target < stratum"
_SLIPS = {
    r"\b(self|math|np)\s*\.": "Leave out “{}”: the names stand alone.",
    r"\breturn\b": "Leave out “return”: a rule is only the condition.",
    r"!(?!=)|~": "Write “not”.",
    r"\^": "For a power, write “**”.",
    r"^\s*if\b|\bthen\b": "Give only the condition, or write “A if CONDITION else B”.",
    r"[^\w\s.,+\-*/%<>=!()\[\]{}]": "A rule cannot hold “{}”.",
}
_COMMAS = "Write numbers like 10000 and 0.5, with no comma. Join conditions with “and” or “or”."


class RuleMistake(ValueError):
    """What is wrong, and which characters of the text it is in."""

    def __init__(self, advice: str, text: str = "", start: int = 0, end: int = 0) -> None:
        super().__init__(advice, text, start, end)
        self.advice, self.text, self.start, self.end = advice, text, start, max(end, start + 1)

    def __str__(self) -> str:
        if not self.text:
            return self.advice
        first = max(self.start - 50, 0)
        marks = " " * (self.start - first) + "^" * min(self.end - self.start, 40)
        return f"{self.advice}\n    {self.text[first : first + 90]}\n    {marks}"


class WrittenRule(NamedTuple):
    title: str
    condition: str
    formula: Formula

    def is_respelt(self, given: str) -> bool:
        """Say whether the text that it was read from spelt the condition otherwise."""
        return not "".join(given.split()).endswith(":" + "".join(self.condition.split()))

    def __str__(self) -> str:
        constants = ", ".join(f"{name}={value!r}" for name, value in self.formula.constants)
        return f"{self.title}{f'({constants})' if constants else ''}: {self.condition}"


def read_rule_text(given: str) -> WrittenRule:
    """Read "Name: condition" or "Name(constant=1): condition".

    >>> read_rule_text("Patient(wait = 150):age > wait").formula.evaluate(lambda percept: 151)
    True
    """
    if len(given) > LONGEST_RULE:
        raise RuleMistake(f"A rule may have {LONGEST_RULE:,} characters at most. Shorten it.")
    text = "".join(" " if c.isspace() else c if c.isprintable() else "?" for c in given)
    text = with_plain_characters(text)
    if not (head := _HEAD.match(text)):
        raise RuleMistake(
            f"Start with a one-word name and a colon, as in “{_EXAMPLE}”. It may have 40 letters.",
            text,
        )
    builder = Builder()
    builder.constants = _read_constants(head)
    names: dict[str, Any] = _WORDS | FUNCTIONS
    for kind, listed in (("percept", PERCEPTS), ("constant", builder.constants)):
        names |= {name: Computed(builder.add(kind, value=name)) for name in listed}

    typed = text[head.end() :].strip()
    condition, origins = in_standard_spelling(typed, [*names, *_KEYWORDS])
    try:
        tree = _parse(condition)
        _Checker(condition, names).check(tree, 1)
    except RuleMistake as mistake:
        shift = text.index(typed, head.end())
        first, last = (origins[min(at, len(condition))] for at in (mistake.start, mistake.end - 1))
        raise RuleMistake(mistake.advice, text, first + shift, last + 1 + shift) from None
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    for name in builder.constants.keys() - used:
        raise RuleMistake(
            f"The rule never uses “{name}”. Use it, or leave it out.", text, *head.span(2)
        )
    verdict = ExpressionReader(builder, names).number(tree)
    return WrittenRule(head[1], " ".join(condition.split()), builder.formula(verdict))


def _read_constants(head: re.Match) -> dict[str, Any]:
    constants: dict[str, Any] = {}
    for part in head[2].split(",") if (head[2] or "").strip() else ():
        pair = re.fullmatch(rf"\s*([A-Za-z]\w{{0,39}})\s*=\s*({_NUMBER})\s*", part, re.ASCII)
        if not pair or not math.isfinite(float(pair[2])):
            advice = "Write constants like (wait=150, bar=0.5)."
        elif pair[1] in _RESERVED or keyword.iskeyword(pair[1]):
            advice = f"“{pair[1]}” already has a meaning. Give the constant another name."
        elif pair[1].lower() in map(str.lower, constants):
            advice = f"“{pair[1]}” is given twice. Keep one."
        else:
            constants[pair[1]] = int(pair[2]) if pair[2].lstrip("+-").isdigit() else float(pair[2])
            continue
        raise RuleMistake(advice, head.string, *head.span(2))
    return constants


def _parse(condition: str) -> ast.expr:
    if not condition:
        raise RuleMistake("After the colon, say when to refuse a step, such as “target < stratum”.")
    for pattern, advice in _SLIPS.items():
        if slip := re.search(pattern, condition):
            raise RuleMistake(advice.replace("{}", slip[0]), condition, *slip.span())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(condition, mode="eval").body
    except (RecursionError, MemoryError):
        raise RuleMistake(f"A rule may be nested {DEEPEST} deep at most.") from None
    except SyntaxError as error:
        place = min((error.offset or len(condition)) - 1, len(condition) - 1)
        if condition.count("(") != condition.count(")"):
            advice = "The brackets do not match."
        elif "nested" in error.msg:
            advice = f"A rule may be nested {DEEPEST} deep at most."
        elif re.search(r"\d,\d", condition):
            advice = _COMMAS
        elif "else" in error.msg:
            advice = "An “if” needs its “else”: write “A if CONDITION else B”."
        else:
            advice = "Something is missing or extra here, such as a number, “and” or “<”."
        raise RuleMistake(advice, condition, place) from None


class _Checker:
    def __init__(self, condition: str, names: dict[str, Any]) -> None:
        self.condition, self.names, self.parts = condition, names, 0

    def check(self, syntax: ast.expr, depth: int) -> None:
        self.parts += 1
        if depth > DEEPEST or self.parts > MOST_PARTS:
            limits = f"{MOST_PARTS} names, numbers and operations, nested {DEEPEST} deep"
            raise self._mistake(f"A rule may have {limits}. Shorten it.", syntax)
        for part in self._parts(syntax):
            self.check(part, depth + 1)

    def _parts(self, syntax: ast.expr) -> list[ast.expr]:
        """Return the operands of what is allowed, and refuse all else."""
        match syntax:
            case ast.Constant(bool() | int() | float()):
                return []
            case ast.Name(name) if name in FUNCTIONS:
                raise self._mistake(f"“{name}” is a function. Write {name}(...).", syntax)
            case ast.Name(name) if name in self.names:
                return []
            case ast.Name(name):
                raise self._unknown(name, syntax)
            case ast.UnaryOp(operator, operand) if type(operator) in OPERATORS:
                return [operand]
            case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
                return [left, right]
            case ast.BoolOp(_, values):
                return values
            case ast.IfExp(test, if_true, if_false):
                return [if_true, test, if_false]
            case ast.Compare(left, [ast.In() | ast.NotIn()], [right]):
                if not isinstance(right, ast.Tuple | ast.List | ast.Set):
                    raise self._mistake("After “in”, give a list such as [BAD, MEDIUM].", right)
                return [left, *right.elts]
            case ast.Compare(left, operators, rights) if {*map(type, operators)} <= {*OPERATORS}:
                return [left, *rights]
            case ast.Call(ast.Name(name) as function, arguments, []):
                if name not in self.names:
                    raise self._unknown(name, function)
                if name not in FUNCTIONS:
                    raise self._mistake(f"“{name}” is a number, and takes no brackets.", syntax)
                several = name in ("min", "max")
                if min(len(arguments), 2) != 1 + several:
                    needed = "two or more numbers" if several else "one number"
                    raise self._mistake(f"“{name}” takes {needed}.", syntax)
                return arguments
            case ast.Tuple():
                raise self._mistake(_COMMAS, syntax)
        advice = "A rule holds only names, numbers, arithmetic, comparisons, “and”, “or” and “not”."
        raise self._mistake(advice, syntax)

    def _unknown(self, name: str, syntax: ast.expr) -> RuleMistake:
        known = {each.lower(): each for each in (*self.names, *_KEYWORDS)}
        close = get_close_matches(name.lower(), known, n=1, cutoff=0.65)
        hint = f"Did you mean “{known[close[0]]}”?" if close else f"Use: {', '.join(PERCEPTS)}."
        return self._mistake(f"“{name}” is not known. {hint}", syntax)

    def _mistake(self, advice: str, syntax: ast.expr) -> RuleMistake:
        encoded = self.condition.encode()  # The tree counts bytes.
        start, end = (
            len(encoded[:at].decode()) for at in (syntax.col_offset, syntax.end_col_offset)
        )
        return RuleMistake(advice, self.condition, start, end)
