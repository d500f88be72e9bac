"""Exact results, the same on every version of Python and Mesa. Run this file to rewrite them."""

import hashlib
import json

import pytest

from dispersal_lab import run_evolution, run_study
from helpers import DATA, SETTLER, VALLEY, both_engines
from model.engines.running import run_once
from model.options import make_setup

CASES = {
    "default": {"animats": 12},
    "harsh": {"animats": 12, "map": "bad", "winter": 10, "memory": 3, "levy_mu": 1.4},
    "kabanimat": {"animats": 12, "rules": "kabanimat", "winter": 6},
    "valley": {"animats": 12, "strategy": SETTLER, "sites": "40,70", **VALLEY},
}


def fates(options, engine):
    cohorts = run_once(make_setup(options), 2024, engine).cohorts
    # Six decimals, since the cosine's last bit is the platform's own.
    exact = [
        [*animat[["x", "y", "quality", "moves", "death_step"]].item(), f"{animat['energy']:.6f}"]
        for cohort in cohorts
        for animat in cohort
    ]
    return hashlib.sha256(json.dumps(exact).encode()).hexdigest()


def studies():
    runs = run_study(replicates=1).runs
    life = run_evolution(generations=8, replicates=1, traits="dream+levy_mu", mutation=0.02)
    return {
        "seeds": runs["seed"].unique().tolist(),
        "survivors": runs["survivors"].tolist(),
        "born": life.generations["born"].tolist(),
    }


@both_engines
@pytest.mark.parametrize("case", CASES)
def test_fates(case, engine):
    assert fates(CASES[case], engine) == json.loads((DATA / "baseline.json").read_text())[case]


def test_studies():
    assert studies() == json.loads((DATA / "baseline.json").read_text())["studies"]


if __name__ == "__main__":
    baseline = {case: fates(options, "fast") for case, options in CASES.items()}
    lines = [f' "{k}": {json.dumps(v)}' for k, v in (baseline | {"studies": studies()}).items()]
    (DATA / "baseline.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
