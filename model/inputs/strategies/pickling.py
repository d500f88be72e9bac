"""Pickling a user's class as code, with the values that their modules hold at this moment."""

import io
import os
import pickle
import sys
import uuid
from contextlib import suppress
from types import CodeType
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle

from model.inputs.strategies.users_code import is_users_file, own_classes

_originals: WeakKeyDictionary[type, str] = WeakKeyDictionary()  # each with a token of its own


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle drops the name of its file.
            return _load_code, (cloudpickle.dumps(value), value.co_filename)
        return super().reducer_override(value)


def _load_code(data: bytes, file: str) -> CodeType:
    return _in_file(cloudpickle.loads(data), file)


def _in_file(code: CodeType, file: str) -> CodeType:
    inner = (_in_file(c, file) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_filename=file, co_consts=tuple(inner))


class _Packed:
    def __init__(self, cls: type) -> None:
        self.cls = cls

    def __reduce__(self) -> tuple[Any, ...]:
        token = _originals.setdefault(self.cls, uuid.uuid4().hex)
        return _original_or_copy, (os.getpid(), token, _as_code(self.cls))


def _original_or_copy(process: int, token: str, code: bytes) -> type:
    """In the class's own process, cloudpickle would overwrite it with its old values and code."""
    found = [cls for cls, its_token in list(_originals.items()) if its_token == token]
    return found[0] if found and process == os.getpid() else pickle.loads(code)


def pickled(cls: type) -> bytes:
    return pickle.dumps(_Packed(cls))


def _as_code(cls: type) -> bytes:
    """A worker that imported the user's modules afresh would miss what was set in them since."""
    homes = {each.__module__ for each in own_classes(cls)}
    theirs = {
        name
        for name, module in list(sys.modules.items())
        # Not packages, which may hold compiled code.
        if "__path__" not in (about := getattr(module, "__dict__", {}))
        and is_users_file(about.get("__file__") or "")
        and about.get("__name__") == name
    }
    with suppress(Exception):  # They may hold anything, such as an open file.
        return _with_copies_of(homes | theirs, cls)
    return _with_copies_of(homes, cls)


def _with_copies_of(names: set[str], value: Any) -> bytes:
    added = (names & sys.modules.keys()) - cloudpickle.list_registry_pickle_by_value()
    buffer = io.BytesIO()
    for name in added:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        _Pickler(buffer).dump(value)
    finally:
        for name in added:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])
    return buffer.getvalue()
