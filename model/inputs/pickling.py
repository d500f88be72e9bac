"""Pickling a user's class as code, so that an error in a worker still names their file."""

import io
from types import CodeType
from typing import Any

import cloudpickle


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


def pickled(value: Any) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(value)
    return buffer.getvalue()
