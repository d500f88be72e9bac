"""Strategies: by name, as a class, from a user's file, or as a rule in text."""

import ast
import hashlib
import inspect
import logging
import pickle
import re
import sys
from dataclasses import dataclass, field, replace
from functools import cache
from numbers import Number
from pathlib import Path
from typing import Any

import agents
from agents.language.formula import Formula, NotInTheLanguage
from agents.language.text import RuleMistake, WrittenRule, read_rule_text
from model.inputs.files.textfiles import existing_file
from model.inputs.strategies import users_code
from model.inputs.strategies.users_code import class_numbers, own_classes, own_members
from model.inputs.strategies.variants import variant_of
from model.support.errors import InputError, shown, suggestion, unknown

BUILT_IN_TEXTS = {"random": "False", "smart": "target < stratum", "dreamer": "hope < food"}
BUILT_IN = tuple(BUILT_IN_TEXTS)
BUILT_IN_RULES = {k: read_rule_text(f"{k}: {v}").formula for k, v in BUILT_IN_TEXTS.items()}
MOST_STRATEGIES = 12
_FILE_AND_CLASS = re.compile(r"(.+\.py)(?::(\w+))?", re.IGNORECASE)
_SET_AT_RELEASE = (
    *("energy", "dream", "levy_mu", "moves", "refusals"),
    *("stratum", "memory", "start", "walk"),
)
_HOW_TO_NAME = "Name one as in 'Patient(wait=150): age > wait', or as a number in the class."
_DEFERRED = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR
_AS_IN_THE_KERNEL = [
    "return False",
    "return rules.steps_down(self.stratum, target)",
    "pauses_when_refusing = True",
    "return rules.is_content(self.hope, self.food)",
]


@dataclass(frozen=True)
class Strategy:
    """A strategy as it was when it was read. Only a custom class needs Mesa to be imported."""

    name: str
    fingerprint: str = ""  # empty for one of the paper's
    formula: Formula | None = field(default=None, compare=False)
    beyond_the_language: str = field(default="", compare=False)  # why there is no formula
    pauses: bool = field(default=False, compare=False)
    custom: Any = field(default=None, compare=False)  # its Animat subclass
    file: Path | None = field(default=None, compare=False)
    written: WrittenRule | None = field(default=None, compare=False)
    overrides: tuple[tuple[str, Any], ...] = ()  # of its constants
    fast_only: bool = field(default=False, compare=False)  # a stranger's, too costly for Mesa

    @property
    def animat_class(self) -> Any:
        if self.written:
            from agents.language.classes import class_of

            assert self.formula
            return class_of(str(self.written._replace(formula=self.formula)))
        if self.overrides:
            return variant_of(self.custom, **dict(self.overrides))
        return self.custom or getattr(agents, self.name.title())

    @property
    def title(self) -> str:
        if self.written:
            return self.written.title
        return self.custom.__name__ if self.custom else self.name.title()

    def with_constant(self, name: str, value: float) -> "Strategy":
        """Return this strategy with another value of one constant, in any letter case."""
        constants = dict(self.formula.constants) if self.formula else class_numbers(self.custom)
        spelt = [each for each in constants if each.lower() == name.lower()]
        numbers = [each for each in class_numbers(self.custom) if each.lower() == name.lower()]
        if len(spelt) > 1:
            raise InputError(f"{self.title} has both {' and '.join(spelt)}. Rename one to set it.")
        if numbers and (fault := users_code.how_bypassed(self.custom, numbers[0])):
            raise InputError(
                f"You cannot set {numbers[0]} for {self.title}, because {fault} Use it only "
                f"inside the methods, as self.{numbers[0]}, and do not change it there."
            )
        if not spelt:
            has = f"It has: {', '.join(constants)}." if constants else _HOW_TO_NAME
            hint = suggestion(name, constants)
            raise InputError(f"{self.title} has no constant called {shown(name)}. {hint}{has}")
        changed = {spelt[0]: float(value) if isinstance(constants[spelt[0]], float) else value}
        return replace(
            self,
            formula=self.formula and self.formula.with_constants(changed),
            overrides=tuple((dict(self.overrides) | changed).items()),
        )

    def is_current(self) -> bool:
        """Would it still run as it did when it was read? A notebook can change a class."""
        return (
            not self.custom
            or bool(self.file)
            or _from_class(self.custom).fingerprint == self.fingerprint
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # The class travels as code, since a worker may have neither the user's file nor their
        # kind of path.
        from model.inputs.strategies.pickling import pickled

        custom = self.custom
        if custom and self.name in BUILT_IN:  # A patch would not travel with the class's name.
            custom = type(custom.__name__, (custom,), {"refuses": custom.refuses})
        return _restore, (vars(self) | {"custom": custom and pickled(custom), "file": None},)


def _restore(fields: dict[str, Any]) -> Strategy:
    return Strategy(**fields | {"custom": fields["custom"] and pickle.loads(fields["custom"])})


def read_strategies(given: Any, folder: Path, rules: Any = ()) -> tuple[Strategy, ...]:
    """Read a name, "FILE.py:Class" or a class; or several, in a list or joined by + or a comma.

    `rules` are texts such as "Lazy: chance < 0.5". They come last, unless `given` names them.
    """
    texts = rules if isinstance(rules, list | tuple) else [rules]
    written = [from_text(each) for each in texts]
    for text, each in zip(texts, written, strict=True):
        if each.written and each.written.is_respelt(text):
            logging.getLogger("dispersal_lab").warning("The rule is read as: %s", each.written)
    named = {each.name: each for each in written}
    items = given if isinstance(given, list | tuple) else [given]
    strategies: dict[str, Strategy] = {}
    for strategy in (*(s for item in items for s in _read_item(item, folder, named)), *written):
        if strategies.setdefault(strategy.name, strategy) != strategy:
            raise InputError(f"Two strategies are called {strategy.name}. Rename one.")
    if not 1 <= len(strategies) <= MOST_STRATEGIES:
        raise InputError(f"strategy must name from 1 to {MOST_STRATEGIES} strategies.")
    return tuple(strategies.values())


def _read_item(item: Any, folder: Path, written: dict[str, Strategy]) -> list[Strategy]:
    if isinstance(item, Strategy):
        return [item]
    if isinstance(item, type):
        return [_from_class(item)]
    strategies, rest = [], str(item)
    while True:
        first, *others = re.split("[+,]", rest, maxsplit=1)
        name = first.strip().lower()
        # A path may itself hold a plus or a comma.
        in_file = re.match(r"\s*(.+?\.py(?::\w+)?)\s*(?:[+,](.*))?$", rest, re.IGNORECASE)
        if name in (*BUILT_IN, "all"):
            strategies += [built_in(each) for each in BUILT_IN if name in (each, "all")]
        elif name in written:
            strategies.append(written[name])
        elif in_file:
            strategies.append(_from_file(in_file[1], folder))
            others = [in_file[2]] if in_file[2] else []
        elif re.search(r":.*[<>=]", rest):
            raise InputError(f"{shown(rest)} looks like a rule. Give it as --refuse-when.")
        else:
            raise unknown("strategy", first.strip(), [*BUILT_IN, *written, "all", "FILE.py:Class"])
        if not others:
            return strategies
        rest = others[0]


def built_in(name: str) -> Strategy:
    """Return one of the paper's three as it is now: Mesa users edit and patch such classes."""
    if "agents.strategies" in sys.modules or _source_is_edited():
        return _from_class(getattr(agents, name.title()))
    return Strategy(name, formula=BUILT_IN_RULES[name], pauses=name == "dreamer")


@cache
def _source_is_edited() -> bool:
    """Read the classes without importing them, which would import Mesa and take a second."""
    module = ast.parse(Path(agents.__file__).with_name("strategies.py").read_bytes())
    statements = [
        ast.unparse(statement)
        for part in module.body
        if not isinstance(part, ast.ImportFrom | ast.Expr)
        for member in getattr(part, "body", [part])
        for statement in (member.body if getattr(member, "name", "") == "refuses" else [member])
        if not (isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant))
    ]
    return statements != _AS_IN_THE_KERNEL


def from_text(text: Any) -> Strategy:
    if not isinstance(text, str):
        raise InputError(f'refuse_when takes text like "Lazy: chance < 0.5", not {shown(text)}.')
    try:
        rule = read_rule_text(text)
    except RuleMistake as mistake:
        raise InputError(f"refuse_when: {mistake}") from mistake
    name = _free_name(rule.title)
    return Strategy(name, _rule_digest(rule.formula, False), rule.formula, written=rule)


def _free_name(title: str) -> str:
    if title.lower() in (*BUILT_IN, "all") or not title.isidentifier():
        raise InputError(f"A strategy cannot be called {title}. Rename it.")
    return title.lower()


def _rule_digest(formula: Formula, pauses: bool) -> str:
    return "rule:" + hashlib.sha256(repr((formula, pauses)).encode()).hexdigest()


def _from_file(text: str, folder: Path) -> Strategy:
    match = _FILE_AND_CLASS.fullmatch(text)
    assert match
    path = existing_file(folder / Path(match[1]).expanduser(), "strategy").absolute()
    module, digest = users_code.load_file(path)
    classes = {
        name.lower(): value
        for name, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, agents.Animat) and own_classes(value)
    }
    if not classes:
        raise InputError(f"{path.name} has no Animat subclass. Add one, as in class Mine(Animat).")
    wanted = (match[2] or (next(iter(classes)) if len(classes) == 1 else "")).lower()
    if wanted not in classes:
        found = ", ".join(cls.__name__ for cls in classes.values())
        fault = "has several Animat subclasses. "
        if wanted:
            fault = f"has no Animat subclass called '{match[2]}'. {suggestion(wanted, classes)}"
        raise InputError(f"{path.name} {fault}Name one as {path.name}:Class. It has: {found}.")
    return replace(_from_class(classes[wanted]), fingerprint=digest, file=path)


def _from_class(cls: Any) -> Strategy:
    from agents.language.classes import formula_of

    _check_class(cls)
    name = _free_name(cls.__name__) if own_classes(cls) else cls.__name__.lower()
    pauses = bool(cls.pauses_when_refusing)
    try:
        formula = formula_of(cls)
    except NotInTheLanguage as reason:
        return Strategy(
            name, f"class:{users_code.class_digest(cls)}", None, str(reason), custom=cls
        )
    if repr(formula) == repr(BUILT_IN_RULES.get(name)) and pauses == (name == "dreamer"):
        return Strategy(name, formula=formula, pauses=pauses)
    return Strategy(name, _rule_digest(formula, pauses), formula, pauses=pauses, custom=cls)


def _check_class(cls: Any) -> None:
    if not issubclass(cls, agents.Animat):
        raise InputError(f"The strategy {cls.__name__} must be a subclass of agents.Animat.")
    if cls.refuses is agents.Animat.refuses and cls.step is agents.Animat.step:
        raise InputError(f"The strategy {cls.__name__} needs a method refuses(self, target).")
    if getattr(cls.refuses, "__code__", None) and cls.refuses.__code__.co_flags & _DEFERRED:
        raise InputError(f"{cls.__name__}.refuses must return its answer, without async or yield.")
    members = own_members(cls)
    for key in _SET_AT_RELEASE:
        if isinstance(members.get(key), Number):
            raise InputError(
                f"{cls.__name__}.{key} would have no effect, because the model sets {key} at "
                "release. Give your constant another name, and use it in refuses."
            )
    if cls.colour is not None and not re.fullmatch("#[0-9a-fA-F]{6}", str(cls.colour)):
        raise InputError(f'{cls.__name__}.colour must be written like "#aa3377".')
