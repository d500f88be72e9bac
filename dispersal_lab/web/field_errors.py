"""Which control is to blame for bad input."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from model.support.errors import InputError


class FieldError(InputError):
    def __init__(self, message: str, field: str, **more: Any) -> None:
        super().__init__(message)
        self.details = {"field": field, **more}


@contextmanager
def blaming(name: str, kind: type[InputError] = InputError) -> Iterator[None]:
    try:
        yield
    except FieldError:
        raise
    except kind as error:
        raise FieldError(str(error), name) from error
