"""A user's class with other values of its constants, as `set` asks for."""

import copyreg
import pickle
from functools import cache, lru_cache
from typing import Any

_CONSTANTS = "_variant_constants"


@lru_cache(maxsize=256, typed=True)
def variant_of(base: type, /, **constants: Any) -> Any:
    """Return a subclass with these constants. It is the same one for every animat."""
    members = constants | {"__module__": __name__, _CONSTANTS: constants}
    return _picklable(type(base))(base.__name__, (base,), members)


@cache
def _picklable(metaclass: Any) -> Any:
    """Pickle finds a class by its name, which a variant shares. Only a metaclass can say more."""
    ours = type("Variant", (metaclass,), {})
    copyreg.pickle(ours, _reduce)
    return ours


def _reduce(variant: Any) -> tuple[Any, ...]:
    from model.inputs.strategies.pickling import pickled

    return _restore, (pickled(variant.__base__), vars(variant)[_CONSTANTS])


def _restore(base: bytes, constants: dict[str, Any]) -> Any:
    return variant_of(pickle.loads(base), **constants)
