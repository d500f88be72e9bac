"""A pack: facts as JSON, and arrays, in one reply. browser/packs.js reads it."""

import json
import struct
import zlib
from typing import Any, NamedTuple

import numpy as np

_GZIP = 31


class Pack(NamedTuple):
    about: dict[str, Any]
    arrays: dict[str, np.ndarray]

    def encoded(self) -> bytes:
        """Return the length of a JSON head, the head, and the arrays that it lists; gzipped."""
        shapes = {name: [array.dtype.name, array.nbytes] for name, array in self.arrays.items()}
        head = json.dumps({"about": self.about, "arrays": shapes}, allow_nan=False).encode()
        body = b"".join(array.tobytes() for array in self.arrays.values())
        return gzipped(struct.pack("<I", len(head)) + head + body, level=1)


def gzipped(data: bytes, level: int) -> bytes:
    return zlib.compress(data, level, _GZIP)
