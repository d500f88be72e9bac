"""A user's own Python: loading a file, telling a class's versions apart, and naming errors."""

import ast
import dis
import hashlib
import importlib
import linecache
import os
import sys
import traceback
import types
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import dropwhile, pairwise
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

import agents
from agents.language.source import remember_source
from model.inputs.files.textfiles import read_text
from model.support.errors import InputError, suggestion

_DEEPEST = 12
_ROOT = Path(agents.__file__).parents[1]
_NOT_THEIRS = (
    *(f"{_ROOT / name}{os.sep}" for name in ("agents", "model", "dispersal_lab")),
    f"{Path(ast.__file__).parent}{os.sep}",  # the standard library
)
_INCIDENTAL = {"__module__", "__doc__", "__firstlineno__", "__slotnames__", "_datasets", "colour"}


def load_file(path: Path) -> tuple[types.ModuleType, str]:
    """Run a file, and return its module and the SHA-256 of its text."""
    source = read_text(path)
    digest = hashlib.sha256(source.encode()).hexdigest()
    # Under a name of its own, so that the file may be called agents.py or model.py.
    module = types.ModuleType(f"_strategy_{digest[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    remember_source(str(path), source)
    try:
        with _neighbours_importable(path.parent):
            exec(compile(source, str(path), "exec", dont_inherit=True), module.__dict__)
    except (Exception, SystemExit) as error:
        raise error_in_users_code(error, {str(path)}) or error from error
    return module, digest


@contextmanager
def _neighbours_importable(folder: Path) -> Iterator[None]:
    """Forget the neighbours afterwards: they may be edited, or share names with another file's."""
    before, wrote_bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.path.append(str(folder))
    sys.dont_write_bytecode = True  # It would hide an edit made within the same second.
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = wrote_bytecode
        for name in set(sys.modules) - before:
            top, file = name.split(".")[0], getattr(sys.modules[name], "__file__", None)
            place = Path(file or "")
            if top not in before and (
                place == folder / f"{top}.py" or folder / top in place.parents
            ):
                del sys.modules[name]


def own_classes(cls: type) -> list[type]:
    """Return the classes, among `cls` and its bases, that the user wrote."""
    ours = {*agents.Animat.__mro__, agents.Random, agents.Smart, agents.Dreamer}
    return [base for base in cls.__mro__ if base not in ours]


def own_members(cls: type) -> dict[str, Any]:
    """Return what the user wrote in a class and its bases, by name."""
    return {key: value for base in own_classes(cls)[::-1] for key, value in vars(base).items()}


def class_numbers(cls: type | None) -> dict[str, Any]:
    """Return the numbers that a user's class holds."""
    members = own_members(cls) if cls else {}
    return {k: v for k, v in members.items() if isinstance(v, Real) and not k.startswith("_")}


def how_bypassed(cls: type, name: str) -> str:
    """Say why a new value of a class's number might not be used, or return nothing."""
    names = {base.__name__ for base in own_classes(cls)}
    for function in _own_functions(cls):
        for before, each in pairwise(dis.get_instructions(function)):
            if each.argval != name:
                continue
            if each.opname == "STORE_ATTR":
                return f"its method {function.__name__} changes {name}. Your value would be lost."
            if each.opname == "LOAD_ATTR" and before.argval in names:
                return f"it reads {before.argval}.{name}, which keeps the old value."
    for file in sorted(users_files([cls])):
        for used, line in _used_without_self(file, names):
            if used == name:
                return f"line {line} of its file or cell uses the old value of {name}."
    return ""


def _used_without_self(file: str, classes: set[str]) -> Iterator[tuple[str, int]]:
    """Yield the names, with their lines, from which other numbers or defaults may be worked out."""
    with suppress(SyntaxError):
        module = ast.parse("".join(linecache.getlines(file)))
        harmless = set(_only_set_or_shown(module))
        for node in ast.walk(module):
            if isinstance(node, ast.Attribute) and node not in harmless:
                if getattr(node.value, "id", None) in classes:
                    yield node.attr, node.lineno
            elif isinstance(node, ast.ClassDef) and node.name in classes:
                parts = (
                    each.args if isinstance(each, ast.FunctionDef) else each for each in node.body
                )
                for inner in (inner for part in parts for inner in ast.walk(part)):
                    if isinstance(inner, ast.Name) and isinstance(inner.ctx, ast.Load):
                        yield inner.id, inner.lineno


def _only_set_or_shown(module: ast.Module) -> Iterator[ast.AST]:
    """A script or a notebook may assign `Mine.bar`, or print it, and no copy is kept."""
    for statement in module.body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            continue
        for node in ast.walk(statement):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                yield node
            elif isinstance(node, ast.Expr):
                yield node.value
            elif isinstance(node, ast.Call) and getattr(node.func, "id", None) == "print":
                yield from ast.walk(node)


def returns_nothing(function: Any) -> bool:
    """Say whether a function can only return None, as when `return` was forgotten."""
    if not isinstance(function, types.FunctionType):
        return False
    for before, each in pairwise(dis.get_instructions(function)):
        if each.opname == "RETURN_CONST" and each.argval is not None:
            return False
        follows_none = before.opname == "LOAD_CONST" and before.argval is None
        if each.opname == "RETURN_VALUE" and (each.is_jump_target or not follows_none):
            return False
    return True


def inverts_bits(function: Any) -> bool:
    """Say whether a function uses `~`, which means "not" only for NumPy's and pandas' values."""
    return isinstance(function, types.FunctionType) and any(
        each.opname == "UNARY_INVERT" for each in dis.get_instructions(function)
    )


def may_sense_others(cls: type) -> bool:
    """Say whether a class's code names any of the ways to find other animats."""
    named = {name for each in _own_functions(cls) for name in _names_in(each.__code__)}
    return bool(named & {"crowd", "crowd_at", "grid", "agents", "agents_by_type", "released"})


def _own_functions(cls: type) -> list[types.FunctionType]:
    members = (member for base in own_classes(cls) for member in vars(base).values())
    inner = (getattr(each, "fget", None) or getattr(each, "__func__", each) for each in members)
    return [each for each in inner if isinstance(each, types.FunctionType)]


def class_digest(cls: type) -> str:
    """Return a hash of a class's code, and of the values and functions that the code names.

    It tells most edits apart. For the rest, a study recomputes saved runs before it adds any.
    """
    return hashlib.sha256(repr(_essence(cls, cls.__module__, ())).encode()).hexdigest()


def _essence(value: Any, home: str, above: tuple[int, ...]) -> Any:
    """Return what a value holds, in a form that is the same in every process."""
    if value is None or isinstance(value, int | float | complex | str | bytes | np.generic | range):
        return repr(value)
    if id(value) in above or len(above) > _DEEPEST:
        return "..."

    def each_of(parts: Iterable[Any]) -> list[Any]:
        return [_essence(part, home, (*above, id(value))) for part in parts]

    if isinstance(value, np.ndarray):
        return each_of(value.flat) if value.dtype == object else (value.shape, value.tobytes())
    if isinstance(value, set | frozenset):
        return sorted(map(repr, each_of(value)))
    if isinstance(value, list | tuple):
        return each_of(value)
    if isinstance(value, Mapping):
        return each_of(value.items())
    if isinstance(value, property | staticmethod | classmethod):
        return each_of([value.fget if isinstance(value, property) else value.__func__])
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, each_of(value.co_consts)
    if isinstance(value, types.FunctionType) and value.__module__ == home:
        cells = [cell.cell_contents for cell in value.__closure__ or () if _is_filled(cell)]
        named = [value.__globals__.get(name) for name in _names_in(value.__code__)]
        return each_of([value.__code__, *named, *cells, value.__defaults__, value.__kwdefaults__])
    if isinstance(value, type) and (value.__module__ == home or issubclass(value, agents.Animat)):
        return [
            base.__name__
            if base in agents.Animat.__mro__
            else each_of((k, v) for k, v in vars(base).items() if k not in _INCIDENTAL)
            for base in value.__mro__
        ]
    if type(value).__module__ in (home, "types") and hasattr(value, "__dict__"):
        return each_of([type(value), vars(value)])
    return getattr(value, "__name__", type(value).__name__)


def _is_filled(cell: types.CellType) -> bool:
    return cell != types.CellType()


def _names_in(code: types.CodeType) -> list[str]:
    inner = (each for each in code.co_consts if isinstance(each, types.CodeType))
    return [*code.co_names, *(name for each in inner for name in _names_in(each))]


def users_files(classes: Iterable[type]) -> set[str]:
    """Return the files, or notebook cells, that hold these classes' own code."""
    return {each.__code__.co_filename for cls in classes for each in _own_functions(cls)}


def is_users_file(file: str) -> bool:
    """Say whether a file is Python that belongs to no installed library."""
    return file.endswith(".py") and "-packages" not in file and not file.startswith(_NOT_THEIRS)


def error_in_users_code(error: BaseException, files: set[str]) -> InputError | None:
    """Return an error that points at the user's own line, if `error` came from one."""
    if isinstance(error, SyntaxError) and error.filename in files:
        file, line, text, message = error.filename, error.lineno, None, error.msg
    else:
        stack = traceback.extract_tb(error.__traceback__)
        inside = dropwhile(lambda frame: frame.filename not in files, stack)
        frames = [f for f in inside if f.filename in files or is_users_file(f.filename)]
        if not frames:
            return None
        file, line, text = frames[-1].filename, frames[-1].lineno, frames[-1].line
        message = str(error)
    if not (text or "").strip() and line and Path(file).is_file():
        text = read_text(Path(file)).split("\n")[line - 1]  # Python itself reads only UTF-8.
    if isinstance(error, AttributeError) and error.name:
        message += ". " + suggestion(error.name, [n for n in dir(error.obj) if n[0] != "_"])
    return InputError(
        f"{Path(file).name}, line {line}: {type(error).__name__}: {message}\n"
        f"    {(text or '').strip()}".rstrip()
    )
