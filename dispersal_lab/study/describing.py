"""Designs and numbers as text, for the console, the report and the page."""

import math
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.storage.design import Design
from dispersal_lab.study.draws import year_lengths
from dispersal_lab.study.method import Method
from dispersal_lab.style import metric_words
from model.parameters import PARAMETERS, Parameters
from model.support.values import AUTO

MISSING = "-"


def number(value: Any) -> str:
    """Return a number with as many decimals as its size warrants."""
    if pd.isna(value):
        return MISSING
    size = abs(value)
    if size >= 100 or size == 0:
        return f"{value:z,.0f}"
    return f"{value:.1f}" if size >= 10 else f"{value:.2f}" if size >= 0.1 else f"{value:.2g}"


def with_interval(value: Any, low: Any, high: Any) -> str:
    return number(value) + ("" if pd.isna(low) else f" ({number(low)} to {number(high)})")


def score_words(metric: str, value: float, low: float = np.nan, high: float = np.nan) -> str:
    if metric != "survival":
        return with_interval(value, low, high)
    return f"{value:z.1%}" + ("" if pd.isna(low) else f" ({low:z.1%} to {high:z.1%})")


def distance_words(length: float, design: Design) -> str:
    """Return a length in map units with its unit."""
    unit = design.georeference.unit if design.georeference else "cell"
    if unit == "metre":
        return in_metres(length)
    is_plural = length != 1 and not unit.endswith("foot")
    return f"{length:,.6g} {unit}{'s' if is_plural else ''}"


def design_rows(method: Method) -> dict[str, str]:
    design = method.design
    rows = {name: _listed(values) for name, values in design.varied.items()}
    if landscape := design.landscape:
        rows["map"] += f" ({landscape['columns']} x {landscape['rows']}; {landscape['classes']})"
        rows |= {
            k: _listed(np.ravel(landscape[k]).tolist())
            for k in ("band", "nodata", "crop", "cell_size")
            if k in landscape and k not in rows
        }
    rows |= _extent_rows(design)
    rows["strategy"] = _listed(design.names)
    if design.sites:
        sites = zip(design.site_names, design.sites, strict=True)
        rows["sites"] = _listed([f"{name} ({x}, {y})" for name, (x, y) in sites])
    if design.site_weights:
        shares = np.divide(design.site_weights, sum(design.site_weights))
        rows["site_weights"] = _listed([f"{share:.1%}" for share in shares])
    rows |= {name: ", ".join(each["files"]) for name, each in design.drawn.items()}
    if design.animal:
        rows["animal"] = f"fitted to {design.animal['evidence']}"
        if design.drawn_parameters:
            rows["drawn from the fit"] = ", ".join(design.drawn_parameters)
        if held := design.animal["held"]:
            rows["set by the fit"] = ", ".join(named_values(held))
    rows |= method.setting_rows()
    rows |= {name: str(getattr(design, name)) for name in ("replicates", "seed", "engine")}
    return rows | {"runs": f"{method.run_count:,}"}


def named_values(values: dict[str, Any]) -> list[str]:
    return [f"{name} {value}" for name, value in values.items()]


def _extent_rows(design: Design) -> dict[str, str]:
    """Spell out what the map's size decides unasked: the walk, and the brushes if they are auto."""
    ranges, rows = design.ranges, {}
    sizes = ranges.get("size") or design.values_of("size")
    width, height = design.shape
    shapes = [(width, height)] if design.landscape else [(size, size) for size in sizes]
    off_the_paper = design.landscape or sizes != [Parameters.size]
    if off_the_paper and design.parameters.get("longest_section") == AUTO:
        rules = [Parameters(rules=each) for each in design.values_of("rules")]
        lengths = dict.fromkeys(each.section_limit(shape) for shape in shapes for each in rules)
        rows["longest_section"] = f"{_listed(list(lengths))} (half the map’s shorter side)"
    if design.varied.get("brushes") == [AUTO]:
        counts = [Parameters(size=size, brushes=AUTO).brush_count() for size in sizes]
        rows["brushes"] = f"{AUTO} ({_listed(counts)})"
    return rows


def _listed(values: list[Any]) -> str:
    if len(values) > 12:
        return f"{_listed(values[:5])}, ... {values[-1]} ({len(values):,} values)"
    return ", ".join(map(str, values))


def in_plain_words(table: pd.DataFrame) -> pd.DataFrame:
    """Spell out column names such as energy_sum, in the headings and in a column of metrics."""
    if "metric" in table:
        table = table.assign(metric=table["metric"].map(metric_words))
    spelt = [name for name in table if "_" in name and name not in PARAMETERS and "." not in name]
    return table.rename(columns={name: metric_words(name) for name in spelt})


def with_intervals(table: pd.DataFrame, *names: str) -> pd.DataFrame:
    shown: Any = table[[column for column in table.columns if not column.startswith(names)]].copy()
    for name in names:
        values = table[[f"{name}_mean", f"{name}_low", f"{name}_high"]].to_numpy()
        values = values.clip(0, 1) if name.endswith("share") else values
        shown[name] = [with_interval(*row) for row in values]
    return shown.assign(replicates=table[f"{names[0]}_n"])


def step_words(design: Design) -> list[str]:
    """Say what the size of the cells makes of the animal, if that size is known in metres."""
    place, landscape = design.georeference, design.landscape or {}
    sizes = design.varied.get("cell_size") or [landscape.get("cell_size")]
    if not sizes[0]:
        sizes = [place.cell_width] if place and place.unit == "metre" else []
    if design.animal:
        size = design.animal["cell_size"]
        sentences = [f"A cell is one step, of {in_metres(size)}."] if size else []
        return sentences + ([_year_words(design)] if design.animal["is_timed"] else [])
    steps = max(design.ranges.get("steps") or design.values_of("steps"))
    period = "a year" if design.is_a_year else f"in {steps:,} steps"
    return [
        f"A cell is one step: {in_metres(size)} a step, at most {in_metres(size * steps)} {period} "
        f"({in_metres(size * steps * 2**0.5, 3)} on a diagonal)."
        for size in sizes
    ]


def _year_words(design: Design) -> str:
    lengths = year_lengths(design)
    if len(set(lengths)) == 1:
        return f"A year has {lengths[0]:,} steps."
    low, high = (float(f"{each:.2g}") for each in np.quantile(lengths, (0.05, 0.95)))
    return f"A year has {low:,.0f} to {high:,.0f} steps, in 90% of the draws from the fit."


def in_metres(length: float, digits: int = 4) -> str:
    value, unit = (length / 1000, "km") if length >= 1000 else (length, "m")
    return f"{float(f'{value:.{digits}g}'):,g} {unit}"


def rounded_coordinates(sites: pd.DataFrame, design: Design) -> dict[str, list[str]]:
    """Round to what the file's cells resolve, so that a point stays on open land."""
    place, cell = design.georeference, min(design.cell_size)
    sizes = dict.fromkeys("xy", (design.landscape or {}).get("finest_cell", cell) if place else 10)
    if place and "longitude" in sites and place.unit != "degree":
        in_degrees = sizes["x"] * (1 if place.unit == "metre" else 0.3) / 111_000
        sizes |= dict.fromkeys(("longitude", "latitude"), in_degrees)
    digits = {name: -math.floor(math.log10(size / 2)) for name, size in sizes.items()}
    return {
        name: [f"{v:z.{max(places, 0)}f}" for v in sites[name]] for name, places in digits.items()
    }
