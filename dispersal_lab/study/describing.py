"""Designs and results as short tables of text, for the console, the report and the page."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.methods.base import Method
from dispersal_lab.methods.sensitivity import NOISE
from dispersal_lab.storage.design import Design
from dispersal_lab.study.results import StudyTables
from dispersal_lab.study.site_ranking import rank_sites
from dispersal_lab.style import metric_words
from model.metrics import IN_MAP_UNITS, MEASURES
from model.parameters import PARAMETERS, Parameters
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


def score_words(metric: str, value: float, low: float = np.nan, high: float = np.nan) -> str:
    if metric != "survival":
        return with_interval(value, low, high)
    return f"{value:.1%}" + ("" if pd.isna(low) else f" ({low:.1%} to {high:.1%})")


def distance_words(length: float, design: Design) -> str:
    """Return a length in map units with its unit."""
    unit = design.georeference.unit if design.georeference else "cell"
    if unit == "metre":
        return f"{length / 1000:.4g} km" if length >= 1000 else f"{length:.4g} m"
    return f"{length:,.6g} {unit}{'s' * (length != 1 and not unit.endswith('foot'))}"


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
    rows |= {
        k: str(v) for k, v in design.settings.items() if k in method.setting_names and v is not None
    }
    if design.candidates:
        grid = f", on a grid of {design.spacing} cells" * bool(design.spacing)
        rows["candidates"] = f"{len(design.candidates):,}{grid}"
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
    make = {
        "evolve": _final_shares,
        "invasion": _verdicts,
        "sensitivity": _main_influences,
        "sites": _shortlist,
    }
    caption, table = make.get(design.kind, _means)(results, design)
    constant = [name for name in design.varied if name not in ("map", "winter", *design.swept)]
    return caption, in_plain_words(table.drop(columns=constant, errors="ignore")).astype(str)


def in_plain_words(table: pd.DataFrame) -> pd.DataFrame:
    """Spell out column names such as energy_sum, in the headings and in a column of metrics."""
    if "metric" in table:
        table = table.assign(metric=table["metric"].map(metric_words))
    return table.rename(
        columns=lambda name: (
            metric_words(name)
            if "_" in name and name not in PARAMETERS and "." not in name
            else name
        )
    )


def site_table(results: StudyTables) -> tuple[str, pd.DataFrame]:
    """Return a study's sites, in order, and the caption."""
    table = rank_sites(results.sites, results._design)
    values = table[["survival", "low", "high"]].to_numpy()
    verdicts = _against_the_first(table)
    table = table.drop(columns=["low", "high", "behind_the_best"])
    return "Survival from each site, with 95% intervals.", table.assign(
        survival=[score_words("survival", *row) for row in values],
        **{"against the first": verdicts},
    )


def _against_the_first(sites: pd.DataFrame) -> np.ndarray:
    words = np.where(sites["behind_the_best"], "clearly behind", "within the noise")
    if "score_low" in sites:
        words = np.where(
            sites["score_low"].isna() & ~sites["behind_the_best"], "cannot tell", words
        )
    return np.where(sites["rank"] == 1, "", words)


def _shortlist(results: StudyTables, design: Design) -> tuple[str, pd.DataFrame]:
    sites, metric = results.sites, design.settings["metric"]
    if sites.empty:
        return "There is no shortlist yet.", sites
    table = sites[["rank", "site"]].assign(
        **{axis: sites[axis].map("{:.10g}".format) for axis in "xy"}
    )
    table["score"] = [
        score_words(metric, *row) for row in sites[["score", "score_low", "score_high"]].to_numpy()
    ]
    if len(design.names) > 1:
        table["worst for"] = sites["worst_strategy"]
    table["against the first"] = _against_the_first(sites)
    table["against a typical site"] = np.select(
        [sites["beats_typical"], sites["score"].isna(), sites["score_high"] < sites["typical"]],
        ["better", "no survivors", "lower"],
        "not clearly better",
    )
    return f"The shortlist, by {metric_words(metric)} on fresh seeds, with 95% intervals.", table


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


def clear_influences(
    indices: pd.DataFrame, design: Design
) -> Iterator[tuple[tuple, pd.DataFrame, str]]:
    """Yield each condition, strategy and metric, the rows clear of the noise, and any note."""
    indices = indices[
        indices["index"].isin(["mu_star", "ST"]) & ~indices["metric"].str.endswith("_mean")
    ]
    for key, group in indices.groupby([*design.varied, "strategy", "metric"], sort=False):
        noise = group.loc[group["parameter"] == NOISE, "high"].iloc[0]
        clear = group[group["low"] > noise].sort_values("value", ascending=False)
        yield key, clear, next(iter(group["note"].dropna()), "")


def _main_influences(results: StudyTables, design: Design) -> tuple[str, pd.DataFrame]:
    rows = []
    for key, clear, note in clear_influences(results.indices, design):
        words = ", ".join(
            f"{p} {number(v)}" for p, v in clear[["parameter", "value"]].to_numpy()[:3]
        )
        rows.append([*key, words or note or "none above noise"])
    index = "Sobol total index" if design.settings["method"] == "sobol" else "Morris mu*"
    caption = f"The parameters that matter most, by {index}, among those clear of the noise."
    return caption, pd.DataFrame(rows, columns=[*design.varied, "strategy", "metric", "parameters"])
