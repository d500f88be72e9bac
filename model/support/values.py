"""The kinds of value that settings take. Each reads text or a Python value into one fixed form."""

import math
import re
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Protocol

from model.support.errors import InputError, shown, unknown

STRATA = ("bad", "medium", "good")
MAPS = {"bad": (0.67, 0.30, 0.03), "medium": (0.22, 0.56, 0.22), "good": (0.03, 0.30, 0.67)}
MOST_ENERGY = 1_000_000
DRAWN = -1
"""In place of a cell's energy: draw it from its stratum's range."""


class ValueKind(Protocol):
    @property
    def allowed(self) -> str:
        """The values that are accepted, in words."""

    def read(self, name: str, value: Any) -> Any:
        """Return `value` in its fixed form, or raise an InputError that names the setting."""


def _refusal(name: str, kind: ValueKind, value: Any) -> InputError:
    return InputError(f"{name} must be {kind.allowed}, not {shown(value)}.")


def _parts(value: Any, separators: str) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    return [part.strip() for part in re.split(separators, str(value))]


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    whole: bool = False

    @property
    def allowed(self) -> str:
        if math.isinf(self.high):
            return "a number"
        return f"a {'whole ' if self.whole else ''}number from {self.low:,} to {self.high:,}"

    def read(self, name: str, value: Any) -> Any:
        try:
            number: float = float(value)
            if number.is_integer():
                # Long seeds would lose digits on the way through a float.
                number = int(value) if str(value).strip().isdigit() else int(number)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        fractional = self.whole and not isinstance(number, int)
        if isinstance(value, bool) or fractional or not self.low <= number <= self.high:
            raise _refusal(name, self, value)
        return number


AUTO = "auto"


@dataclass(frozen=True)
class NumberOrAuto(Number):
    """A number, or the word that has the model work one out."""

    @property
    def allowed(self) -> str:
        return f"{super().allowed}, or {AUTO}"

    def read(self, name: str, value: Any) -> Any:
        return AUTO if str(value).strip().lower() == AUTO else super().read(name, value)


@dataclass(frozen=True)
class Choice:
    options: tuple[str, ...]

    @property
    def allowed(self) -> str:
        return " or ".join(self.options)

    def read(self, name: str, value: Any) -> str:
        option = str(value).strip().lower()
        if option not in self.options:
            raise unknown(name, value, self.options)
        return option


@dataclass(frozen=True)
class Subset:
    """Some of the options, joined by "+"; or one word that stands for all or none of them."""

    options: tuple[str, ...]
    word: str

    @property
    def allowed(self) -> str:
        return f"{self.word}, or any of {', '.join(self.options)} joined by +"

    def read(self, name: str, value: Any) -> str:
        choice = Choice((self.word, *self.options))
        chosen = {choice.read(name, part) for part in _parts(value, "[+,]")}
        if not chosen or (self.word in chosen and len(chosen) > 1):
            raise _refusal(name, self, value)
        return "+".join(option for option in choice.options if option in chosen)


class Switch:
    allowed = "true or false"

    def read(self, name: str, value: Any) -> bool:
        return Choice(("true", "false")).read(name, value) == "true"


class Shares:
    allowed = "bad, medium, good, or three shares such as 1/1/1"

    def read(self, name: str, value: Any) -> str:
        parts = _parts(value, "/")
        if len(parts) == 1:
            if str(parts[0]).lower() in MAPS:
                return str(parts[0]).lower()
            raise unknown(name, value, [*MAPS, "three shares such as 1/1/1"])
        shares = [Number(0, 10**9).read(f"Each share of {name}", part) for part in parts]
        if len(shares) != 3 or not any(shares):
            raise _refusal(name, self, value)
        return "/".join(map(str, shares))


class Risks:
    allowed = "a chance from 0 to 1, or three for bad, medium and good such as 0.002/0.0005/0"

    def read(self, name: str, value: Any) -> str:
        parts = _parts(value, "/")
        if len(parts) not in (1, 3):
            raise _refusal(name, self, value)
        chances = [Number(0, 1).read(f"Each chance in {name}", part) for part in parts]
        return "/".join(map(str, chances * (3 // len(chances))))


class EnergyRange:
    allowed = f"a range of whole numbers such as 40-60, within 0-{MOST_ENERGY:,}"

    def read(self, name: str, value: Any) -> str:
        try:
            ends = [Number(0, MOST_ENERGY, True).read(name, end) for end in _parts(value, "[-–]")]
        except InputError:
            ends = []
        if len(ends) not in (1, 2) or ends[0] > ends[-1]:
            raise _refusal(name, self, value)
        return f"{ends[0]}-{ends[-1]}"


class Box:
    allowed = "four numbers: west,south,east,north"

    def read(self, name: str, value: Any) -> tuple[float, ...]:
        try:
            sides = tuple(float(part) for part in _parts(value, "[,;]"))
        except (TypeError, ValueError):
            sides = ()
        if len(sides) != 4 or not all(map(math.isfinite, sides)):
            raise _refusal(name, self, value)
        if sides[0] >= sides[2] or sides[1] >= sides[3]:
            raise InputError(
                f"{name} is west,south,east,north: west and south must be the lower. "
                "It is not xmin,xmax,ymin,ymax."
            )
        return sides


@dataclass(frozen=True)
class Setting:
    """All that is known of one setting. Flags, design files, controls and docs come from it."""

    name: str
    default: Any
    kind: ValueKind
    unit: str
    help: str

    def read(self, value: Any) -> Any:
        if value is None and self.default is None:
            return None
        return self.kind.read(self.name, value)


def setting(default: Any, kind: ValueKind, unit: str, help: str) -> Any:
    """Declare a field of a `Settings` dataclass."""
    return field(default=default, metadata={"about": (kind, unit, help)})


@dataclass(frozen=True)
class Settings:
    """A dataclass whose fields are checked, and put in their fixed form, when it is made."""

    def __post_init__(self) -> None:
        for name, about in self.table().items():
            object.__setattr__(self, name, about.read(getattr(self, name)))

    @classmethod
    def table(cls) -> dict[str, Setting]:
        return {
            item.name: Setting(item.name, item.default, *item.metadata["about"])
            for item in fields(cls)
            if item.default is not MISSING
        }


CONSTANT = Number(-(10**15), 10**15)


def is_constant(name: str) -> bool:
    """Say whether a name is that of a strategy's constant, such as patient.wait."""
    return "." in name


def known_names(
    given: Mapping[str, Any], known: Any, kind: str = "parameter", *, constants: bool = False
) -> dict[str, Any]:
    """Return `given` under the names in `known`, whatever their case; refuse any other name."""
    named: dict[str, Any] = {}
    for spelling, value in given.items():
        name = str(spelling).strip().lower().replace("-", "_")
        if name not in known and not (constants and is_constant(name)):
            raise unknown(kind, spelling, known)
        if name in named:
            raise InputError(f"{name} is given twice. Keep one.")
        named[name] = value
    return named
