"""Putting a study's runs to the claims that its design covers."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from dispersal_lab.kinds.sweep.claims.evidence import Evidence, NotCovered
from dispersal_lab.kinds.sweep.claims.paper import CLAIMS
from dispersal_lab.kinds.sweep.compute import as_averaged
from dispersal_lab.storage.design import Design
from model.inputs.strategies.strategy import BUILT_IN
from model.parameters import PARAMETERS
from model.support.values import is_constant

COLUMNS = ["id", "section", "claim", "rules", "verdict", "measured", "value", "low", "high"]
COLUMNS += ["needed", "parts", "parts_held"]
_VARIANCE_OF = ("survival", "energy_sum", "fitness_sum", "dispersal_sum", "dispersal_mean")


def _evidence_by_rules(runs: pd.DataFrame, design: Design) -> Iterator[tuple[str, Evidence]]:
    """Use only runs at the paper's settings: a verdict on others would not be about the paper."""
    if (
        design.landscape
        or design.sites
        or design.drawn
        or design.animal
        or design.custom_code.keys() & set(BUILT_IN)
    ):
        return
    runs = as_averaged(runs, design)
    for name in design.varied.keys() - {"map", "winter", "rules"}:
        # A constant is some other strategy's, so any one value of it will do.
        usual = design.varied[name][0] if is_constant(name) else PARAMETERS[name].default
        runs = runs[runs[name] == usual]
    for rules in design.values_of("rules"):
        yield rules, Evidence(runs[runs["rules"] == rules] if "rules" in runs else runs)


def check_claims(runs: pd.DataFrame, design: Design) -> pd.DataFrame:
    rows = []
    for rules, evidence in _evidence_by_rules(runs, design):
        for claim in CLAIMS:
            # A mean with no survivor behind it is NaN, which leaves its claim unclear.
            with suppress(NotCovered), np.errstate(all="ignore"):
                rows.append(claim.judge(evidence) | {"rules": rules})
    return pd.DataFrame(rows, columns=COLUMNS)


def variance_table(runs: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Return the shares of variance behind the headline, if the study has the paper's design."""
    rows = []
    for rules, evidence in _evidence_by_rules(runs, design):
        with suppress(NotCovered), np.errstate(all="ignore"):
            for metric in _VARIANCE_OF:
                shares = {
                    k: f"{np.clip(v[0], 0, 1):.0%}"
                    for k, v in evidence.variance_shares(metric).items()
                }
                rows.append({"rules": rules, "metric": metric, **shares})
    return pd.DataFrame(rows)
