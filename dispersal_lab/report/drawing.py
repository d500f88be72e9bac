"""What all figures share. Pyplot is never used, so a user's backend and figures are left alone."""

import io
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from dispersal_lab.storage.files import write_file
from dispersal_lab.style import Look, label_of

MOST_PANELS = 6
_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.2,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # Journals ask for text that is text.
    "text.parse_math": False,  # A file's name may hold a dollar sign.
}
_lock = threading.RLock()


class Plate(NamedTuple):
    name: str  # of its files
    title: str
    caption: str
    figure: Figure


class Drawn(NamedTuple):
    name: str
    title: str
    caption: str
    png: bytes
    width: int  # on the page, in pixels


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and encode inside this. Matplotlib's settings are global, so threads take turns."""
    with _lock, matplotlib.rc_context(_STYLE):
        yield


class ShowingFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        with house_style():
            return encode(self, "png", dpi=110)


def panels(
    rows: int, columns: int, width: float, height: float, **options: Any
) -> tuple[Figure, Any]:
    """Return a figure of (rows, columns) axes, each about `width` by `height` inches."""
    size = (max(columns * width + 0.5, 4.2), rows * height + 0.6)
    figure = ShowingFigure(figsize=size, layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def encode(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    buffer = io.BytesIO()
    undated: Any = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    figure.savefig(buffer, format=kind, dpi=dpi, **({"metadata": undated} if undated else {}))
    figure.set_layout_engine("none")  # Laying out is slow, and once is enough.
    return buffer.getvalue()


def save(plate: Plate | None, folder: Path) -> Drawn | None:
    """Write a plate into figures/."""
    if plate is None:
        return None
    png = encode(plate.figure, "png")
    write_file(folder / "figures" / f"{plate.name}.png", png)
    write_file(folder / "figures" / f"{plate.name}.pdf", encode(plate.figure, "pdf"))
    return Drawn(*plate[:3], png, round(plate.figure.get_figwidth() * 125))


def pen(look: Look) -> dict[str, Any]:
    return {"color": look["colour"], "marker": look["marker"]}


def add_legend(figure: Figure, looks: Sequence[Look], *extra: Any) -> None:
    handles = [*(Line2D([], [], label=look["title"], **pen(look)) for look in looks), *extra]
    columns = min(len(handles), int(figure.get_figwidth() / 1.15))
    figure.legend(handles=handles, loc="outside lower center", ncols=columns)


def paled(colour: str, amount: float) -> Any:
    return tuple(np.array(to_rgb(colour)) * (1 - amount) + amount)


def short_numbers(axis: Any) -> None:
    def short(value: float, _: Any) -> str:
        for suffix, size in (("G", 1e9), ("M", 1e6), ("k", 1e3)):
            if abs(value) >= size:
                return f"{value / size:g}{suffix}"
        return f"{value:g}"

    axis.set_major_formatter(FuncFormatter(short))


def spread(values: Sequence[Any], most: int = MOST_PANELS) -> list[Any]:
    """Return at most `most` values, evenly spaced, with the first and the last."""
    places = np.linspace(0, len(values) - 1, min(len(values), most)).round().astype(int)
    return [values[place] for place in places]


def rows_of(table: pd.DataFrame, condition: dict[str, Any]) -> pd.DataFrame:
    return table[np.all([table[name] == value for name, value in condition.items()], axis=0)]


def map_title(name: str) -> str:
    return name if "." in name and "/" not in name else f"{name} map"


def condition_title(
    condition: dict[str, Any], swept: Sequence[str] = (), *, with_map: bool = True
) -> str:
    names = [name for name in condition if name == "winter" or (name in swept and name != "map")]
    return ", ".join(
        [
            *[map_title(condition["map"])] * with_map,
            *(f"{label_of(n).lower()} {condition[n]}" for n in names),
        ]
    )
