"""From a rule's formula to instructions for the kernel.

The kernel has only floats, and Python also has whole numbers of any size, and errors. So wherever
the two could part, an instruction turns the value into NaN, and NaN is carried to the verdict
along just the branches that Python would take. The kernel then steps aside for Mesa.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from agents.language.formula import Formula, NotInTheLanguage
from model.engines.fast.interpreter import INSTRUCTION, Op

_EXACT = 2.0**53
_FINITE = 1e300
_WHOLE_PERCEPTS = ("target", "stratum", "age", "moves", "refusals", "crowd")
_LARGEST = {"energy": 1e13, "dream": 1e13, "hope": 1e13, "crowd": 1e9, "season": 2, "chance": 1}
_LARGEST_OTHER = 1e7
_COMPARISONS = {"<": Op.LESS, "<=": Op.AT_MOST, "==": Op.EQUAL, "!=": Op.UNEQUAL}
_TO_WHOLE = {"floor": Op.FLOOR, "ceil": Op.CEIL, "int": Op.TRUNCATE, "round": Op.ROUND}
_CURVES = {
    **{"sqrt": Op.SQRT, "exp": Op.EXP, "log": Op.LOG},
    **{"sin": Op.SIN, "cos": Op.COS, "tanh": Op.TANH},
}


class _Value(NamedTuple):
    """A register, and what is known of the value that Python would have in its place."""

    register: int
    largest: float  # in size
    may_fail: bool = False
    may_be_int: bool = False
    is_whole: bool = False
    is_bool: bool = False
    may_be_numpy: bool = False
    may_be_numpy_bool: bool = False
    constant: float | None = None


def program_of(formula: Formula) -> np.ndarray:
    """Return INSTRUCTIONs, each of which fills the register of its own number."""
    return _cached_program(repr(formula), formula)


@lru_cache(maxsize=256)
def _cached_program(exactly: str, formula: Formula) -> np.ndarray:
    writer, values = _Writer(), list[_Value]()
    for operation, arguments, value in formula.nodes:
        if operation == "percept":
            values.append(writer.percept(value))
        elif operation in ("number", "constant"):
            values.append(writer.number(dict(formula.constants).get(value, value)))
        else:
            values.append(writer.operation(operation, *(values[each] for each in arguments)))
    writer.emit(Op.VERDICT, values[-1])
    return np.array(writer.instructions, INSTRUCTION)


class _Writer:
    def __init__(self) -> None:
        self.instructions: list[tuple[Any, ...]] = []

    def emit(self, op: Op, *operands: _Value, number: float = 0) -> int:
        registers = ([each.register for each in operands] * 3 or [0] * 3)[:3]
        self.instructions.append((op, *registers, number))
        return len(self.instructions) - 1

    def percept(self, name: str) -> _Value:
        whole, largest = name in _WHOLE_PERCEPTS, _LARGEST.get(name, _LARGEST_OTHER)
        return _Value(self.emit(Op[name.upper()]), largest, may_be_int=whole, is_whole=whole)

    def number(self, value: Any) -> _Value:
        is_int = not isinstance(value, float)
        if is_int and abs(int(value)) >= _EXACT:
            raise NotInTheLanguage("it holds a whole number of more than 15 digits")
        return _Value(
            self.emit(Op.NUMBER, number=float(value)),
            abs(float(value)),
            may_be_int=is_int,
            is_whole=float(value).is_integer(),
            is_bool=isinstance(value, bool),
            may_be_numpy=isinstance(value, np.generic),
            constant=float(value),
        )

    def operation(self, name: str, *given: _Value) -> _Value:
        match name, given:
            case "fail", _:
                register = self.emit(Op.NUMBER, number=math.nan)
                return _Value(register, 0, may_fail=True, is_whole=True, is_bool=True)
            case "after", (first, second):
                return self._failing_with(second, first)
            case "if", (test, one, other):
                return self._failing_with(self._pick(test, one, other), test)
            case "min" | "max", (one, other):
                pair = (other, one) if name == "min" else (one, other)
                return self.operation("if", self.operation("<", *pair), other, one)
            case ">" | ">=", (one, other):
                return self.operation(name.replace(">", "<"), other, one)
            case "not" | "bool", (one,):
                truth = self.operation("==" if name == "not" else "!=", one, self.number(0))
                return truth._replace(may_be_numpy=False, may_be_numpy_bool=False)
            case "&" | "|" | "^", (one, other):
                if not (one.is_bool and other.is_bool):
                    raise NotInTheLanguage(f"it uses {name} on numbers")
                branches = (other, one) if name == "&" else (one, other)
                if name == "^":
                    result = self.operation("!=", one, other)
                else:
                    result = self.operation("if", one, *branches)
                numpy = one.may_be_numpy or other.may_be_numpy
                result = result._replace(may_be_numpy=numpy, may_be_numpy_bool=numpy)
                return self._failing_with(result, other)
        if name in _COMPARISONS:
            numpy = any(each.may_be_numpy for each in given)
            register = self.emit(_COMPARISONS[name], *given)
            truth = _Value(register, 1, may_be_int=True, is_whole=True, is_bool=True)
            truth = truth._replace(may_be_numpy=numpy, may_be_numpy_bool=numpy)
            return self._failing_with(truth, *given)
        finite = (self._below(_FINITE, v) if v.largest > _FINITE else v for v in given)
        return self._arithmetic(name, *finite)

    def _arithmetic(self, name: str, *given: _Value) -> _Value:
        one, other = given[0], given[-1]
        numpy = any(each.may_be_numpy for each in given)
        if any(each.may_be_numpy_bool for each in given) or (numpy and name in ("**", "//", "%")):
            raise NotInTheLanguage("NumPy's numbers have arithmetic of their own")
        may_be_int, is_whole = one.may_be_int and other.may_be_int, one.is_whole and other.is_whole
        largest = math.inf
        if name in ("+", "-"):
            register = self.emit(Op.ADD if name == "+" else Op.SUBTRACT, *given)
            largest = one.largest + other.largest
        elif name == "*" or (name == "**" and other.constant == 2 and _is_small_whole(one, 2**26)):
            factor = other if name == "*" else one
            register, largest = self.emit(Op.MULTIPLY, one, factor), one.largest * factor.largest
        elif name == "/":
            register, may_be_int, is_whole = self.emit(Op.DIVIDE, *given), False, False
            largest = one.largest / abs(other.constant) if other.constant else math.inf
        elif name in ("//", "%") and all(_is_small_whole(each, 2**50) for each in given):
            times = self._arithmetic("floor", self._arithmetic("/", *given))
            times = times._replace(largest=one.largest)
            if name == "//":
                return times._replace(may_be_int=may_be_int)
            taken = times._replace(register=self.emit(Op.MULTIPLY, times, other))
            register = self.emit(Op.SUBTRACT, one, taken)
            return _Value(register, other.largest, times.may_fail, may_be_int, is_whole=True)
        elif name in ("//", "%", "**"):
            op = {"//": Op.FLOOR_DIVIDE, "%": Op.MODULO, "**": Op.POWER}[name]
            register, is_whole = self.emit(op, *given), is_whole and name != "**"
        elif name in _TO_WHOLE:
            register, largest = self.emit(_TO_WHOLE[name], one), one.largest + 1
            may_be_int = is_whole = True
        elif name in _CURVES:
            register, may_be_int, is_whole = self.emit(_CURVES[name], one), False, False
            largest = 1 if name in ("sin", "cos", "tanh") else math.inf
        elif name == "negative" and one.constant is not None:
            return self.number(-one.constant)._replace(may_be_int=may_be_int, may_be_numpy=numpy)
        else:
            sign = {"negative": Op.NEGATE, "abs": Op.ABSOLUTE}.get(name)
            register, largest = one.register if sign is None else self.emit(sign, one), one.largest
            may_be_int &= name != "float"
        may_fail = any(each.may_fail for each in given)
        result = _Value(register, largest, may_fail, may_be_int, is_whole, may_be_numpy=numpy)
        return self._below(_EXACT if may_be_int else _FINITE, result)

    def _below(self, limit: float, value: _Value) -> _Value:
        if value.largest < limit / 2:  # The half allows for rounding in the bound itself.
            return value
        register = self.emit(Op.LIMIT, value, number=limit)
        return value._replace(register=register, largest=limit, may_fail=True, constant=None)

    def _pick(self, test: _Value, one: _Value, other: _Value) -> _Value:
        return _Value(
            self.emit(Op.PICK, test, one, other),
            max(one.largest, other.largest),
            may_fail=one.may_fail or other.may_fail,
            may_be_int=one.may_be_int or other.may_be_int,
            is_whole=one.is_whole and other.is_whole,
            is_bool=one.is_bool and other.is_bool,
            may_be_numpy=one.may_be_numpy or other.may_be_numpy,
            may_be_numpy_bool=one.may_be_numpy_bool or other.may_be_numpy_bool,
        )

    def _failing_with(self, value: _Value, *others: _Value) -> _Value:
        for other in others:
            if other.may_fail:
                register = self.emit(Op.FAIL_WITH, value, other)
                value = value._replace(register=register, may_fail=True, constant=None)
        return value


def _is_small_whole(value: _Value, limit: float) -> bool:
    return value.is_whole and value.largest < limit
