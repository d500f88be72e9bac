"""Strategies by name, by class, or from a user's file."""

import hashlib
import inspect
import re
import sys
import traceback
import types
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import agents
from model.inputs.textfiles import existing_file, read_text
from model.support.errors import InputError, suggestion, unknown

BUILT_IN = ("random", "smart", "dreamer")
MOST_STRATEGIES = 12
_FILE_AND_CLASS = re.compile(r"(.+\.py)(?::(\w+))?", re.IGNORECASE)
_SET_AT_RELEASE = (
    "energy",
    "dream",
    "levy_mu",
    "moves",
    "refusals",
    "stratum",
    "memory",
    "start",
    "walk",
)


@dataclass(frozen=True)
class Strategy:
    """A strategy. The built-in ones are only names here, so they need no import of Mesa."""

    name: str
    fingerprint: str = ""  # of a custom strategy's code
    custom: Any = field(default=None, compare=False)  # its Animat subclass
    file: Path | None = field(default=None, compare=False)

    @property
    def animat_class(self) -> Any:
        return self.custom or getattr(agents, self.name.title())

    @property
    def title(self) -> str:
        return self.custom.__name__ if self.custom else self.name.title()

    def __reduce__(self) -> tuple[Any, ...]:
        # The class travels as code, since a worker may not have the user's file or notebook.
        import cloudpickle

        for module in self._users_modules():
            cloudpickle.register_pickle_by_value(module)
        return _restore, (self.name, self.fingerprint, cloudpickle.dumps(self.custom), self.file)

    def _users_modules(self) -> list[types.ModuleType]:
        """Return the modules that define the class, and any loaded from beside its file."""
        names = {cls.__module__ for cls in own_classes(self.custom)} if self.custom else set()
        if self.file:
            names |= {
                sibling.stem
                for sibling in self.file.parent.glob("*.py")
                if getattr(sys.modules.get(sibling.stem), "__file__", None) == str(sibling)
            }
        return [sys.modules[name] for name in names if name in sys.modules]


def _restore(name: str, fingerprint: str, code: bytes, file: Path | None) -> Strategy:
    import cloudpickle

    return Strategy(name, fingerprint, cloudpickle.loads(code), file)


def own_classes(cls: type) -> list[type]:
    """Return the classes, among `cls` and its bases, that the user wrote."""
    ours = {*agents.Animat.__mro__, agents.Random, agents.Smart, agents.Dreamer}
    return [base for base in cls.__mro__ if base not in ours]


def read_strategies(given: Any, folder: Path) -> tuple[Strategy, ...]:
    """Read a name, "FILE.py:Class" or a class; or several, in a list or joined by + or a comma."""
    strategies: dict[str, Strategy] = {}
    for item in given if isinstance(given, list | tuple) else [given]:
        for strategy in _read_item(item, folder):
            if strategies.setdefault(strategy.name, strategy) != strategy:
                raise InputError(f"Two strategies are called {strategy.name}. Rename one class.")
    if not 1 <= len(strategies) <= MOST_STRATEGIES:
        raise InputError(f"strategy must name from 1 to {MOST_STRATEGIES} strategies.")
    return tuple(strategies.values())


def _read_item(item: Any, folder: Path) -> list[Strategy]:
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
            strategies += [Strategy(each) for each in BUILT_IN if name in (each, "all")]
        elif in_file:
            strategies.append(_from_file(in_file[1], folder))
            others = [in_file[2]] if in_file[2] else []
        else:
            raise unknown("strategy", first.strip(), [*BUILT_IN, "all", "FILE.py:Class"])
        if not others:
            return strategies
        rest = others[0]


def _from_file(text: str, folder: Path) -> Strategy:
    match = _FILE_AND_CLASS.fullmatch(text)
    assert match
    path = existing_file(folder / Path(match[1]).expanduser(), "strategy").absolute()
    source = read_text(path)
    digest = hashlib.sha256(source.encode()).hexdigest()
    # Under a name of its own, so that the file may be called agents.py or model.py.
    module = types.ModuleType(f"_strategy_{digest[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.append(str(path.parent))
    try:
        exec(compile(source, str(path), "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise error_in_users_code(error, {str(path)}) or error from error
    finally:
        sys.path.remove(str(path.parent))

    classes = {
        name.lower(): value
        for name, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, agents.Animat) and own_classes(value)
    }
    wanted = (match[2] or (next(iter(classes)) if len(classes) == 1 else "")).lower()
    if wanted not in classes:
        found = ", ".join(cls.__name__ for cls in classes.values()) or "none"
        raise InputError(
            f"{path.name} has no Animat subclass called '{match[2] or ''}'. "
            f"{suggestion(wanted, classes)}Give it as {path.name}:Class. It has: {found}."
        )
    strategy = _from_class(classes[wanted])
    return Strategy(strategy.name, digest, strategy.custom, path)


def _from_class(cls: type) -> Strategy:
    if not issubclass(cls, agents.Animat):
        raise InputError(f"The strategy {cls.__name__} must be a subclass of agents.Animat.")
    if cls.refuses is agents.Animat.refuses and cls.step is agents.Animat.step:
        raise InputError(f"The strategy {cls.__name__} needs a method refuses(self, target).")
    name = cls.__name__.lower()
    if not own_classes(cls):
        return Strategy(name)
    if name in (*BUILT_IN, "all") or not name.isidentifier():
        raise InputError(f"A strategy cannot be called {cls.__name__}. Rename the class.")
    members = {key: value for base in own_classes(cls)[::-1] for key, value in vars(base).items()}
    for key in _SET_AT_RELEASE:
        if isinstance(members.get(key), int | float):
            raise InputError(
                f"{cls.__name__}.{key} would have no effect, because the model sets {key} at "
                "release. Give your constant another name, and use it in refuses."
            )
    if cls.colour is not None and not re.fullmatch("#[0-9a-fA-F]{6}", str(cls.colour)):
        raise InputError(f'{cls.__name__}.colour must be written like "#aa3377".')
    code = [(key, _essence(value)) for key, value in members.items() if not key.startswith("__")]
    code.append(("init", _essence(members.get("__init__"))))
    return Strategy(name, hashlib.sha256(repr(code).encode()).hexdigest(), cls)


def _essence(value: Any, depth: int = 0) -> Any:
    """Return what a class member does, in a form that is the same in every process."""
    value = value.fget if isinstance(value, property) else value
    if isinstance(value, types.FunctionType) and depth < 5:
        reads = inspect.getclosurevars(value)
        used = [*reads.globals.values(), *reads.nonlocals.values(), *(value.__defaults__ or ())]
        return [_essence(part, depth + 1) for part in (value.__code__, *used)]
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, _essence(value.co_consts, depth)
    if isinstance(value, list | tuple):
        return [_essence(part, depth) for part in value]
    if isinstance(value, dict):
        return _essence(list(value.items()), depth)
    return value if isinstance(value, int | float | str) else None


def users_files(strategies: tuple[Strategy, ...]) -> set[str]:
    """Return the files, or notebook cells, that hold custom strategies' code."""
    return {
        function.__code__.co_filename
        for strategy in strategies
        if strategy.custom
        for cls in own_classes(strategy.custom)
        for member in vars(cls).values()
        if isinstance(function := getattr(member, "fget", member), types.FunctionType)
    }


def error_in_users_code(error: BaseException, files: set[str]) -> InputError | None:
    """Return an error that points at the user's own line, if `error` came from one."""
    if isinstance(error, SyntaxError) and error.filename in files:
        file, line, text, message = error.filename, error.lineno, None, error.msg
    else:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in files]
        if not frames:
            return None
        file, line, text, message = (
            frames[-1].filename,
            frames[-1].lineno,
            frames[-1].line,
            str(error),
        )
    if not (text or "").strip() and line and Path(file).is_file():
        text = read_text(Path(file)).split("\n")[line - 1]  # Python itself reads only UTF-8.
    if isinstance(error, AttributeError) and error.name:
        message += ". " + suggestion(error.name, [n for n in dir(error.obj) if n[0] != "_"])
    return InputError(
        f"{Path(file).name}, line {line}: {type(error).__name__}: {message}\n"
        f"    {(text or '').strip()}".rstrip()
    )
