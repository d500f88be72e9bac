"""From Python's syntax tree of an expression to a formula. Nothing is run."""

import ast
import math
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from agents.language.formula import FUNCTIONS, Builder, NotInTheLanguage

OPERATORS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"},
    **{ast.FloorDiv: "//", ast.Mod: "%", ast.Pow: "**"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.USub: "negative", ast.UAdd: "positive", ast.Not: "not"},
}
_BITWISE: dict[type, str] = {ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^"}
_NUMBERS = (bool, int, float, np.int64, np.float64)
_MOST_VISITS = 5000


@dataclass(frozen=True)
class Computed:
    """A value that is known only during a run, as against a module, a function or a literal."""

    node: int


def is_number(value: Any) -> bool:
    # A subclass of int, or NumPy's narrower types, would have arithmetic of its own.
    return type(value) in _NUMBERS and not (isinstance(value, float) and math.isnan(value))


def beyond(syntax: ast.AST) -> NotInTheLanguage:
    words = ast.unparse(syntax).split("\n")[0]
    return NotInTheLanguage(f"it uses {words if len(words) <= 50 else words[:47] + '...'}")


class ExpressionReader:
    """Reads expressions, given what their names stand for."""

    def __init__(self, builder: Builder, names: dict[str, Any]) -> None:
        self.builder, self.names = builder, names
        self.visits = [0]

    def look_up(self, syntax: ast.Name) -> Any:
        return self.names[syntax.id]

    def attribute(self, syntax: ast.Attribute) -> Any:
        raise beyond(syntax)

    def call(self, function: Any, syntax: ast.Call) -> Any:
        name = next((name for name, known in FUNCTIONS.items() if known is function), None)
        takes_several = name in ("min", "max")
        if name is None or syntax.keywords or min(len(syntax.args), 2) != 1 + takes_several:
            raise beyond(syntax)
        add, numbers = self.builder.add, [self.number(each) for each in syntax.args]
        if takes_several:
            return Computed(reduce(lambda one, other: add(name, one, other), numbers))
        return Computed(add(name, *numbers))

    def number(self, syntax: ast.expr) -> int:
        return self.node_of(self.value(syntax), syntax)

    def node_of(self, value: Any, syntax: ast.AST) -> int:
        if isinstance(value, Computed):
            return value.node
        if not is_number(value):
            raise beyond(syntax)
        return self.builder.add("number", value=value)

    def operation(self, operator: ast.AST, syntax: ast.AST, *arguments: int) -> int:
        if (name := (OPERATORS | _BITWISE).get(type(operator))) is None:
            raise beyond(syntax)
        return self.builder.add(name, *arguments)

    def value(self, syntax: ast.expr) -> Any:
        self.visits[0] += 1
        if self.visits[0] > _MOST_VISITS:
            raise NotInTheLanguage("its rule is very long")
        add, number = self.builder.add, self.number
        match syntax:
            case ast.Constant(value):
                return value
            case ast.Name():
                return self.look_up(syntax)
            case ast.Attribute():
                return self.attribute(syntax)
            case ast.Call(function):
                return self.call(self.value(function), syntax)
            case ast.UnaryOp(operator, operand):
                return Computed(self.operation(operator, syntax, number(operand)))
            case ast.BinOp(left, operator, right):
                return Computed(self.operation(operator, syntax, number(left), number(right)))
            case ast.BoolOp(operator, values):
                join = self._both if isinstance(operator, ast.And) else self._either
                return Computed(reduce(join, map(number, values)))
            case ast.IfExp(test, if_true, if_false):
                return Computed(add("if", number(test), number(if_true), number(if_false)))
            case ast.Compare(left, operators, rights):
                pairs = zip([left, *rights], operators, rights, strict=False)
                return Computed(reduce(self._both, (self._compare(*p, syntax) for p in pairs)))
        raise beyond(syntax)

    def _both(self, first: int, second: int) -> int:
        return self.builder.add("if", first, second, first)

    def _either(self, first: int, second: int) -> int:
        return self.builder.add("if", first, first, second)

    def _compare(self, left: ast.expr, operator: ast.cmpop, right: ast.expr, whole: ast.AST) -> int:
        add, item = self.builder.add, self.number(left)
        if not isinstance(operator, ast.In | ast.NotIn):
            return self.operation(operator, whole, item, self.number(right))
        if isinstance(right, ast.Tuple | ast.List | ast.Set):
            members = [self.number(each) for each in right.elts]
        elif type(collection := self.value(right)) in (tuple, list, set, frozenset):
            members = sorted(self.node_of(each, right) for each in collection)
        else:
            raise beyond(whole)
        found = reduce(
            self._either, (add("==", item, each) for each in members), add("number", value=False)
        )
        for each in (item, *members):
            found = add("after", each, found)
        return add("bool" if isinstance(operator, ast.In) else "not", found)
