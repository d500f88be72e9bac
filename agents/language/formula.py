"""A formula: a rule as plain data. Every operation in it means what it means in Python."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

PERCEPTS = {
    "target": "The kind of cell that it would step onto.",
    "stratum": "The kind of cell that it is on.",
    "energy": "Its energy, before this step.",
    "food": "What its own cell gives at this step.",
    "season": "The share of their summer food that cells give now.",
    "age": "The number of this step.",
    "moves": "The moves that it has made.",
    "refusals": "How often its own rule has refused.",
    "dream": "The worth of the cell that it hopes for.",
    "hope": "What is left of that: dream / (moves + 1).",
    "crowd": "The other animats on its cell at the start of this step.",
    "chance": "A seeded random number, new at each step.",
}
RANGES = {
    "target": (1, 3, "BAD, MEDIUM or GOOD"),
    "stratum": (1, 3, "BAD, MEDIUM or GOOD"),
    "energy": (0, math.inf, "above 0; in the paper 250 at release, and up to tens of thousands"),
    "food": (
        0,
        math.inf,
        "in the paper 1 to 20 on a bad cell in summer, and 80 to 100 on a good one",
    ),
    "season": (0, 1, "from 0 to 1: it is 1 in summer, and 0.5 in the middle of a mild winter"),
    "age": (1, math.inf, "from 1 to the length of the run, which is 1000 in the paper"),
    "moves": (0, math.inf, "from 0 to its age"),
    "refusals": (0, math.inf, "from 0 to its age"),
    "dream": (0, math.inf, "10000 in the paper, all year"),
    "hope": (0, math.inf, "in the paper 10000 at release, and about 100 after 100 moves"),
    "crowd": (0, math.inf, "0 when it is alone"),
    "chance": (0, 1, "from 0 to 1"),
}
"""The least and the most that each percept can be, and its usual values in words."""
FUNCTIONS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (
        *(abs, min, max, round, int, float, bool),
        *(math.floor, math.ceil, math.sqrt, math.exp, math.log, math.sin, math.cos, math.tanh),
    )
}
_MOST_POWER_BITS = 10_000


class NotInTheLanguage(Exception):
    """The message completes "It runs on Mesa because ..."."""


class Node(NamedTuple):
    """An operation on earlier nodes, or a leaf: a "number", a "percept" or a named "constant".

    "if" works out only the branch that it takes. "after" works out its first argument, which may
    fail, and gives its second. "fail" stands where Python would raise.
    """

    operation: str
    arguments: tuple[int, ...] = ()
    value: Any = None


class Formula(NamedTuple):
    nodes: tuple[Node, ...]  # the last gives the verdict
    constants: tuple[tuple[str, Any], ...] = ()

    @property
    def percepts(self) -> list[str]:
        return [node.value for node in self.nodes if node.operation == "percept"]

    def with_constants(self, values: Mapping[str, Any]) -> "Formula":
        return self._replace(constants=tuple((k, values.get(k, v)) for k, v in self.constants))

    def evaluate(self, perceive: Callable[[str], Any]) -> Any:
        """Return the rule's value, or raise what Python would."""
        known: dict[int, Any] = {}

        def value_of(index: int) -> Any:
            if index not in known:
                operation, arguments, value = self.nodes[index]
                if operation == "percept":
                    value = perceive(value)
                elif operation == "constant":
                    value = dict(self.constants)[value]
                elif operation == "if":
                    value = value_of(arguments[1] if value_of(arguments[0]) else arguments[2])
                elif operation != "number":
                    value = _OPERATIONS[operation](*map(value_of, arguments))
                known[index] = value
            return known[index]

        return value_of(len(self.nodes) - 1)


class Builder:
    """Gathers nodes, each once."""

    def __init__(self) -> None:
        self.constants: dict[str, Any] = {}
        self._nodes: list[Node] = []
        self._places: dict[str, int] = {}

    def add(self, operation: str, *arguments: int, value: Any = None) -> int:
        if operation == "after" and self._cannot_fail(arguments[0]):
            return arguments[1]
        node = Node(operation, arguments, value)
        # By its text, since 1, 1.0 and True are equal but do not behave alike.
        place = self._places.setdefault(repr(node), len(self._nodes))
        if place == len(self._nodes):
            self._nodes.append(node)
        return place

    def _cannot_fail(self, index: int) -> bool:
        return self._nodes[index].operation in ("number", "percept", "constant")

    def formula(self, verdict: int) -> Formula:
        """Return only the nodes that the verdict needs, in an order that depends on it alone."""
        kept: list[Node] = []
        places: dict[int, int] = {}

        def keep(index: int) -> int:
            if index not in places:
                node = self._nodes[index]
                kept.append(node._replace(arguments=tuple(map(keep, node.arguments))))
                places[index] = len(kept) - 1
            return places[index]

        keep(verdict)
        return Formula(tuple(kept), tuple(self.constants.items()))


def _power(base: Any, exponent: Any) -> Any:
    # Python would spend hours on 9 ** 9 ** 9, and rules may come from strangers.
    whole = isinstance(base, int) and isinstance(exponent, int)
    if whole and max(base.bit_length() - 1, 0) * exponent > _MOST_POWER_BITS:
        raise OverflowError("a power is too large")
    return base**exponent


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"//": operator.floordiv, "%": operator.mod, "**": _power},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
    "negative": operator.neg,
    "positive": operator.pos,
    "not": operator.not_,
    "after": lambda first, second: second,
    **FUNCTIONS,
}
