"""The tables of docs/replication.md, in a few minutes: python examples/replication_tables.py"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from dispersal_lab import run, run_study
from dispersal_lab.kinds.sweep.claims.evidence import Evidence
from dispersal_lab.kinds.sweep.claims.paper import CLAIMS
from dispersal_lab.kinds.sweep.compute import as_averaged
from model import DispersalModel

MARKS = {"reproduced": "yes", "not reproduced": "**no**", "unclear": "unclear"}
RULES = {"paper": "printed algorithms", "kabanimat": "authors' program"}
SEEDS = (1, 2, 3)
LARGE = {"size": 600, "brushes": "auto", "longest_section": 50}
CONDITIONS = [("bad", 2), ("bad", 10), ("medium", 2), ("medium", 10), ("good", 2)]


def print_table(headings, rows):
    for line in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(map(str, line))} |")
    print()


def span(values):
    low, high = (f"{value:.2f}" for value in (min(values), max(values)))
    return low if low == high else f"{low} to {high}"


def evidence_at(seed, **options):
    """Run the paper's design. Unlike a report, this also judges maps off the paper's size."""
    results = run_study(seed=seed, **options)
    return Evidence(as_averaged(results.runs, results.design))


def marks(claim, studies):
    """Return the verdict that all seeds share, or else each seed's."""
    found = [MARKS[claim.judge(study)["verdict"]] for study in studies]
    return found[0] if len(set(found)) == 1 else " / ".join(found)


def counts(column):
    """Return how many claims have each verdict at every seed, and how many differ by seed."""
    shared = {verdict: column.count(mark) for verdict, mark in MARKS.items()}
    return shared | {"differs by seed": len(column) - sum(shared.values())}


def verdicts(studies):
    columns = [[marks(claim, studies[rules]) for claim in CLAIMS] for rules in RULES]
    first, second = map(counts, columns)
    print_table(["", *RULES.values()], [(name, first[name], second[name]) for name in first])
    rows = zip(CLAIMS, *columns, strict=True)
    print_table(["", "claim", *RULES.values()], [(c.id, c.words, *found) for c, *found in rows])


def the_box(small, large):
    """Print the claims whose verdict reverses at every seed, with the part that fails."""
    rows = []
    for claim in CLAIMS:
        found = [marks(claim, studies) for studies in (small, large)]
        if set(found) == {"yes", "**no**"}:
            failing = (small, large)[found.index("**no**")][0]
            parts = list(claim.parts(failing))
            worst = min(range(len(parts)), key=lambda index: parts[index].slack())
            values = (
                span([list(claim.parts(study))[worst].estimate[0] for study in studies])
                for studies in (small, large)
            )
            cells = (f"{mark}, {value}" for mark, value in zip(found, values, strict=True))
            rows.append((claim.id, parts[worst].what, parts[worst].needed(), *cells))
    print_table(["", "deciding part", "needed", "100 cells", "600 cells"], rows)


def on_the_programs_map(folder, map_name, winter, seed):
    """Return runs of the printed walk, without memory, on maps of the authors' program."""
    for each in range(100 * seed, 100 * (seed + 1)):
        model = DispersalModel(rules="kabanimat", map=map_name, animats=1, rng=each)
        np.savetxt(folder / "map.txt", model.grid.properties["stratum"].data, "%d")
        runs = run(landscape=folder / "map.txt", memory=0, winter=winter, seed=each).runs
        yield runs.assign(map=map_name, winter=winter)


def disputed(evidence):
    """Return the quantities that decide the claims on which the two sets of rules part."""

    def mean(*condition):
        return evidence(*condition)[0]

    def winter_effect(map_name, strategy):
        harsh, mild = (mean(map_name, strategy, "dispersal_sum", winter) for winter in (10, 2))
        return harsh / mild

    def mild_lead(map_name, metric):
        return mean(map_name, "dreamer", metric, 2) / mean(map_name, "smart", metric, 2)

    random, smart, dreamer = (
        mean("medium", name, "dispersal_sum", 10) for name in ("random", "smart", "dreamer")
    )
    return {
        "B2: Smart's dispersal, winter 10 / 2": winter_effect("bad", "smart"),
        "B14: survivors' energy, Dreamer / Smart, winter 2": mild_lead("bad", "energy_mean"),
        "M1: Smart's survival, winter 10": mean("medium", "smart", "survival", 10),
        "M9: Random's survival, winter 10": mean("medium", "random", "survival", 10),
        "M12: Dreamer's dispersal, winter 10 / 2": winter_effect("medium", "dreamer"),
        "D6: dispersal, Smart / others, medium map, winter 10": 2 * smart / (random + dreamer),
        "C1: dispersal, Dreamer / Smart, good map, winter 2": mild_lead("good", "dispersal_sum"),
    }


def causes(studies, folder):
    """Print the disputed quantities, going from the paper to the program one change at a time."""
    hybrids = (
        pd.concat(runs for each in CONDITIONS for runs in on_the_programs_map(folder, *each, seed))
        for seed in SEEDS
    )
    variants = {
        "printed algorithms": studies["paper"],
        "without memory": [
            evidence_at(seed, memory=0, replicates=100, sweep={"winter": [2, 10]}) for seed in SEEDS
        ],
        "and the program's map": [Evidence(runs) for runs in hybrids],
        "and its walk": studies["kabanimat"],
    }
    columns = [pd.DataFrame(map(disputed, each)).apply(span) for each in variants.values()]
    print_table(["", *variants], pd.concat(columns, axis=1).itertuples())


if __name__ == "__main__":
    by_rules = {
        rules: [evidence_at(seed, rules=rules, replicates=300) for seed in SEEDS] for rules in RULES
    }
    # A mean with no survivor behind it is NaN, which leaves its claim unclear.
    with tempfile.TemporaryDirectory() as scratch, np.errstate(all="ignore"):
        verdicts(by_rules)
        the_box(by_rules["paper"], [evidence_at(s, replicates=100, **LARGE) for s in SEEDS])
        causes(by_rules, Path(scratch))
