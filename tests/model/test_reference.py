"""Agreement with a separate implementation, and with the authors' program."""

import numpy as np
import pandas as pd
import pytest

from dispersal_lab import run_study
from helpers import DATA

KEYS = ["map", "winter", "strategy"]


def disagreements(summary, table):
    reference = pd.read_csv(DATA / table).set_index(KEYS)
    ours = summary.set_index(KEYS).loc[reference.index]
    found = []
    for metric in ("survival", "dispersal_sum", "energy_sum", "quality_sum", "fitness_sum"):
        mean, sd = reference[f"{metric}_mean"], reference[f"{metric}_sd"]
        error = sd * np.sqrt(1 / ours["replicates"] + 1 / reference["replicates"])
        far = (ours[f"{metric}_mean"] - mean).abs() > 4.5 * error + 0.005 * mean.max()
        found += [(metric, *key) for key in far.index[far]]
    return found


@pytest.mark.parametrize("replicates", [30, 200])
@pytest.mark.parametrize(
    ("rules", "table", "other"),
    [
        ("paper", "paper_design.csv", "kabanimat.csv"),
        ("kabanimat", "kabanimat.csv", "paper_design.csv"),
    ],
)
def test_each_rule_set_agrees_with_its_own_table_and_not_the_other(rules, table, other, replicates):
    summary = run_study(rules=rules, replicates=replicates).summary
    assert disagreements(summary, table) == []
    assert disagreements(summary, other)
