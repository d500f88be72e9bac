"""What the kernel works on.

Animats advance together, a step at a time, each in a lane. Every field is an array over the
lanes, inside one record: the compiler can then see that fields never overlap, and turns each
loop over lanes into vector instructions.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from model.lines import Lines
from model.support.compiling import helper

WIDTH = 128
_CACHE_LINE = 64  # bytes
INTERRUPTED = -1
"""A length quantile below every entry of a length table, so the section counts as over."""

_FIELDS = {
    # An animat's state. `here` is a packed cell. `length_entry` is its place in `Year.lengths`.
    np.uint64: "key",
    np.float64: "energy dream stock lack",
    np.int32: "animat x y here moves refusals heading quantile point_x point_y "
    "length_table length_entry "
    # Passed from phase to phase. `target` is a flat index, and `there` the packed cell at it.
    "section_end new_quantile heading_bits fresh stride "
    "target_x target_y target there blocked refuses shifted killed "
    # Under grazing. `plot` is its cell's place in the pasture.
    "plot crowd "
    # `line` is the first entry of its move among the lines, or -1.
    "met_edge line crossings run_over "
    # `held` is RESTED, HOMESICK or 0.
    "held home_x home_y",
}


def _lanes_record() -> np.dtype:
    """Lay out the fields, and over them two tables, by which a loop can reach every field."""
    named: Any = np.dtype(
        [(name, kind, WIDTH) for kind, names in _FIELDS.items() for name in names.split()]
    )
    narrow = _FIELDS[np.int32].split()
    tables = {
        "wide_fields": (np.dtype((np.uint64, (len(named) - len(narrow), WIDTH))), 0),
        "narrow_fields": (np.dtype((np.int32, (len(narrow), WIDTH))), named.fields[narrow[0]][1]),
    }
    fields: Any = {**named.fields, **tables}
    return np.dtype(fields, align=True)


LANES = _lanes_record()

Lanes = Any
"""One LANES record. NumPy has no type for a record whose fields are attributes."""

MEMORY_SLOT = np.dtype([("cells", np.int32, WIDTH)], True)
Memory = np.ndarray
"""A MEMORY_SLOT for each step remembered, holding each lane's cell as a flat index."""

SLOTS_PER_PASS = 5
"""Memory is searched this many slots at a time, so it is padded with slots that hold a barrier."""

RANDOM, SMART, DREAMER, CUSTOM = range(4)


RULE = np.dtype(
    [
        ("name", np.uint64),  # the label of the strategy's streams
        ("kind", np.int64),
        ("pauses", np.bool_),  # under the kabanimat rules, refusing pauses the section
        ("first", np.int64),  # a CUSTOM rule's place among the instructions
        ("last", np.int64),
    ],
    align=True,
)


class Year(NamedTuple):
    """The parameters of a run, and its tables."""

    seasons: np.ndarray  # (steps + 1,)
    strides: np.ndarray  # packed, by heading
    levy_mus: np.ndarray  # sorted
    lengths: np.ndarray  # a length table for each of levy_mus, end to end
    initial_energy: float
    move_cost: float
    stay_cost: float
    memory: int
    moves_at_release: int
    kabanimat: bool
    cell_size: tuple[float, float]
    risks: np.ndarray  # by stratum; empty if nothing is risky
    fixed_risk: np.ndarray  # (width, height), with NaN where the stratum decides; may be empty
    notes_edges: bool
    missing: np.ndarray  # (width, height), true where there is no data; may be empty
    lines: Lines
    crossing_risk: float
    rest_chances: tuple[float, float, float]
    mistakes: float
    home_range: float


class Ground(NamedTuple):
    """A landscape, flat and packed, inside a border of barriers."""

    cells: np.ndarray
    width: int
    height: int
    has_barriers: bool


class Workspace(NamedTuple):
    """Room for some blocks of lanes. Allocating it in a kernel would be slow to compile."""

    lanes: np.ndarray  # a LANES record for each block
    memories: np.ndarray  # a Memory for each block


def new_workspace(blocks: int, memory: int) -> Workspace:
    slots = -(-memory // SLOTS_PER_PASS) * SLOTS_PER_PASS
    return Workspace(aligned_zeros((blocks,), LANES), aligned_zeros((blocks, slots), MEMORY_SLOT))


def aligned_zeros(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    """Return zeros that start on a cache line, so that no vector lies across two."""
    room = np.zeros(math.prod(shape) * dtype.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, room, -room.ctypes.data % _CACHE_LINE)


@helper
def flat_index(x: int, y: int, height: int) -> int:
    return (x + 1) * (height + 2) + y + 1


@helper
def stratum_of(packed: int) -> int:
    return packed & 3


@helper
def quality_of(packed: int) -> Any:
    return np.int32(packed >> 2)


def pack_strides(strides: Any) -> np.ndarray:
    """Put each (x, y) stride into one number, which takes one look-up."""
    return np.array([(x << 16) | (y & 0xFFFF) for x, y in strides], np.int32)


@helper
def unpack_stride(packed: int) -> tuple[Any, Any]:
    return np.int16(packed >> 16), np.int16(packed)
