"""Parts of a written rule that are valid, but can hardly mean what they seem to."""

import ast
import operator
from collections.abc import Iterator, Mapping

from agents.language.formula import RANGES
from agents.language.text import WrittenRule
from agents.rules import BAD, GOOD, MEDIUM

_STRATA = {"BAD": BAD, "MEDIUM": MEDIUM, "GOOD": GOOD}
_CELLS = ("target", "stratum")
_FRACTIONAL = ("food", "season", "chance", "hope", "energy")
_TESTS = {
    **{ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge},
    **{ast.Eq: operator.eq, ast.NotEq: operator.ne},
}


def doubts_about(rule: WrittenRule, highest: Mapping[str, float]) -> list[str]:
    """Return a sentence for each. `highest` has the most that some percepts reach in this world."""
    numbers, found = _STRATA | dict(rule.formula.constants), list[str]()
    for node in ast.walk(ast.parse(rule.condition, mode="eval")):
        if isinstance(node, ast.BoolOp):
            found += _bare_operands(node)
        elif isinstance(node, ast.Compare):
            for parts in zip(
                [node.left, *node.comparators], node.ops, node.comparators, strict=False
            ):
                found += _comparison(*parts, numbers, highest)
    return list(dict.fromkeys(found))


def _bare_operands(joined: ast.BoolOp) -> Iterator[str]:
    for part in joined.values:
        name = part.id if isinstance(part, ast.Name) else ""
        is_number = isinstance(part, ast.Constant) and part.value not in (True, False)
        if name in _STRATA:
            yield (
                f"“{name}” alone is a number, so it always counts as true. To allow several kinds "
                "of cell, write “target in [BAD, MEDIUM]”."
            )
        elif is_number or name in (*_CELLS, *_FRACTIONAL, "age", "dream"):
            yield f"“{ast.unparse(part)}” alone always counts as true. Compare it with something."


def _comparison(
    left: ast.expr,
    sign: ast.cmpop,
    right: ast.expr,
    numbers: Mapping[str, float],
    highest: Mapping[str, float],
) -> Iterator[str]:
    words = f"“{ast.unparse(ast.Compare(left, [sign], [right]))}”"
    for side, other in ((left, right), (right, left)):
        if not (isinstance(side, ast.Name) and side.id in RANGES.keys() - numbers.keys()):
            continue
        name, (low, high, usual) = side.id, RANGES[side.id]
        names = [each.id for each in getattr(other, "elts", [other]) if isinstance(each, ast.Name)]
        if name not in _CELLS and {*_STRATA, *_CELLS} & set(names):
            yield (
                f"{words} compares {name} with a kind of cell, which is only 1, 2 or 3. But {name} "
                f"is {usual}. For its own kind of cell, use “stratum”."
            )
            return
        if (value := _number(other, numbers)) is None or (test := _TESTS.get(type(sign))) is None:
            continue
        high = highest.get(name, high)
        tried = (BAD, MEDIUM, GOOD) if name in _CELLS else (low, high, min(max(value, low), high))
        verdicts = {test(each, value) if side is left else test(value, each) for each in tried}
        if len(verdicts) == 1:
            reach = f"at most {high:g} here" if name in highest and value >= high else usual
            hint = f" For {value:g}%, write {value / 100:g}." * (high == 1 < value <= 100)
            how_often = "always" if verdicts.pop() else "never"
            yield f"{words} is {how_often} true: {name} is {reach}.{hint}"
        elif name in _FRACTIONAL and isinstance(sign, ast.Eq | ast.NotEq):
            yield f"In {words}, {name} is seldom exactly that number. Compare with “<” or “>”."


def _number(node: ast.expr, numbers: Mapping[str, float]) -> float | None:
    match node:
        case ast.Constant(int() | float() as value) if abs(value) < 1e300:
            return float(value)
        case ast.Name(name):
            return numbers.get(name)
        case ast.UnaryOp(ast.USub(), operand) if (size := _number(operand, numbers)) is not None:
            return -size
    return None
