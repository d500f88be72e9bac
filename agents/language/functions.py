"""From a class's `refuses`, and all that it calls, to a formula. None of its code is run."""

import ast
import inspect
from dataclasses import dataclass
from functools import reduce
from types import FunctionType, MethodType, ModuleType
from typing import Any

from agents.language.expressions import Computed, ExpressionReader, beyond, is_number
from agents.language.formula import PERCEPTS, Builder, Formula, NotInTheLanguage
from agents.language.source import definition_of

_MISSING = object()
_GENERATES = inspect.CO_GENERATOR | inspect.CO_VARARGS | inspect.CO_VARKEYWORDS


@dataclass(frozen=True)
class _Self:
    """The animat, or `super()`: the classes in which its attributes are looked for."""

    cls: type
    searched: tuple[type, ...]
    state: frozenset[str]  # the names that an instance has of its own


def formula_of_class(cls: type, state: frozenset[str]) -> Formula:
    builder, animat = Builder(), _Self(cls, cls.__mro__, state)
    refuses = inspect.getattr_static(cls, "refuses")
    if not isinstance(refuses, FunctionType):
        raise NotInTheLanguage("its refuses is not a plain method")
    target = Computed(builder.add("percept", value="target"))
    try:
        reader = _FunctionReader(builder, refuses, [animat, target], {}, [0])
        return builder.formula(reader.result(on_none=builder.add("number", value=False)))
    except RecursionError:
        raise NotInTheLanguage("its rule calls itself, or is very long") from None


class _FunctionReader(ExpressionReader):
    """Reads one call. `names` holds its local names, as they are at the statement being read."""

    def __init__(
        self,
        builder: Builder,
        function: FunctionType,
        arguments: list[Any],
        keywords: dict[str, Any],
        visits: list[int],
    ) -> None:
        # A copy, since a decorator may have lent the function another one's signature.
        bare = FunctionType(
            function.__code__, {}, None, function.__defaults__, function.__closure__
        )
        bare.__kwdefaults__ = function.__kwdefaults__
        try:
            bound = inspect.signature(bare).bind(*arguments, **keywords)
        except TypeError:
            bound = None
        if bound is None or function.__code__.co_flags & _GENERATES:
            raise NotInTheLanguage(f"its {function.__name__} does not take plain arguments")
        bound.apply_defaults()
        super().__init__(builder, dict(bound.arguments))
        self.function, self.arguments, self.visits = function, arguments, visits

    def result(self, on_none: int) -> int:
        body = definition_of(self.function).body
        return self._run(body if isinstance(body, list) else [ast.Return(body)], on_none)

    def _run(self, statements: list[Any], on_none: int) -> int:
        """Return what the function returns, if these statements are all that is left of it."""
        add = self.builder.add
        if not statements:
            return on_none
        first, *rest = statements
        if isinstance(first, ast.Return):
            value = None if first.value is None else self.value(first.value)
            return on_none if value is None else self.node_of(value, first)
        if isinstance(first, ast.If) and any(isinstance(n, ast.Return) for n in ast.walk(first)):
            test, before, results = self.number(first.test), self.names, []
            for branch in (first.body, first.orelse):
                self.names = dict(before)
                results.append(self._run([*branch, *rest], on_none))
            return add("if", test, *results)
        return add("after", self._do(first), self._run(rest, on_none))

    def _do(self, statement: ast.stmt) -> int:
        """Read a statement that cannot return. Give a node that fails where it would."""
        match statement:
            case ast.Pass() | ast.Expr(ast.Constant()):
                return self._in_turn([])
            case ast.Assign([ast.Tuple(names)], ast.Tuple(values)) if len(names) == len(values):
                return self._assign(names, [self.value(each) for each in values], statement)
            case ast.Assign(names, value):
                return self._assign(names, [self.value(value)] * len(names), statement)
            case ast.AnnAssign(name, _, ast.expr() as value):
                return self._assign([name], [self.value(value)], statement)
            case ast.AugAssign(ast.Name() as name, operator, value):
                node = self.operation(operator, statement, self.number(name), self.number(value))
                return self._assign([name], [Computed(node)], statement)
            case ast.AugAssign(name):
                return self._assign([name], [None], statement)
            case ast.If(test, body, otherwise):
                return self._branch(self.number(test), [body, otherwise], statement)
        raise beyond(statement)

    def _assign(self, names: list[Any], values: list[Any], statement: ast.stmt) -> int:
        for name, value in zip(names, values, strict=True):
            if isinstance(name, ast.Attribute | ast.Subscript):
                raise NotInTheLanguage(f"it keeps state in {ast.unparse(name)}")
            if not isinstance(name, ast.Name):
                raise beyond(statement)
            self.names[name.id] = value
        return self._in_turn([each.node for each in values if isinstance(each, Computed)])

    def _branch(self, test: int, branches: list[list[ast.stmt]], statement: ast.stmt) -> int:
        add, before, effects, ends = self.builder.add, self.names, [], []
        for branch in branches:
            self.names = dict(before)
            effects.append(self._in_turn([self._do(each) for each in branch]))
            ends.append(self.names)
        self.names = {}
        for name in ends[0] | ends[1]:
            values = [end.get(name, Computed(add("fail"))) for end in ends]
            if values[0] is not values[1]:
                values[0] = Computed(add("if", test, *(self.node_of(v, statement) for v in values)))
            self.names[name] = values[0]
        return add("if", test, *effects)

    def _in_turn(self, nodes: list[int]) -> int:
        add = self.builder.add
        return reduce(lambda done, node: add("after", node, done), nodes, add("number", value=0))

    def look_up(self, syntax: ast.Name) -> Any:
        function: Any = self.function
        name = syntax.id
        code = function.__code__
        if name.startswith("__") and name != "__class__":  # Python renames these inside a class.
            raise beyond(syntax)
        if name in (*code.co_varnames, *code.co_cellvars):
            return self.names.get(name, Computed(self.builder.add("fail")))
        if name in code.co_freevars and function.__closure__:
            try:
                return function.__closure__[code.co_freevars.index(name)].cell_contents
            except ValueError:
                raise beyond(syntax) from None
        for scope in (function.__globals__, function.__builtins__):
            if name in scope:
                return scope[name]
        raise beyond(syntax)

    def attribute(self, syntax: ast.Attribute) -> Any:
        owner, name = self.value(syntax.value), syntax.attr
        if name.startswith("__"):
            raise beyond(syntax)
        if isinstance(owner, _Self):
            return self._own(owner, syntax)
        if type(owner) is ModuleType:
            value = vars(owner).get(name, _MISSING)
        elif type(owner) is type:
            value = _bound(_find(owner.__mro__, name), None, owner)
        else:
            value = _MISSING
        if value is _MISSING:
            raise beyond(syntax)
        return value

    def _own(self, owner: _Self, syntax: ast.Attribute) -> Any:
        name, add = syntax.attr, self.builder.add
        is_self = owner.searched == owner.cls.__mro__
        if name in PERCEPTS.keys() - {"target"} and is_self:
            return Computed(add("percept", value=name))
        value = _find(owner.searched, name)
        animat = _Self(owner.cls, owner.cls.__mro__, owner.state)
        if name in owner.state or name in PERCEPTS.keys() - {"target"}:
            raise beyond(syntax)
        if is_number(value) and is_self:
            self.builder.constants[name] = value
            return Computed(add("constant", value=name))
        if type(value) is property and isinstance(value.fget, FunctionType):
            return self._inline(value.fget, [animat], {})
        if (value := _bound(value, animat, owner.cls)) is _MISSING:
            raise beyond(syntax)
        return value

    def call(self, function: Any, syntax: ast.Call) -> Any:
        if function is super and not (syntax.args or syntax.keywords):
            animat, above = self.arguments[:1], self.look_up(ast.Name("__class__"))
            if not (animat and isinstance(animat[0], _Self) and above in animat[0].searched):
                raise beyond(syntax)
            classes = animat[0].cls.__mro__
            return _Self(animat[0].cls, classes[classes.index(above) + 1 :], animat[0].state)
        first = [function.__self__] if isinstance(function, MethodType) else []
        plain = function.__func__ if first else function
        if not isinstance(plain, FunctionType):
            return super().call(function, syntax)
        if any(each.arg is None for each in syntax.keywords):
            raise beyond(syntax)
        keywords = {str(each.arg): self.value(each.value) for each in syntax.keywords}
        return self._inline(plain, [*first, *map(self.value, syntax.args)], keywords)

    def _inline(self, function: FunctionType, arguments: list, keywords: dict) -> Computed:
        reader = _FunctionReader(self.builder, function, arguments, keywords, self.visits)
        given = [
            each.node for each in (*arguments, *keywords.values()) if isinstance(each, Computed)
        ]
        # The language has no None, so a helper that returns it is left to Python.
        result = reader.result(on_none=self.builder.add("fail"))
        return Computed(self.builder.add("after", self._in_turn(given), result))


def _find(classes: tuple[type, ...], name: str) -> Any:
    return next((vars(each)[name] for each in classes if name in vars(each)), _MISSING)


def _bound(member: Any, animat: _Self | None, cls: type) -> Any:
    """Return what Python gives for a class's member, unless that would run code."""
    if type(member) in (staticmethod, classmethod) and isinstance(member.__func__, FunctionType):
        return member.__get__(None, cls)
    if isinstance(member, FunctionType):
        return member if animat is None else MethodType(member, animat)
    return _MISSING if hasattr(type(member), "__get__") else member
