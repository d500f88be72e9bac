"""The options of `dispersal sites`."""

import re
from dataclasses import dataclass
from typing import Any

from dispersal_lab.registry import Kind
from model.support.values import AUTO, Box, Choice, Number, NumberOrAuto, Settings, setting

_MEASURES = ("dispersal", "energy", "quality", "fitness", "dispersal_map_units")
_SCORES = ("survival", *(f"{each}_{kind}" for each in _MEASURES for kind in ("sum", "mean")))


class BoxOrPolygons(Box):
    allowed = f"{Box.allowed}; or a file of polygons"

    def read(self, name: str, value: Any) -> Any:
        is_numbers = isinstance(value, list | tuple) or (
            isinstance(value, str) and not re.search("[a-df-zA-DF-Z]", value)
        )
        return super().read(name, value) if is_numbers else value


@dataclass(frozen=True, kw_only=True)
class Search(Settings):
    candidates: int = setting(
        1000, Number(1, 50_000, whole=True), "", "The most places to try, on a grid."
    )
    within: tuple[float, ...] | None = setting(
        None,
        BoxOrPolygons(),
        "",
        "Lay the grid only in this window, in map coordinates, or in the polygons of a GIS file.",
    )
    metric: str = setting(
        "survival", Choice(_SCORES), "", "What a site is scored by. Higher is better."
    )
    top: int = setting(10, Number(1, 200, whole=True), "", "How many of the best are run again.")
    apart: float | str = setting(
        AUTO,
        NumberOrAuto(0, 10**8),
        "map units",
        "The least distance between those. auto is a tenth of the grid's extent, or 0 for a list.",
    )


KIND = Kind(
    "sites",
    "Where to release",
    "Search a real map for the best release sites.",
    common="landscape classes candidates metric top apart winter out",
    note="Commas try several assumptions, as in --winter 2,6 or --cell-size 90,300.",
    swept_inputs=("cell_size",),
    settings=Search.table(),
    settings_title="the search",
    replicates=20,
)
