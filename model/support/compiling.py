"""Numba compilation, with a cache that notices a change in any rule."""

import logging
import os
from collections.abc import Callable
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event
from numba.extending import register_jitable

from agents import kabanimat, rules, stream, walk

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
    *(rules.steps_down, rules.hope, rules.is_content, rules.is_barred, rules.starves),
    *(walk.next_heading, walk.centre, walk.nearest_cell),
    *(kabanimat.mirrored, kabanimat.lagging_target),
):
    helper(_shared_rule)


@cache
def _cache_folder() -> str:
    # Numba watches only the file that a compiled function is in, not the rules that it calls.
    digest = blake2b(digest_size=8)
    model = Path(__file__).parents[1]
    others = ("support/compiling", "landscape", "metrics", "engines/recording", "release")
    for source in (
        *sorted(Path(rules.__file__).parent.glob("*.py")),
        *sorted(model.glob("engines/fast/*.py")),
        *(model / f"{name}.py" for name in others),
    ):
        digest.update(source.read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("dispersal-lab")
    return str(Path(base, digest.hexdigest()))


def is_first_use() -> bool:
    return not any(Path(_cache_folder()).rglob("*.nbi"))


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use, to run without the GIL, and keep the result on disk."""
    dispatcher = numba.njit(function, nogil=True, **_OPTIONS)
    usual_folder = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = _cache_folder()  # type: ignore[attr-defined]
    try:
        dispatcher.enable_caching()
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
