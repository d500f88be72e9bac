"""Exports that load on first use, so that `--help` and fast studies never import Mesa."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from importlib import import_module
from typing import Any


def lazy_exports(package: str, names_by_module: dict[str, list[str]]) -> Callable[[str], Any]:
    """Return a module-level `__getattr__` for `package`."""

    def load(name: str) -> Any:
        for module, names in names_by_module.items():
            if any(fnmatchcase(name, pattern) for pattern in names):
                return getattr(import_module(f"{package}.{module}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return load
