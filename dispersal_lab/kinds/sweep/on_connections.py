"""Connections and road crossings in words and tables."""

import pandas as pd

from dispersal_lab.kinds.sweep.connections import between_patches
from dispersal_lab.storage.design import Design
from dispersal_lab.study.answer import Captioned
from dispersal_lab.study.describing import number, rounded_coordinates, score_words
from dispersal_lab.study.leaders import joined
from dispersal_lab.study.tables import StudyTables

_MOST_FLOWS = 40


def connection_sentences(results: StudyTables) -> list[str]:
    design, sentences = results.design, []
    if "connectivity" in results.tables:
        sentences += _strongest_connection(between_patches(results.connectivity, design), design)
    if "crossings" in results.tables:
        sentences.append(busiest_stretch(results.crossings, design))
    return sentences


def _strongest_connection(flows: pd.DataFrame, design: Design) -> list[str]:
    if flows.empty:
        return []
    means = flows.groupby(["source", "target"], sort=False)["reached"].mean()
    if not means.any():
        return ["No animat reached another patch."]
    source, target = means.idxmax()
    own = flows[(flows["source"] == source) & (flows["target"] == target)]
    shares = [
        f"{share:.1%} for {design.titles[name]}"
        for name, share in own.groupby("strategy", sort=False)["reached"].mean().items()
    ]
    averaged = ", on average over the conditions" if design.swept else ""
    words = (
        f"The strongest connection is from {source} to {target}. The share that arrives is "
        f"{joined(shares)}{averaged}."
    )
    if never := (means == 0).sum():
        words += f" No animat made {never} of the {len(means)} possible connections."
    return [words]


def busiest_stretch(crossings: pd.DataFrame, design: Design) -> str:
    counts = crossings.groupby("stretch")["crossings"].sum()
    if not counts.any():
        return "No animat crossed a road."
    row = crossings[crossings["stretch"] == counts.idxmax()]
    where = ", ".join(
        f"{axis} {values[0]}" for axis, values in rounded_coordinates(row, design).items()
    )
    return (
        f"Of {len(counts)} stretches of road, the busiest is at {where}, with "
        f"{counts.max() / counts.sum():.0%} of the crossings. Others may be nearly as busy: see "
        "crossings.csv."
    )


def connection_table(results: StudyTables) -> list[Captioned]:
    if "connectivity" not in results.tables:
        return []
    flows = between_patches(results.connectivity, results.design)
    flows = flows.sort_values("reached", ascending=False, kind="stable").head(_MOST_FLOWS)
    table = flows[[*results.design.swept, "strategy", "source", "target"]].copy()
    for name in ("reached", "settled"):
        ends = flows[[name, f"{name}_low", f"{name}_high"]].to_numpy()
        table[name] = [score_words("survival", *row) for row in ends]
    if "days" in flows:
        table["mean days to reach"] = flows["days"].map(number)
    else:
        table["mean steps to reach"] = flows["time"].map(number)
    return [
        ("The strongest connections, with 95% intervals. connectivity.csv has them all.", table)
    ]
