"""Numba compilation, with a cache that notices a change in any rule."""

import logging
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from hashlib import blake2b
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, event, serialize
from numba.extending import register_jitable

from agents import kabanimat, rules, stream, walk
from model.support.source_digest import source_digest

NEVER_COMPILED = ("model/inputs/", "model/setup.py", "model/options.py", "model/evolution/")
"""Compiled code uses nothing from these. A change to any other file empties the cache."""

# Numba watches only the file that a compiled function is in, not the rules that it calls.
_DIGEST = source_digest(("agents", "model"), but=NEVER_COMPILED)

_log = logging.getLogger("dispersal_lab")

# NumPy's error model leaves out the checks for division by zero, which stop vectorisation.
# Nothing is called from C, and a wrapper for that takes time to compile.
_OPTIONS: Any = {"error_model": "numpy", "no_cfunc_wrapper": True}

helper: Callable[[Any], Any] = register_jitable(**_OPTIONS, forceinline=True)
"""Mark a function that only compiled code calls."""

lane_helper: Callable[[Any], Any] = register_jitable(**_OPTIONS, forceinline=True, _nrt=False)
"""The same for one that allocates nothing, and so can skip counting references to arrays."""

loop_helper: Callable[[Any], Any] = register_jitable(**_OPTIONS, _nrt=False)
"""The same for a large one, which would crowd its caller if it were inlined."""

for _shared_rule in (
    *(stream.draw, stream.unit, stream.heading_bits, stream.length_quantile, stream.chance),
    stream.luck,
    stream.road_luck,
    stream.whim,
    rules.homesickness,
    *(rules.steps_down, rules.hope, rules.is_content, rules.is_barred, rules.starves),
    rules.bitten,
    *(walk.next_heading, walk.centre, walk.nearest_cell),
    *(kabanimat.mirrored, kabanimat.lagging_target),
):
    helper(_shared_rule)


def _cache_folder() -> str:
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("dispersal-lab")
    return str(Path(base, _DIGEST))


class _CheckedFiles(caching.IndexDataCacheFile):
    """Cache files that count as missing if they are damaged, or were made from other sources."""

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # A damaged pickle can raise anything.
            return {}

    def save(self, key: Any, data: Any) -> None:
        packed = serialize.dumps((key, data))
        with suppress(OSError):  # A full disk is no reason to stop a run.
            super().save(key, (blake2b(packed).digest(), packed))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            checksum, packed = super().load(key)
            # Damaged machine code would crash, or give other numbers.
            if blake2b(packed).digest() == checksum:
                saved_key, data = pickle.loads(packed)
                return data if saved_key == key else None
        return None


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # If our folder cannot be made, Numba takes another, so the files carry the digest too.
        stamp = (_DIGEST, self._impl.locator.get_source_stamp())
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return (_DIGEST, super()._index_key(sig, codegen))


def is_first_use() -> bool:
    try:
        return not any(Path(_cache_folder()).rglob("*.nbi"))
    except OSError:
        return True


def compiled(function: Callable[..., Any] | None = None, *, allocates: bool = True) -> Any:
    """Compile on first use, to run without the GIL, and keep the result on disk."""
    if function is None:
        return partial(compiled, allocates=allocates)
    options = _OPTIONS if allocates else _OPTIONS | {"_nrt": False}
    dispatcher = numba.njit(function, nogil=True, **options)
    usual_folder = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = _cache_folder()  # type: ignore[attr-defined]
    try:
        dispatcher._cache = _Cache(function)  # type: ignore[attr-defined]  # noqa: SLF001
    except RuntimeError:
        _log.debug("No folder can be written, so %s is not cached.", function.__name__)
    finally:
        numba.config.CACHE_DIR = usual_folder  # type: ignore[attr-defined]
    _announcer.dispatchers.append(dispatcher)
    return dispatcher


class _Announcer(event.Listener):
    """Explains the wait, once, when the cache misses."""

    def __init__(self) -> None:
        self.dispatchers: list[Any] = []

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] in self.dispatchers:
            self.dispatchers.clear()
            _log.warning("Compiling the fast engine. This takes some seconds, the first time only.")

    def on_end(self, ended: Any) -> None:
        """Nothing to add: the work that waited now starts."""


_announcer = _Announcer()
event.register("numba:compile", _announcer)
