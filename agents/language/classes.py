"""Between classes and the language: a class for a written rule, and the formula of a class."""

import copyreg
import inspect
from abc import ABCMeta
from functools import lru_cache
from types import FunctionType
from typing import Any, ClassVar

from agents.animat import Animat
from agents.grid_agent import GridAgent
from agents.language.formula import Formula, NotInTheLanguage
from agents.language.functions import formula_of_class
from agents.language.text import RuleMistake, WrittenRule, read_rule_text

STATE = frozenset(
    {
        *("model", "unique_id", "pos", "walk", "memory", "energy", "dream", "moves", "refusals"),
        *("start", "stopped_by", "death_step", "stratum", "cell_quality"),
        *("stratum_ahead", "_key", "_last_cell", "_has_stepped"),
    }
)
"""The attributes that every animat has of its own, which hide a class's."""

_HARMLESS = {
    *("refuses", "colour", "pauses_when_refusing", "_datasets", "_abc_impl"),
    *("__module__", "__qualname__", "__doc__", "__dict__", "__weakref__", "__slotnames__"),
    *("__annotations__", "__annotate_func__", "__annotations_cache__", "__abstractmethods__"),
    *("__firstlineno__", "__static_attributes__", "__orig_bases__", "__parameters__"),
    *("__classdictcell__", "__repr__", "__str__"),
}


def formula_of(cls: type[Animat]) -> Formula:
    """Return a class's rule as it is now, if nothing else sets the class apart from Animat."""
    if type(cls) not in (type, ABCMeta):
        raise NotInTheLanguage("it has its own metaclass")
    for base in cls.__mro__:
        for name, member in vars(base).items():
            if name in _HARMLESS or (base in Animat.__mro__ and not _is_patched(member, base)):
                continue
            if name in STATE or name.startswith("__") or hasattr(Animat, name):
                raise NotInTheLanguage(f"it has its own {name}")
    return formula_of_class(cls, STATE)


def _is_patched(member: Any, base: type) -> bool:
    function = getattr(member, "fget", member)
    ours = (Animat, GridAgent)
    is_ours = base in ours and isinstance(function, FunctionType)
    return is_ours and function.__code__.co_filename not in map(inspect.getfile, ours)


class _Rebuilt(type):
    """The kind of a class that has no module to be pickled by, and is rebuilt from its text."""

    rule: WrittenRule


class _Written(Animat):
    rule: ClassVar[WrittenRule]

    def refuses(self, target: int) -> bool:
        try:
            formula = self.rule.formula
            return bool(formula.evaluate(lambda n: target if n == "target" else getattr(self, n)))
        except (ArithmeticError, ValueError, TypeError) as error:
            raise RuleMistake(
                f"The rule {self.rule.title} fails with {type(error).__name__}: {error}. "
                "Guard that part, as in “moves > 0 and energy / moves < 9”.\n"
                f"    {self.rule}"
            ) from error


@lru_cache(maxsize=256)
def class_of(text: str) -> Any:
    rule = read_rule_text(text)
    return _Rebuilt(rule.title, (_Written,), {"rule": rule})


copyreg.pickle(_Rebuilt, lambda cls: (class_of, (str(cls.rule),)))
