import io
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from PIL import Image
from scipy.special import ndtri

from dispersal_lab import run_study, write_report
from dispersal_lab.figures.drawing import all_painters, encode, house_style, panels
from dispersal_lab.kinds.sweep.figures.curves import density, metric_grid
from dispersal_lab.kinds.sweep.figures.radars import overall_radars
from dispersal_lab.study.answer import answer_of
from dispersal_lab.study.design_file import prepare
from dispersal_lab.study.runner import carry_out
from helpers import DATA, EXAMPLES, SETTLER, SMALL, VALLEY, flags, posix_only
from input_files import write_grid


def figures(folder):
    names = [{p.stem for p in Path(folder, "figures").glob(f"*.{kind}")} for kind in ("png", "pdf")]
    assert names[0] == names[1]
    assert Path(folder, "report.html").read_text("utf-8").count("<img") == len(names[0])
    return names[0]


def test_the_papers_report(dispersal):
    assert "report.html" in dispersal("study", "--out", "p").out
    assert figures("p") == {
        *("example_map", "season_wave", "sample_tracks", "dispersal_kernels", "fitness_dispersal"),
        "overview",
        *("means_by_winter", "sums_by_winter", "radars", "radars_of_sums", "radars_of_means"),
    }
    page = Path("p/report.html").read_text("utf-8")
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]{1,9})', page)
    )
    assert all(words in page for words in pd.read_csv("p/claims.csv")["claim"])
    assert "incomplete" not in page
    unfolded = page[: page.index("<details")]
    for claim in pd.read_csv("p/claims.csv").itertuples():
        assert (f"<td>{claim.id}</td>" in unfolded) == (claim.verdict == "not reproduced")


def test_the_grid_plots_the_summary_and_marks_thin_means():
    results = run_study(map="bad", strategy="dreamer")
    survival, dispersal, *_ = metric_grid(
        results.runs, results.design, "mean", "winter"
    ).figure.axes
    for axes, metric in ((survival, "survival"), (dispersal, "dispersal_mean")):
        bars, means = (each.get_ydata() for each in axes.lines[:2])
        mean, sd = (results.summary[f"{metric}_{each}"] for each in ("mean", "sd"))
        np.testing.assert_allclose(means, mean)
        np.testing.assert_allclose(bars[1::3], mean + sd.fillna(0))
        np.testing.assert_allclose(bars[::3], (mean - sd.fillna(0)).clip(0))
    thin = results.summary.query("survivors_mean < 1")["winter"].tolist()
    assert list(dispersal.lines[-1].get_xdata()) == thin != []


def test_a_radar_has_each_metric_on_its_spoke_under_its_map():
    results = run_study(sweep={"map": ["medium", "good"]}, winter=2, strategy="smart", replicates=3)
    [axes] = overall_radars(results.summary, results.design).figure.axes
    outlines = axes.lines[-1].get_xydata()[1:].reshape(4, 7, 2)[:, :5]  # two kinds of two maps
    labels = {text.get_text(): text.get_position() for text in axes.texts}
    for outline, row in zip(outlines, results.summary.itertuples(), strict=False):
        centre = labels[f"{row.map} map"][0], 0
        sums = ("dispersal", "energy", "quality", "fitness")
        radii = [row.survival_normalised, *(getattr(row, f"{m}_sum_normalised") for m in sums)]
        assert np.hypot(*(outline - centre).T) == pytest.approx(radii)


def test_our_png_is_matplotlibs_to_the_pixel():
    figure, [[axes]] = panels(1, 1, 3.333, 2.177)
    axes.plot([1, 3, 2])
    ours, theirs = Image.open(io.BytesIO(encode(figure, "png"))), io.BytesIO()
    figure.savefig(theirs, format="png", dpi=200)
    np.testing.assert_array_equal(ours, Image.open(theirs))
    assert ours.info["dpi"] == Image.open(theirs).info["dpi"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"map": "bad", "winter": 2, "strategy": "smart", "replicates": 1}, "sums_by_winter"),
        ({"map": "bad", "winter": "2,3", "move_cost": 999, "stay_cost": 999}, "radars"),
        (
            {"map": "1/1/1", "winter": 2, "dream": "1,99", "rules": "paper,kabanimat"},
            "means_by_rules",
        ),
    ],
)
def test_odd_designs(dispersal, options, expected, pdf_only):
    dispersal("study", *flags(SMALL | {"replicates": 2} | options), "--out", "odd")
    assert expected in figures("odd")


@pytest.mark.parametrize(
    ("kind", "expected"), [("run", "sample_tracks"), ("evolve", "traits"), ("invasion", "invasion")]
)
def test_reports_are_rebuilt_from_saved_results(dispersal, kind, expected):
    shutil.copytree(DATA / "format-1" / kind, "old")
    dispersal("report", "old")
    assert expected in figures("old")


@pytest.mark.parametrize(("sites", "zoomed"), [("550,30", True), ("5,5;590,290", False)])
def test_maps_close_in_on_a_release_and_show_no_raw_maths(sites, zoomed):
    landscape = write_grid(Path("wide.csv"), [[3] * 600] * 300)
    options = {"steps": 12, "replicates": 1, "sweep": {"dream": [1, 1000]}}
    results = run_study(landscape=landscape, sites=sites, strategy="random", out="w", **options)
    with house_style():
        plates = {name: paint() for name, paint in all_painters(results).items()}
        for named in plates.values():
            named.figure.draw_without_rendering()
            assert not [text for text in named.figure.findobj(Text) if "$" in text.get_text()]
    for name in ("sample_tracks", "visits_map", "settlement_map"):
        axes = plates[name].figure.axes[0]
        (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
        assert -1 < west < 550 < east < 600
        assert -1 < south < 30 < north < 300
        assert (east - west < 300) == ("Shown are cells" in plates[name].caption) == zoomed


@posix_only
def test_a_maps_name_stays_text(dispersal):
    name = "=1+<b>$x_$.csv"
    options = {"landscape": write_grid(Path(name), [[1, 2, 3], [3, 2, 0]]), "strategy": SETTLER}
    dispersal("study", *flags(options), "--winter", 2, "--replicates", 2, "--out", "n")
    assert set(pd.read_csv("n/runs.csv")["map"]) == {f"'{name}"}
    page = Path("n/report.html").read_text("utf-8")
    assert "<b>" not in page
    assert "&lt;b&gt;" in page
    assert {"visits_map", "settlement_map"} < figures("n")


def test_the_answer_comes_first_and_ends_the_terminal_too(dispersal, all_cores):
    out = dispersal("study", "--map", "bad", "--winter", "2,6", "--replicates", 8, "--out", "p").out
    page, sentence = Path("p/report.html").read_text("utf-8"), "Smart has the highest survival at"
    assert sentence in out.rpartition("summary.csv")[2]
    assert page.index(sentence) < page.index("<img") < page.index("<details")
    assert "_sum" not in re.sub(r"<code>.*?</code>|<img[^>]*>", "", page)

    drawn = {path: path.read_bytes() for path in Path("p/figures").glob("*.png")}
    write_report("p")  # in one process
    assert all(path.read_bytes() == content for path, content in drawn.items())


def test_twins_have_no_leader():
    results = run_study(strategy="smart", refuse_when="Twin: target < stratum", map="medium")
    assert all(
        each.startswith("No strategy clearly") for each in answer_of(results).sentences()[:2]
    )


def test_extinction_is_not_called_noise():
    assert answer_of(run_study(risk=1, replicates=3, **SMALL)).sentences() == [
        "No animat survived."
    ]
    some = run_study(map="good", winter=2, sweep={"risk": [0, 1]}, replicates=3, **SMALL)
    assert "Too few survive to compare at risk 1." in answer_of(some).sentences()[0]


def test_a_single_run_has_no_curves_of_one_point(dispersal):
    dispersal("run", *flags(SMALL), "--risk", 0.01, "--out", "r")
    dispersal("report", "r")
    assert {"year", "deaths_map"} < figures("r")
    assert not [name for name in figures("r") if "radar" in name or "winter" in name]


def test_the_kernel_density_recovers_a_known_one():
    places = np.linspace(0, 60, 120)
    found = density(10 * ndtri(np.linspace(0.5, 1, 20_000, endpoint=False)), places)
    assert found == pytest.approx(np.exp(-(places**2) / 200) * 2 / np.sqrt(200 * np.pi), abs=0.001)


def test_an_animation_has_north_up_and_is_never_overwritten(dispersal):
    rows = [[3] * 8] * 2 + [[1] * 8] * 6
    command = ("run", "--landscape", write_grid(Path("m.csv"), rows), "--animats", 1, "--steps", 9)
    dispersal(*command, "--animation", "a.gif")
    with Image.open("a.gif") as film:
        assert film.n_frames == 10
        red, green, _ = np.median(np.asarray(film.convert("RGB"))[30:80, 10:260], axis=(0, 1))
    assert green > red + 40
    assert (
        "already exists" in dispersal(*command, "--seed", 2, "--animation", "a.gif", status=2).err
    )


def test_maps_of_flows_and_crossings_say_so_when_there_are_none():
    drawn = {"road": EXAMPLES / "valley_road.geojson", "patches": "auto:500"}
    options = VALLEY | drawn | {"winter": 2, "replicates": 1, "animats": 30}
    still = run_study(refuse_when="Still: True", strategy="still", steps=5, **options)
    roaming = run_study(strategy="random", move_cost=0, **options)
    for name, words in (("connectivity", "widest is"), ("crossings", "largest is")):
        assert "no animat" in all_painters(still)[name]().caption
        assert words in all_painters(roaming)[name]().caption
    most = roaming.tables["crossings"]["crossings"].max()
    assert f"largest is {most:.2g} " in all_painters(roaming)["crossings"]().caption


def test_a_maps_warning_names_its_file():
    Path("land.asc").write_text(
        "ncols 8\nnrows 8\nxllcorner 500000\nyllcorner 5000000\ncellsize 100\n" + "3 " * 64
    )
    run_study(landscape="land.asc", cell_size=200, steps=10, winter=2, replicates=1, out="a")
    assert "land.asc: It does not say what its units are" in write_report("a").read_text("utf-8")


@pytest.mark.parametrize("share", [0.01, 0.7])
def test_an_interrupted_comparison_claims_nothing_and_cites_no_file(share):
    def stop(done, total):
        if done >= share * total:
            raise KeyboardInterrupt

    options = {"size": 12, "map": "good", "steps": 10, "winter": 2, "strategy": "random"}
    options |= {"replicates": 12, "scenarios": {"s": {"move_cost": 5000}}}
    method, setup = prepare("compare", None, options, {})
    with pytest.raises(KeyboardInterrupt):
        carry_out(method, setup, out=Path("a"), workers=1, on_progress=stop)
    page = write_report("a").read_text("utf-8")
    assert "incomplete" in page
    assert ("<th>change, in points</th>" in page) == (share > 0.5)
    assert ".csv" not in page
    assert "<th>clear</th>" not in page
    assert not re.search(r"<tbody>\s*</tbody>", page)
