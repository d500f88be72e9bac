"""Compiling a user's `refuses`, when it is a plain function of what the animat perceives."""

import dis
import inspect
import math
import threading
import types
from collections import namedtuple
from typing import Any

import numba
import numpy as np

from agents import rules, stream
from model.engines.fast.lanes import (
    CUSTOM,
    DREAMER,
    LANES,
    RANDOM,
    SMART,
    Rule,
    quality_of,
    stratum_of,
)
from model.inputs.strategy import BUILT_IN, Strategy, own_classes

PERCEPTS = (
    *("energy", "stratum", "food", "dream", "hope"),
    *("moves", "refusals", "season", "age", "chance"),
)
_KINDS = dict(zip(BUILT_IN, (RANDOM, SMART, DREAMER), strict=True))
_FUNCTIONS = (abs, min, max, bool, int, float)
_MATH = ("exp", "sin", "cos", "tanh", "floor", "ceil", "pi", "e", "inf")


class NotCompilable(Exception):
    """The message says what keeps the strategy on Mesa."""


_lock = threading.Lock()
_rules: dict[Strategy, Rule | str] = {}
_machine_code: list[Any] = []  # An address is good only while its owner lives.


def rule_for(strategy: Strategy) -> Rule:
    """Return a strategy's rule in the kernel's terms, or raise NotCompilable."""
    if strategy.custom is None:
        kind = _KINDS[strategy.name]
        return Rule(kind, 0, kind == DREAMER)
    with _lock:
        if strategy not in _rules:
            try:
                _rules[strategy] = _custom_rule(strategy.custom)
            except NotCompilable as reason:
                _rules[strategy] = str(reason)
    rule = _rules[strategy]
    if isinstance(rule, str):
        raise NotCompilable(rule)
    return rule


def _custom_rule(cls: Any) -> Rule:
    constants = _constants(cls)
    for name, kind in _KINDS.items():
        if cls.refuses is Strategy(name).animat_class.refuses:
            return Rule(kind, 0, cls._pauses_when_refusing)
    _check_plain(cls.refuses, constants)
    try:
        _machine_code.append(_compile(cls.refuses, constants))
    except (numba.errors.NumbaError, numba.errors.UnsupportedBytecodeError, TypeError) as error:
        raise NotCompilable("Numba cannot compile its refuses") from error
    return Rule(CUSTOM, _machine_code[-1].address, cls._pauses_when_refusing)


def _constants(cls: Any) -> dict[str, float]:
    """Return the class's numbers, once sure that it changes nothing else of Animat."""
    animat = Strategy("random").animat_class
    constants = {}
    for base in own_classes(cls)[::-1]:
        for name, value in vars(base).items():
            if name in ("refuses", "colour", "_datasets"):
                continue
            if hasattr(animat, name):
                if name[:2] != "__" or isinstance(value, types.FunctionType):
                    raise NotCompilable(f"it has its own {name}")
            elif isinstance(value, int | float) and name[0] != "_":
                constants[name] = float(value)
    return constants


def _check_plain(refuses: Any, constants: dict[str, float]) -> None:
    """Refuse what Numba would compile to another meaning, such as `random.random()`."""
    if not isinstance(refuses, types.FunctionType):
        raise NotCompilable("its refuses is not a plain method")
    reads = inspect.getclosurevars(refuses)
    visible = {**reads.builtins, **reads.globals, **reads.nonlocals}
    for instruction in dis.get_instructions(refuses):
        operation, name = instruction.opname, instruction.argval
        if operation in ("STORE_ATTR", "STORE_GLOBAL", "STORE_DEREF"):
            raise NotCompilable(f"it keeps state in {name}")
        if operation in ("IMPORT_NAME", "MAKE_FUNCTION", "IS_OP"):
            raise NotCompilable("its refuses is more than arithmetic and comparisons")
        if operation in ("LOAD_GLOBAL", "LOAD_DEREF"):
            value = visible.get(name)
            plain = any(value is allowed for allowed in (math, *_FUNCTIONS))
            if not plain and not isinstance(value, int | float):
                raise NotCompilable(f"it uses {name}")
        known = (*PERCEPTS, *constants, *_MATH)
        if operation in ("LOAD_ATTR", "LOAD_METHOD") and name not in known:
            raise NotCompilable(f"it uses {name}")


def _compile(refuses: Any, constants: dict[str, float]) -> Any:
    """Return machine code that applies `refuses` to the lanes, with percepts in place of self."""
    define: Any = namedtuple
    percepts = define("percepts", [*PERCEPTS, *constants])
    values = tuple(constants.values())
    rule = numba.njit(refuses)

    def decide(address: Any, count: int, step: int, season: float) -> int:
        lanes = numba.carray(address, 1, LANES)[0]
        for i in range(count):
            lanes.refuses[i] = False
            if lanes.blocked[i]:
                continue
            # All floats, because Numba's whole numbers overflow and Python's do not.
            animat = percepts(
                lanes.energy[i],
                float(stratum_of(lanes.here[i])),
                quality_of(lanes.here[i]) * season,
                lanes.dream[i],
                rules.hope(lanes.dream[i], lanes.moves[i]),
                float(lanes.moves[i]),
                float(lanes.refusals[i]),
                season,
                float(step),
                stream.chance(stream.draw(lanes.key[i], np.uint64(step))),
                *values,
            )
            try:
                verdict = rule(animat, float(stratum_of(lanes.there[i])))
                lanes.refuses[i] = verdict is not None and bool(verdict)
            except Exception:
                return 0
        return 1

    return numba.cfunc("int64(voidptr, int64, int64, float64)")(decide)
