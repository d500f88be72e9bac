"""Designs and results as short tables of text, for the console, the report and the page."""

from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.methods.base import Method
from dispersal_lab.methods.sensitivity import NOISE
from dispersal_lab.storage.design import Design
from dispersal_lab.study.results import StudyTables
from model.metrics import IN_MAP_UNITS, MEASURES
from model.parameters import Parameters
from model.support.values import AUTO

MISSING = "-"


def number(value: Any) -> str:
    """Return a number with as many decimals as its size warrants."""
    if pd.isna(value):
        return MISSING
    size = abs(value)
    if size >= 100 or size == 0:
        return f"{value:,.0f}"
    return f"{value:.1f}" if size >= 10 else f"{value:.2f}" if size >= 0.1 else f"{value:.2g}"


def with_interval(value: Any, low: Any, high: Any) -> str:
    return number(value) + ("" if pd.isna(low) else f" ({number(low)} to {number(high)})")


def design_rows(method: Method) -> dict[str, str]:
    design = method.design
    rows = {name: _listed(values) for name, values in design.varied.items()}
    if landscape := design.landscape:
        rows["map"] += f" ({landscape['columns']} x {landscape['rows']}; {landscape['classes']})"
        rows |= {
            k: _listed(np.ravel(landscape[k]).tolist())
            for k in ("band", "nodata", "crop")
            if k in landscape
        }
    rows |= _extent_rows(design)
    rows["strategy"] = _listed(design.names)
    if design.sites:
        rows["sites"] = _listed(
            [
                f"{name} ({x}, {y})"
                for name, (x, y) in zip(design.site_names, design.sites, strict=True)
            ]
        )
    rows |= {k: str(v) for k, v in design.settings.items() if k in method.setting_names}
    if ranges := design.settings.get("ranges"):
        rows["ranges"] = ", ".join(
            f"{name} {low} to {high}" for name, (low, high) in ranges.items()
        )
    rows |= {name: str(getattr(design, name)) for name in ("replicates", "seed", "engine")}
    return rows | {"runs": f"{method.run_count:,}"}


def _extent_rows(design: Design) -> dict[str, str]:
    """Spell out what the map's size decides unasked: the walk, and the brushes if they are auto."""
    ranges, rows = design.settings.get("ranges", {}), {}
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


def headline(results: StudyTables) -> tuple[str, pd.DataFrame]:
    """Return the one table that answers a study's question, and its caption."""
    design, results = results._design, results._corrected()
    make = {"evolve": _final_shares, "invasion": _verdicts, "sensitivity": _main_influences}
    caption, table = make.get(design.kind, _means)(results, design)
    constant = [name for name in design.varied if name not in ("map", "winter", *design.swept)]
    return caption, table.drop(columns=constant).astype(str)


def _means(results: StudyTables, design: Design) -> tuple[str, pd.DataFrame]:
    summary = results.summary
    table = summary[list(summary.columns[: list(summary).index("replicates")])].copy()
    table["survival"] = summary["survival_mean"].map("{:.1%}".format)
    for measure in (*MEASURES, *[IN_MAP_UNITS] * design.has_map_units):
        table[measure] = summary[f"{measure}_mean_mean"].map(number)
    caption = f"Survival, and means over survivors ({MISSING} where none survived)."
    if design.replicates > 1:
        table["n"] = summary["dispersal_mean_n"]
        caption += " n is the replicates behind those means."
    return caption, table


def _final_shares(results: StudyTables, design: Design) -> tuple[str, pd.DataFrame]:
    generations = results.generations
    last = generations[generations["generation"] == design.settings["generations"]]
    groups = last.assign(present=last["born"] > 0).groupby([*design.varied, "strategy"], sort=False)
    table = pd.DataFrame(
        {
            "share": groups["share"].mean().map(lambda x: MISSING if pd.isna(x) else f"{x:.1%}"),
            "born": groups["born"].mean().map(number),
            "present in": groups["present"].agg(lambda x: f"{x.sum()} of {len(x)}"),
        }
    )
    for trait in ("dream", "levy_mu"):
        if trait in design.settings["traits"]:
            table[trait] = groups[f"{trait}_mean"].mean().map(number)
    if design.sites:
        speeds = results.fronts[["speed_mean", "speed_low", "speed_high"]].to_numpy()
        table["front, cells a year"] = [with_interval(*row) for row in speeds]
        table["front"] = results.fronts["verdict"].to_numpy()
    return "The last generation, averaged over replicates.", table.reset_index()


def _verdicts(results: StudyTables, design: Design) -> tuple[str, pd.DataFrame]:
    table = results.verdicts.copy()
    table["persisted_alone"] = table["persisted_alone"].map("{:.0%}".format)
    return "Each strategy as the resident.", table


def _main_influences(results: StudyTables, design: Design) -> tuple[str, pd.DataFrame]:
    by, rows = [*design.varied, "strategy", "metric"], []
    indices = results.indices[results.indices["index"].isin(["mu_star", "ST"])]
    for key, group in indices[~indices["metric"].str.endswith("_mean")].groupby(by, sort=False):
        noise = group.loc[group["parameter"] == NOISE, "high"].iloc[0]
        clear = group[group["low"] > noise].sort_values("value", ascending=False)
        words = ", ".join(
            f"{p} {number(v)}" for p, v in clear[["parameter", "value"]].to_numpy()[:3]
        )
        note = next(iter(group["note"].dropna()), "")
        rows.append([*key, words or note or "none above noise"])
    index = "Sobol total index" if design.settings["method"] == "sobol" else "Morris mu*"
    caption = f"The parameters that matter most, by {index}, among those clear of the noise."
    return caption, pd.DataFrame(rows, columns=[*by, "parameters"])
