"""The chance of being killed at each step."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st

from dispersal_lab import run, run_study
from helpers import SMALL, assert_engines_agree, both_engines
from input_files import write_grid
from model import InputError, read_landscape

FED = {"map": "0/0/1", "winter": 1}


def road(risk="1", other=""):
    """Return a good map, with a road of good food down column 6."""
    Path("classes.csv").write_text(f"code,class,risk\n3,good,{other}\n9,good,{risk}")
    return {
        "landscape": write_grid(Path("road.csv"), [[3] * 6 + [9] + [3] * 5] * 9),
        "classes": "classes.csv",
    }


@pytest.mark.parametrize(("risk", "steps"), [(0, 50), (0.001, 1000), (0.05, 20), (1, 1)])
def test_a_uniform_risk_leaves_its_power_alive(risk, steps):
    runs = run(risk=risk, steps=steps, animats=20_000, **FED).runs
    assert runs["survival"].tolist() == pytest.approx(
        [(1 - risk) ** steps] * 3, abs=0.012 * (0 < risk < 1)
    )


@settings(max_examples=6)
@given(st.lists(st.floats(0, 0.1), min_size=3, max_size=3), st.sampled_from(["paper", "kabanimat"]))
def test_both_engines_kill_the_same_animats(risks, rules):
    assert_engines_agree(
        SMALL | {"risk": risks, "rules": rules, "refuse_when": "Coin: chance < 0.5"}
    )


def test_a_tables_risk_on_both_engines():
    options = road("0.3") | {"risk": 0.01, "steps": 40, "animats": 8}
    assert_engines_agree(options)
    fast, mesa = (
        run_study(engine=e, replicates=2, winter=2, **options).runs for e in ("fast", "mesa")
    )
    pd.testing.assert_frame_equal(fast, mesa)


def test_risk_is_independent_of_a_rules_chance_and_changes_no_path():
    options = FED | {
        "strategy": "coin",
        "refuse_when": "Coin: chance < 0.01",
        "steps": 50,
        "animats": 4000,
    }
    safe, risky = (run(risk=risk, **options).animats for risk in (0, 0.01))
    pd.testing.assert_frame_equal(
        safe[risky["alive"]].drop(columns="cause"), risky[risky["alive"]].drop(columns="cause")
    )
    assert safe["moves"][risky["alive"]].mean() == pytest.approx(safe["moves"].mean(), abs=0.1)


@both_engines
def test_each_death_has_its_cause(engine):
    dead = run(map="bad", risk="0/0.01/0", steps=100, animats=20, engine=engine).animats.query(
        "not alive"
    )
    assert set(dead["cause"]) == {"risk", "starvation"}
    assert ((dead["cause"] == "starvation") == (dead["energy"] <= 0)).all()
    assert dead.query("cause == 'risk'")["quality"].between(40, 60).all()


def test_the_raster_of_deaths_shows_the_road():
    results = run_study(**road(), winter=1, strategy="random", steps=30, replicates=4, out="r")
    with rasterio.open("r/rasters/deaths_random.tif") as file:
        deaths = file.read(1)
    assert not np.delete(deaths, 6, axis=1).any()
    assert deaths.sum() == pytest.approx(1 - results.runs["survival"].mean())
    assert deaths.sum() > 0.3


def test_the_table_overrides_the_flag_and_is_part_of_the_design():
    assert run(**road("0", "0"), risk=1, steps=5, out="r").runs["survival"].tolist() == [1] * 3
    with pytest.raises(InputError, match="different design"):
        run(**road("0.1", "0"), risk=1, steps=5, out="r")


def test_a_risk_that_would_go_unused_gets_a_warning(caplog):
    options = road()
    Path("classes.csv").write_text("code,class,mortality\n3,good,0\n9,bad,0.1")
    run(**options, coarsen=3, risk="0.1/0/0", steps=1)
    assert "change its heading to risk" in caplog.text
    assert "thin road can vanish" in caplog.text


def test_a_thin_road_keeps_its_risk_when_coarsened():
    options = road("0.3", "0")
    risks = read_landscape(options["landscape"], classes=options["classes"], coarsen=3).fixed_risk
    np.testing.assert_allclose(risks[:, 0], [0, 0, 0.1, 0], rtol=1e-6)


@pytest.mark.parametrize("risk", ["5%", "2", "high", "-0.1"])
def test_a_risk_that_is_no_chance_is_refused(risk):
    for options in (road(risk), {"risk": risk}):
        with pytest.raises(InputError, match="from 0 to 1"):
            run(**options)
