import json
import runpy

import numpy as np
import pandas as pd
import pytest

from dispersal_lab import (
    load_results,
    run,
    run_comparison,
    run_evolution,
    run_fit,
    run_sites,
    run_study,
)
from dispersal_lab.cli import main
from dispersal_lab.figures.drawing import all_painters
from dispersal_lab.kinds.fit.range_ends import pressed_end
from dispersal_lab.study.answer import answer_of
from dispersal_lab.study.design_file import prepare
from dispersal_lab.study.method import Job
from helpers import EXAMPLES, VALLEY
from model import InputError

CHECKS = runpy.run_path(str(EXAMPLES / "fit_checks.py"))
WORLD = {
    "map": "good",
    "size": 20,
    "steps": 100,
    "winter": 1,
    "strategy": "smart",
    "release": "good",
}


@pytest.fixture(scope="module")
def survivor(tmp_path_factory):
    ranges = {"risk": (0, 0.03), "dream": (100, 100_000)}
    out = tmp_path_factory.mktemp("fit") / "survivor"
    return run_fit(
        observed={"survival": (0.55, 0.05)}, ranges=ranges, replicates=1000, out=out, **WORLD
    )


@pytest.fixture(scope="module")
def tracked(tmp_path_factory):
    out = tmp_path_factory.mktemp("fit") / "tracked"
    track = CHECKS["template"](40).assign(t=pd.date_range("2024-01-01", periods=40, freq="7D"))
    return run_fit(observed_tracks=track, strategy="random+smart", replicates=500, out=out)


def test_a_risk_is_recovered_and_an_idle_parameter_is_not_informed(survivor):
    estimates = survivor.estimates.set_index("parameter")
    assert survivor.verdicts["fits"].all()
    assert estimates["median"]["risk"] == pytest.approx(1 - 0.55**0.01, rel=0.1)
    assert estimates["informed"].to_dict() == {"dream": False, "risk": True}


def test_an_estimate_at_the_end_of_its_range_is_pointed_out(survivor):
    assert "end of its range" not in " ".join(answer_of(survivor).sentences())
    # The true risk is 0.006.
    ranges = {"risk": (0, 0.0056), "dream": (100, 1000)}
    options = WORLD | {"observed": {"survival": (0.55, 0.03)}, "replicates": 500}
    *_, found, remedy = answer_of(run_fit(**options, ranges=ranges)).sentences()
    assert "estimate of risk is at the upper end of its range (0 to 0.0056)" in found
    assert remedy.endswith("--range dream=100:1000 --range risk=0:0.0084")


@pytest.mark.parametrize(
    ("name", "ends", "accepted", "expected"),
    [
        ("rest", [0, 0.9], np.linspace(0.82, 0.9), ("upper", [0, 0.999])),
        ("rest", [0, 0.9], np.linspace(0.75, 0.85), None),
        ("rest", [0, 0.9], np.linspace(0, 0.05), None),  # It cannot be lower.
        ("rest", [0.4, 0.8], np.linspace(0.4, 0.45), ("lower", [0.2, 0.8])),
        ("mistakes", [0, 1], np.linspace(0.95, 1), None),
        ("dream", [100, 10_000], np.linspace(100, 150), ("lower", [10, 10_000])),
        ("dream", [100, 10_000], np.linspace(200, 400), None),  # The scale is logarithmic.
        ("memory", [1, 4], np.array([1, 2, 3, 4]), None),
        ("memory", [1, 4], np.array([4, 4, 4, 4]), ("upper", [1, 6])),
    ],
)
def test_only_an_end_that_is_crowded_and_can_move_counts(name, ends, accepted, expected):
    assert pressed_end(name, ends, accepted) == expected


@pytest.mark.parametrize(
    "damage",
    [
        {"sets": {"smart": []}},
        {"sets": {"smart": [{"rest": 0.1}, {"rest": "much"}]}},
        {"sets": {"smart": [{"rest": 0.1}, {}]}},
        {"fixed": []},
        {"cell_size": "100"},
    ],
)
def test_a_damaged_animal_is_refused(survivor, tmp_path, damage):
    saved = json.loads((survivor.folder / "animal.json").read_text())
    (tmp_path / "animal.json").write_text(json.dumps(saved | damage))
    with pytest.raises(InputError, match="is damaged"):
        run(animal=tmp_path)


def test_a_plan_carries_the_error_of_the_figure(survivor):
    runs = run_study(
        animal=survivor, map="good", size=20, release="good", animats=2000, replicates=60
    ).runs
    assert runs["survival"].mean() == pytest.approx(0.55, abs=0.03)
    assert runs["survival"].std() == pytest.approx(0.055, abs=0.02)


def test_a_figure_out_of_reach_is_rejected_and_cannot_be_used(tmp_path):
    results = run_fit(
        observed={"dispersal_median_km": (50, 1)},
        cell_size=100,
        replicates=500,
        animats=20,
        out=tmp_path / "far",
        **WORLD,
    )
    assert not results.verdicts["fits"].any()
    assert results.estimates["median"].isna().all()
    assert "No strategy fits" in answer_of(results).sentences()[0]
    with pytest.raises(InputError, match="rejected"):
        run(animal=tmp_path / "far")


def test_planted_animals_are_covered_and_commuters_rejected():
    found = CHECKS["planted"](
        1, 1000, 250, observed_tracks=CHECKS["template"](), strategy="random"
    )["random"]
    assert found.filter(like="covers").between(0.83, 0.96).all()
    assert found["rejected"] < 0.1
    assert found["informed steps_per_fix"] > 0.8
    assert found["informed dream"] < 0.1
    assert found["commuters rejected"] == 1


def test_the_terminal_shows_every_estimate_of_the_best_strategy(tracked):
    [(caption, table)] = answer_of(tracked).short_tables(17)
    assert "Estimates for Random" in caption
    assert list(table) == ["parameter", "random"]
    assert set(table["parameter"]) == {*tracked.design.ranges, "step_minutes"}


def test_what_a_strategy_cannot_use_has_no_estimate(tracked, survivor):
    rows = tracked.estimates.query("strategy == 'random'").set_index("parameter")
    assert list(rows.index[rows["median"].isna()]) == ["dream", "mistakes"]
    assert not rows["informed"][["dream", "mistakes"]].any()
    assert answer_of(survivor).ranking()[1].set_index("parameter")["smart"]["dream"] == "not used"
    assert "dream" not in " ".join(answer_of(survivor).sentences())


def test_units_are_given(tracked, survivor):
    assert "Units: risk is per step." in answer_of(survivor).sentences()
    size = tracked.design.settings["cell_size"]
    assert f"home_range is in cells of {size:g} m" in " ".join(answer_of(tracked).sentences())


def test_the_answer_to_the_lineup_is_right_and_apart_from_it(tracked):
    drawn = all_painters(tracked)["lineup"]()
    assert "number" not in drawn.caption
    [(_, table)] = answer_of(tracked).further_tables()
    place = int(table.iloc[0, 0].removeprefix("number ")) - 1
    shown, real = drawn.figure.axes[place].lines[0].get_xydata(), tracked.samples.of("real")[0]
    assert np.diff(shown, axis=0) == pytest.approx(np.diff(real["points"], axis=0), abs=1e-3)


def test_strategies_that_act_alike_get_the_same_verdict(tracked):
    assert tracked.verdicts["p"].nunique() == 1  # On uniform land, Smart is Random.


def test_tracks_and_survival_give_an_animal_that_survives_like_that(tmp_path):
    track = CHECKS["template"](30).assign(t=pd.date_range("2024-01-01", periods=30, freq="28D"))
    world = {"map": "good", "size": 20, "winter": 1, "release": "good"}
    fit = run_fit(
        observed_tracks=track,
        observed={"survival": (0.55, 0.03)},
        strategy="smart",
        mistakes=0,
        cell_size=100,
        animats=200,
        replicates=1000,
        out=tmp_path / "both",
        **world,
    )
    survival = run_study(animal=fit, animats=500, replicates=50, **world).runs["survival"]
    assert survival.mean() == pytest.approx(0.55, abs=0.04)
    assert survival.std() < 0.08
    said = " ".join(answer_of(fit).sentences())
    assert "risk is per thousandth of a year" in said
    assert "nothing about survival" not in said


def test_where_a_track_lies_changes_nothing():
    track = CHECKS["template"](40)
    turned = track.assign(x=7e6 - track["y"], y=track["x"] + 1234)
    one, other = (
        prepare("fit", None, {"observed_tracks": each}, None)[0] for each in (track, turned)
    )
    assert one.observed == pytest.approx(other.observed, abs=1e-6)


def test_both_engines_simulate_alike():
    options = {
        "observed_tracks": CHECKS["template"](20),
        "ranges": {"steps_per_fix": (2, 4), "rest": (0, 0.5)},
    }
    fast, mesa = (
        Job(*prepare("fit", None, options | {"engine": each}, None)).compute(0, range(1))
        for each in ("fast", "mesa")
    )
    np.testing.assert_array_equal(fast, mesa)


def test_a_fit_reports_resumes_and_repeats(tracked, capsys):
    folder = tracked.folder
    assert main(["fit", str(folder / "design.toml"), "--out", str(folder), "--workers", "1"]) == 0
    assert "Tracks say nothing about survival" in capsys.readouterr().out
    assert (folder / "figures" / "lineup.png").is_file()
    (folder / "estimates.csv").unlink()
    pd.testing.assert_frame_equal(load_results(folder).estimates, tracked.estimates)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        (run, {}),
        (run_study, {"replicates": 2}),
        (run_sites, {"replicates": 2, "candidates": 4}),
        (run_evolution, {"replicates": 2, "generations": 2, "territory": 100}),
        (run_comparison, {"replicates": 2, "scenarios": {"harsh": {"winter": 9}}}),
    ],
)
def test_every_plan_takes_the_animal_and_keeps_it(tracked, tmp_path, command, options):
    land = VALLEY | {"crop": (500_000, 5_204_000, 503_000, 5_207_000), "animats": 4}
    results = command(animal=tracked.folder, out=tmp_path / "plan", **land, **options)
    assert results.design.cell_size[0] == tracked.design.settings["cell_size"]
    assert "fitted to 40 fixes" in answer_of(results).sentences()[-1]
    again = command(tmp_path / "plan" / "design.toml")
    for name, table in results.tables.items():
        pd.testing.assert_frame_equal(table, again.tables[name])


def test_both_engines_run_the_animal_alike(tracked):
    options = {
        "animal": tracked,
        "map": "good",
        "winter": 2,
        "size": 20,
        "animats": 3,
        "replicates": 2,
        "steps": 60,
        "workers": 1,
    }
    pd.testing.assert_frame_equal(
        run_study(**options).runs, run_study(**options, engine="mesa").runs
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs evidence"),
        ({"observed": {"survival": 0.5}}, "standard error"),
        ({"observed": {"survival": (55, 5)}}, "0 to 1"),
        ({"observed": {"dispersal_median_km": (5, 1)}}, "size of a cell"),
        (
            {"observed": {"survival": (0.5, 0.1)}, "rest": 0.2, "ranges": {"rest": (0, 0.5)}},
            "fixed",
        ),
    ],
)
def test_what_cannot_be_fitted_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        run_fit(**options)


@pytest.mark.parametrize("animats", [20, 400])
def test_too_few_animats_for_a_figures_error_are_warned_of(dispersal, animats):
    options = ["--observed", "survival=0.55+-0.05", "--animats", animats, "--dry-run"]
    done = dispersal("fit", *options, "--size", 20, "--steps", 20, "--strategy", "smart")
    for words in ("varies by about 0.11 by chance", "use --animats 400."):
        assert (words in " ".join(done.err.split())) == (animats == 20)
