"""What all figures share. Pyplot is never used, so a user's backend and figures are left alone."""

import io
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import ScaledTranslation

from dispersal_lab.figures.fonts import families
from dispersal_lab.figures.png import png_of
from dispersal_lab.registry import kind_named
from dispersal_lab.storage.design import Design
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import Look, label_of, value_words
from model.parameters import setting_of

MOST_PANELS = 6
MOST_ROWS = 25  # of a dot plot
_LONGEST_TITLE = 26
_EDGE, _TITLE = 0.15, 0.27  # inches, at the right and at the top
_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # Left to find its own place, a title measures every tick again.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.2,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # Journals ask for text that is text.
    "text.parse_math": False,  # A file's name may hold a dollar sign.
}
_USERS_CHOICE: Any = ("savefig.dpi", "savefig.format", "savefig.bbox", "savefig.pad_inches")
_lock = threading.RLock()


class NamedFigure(NamedTuple):
    name: str  # of its files
    title: str
    caption: str
    figure: Figure


Painters = dict[str, Callable[[], NamedFigure | None]]
"""By name, the main figure first. One returns None if the samples that it needs were not saved."""


def all_painters(results: StudyTables) -> Painters:
    return kind_named(results.design.kind).module("figures").painters(results.corrected())


def from_samples(results: StudyTables, paint: Callable[..., Any], *first: object) -> Callable:
    """Return a painter that reads the samples only when it is called."""
    return lambda: paint(*first, results.samples, results.design)


class Drawn(NamedTuple):
    name: str
    title: str
    caption: str
    png: bytes
    pdf: bytes
    width: int  # on the page, in pixels


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and encode inside this, where none of the user's settings hold.

    Matplotlib's settings are global, so threads take turns.
    """
    with _lock, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | {"font.family": families()})
        yield


class ShowingFigure(Figure):
    """A figure that keeps its style whenever it is drawn, and needs no pyplot in a notebook."""

    def draw(self, renderer: Any) -> None:
        with house_style():  # Ticks and their labels are made anew at each drawing.
            super().draw(renderer)

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Any:
        with house_style():
            return super().get_tightbbox(*arguments, **options)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with _lock:
            chosen: Any = matplotlib.rcParams.copy()
            with house_style():
                matplotlib.rcParams.update({name: chosen[name] for name in _USERS_CHOICE})
                super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        with house_style():
            return encode(self, "png", dpi=110)


class Margins(NamedTuple):
    """In inches. Where labels are of known size, this is far quicker than measuring them."""

    left: float = 0.62
    bottom: float = 0.45
    across: float = 0.12
    down: float = 0.15


def panels(
    rows: int,
    columns: int,
    width: float,
    height: float,
    margins: Margins | None = None,
    **options: Any,
) -> tuple[Figure, Any]:
    """Return a figure of (rows, columns) axes, each about `width` by `height` inches."""
    wide, tall = max(columns * width + 0.5, 4.2), rows * height + 0.6
    figure = ShowingFigure(figsize=(wide, tall), layout=None if margins else "constrained")
    if not margins:
        return figure, figure.subplots(rows, columns, squeeze=False, **options)
    left, bottom, across, down = margins
    width = (wide - left - _EDGE - across * (columns - 1)) / columns
    height = (tall - bottom - _TITLE - down * (rows - 1)) / rows
    edges = left / wide, bottom / tall, 1 - _EDGE / wide, 1 - _TITLE / tall
    figure.subplots_adjust(*edges, across / width, down / height)
    grid = figure.subplots(rows, columns, squeeze=False, **options)
    for (row, column), axes in np.ndenumerate(grid):
        # Ticks are slow to draw, and those of a shared inner axis have no labels anyway.
        axes.xaxis.set_visible(row == rows - 1 or not options.get("sharex"))
        axes.yaxis.set_visible(column == 0 or not options.get("sharey"))
        for axis, place, inches in (
            (axes.xaxis, (0.5, 0), (0, -0.25)),
            (axes.yaxis, (0, 0.5), (-min(left - 0.2, 0.44), 0)),
        ):
            axis.set_label_coords(
                *place,
                axes.transAxes + ScaledTranslation(inches[0], inches[1], figure.dpi_scale_trans),
            )
    return figure, grid


@house_style()
def encode(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    # While a figure has a layout engine, each save draws it twice.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    if kind == "png":
        return png_of(figure, dpi)
    buffer = io.BytesIO()
    undated: Any = {"metadata": {"CreationDate": None}} if kind == "pdf" else {}
    figure.savefig(buffer, format=kind, dpi=dpi, **undated)
    return buffer.getvalue()


def rendered(paint: Callable[[], NamedFigure | None]) -> Drawn | None:
    with house_style():
        if (named := paint()) is None:
            return None
        png, pdf = (encode(named.figure, kind) for kind in ("png", "pdf"))
    return Drawn(*named[:3], png, pdf, round(named.figure.get_figwidth() * 125))


def bars(mean: Any, margin: Any, metric: str) -> np.ndarray:
    """Return error bars down and up, which stop at 0, and for a survival at 100%."""
    margin = np.nan_to_num(margin)
    return np.array(
        [np.fmin(margin, mean), np.fmin(margin, 1 - mean if metric == "survival" else np.inf)]
    ).clip(0)


def joined(pieces: Sequence[np.ndarray]) -> np.ndarray:
    """Put rows of (x, y) end to end, with gaps. One line draws much quicker than many."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap, *(part for piece in pieces for part in (piece, gap))])


def line_with_bars(axes: Any, x: Any, y: Any, margins: np.ndarray, **style: Any) -> None:
    """Draw as `errorbar` does, with fewer artists. The `margins` are down and up."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    ends = np.column_stack([y - margins[0], y + margins[1], np.full(len(y), np.nan)])
    caps = "_" if style["marker"] else ""
    axes.plot(x.repeat(3), ends.ravel(), color=style["color"], lw=0.6, marker=caps, ms=4)
    axes.plot(x, y, zorder=2.1, **style)


def pen(look: Look) -> dict[str, Any]:
    return {"color": look["colour"], "marker": look["marker"]}


def add_legend(figure: Figure, looks: Sequence[Look], *extra: Any) -> None:
    handles: Any = [*(Line2D([], [], label=look["title"], **pen(look)) for look in looks), *extra]
    widest = max(0.55 + 0.062 * max(len(each.get_label()) for each in handles), 1.15)  # inches
    columns = max(min(len(handles), int(figure.get_figwidth() / widest)), 1)
    if figure.get_layout_engine():
        figure.legend(handles=handles, loc="outside lower center", ncols=columns)
        return
    figure.legend(handles=handles, loc="lower center", ncols=columns)
    old, edges = figure.get_figheight(), figure.subplotpars
    new = old + 0.1 + 0.17 * -(-len(handles) // columns)
    figure.set_figheight(new)
    figure.subplots_adjust(bottom=1 - (1 - edges.bottom) * old / new, top=1 - _TITLE / new)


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
    """Name a condition, on as many lines as a small panel needs."""
    names = [name for name in condition if name == "winter" or (name in swept and name != "map")]
    lines = [map_title(condition["map"])] * with_map
    for part in (
        f"{label_of(name).lower()} {value_words(name, condition[name])}" for name in names
    ):
        if lines and len(lines[-1] + part) <= _LONGEST_TITLE:
            lines[-1] += f", {part}"
        else:
            lines.append(part)
    return "\n".join(lines)


def thinning_note(shown: int, design: Design) -> str:
    """Say so if a figure leaves conditions out."""
    total = design.condition_count
    return f" Shown are {shown} of the {total:,} conditions; the tables have all." * (shown < total)


def lay_out_axis(bottom_row: Any, name: str, values: list[Any]) -> dict[Any, float]:
    """Label the x axis, and return where each value lies on it."""
    is_text = any(isinstance(value, str) for value in values)
    places = {value: index if is_text else value for index, value in enumerate(values)}
    unit = setting_of(name).unit
    for axes in bottom_row:
        axes.set_xlabel(
            "Winter harshness" if name == "winter" else label_of(name) + f" ({unit})" * bool(unit)
        )
        axes.margins(x=0.3 if is_text else 0.07)
        if not is_text and min(values) > 0 and max(values) >= 50 * min(values):
            axes.set_xscale("log")
            short_numbers(axes.xaxis)
            axes.minorticks_off()
        if is_text or (len(values) <= 6 and _is_legible(axes, values)):
            axes.set_xticks(
                list(places.values()),
                [value_words(name, each) for each in values],
                fontsize=6 if name == "risk" else 8,
            )
    return places


def _is_legible(axes: Any, values: list[float]) -> bool:
    """Say whether there is room for a tick at each value."""
    places = np.sort(axes.xaxis.get_transform().transform(np.array(values, float)))
    return bool(
        (np.diff(places) >= 0.025 * max(len(str(each)) for each in values) * np.ptp(places)).all()
    )


def dots_by_strategy(
    axes: Any, place: int, design: Design, rows: Any, mean: Any, low: Any, high: Any
) -> None:
    offset = (place - (len(design.names) - 1) / 2) * 0.6 / len(design.names)
    margins = np.nan_to_num([mean - low, high - mean]).clip(min=0)
    axes.errorbar(mean, rows + offset, xerr=margins, ls="", lw=0.9, **pen(design.strategies[place]))


def label_rows(axes: Any, names: Any) -> None:
    axes.set_yticks(range(len(names)), [name[:30] for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
