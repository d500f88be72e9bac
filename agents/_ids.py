"""Mesa 3.3 numbers agents from a table that keeps every model alive, and is not copied with it."""

from collections.abc import Iterator
from itertools import count


class UnusedIds:
    """Takes that table's place for animats. Their model numbers them when they register."""

    def __getitem__(self, model: object) -> Iterator[int]:
        return count()
