"""The journal: results appended as they come, so that a study survives any interruption.

A record is a header of four little-endian uint32 (condition, first replicate, replicates,
CRC-32 of those three and the body) and a body of float64. A torn last record is ignored.
"""

import os
import struct
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

JOURNAL = "journal.bin"
_PLACE = struct.Struct("<III")
_HEADER = struct.Struct("<IIII")
_SECONDS_BETWEEN_SYNCS = 5

Save = Callable[[int, range, np.ndarray], None]


class Progress:
    """The results so far: `values` has shape (conditions, replicates, ...)."""

    def __init__(self, conditions: int, replicates: int, shape: tuple[int, ...]) -> None:
        self.values = np.full((conditions, replicates, *shape), np.nan)
        self.done = np.zeros((conditions, replicates), bool)

    def add(self, condition: int, replicates: range, values: np.ndarray) -> None:
        self.values[condition, replicates.start : replicates.stop] = values
        self.done[condition, replicates.start : replicates.stop] = True

    def missing(self, longest: int, wanted: Any = True) -> Iterator[tuple[int, range]]:
        """Yield (condition, replicates) for all that is not done, in stretches up to `longest`."""
        for condition, done in enumerate(self.done | np.logical_not(wanted)):
            edges = np.flatnonzero(np.diff(done, prepend=True, append=True)).tolist()
            for start, stop in zip(edges[::2], edges[1::2], strict=True):
                for first in range(start, stop, longest):
                    yield condition, range(first, min(first + longest, stop))


def read_journal(path: Path, progress: Progress) -> int:
    """Add the whole records to `progress`, and return where they end."""
    data = memoryview(path.read_bytes() if path.exists() else b"")
    shape, end = progress.values.shape[2:], 0
    while end + _HEADER.size <= len(data):
        condition, first, count, checksum = _HEADER.unpack_from(data, end)
        start = end + _HEADER.size
        body = data[start : start + count * progress.values[0, 0].nbytes]
        if zlib.crc32(body, zlib.crc32(data[end : end + _PLACE.size])) != checksum:
            break
        values = np.frombuffer(body, "<f8").reshape(count, *shape)
        progress.add(condition, range(first, first + count), values)
        end = start + len(body)
    return end


@contextmanager
def appending(path: Path, end: int) -> Iterator[Save]:
    """Yield a function that saves results, after cutting the file to its whole records."""
    with path.open("ab") as file:
        file.truncate(end)
        synced = time.monotonic()

        def save(condition: int, replicates: range, values: np.ndarray) -> None:
            nonlocal synced
            place = (condition, replicates.start, len(replicates))
            body = values.astype("<f8").tobytes()
            checksum = zlib.crc32(body, zlib.crc32(_PLACE.pack(*place)))
            file.write(_HEADER.pack(*place, checksum) + body)
            file.flush()
            if time.monotonic() - synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(file.fileno())
                synced = time.monotonic()

        yield save


def has_runs(folder: Path) -> bool:
    journal = folder / JOURNAL
    return journal.is_file() and journal.stat().st_size > 0
