"""The page in Chromium, and the core of the lesson plans in Firefox and WebKit too."""

import io
import math
import os
import re
import sys
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import psutil
import pytest
from PIL import Image
from playwright.sync_api import expect

import plans
from browsing import CHROMIUM, Relay, chromium, press, serving
from dispersal_lab import run, run_study
from dispersal_lab.cli import main
from dispersal_lab.style import STRATUM_COLOURS
from dispersal_lab.web.lands import land
from dispersal_lab.web.lessons import LESSONS
from dispersal_lab.web.student_rules import EXAMPLES
from helpers import (
    DISPERSAL,
    ROOT,
    SETTLER,
    SOCIABLE,
    VALLEY,
    flags,
    free_port,
    wait_until,
)
from input_files import write_grid
from model import DispersalModel
from tabs import PlaywrightTab, firefox, webkit

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Chromium is not installed. Install it, or set CHROMIUM to a browser's path.")
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def server(browser):
    with serving(sys.executable, "server.py") as running:
        yield running


@pytest.fixture(scope="module")
def handout(tmp_path_factory):
    path = tmp_path_factory.mktemp("handout") / "class.html"
    assert main(["handout", "--out", str(path), "--strategy", SETTLER, *flags(VALLEY)]) == 0
    assert path.stat().st_size < 15_000_000
    return path.as_uri()


@pytest.fixture
def visit(browser, server):
    """Open tabs. None may ask for anything from outside, miss an asset, or log an error."""
    faults, context = [], browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(90_000)

    def open_tab(query="", address=server[0], *, lossy=False):
        page = context.new_page()
        page.route(
            lambda url: not url.startswith((address, "data:", "blob:")),
            lambda r: (faults.append(r.request.url), r.abort()),
        )
        page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
        page.on(
            "console", lambda line: line.type == "error" and not lossy and faults.append(line.text)
        )
        page.on("pageerror", faults.append)
        page.goto(f"{address}{query}")
        page.wait_for_selector(".step-counter", state="attached")
        return page

    yield open_tab
    context.close()
    assert faults == []


def step_of(page):
    return int(page.inner_text(".step-counter").split()[1])


def at_step(page, step):
    expect(page.locator(".step-counter")).to_contain_text(f"Step {step} /")


def field(page, label):
    return page.get_by_label(label, exact=True).locator("visible=true")


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return Path(download.value.path()).read_text("utf-8")


def picture(page):
    return page.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")


def test_playing_to_the_end_matches_dispersal_run(visit, dispersal):
    page = visit("?winter=6&seed=77")
    page.get_by_label("Speed").press("End")
    requests = []
    page.on("request", requests.append)
    press(page, "Play")
    at_step(page, 1000)
    assert requests == [], "play needs no traffic"
    press(page, "Copy command")
    dispersal(*page.inner_text(".copied").split()[1:], "--out", "r")
    assert downloaded(page, "Download CSV") == Path("r/series.csv").read_text()
    shown = [row.split("\t") for row in page.locator(".scoreboard tbody tr").all_inner_texts()]
    runs = pd.read_csv("r/runs.csv")
    assert [int(row[1]) for row in shown] == runs["survivors"].tolist()
    assert [row[-1] for row in shown] == [f"{value:,.0f}" for value in runs["fitness_mean"]]
    assert page.locator(".scoreboard .plot polygon").count() == 3


def test_reset_twice_replays_the_same_run(visit):
    page, pictures = visit("?steps=60&map=good"), []
    for _ in range(3):
        press(page, "Step")
        at_step(page, 1)
        press(page, "Run to end")
        at_step(page, 60)
        pictures.append(picture(page))
        press(page, "Reset")
        at_step(page, 0)
    assert pictures[0] == pictures[1] == pictures[2] != picture(page)
    expect(field(page, "Map")).to_have_value("good")


def test_two_tabs_have_their_own_models_and_pause_holds(visit):
    first, second = visit(), visit("?animats=7")
    first.get_by_role("button", name="Play").press("Enter")
    wait_until(lambda: step_of(first) > 10)
    press(first, "Pause")
    first.wait_for_timeout(1000)
    paused = step_of(first)
    press(second, "Step")
    at_step(second, 1)
    first.wait_for_timeout(300)
    assert step_of(first) == paused
    expect(second.locator(".maps figcaption").first).to_contain_text("7 alive")


def test_an_uploaded_map_is_north_up_and_a_click_places_a_site(visit):
    page = visit("?animats=1")
    rows = [[3] * 10 + [2] * 20] * 10 + [[1] * 10 + [0] * 20] * 10
    page.get_by_text("Your own map").click()
    page.get_by_label("Map file").set_input_files(
        write_grid(Path("<b>l.csv" if os.name == "posix" else "l.csv"), rows)
    )
    expect(page.locator(".legend").first).to_contain_text("barrier")
    page.get_by_text("Release sites").click()
    page.get_by_label("Click the map").check()
    canvas = page.locator("canvas").first
    box = canvas.bounding_box()
    expect(field(page, "Map")).to_have_value("own")
    canvas.click(position={"x": box["width"] * 20.5 / 30, "y": box["height"] * 17.5 / 20})
    expect(page.get_by_role("alert")).to_contain_text("barrier")
    canvas.click(position={"x": box["width"] * 20.5 / 30, "y": box["height"] * 2.5 / 20})
    page.wait_for_url(re.compile("sites=20%2C17"))
    image = Image.open(io.BytesIO(canvas.screenshot())).convert("RGB")
    corners = [(x, y) for y in (4, image.height - 5) for x in (4, image.width - 5)]
    colours = ["#{:02x}{:02x}{:02x}".format(*image.getpixel(corner)) for corner in corners]
    assert colours == [STRATUM_COLOURS[name] for name in ("good", "medium", "bad", "barrier")]
    near_site = image.crop([int(image.width * x / 30) for x in (16, 0, 25, 7)])
    assert (38, 38, 38) in [colour for _, colour in near_site.getcolors(10**6)], "Random's marker"
    press(page, "Experiment")
    expect(field(page, "Map")).to_have_value("own")
    page.reload()
    press(page, "Watch")
    expect(page.locator(".legend").first).to_contain_text("barrier")


def test_extinction(visit):
    page = visit("?move_cost=200&stay_cost=200")
    press(page, "Play")
    expect(page.locator(".ending")).to_have_text("All have died.")
    assert step_of(page) < 5
    assert "NaN" not in page.inner_html(".stage")


def test_a_link_holds_the_settings(visit):
    page = visit()
    enter(page, "Winter", "7")
    enter(page, "Seed", "12345")
    page.get_by_label("Together on one map").check()
    page.wait_for_url(re.compile("seed=12345.*together"))
    student = visit("?" + page.url.split("?")[1])
    expect(field(student, "Winter")).to_have_value("7")
    assert student.locator("canvas").count() == 1
    assert picture(student) == picture(page)


def test_a_link_keeps_all_that_can_be_used(visit):
    page = visit("?size=<i>99999&authuser=0&wintr=3&Winter=7&view=Learn")
    expect(page.get_by_role("alert")).to_contain_text("from 2 to 300, not '<i>99999'")
    expect(page.get_by_role("alert")).to_contain_text("wintr")
    expect(page.get_by_role("heading", name="Lessons")).to_be_visible()
    assert page.url.endswith("?winter=7&seed=1&view=learn"), "a link with no seed means seed 1"
    assert page.title() == "Dispersal Lab"


def test_a_bad_field_is_marked_and_nothing_plays(visit):
    page = visit()
    enter(page, "Winter", "cold")
    expect(field(page, "Winter")).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_role("button", name="Play")).to_be_disabled()
    enter(page, "Winter", "1")
    enter(page, "Dream", "20,000")
    expect(page.get_by_role("button", name="Play")).to_be_enabled()
    expect(page.locator(".season")).to_have_text("No seasons")
    press(page, "Copy command")
    assert "--dream 20000" in page.inner_text(".copied")


def test_the_timeline_rewinds(visit):
    page = visit("?steps=200")
    field(page, "Timeline").fill("50")
    early = picture(page)
    press(page, "Run to end")
    assert picture(page) != early
    field(page, "Timeline").fill("50")
    assert picture(page) == early


@pytest.mark.parametrize("rules", ["paper", "kabanimat"])
def test_the_player_has_every_animat_where_the_model_does(visit, rules):
    page = visit(f"?steps=150&animats=9&map=bad&seed=4&rules={rules}")
    places = page.evaluate(
        "document.querySelector('.player').__vue__.year.places.map((now) => [...now])"
    )
    tracks = run(steps=150, animats=9, map="bad", seed=4, rules=rules, tracks=9).tracks
    for index, (_, track) in enumerate(tracks.groupby("id", sort=False)):
        shown = [places[step][3 * index : 3 * index + 2] for step in track["step"]]
        assert shown == track[["x", "y"]].to_numpy().tolist()


STOCKS = """(canvas) => {
  const { pasture } = canvas.__vue__;
  return Array.from(pasture.lack, (_, cell) => pasture.stockOf(cell));
}"""


def test_grazed_cells_are_the_models_alone_and_together(visit):
    options = {"bite": 0.3, "regrowth": 0.05, "size": 12, "animats": 9, "steps": 60, "seed": 4}
    options |= {"map": "bad", "initial_energy": 60}
    page = visit("?" + urlencode(options))
    for strategy, words in (("dreamer", "alone"), ("all", "compete")):
        page.get_by_label("Together on one map").set_checked(strategy == "all")
        expect(page.locator(".sharing")).to_contain_text(words)
        model, stocks = DispersalModel(strategy=strategy, **options), {}
        for step in range(1, 41):
            model.step()
            stocks[step] = [model.stock_at((x, y)) for y in range(11, -1, -1) for x in range(12)]
        assert any(each.death_step for each in model.released["dreamer"])
        for step in (20, 40, 1):
            field(page, "Timeline").fill(str(step))
            assert page.locator("canvas").last.evaluate(STOCKS) == pytest.approx(stocks[step])
    expect(page.locator(".faded-key")).to_contain_text("Faded: each alone.")
    assert "layout=together" in page.url
    assert axe_findings(page) == []


def test_switching_is_free_without_grazing_and_a_draft_is_kept(visit):
    page, requests = visit("?rule=age>5&steps=20"), []
    page.on("request", requests.append)
    page.get_by_label("Together on one map").check()
    expect(page.locator("canvas")).to_have_count(1)
    assert requests == []
    press(page, "Invent")
    page.locator("#rule").fill("crowd > 1")
    for button in ("Learn", "Start lesson 7", "Invent"):
        press(page, button)
    expect(page.locator("#rule")).to_have_value("crowd > 1")
    page.reload()
    expect(page.locator("#rule")).to_have_value("crowd > 1")
    expect(page.get_by_label("Subject of condition 1")).to_have_value("crowd")


def test_following_a_dreamer(visit):
    page = visit("?dream=100&steps=30&animats=1&map=0/0/1")
    press(page, "Run to end")
    at_step(page, 30)
    page.locator("canvas").nth(2).click()
    expect(page.locator(".why")).to_contain_text("It has settled")
    assert page.locator(".followed polyline").count() == 3
    press(page, "Next Random")
    expect(page.locator(".followed h2")).to_contain_text("Random 1")


def test_an_experiment_can_be_cancelled_and_matches_the_study(visit):
    page = visit("?seed=3")
    press(page, "Experiment")
    enter(page, "Landscapes", "200")
    press(page, "Run experiment")
    press(page, "Cancel")
    expect(page.get_by_role("status")).to_contain_text("Cancelled")
    field(page, "Vary").select_option("dream")
    field(page, "Measure").select_option("dispersal_mean")
    enter(page, "Values", "500, 10,000")
    enter(page, "Landscapes", "8")
    page.reload()
    expect(page.locator(".sentence")).to_contain_text(
        "Random has the highest survivors’ mean dispersal"
    )
    runs = run_study(
        map="medium", winter=2, sweep={"dream": [500, 10000]}, replicates=8, seed=3
    ).runs
    assert downloaded(page, "Download runs.csv") == runs.to_csv(index=False, lineterminator="\n")
    mean = runs.query("strategy == 'dreamer' and dream == 10000")["dispersal_mean"].mean()
    expect(page.locator(".findings td").last).to_contain_text(f"{mean:.1f} (")


def test_the_first_class_and_its_homework(visit, server):
    tab = PlaywrightTab(visit())
    plans.first_class(tab, server[0])
    plans.homework(tab)


def test_the_second_class(visit, server):
    examples = [rule for name, rule in EXAMPLES.items() if re.match("Smart|Dreamer|Rest in", name)]
    assert len(examples) == 3
    plans.second_class(PlaywrightTab(visit()), server[1].teacher_link, examples)


@pytest.mark.parametrize("other", [firefox, webkit])
def test_the_core_of_both_classes_and_the_handout_in_other_browsers(other, server, handout):
    with other() as tab:
        plans.first_class(tab, server[0], lessons=[1])
        plans.second_class(tab, server[1].teacher_link)
        tab.open(handout)
        for number in (3, 5):
            plans.take_lesson(tab, number)


def test_a_lesson_survives_back_and_refresh_and_keeps_what_was_there(visit):
    page = visit("?winter=7&rule=age>5")
    page.get_by_text("Release sites").click()
    page.get_by_label("Click the map").check()
    plans.take_lesson(PlaywrightTab(page), 3)
    page.locator("canvas").nth(2).click()
    expect(page.locator(".followed h2")).to_contain_text("Dreamer")
    page.reload()
    expect(page.locator(".lesson")).to_contain_text("Modest Dreamers")
    press(page, "Settings")
    expect(field(page, "Dream")).to_have_value("500")
    page.go_back()
    expect(page.get_by_role("heading", name="Lessons")).to_be_visible()


def test_a_lesson_link_puts_the_rule_aside_and_back(visit, server):
    page = visit("?rule=age>5")
    page.wait_for_url(re.compile("seed=1"))
    page.goto(f"{server[0]}?lesson=6")
    expect(page.get_by_role("region", name="Lesson")).to_be_focused()
    expect(page.get_by_role("button", name="Play")).to_be_disabled()
    press(page, "Invent")
    expect(page.locator("#rule")).to_have_value("age>5")
    expect(page.locator(".change span")).to_have_text(["Seed: 1", "Your rule: age>5"])


def test_a_result_is_shown_only_under_its_own_settings(visit):
    page, held = visit("?view=evolve&generations=3&worlds=2&steps=50"), []
    canvas = page.locator(".generations canvas")
    press(page, "Reset")
    first = canvas.evaluate("canvas => canvas.toDataURL()")
    assert page.locator(".generations polyline").first.get_attribute("points").count(",") == 1
    press(page, "Run to end")
    assert canvas.evaluate("canvas => canvas.toDataURL()") != first
    enter(page, "Winter", "9")
    expect(page.locator(".findings")).to_have_count(0)

    page.route("**/lab/study", lambda route: held.append(route), times=1)
    press(page, "Run generations")
    enter(page, "Winter", "2")
    expect(page.get_by_role("status")).to_contain_text("Cancelled")
    held.pop().continue_()
    expect(page.locator(".findings")).to_have_count(0)

    press(page, "Watch")
    press(page, "Run to end")
    expect(page.locator(".scoreboard")).to_be_visible()
    page.route("**/lab/run", lambda route: held.append(route), times=1)
    enter(page, "Animats", "3")
    expect(page.locator(".panel")).to_be_hidden()
    expect(page.locator(".maps figcaption").first).to_be_hidden()
    expect(page.get_by_role("button", name="Copy command")).to_be_disabled()
    held.pop().continue_()
    expect(page.locator(".maps figcaption").first).to_contain_text("3 alive")


def axe_findings(page):
    script = ROOT / "node_modules/axe-core/axe.min.js"
    if not script.is_file():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "axe-core is missing. Run: npm install"
        )
    page.evaluate(f"(function (define) {{ {script.read_text('utf-8')} }})()")
    found = page.evaluate("axe.run()")["violations"]
    return [(each["id"], [node["html"][:120] for node in each["nodes"]]) for each in found]


@pytest.mark.parametrize("width", [390, 1366])
def test_every_view_passes_axe_and_fits(visit, width):
    page = visit("?steps=100&replicates=3&generations=4&worlds=3")
    page.set_viewport_size({"width": width, "height": 800})
    stops = [
        (["Run to end"], ".scoreboard"),
        (["Follow an animat", "Next Dreamer"], ".why"),
        (["Experiment", "Run experiment"], ".findings table"),
        (["Evolve", "Run generations"], ".generations"),
        (["Invent", "Try it"], ".card"),
        (["Board"], ".board"),
        (["Learn"], ".learn"),
        (["Start lesson 1", "The winter"], ".lesson"),
    ]
    for buttons, arrived in stops:
        for button in buttons:
            press(page, button)
        page.wait_for_selector(arrived)
        if arrived == ".card":
            expect(page.locator("canvas").first).to_be_in_viewport(ratio=0.99)
        assert axe_findings(page) == [], arrived
        assert page.evaluate("document.documentElement.scrollWidth") <= width, arrived
    press(page, "Winter 10")
    expect(page.locator("canvas").first).to_be_in_viewport(ratio=0.99)
    assert page.locator("canvas").first.bounding_box()["width"] > min(0.9 * width, 430)
    press(page, "Run to end")
    if width > 950:
        expect(page.locator(".charts")).to_be_in_viewport(ratio=0.99)
        expect(page.get_by_role("button", name="No seasons")).to_be_in_viewport(ratio=0.99)


def test_a_first_visit_is_invited_and_a_link_is_not(visit):
    expect(visit("?seed=212").locator(".invitation")).to_have_count(0)
    page = visit()
    expect(page.locator("nav [aria-current]")).to_have_text("Watch")
    assert axe_findings(page) == []
    press(page, "Start")
    expect(page.locator(".near")).to_be_focused()
    page.go_back()
    expect(page.locator("canvas").first).to_be_visible()
    expect(page.locator(".invitation")).to_have_count(0)


@pytest.mark.parametrize("width", [390, 1366])
def test_a_year_by_keyboard_ends_as_the_models_did(visit, width):
    page = visit("?view=invent")
    page.set_viewport_size({"width": width, "height": 700})
    press(page, "Be the animat")
    for part in (".energy", ".near", ".pad"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    assert axe_findings(page) == []
    dreamer = land(1).about["rivals"][2]
    keys = [["z", "ArrowLeft", "q"], ["ArrowDown", "Space", "ArrowUp"], ["c", "ArrowRight", "e"]]
    for step, (east, north) in enumerate(np.diff(dreamer["track"], axis=0)):
        page.keyboard.press(keys[east + 1][north + 1])
        if step == 50:
            page.reload()
            expect(page.locator(".day")).to_have_text("Step 51 of 120")
    heading = page.locator(".outcome h2")
    expect(heading).to_be_focused()
    expect(heading).to_contain_text(f"with {math.ceil(dreamer['energy']):,} energy")
    expect(page.locator(".beaten").last).to_have_text("You beat 50 of 100.")
    lines = page.locator(".whole g:last-child polyline")
    assert lines.first.get_attribute("points") == lines.last.get_attribute("points")
    assert axe_findings(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    press(page, "Take this rule to Invent")
    expect(page.get_by_role("button", name="Try it")).to_be_focused()
    expect(page.locator(".clause").first).to_be_visible()
    expect(page.locator("#rule")).not_to_have_value(EXAMPLES["Smart’s rule"])


def test_a_finger_moves_the_animat_and_the_fog_hides_the_rest(visit):
    page = visit("?view=animat")
    page.set_viewport_size({"width": 390, "height": 760})
    box, touch = page.locator(".near").bounding_box(), page.context.new_cdp_session(page)
    cell, fogless = box["width"] / 11, page.locator(".near .cells")
    assert fogless.get_attribute("d").count("M") == 21
    about, arrays = land(1)
    (x, y), energy = about["start"], about["initialEnergy"]
    # Places are in cells from the middle, with north up: three taps, then two swipes.
    gestures = [[(0, 3)], [(0, 0)], [(-1, -1)], [(3, 3), (5, 3)], [(0, 0), (-2, 2)]]
    moves = [(0, 1), (0, 0), (-1, -1), (1, 0), (-1, 1)]
    for step, (places, move) in enumerate(zip(gestures, moves, strict=True), 1):
        for kind, (east, north) in zip(("touchStart", "touchMove"), places, strict=False):
            point = {"x": box["x"] + (5.5 + east) * cell, "y": box["y"] + (5.5 - north) * cell}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        x, y = x + move[0], y + move[1]
        energy += arrays["quality"][x, y] * arrays["seasons"][step] - (25 if any(move) else 12.5)
        expect(page.locator(".energy")).to_have_text(f"Energy {math.ceil(energy)}")
    assert 21 < fogless.get_attribute("d").count("M") < 45


@pytest.mark.parametrize("number", [1, 2])
def test_a_worksheet_prints_on_one_page_and_names_real_buttons(browser, number):
    page = browser.new_page()
    page.goto((ROOT / f"docs/worksheet-{number}.html").as_uri())
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
    steps = (ROOT / "tests/plans.py").read_text("utf-8")
    assert [name for name in page.locator("b").all_inner_texts() if f'"{name}"' not in steps] == []
    assert axe_findings(page) == []
    page.close()


def test_a_mistake_in_a_rule_is_marked(visit):
    page = visit("?view=invent")
    page.locator("#rule").fill("enrgy < 5")
    press(page, "Try it")
    expect(page.locator(".marked mark")).to_have_text("enrgy")


def test_a_lesson_does_not_explain_other_settings(visit):
    page = visit("?lesson=1")
    press(page, "The winter")
    press(page, "Settings")
    page.get_by_label("Map", exact=True).first.select_option("good")
    expect(page.locator(".lesson")).to_contain_text("no longer the lesson’s")


def test_the_page_recovers_from_a_drop_and_from_a_restart(visit):
    port = free_port()
    relay, command = Relay(port), (*DISPERSAL, "serve", "--engine", "mesa")
    with serving(*command, port=port):
        page = visit("?animats=60&steps=600&map=good&seed=2", relay.address, lossy=True)
        relay.dropping = True
        press(page, "Run to end")
        expect(page.get_by_role("alert")).to_contain_text("not answering")
        relay.dropping = False
        at_step(page, 600)
        energies = run(animats=60, steps=600, map="good", seed=2).runs["energy_mean"]
        expect(page.locator(".scoreboard td:nth-child(4)")).to_have_text(
            [f"{e:,.0f}" for e in energies]
        )
        page.get_by_text("Your own map").click()
        page.get_by_label("Map file").set_input_files(write_grid(Path("m.csv"), [[3, 0], [3, 3]]))
        expect(page.locator(".legend").first).to_contain_text("barrier")
    enter(page, "Animats", "3")
    expect(page.get_by_role("alert")).to_contain_text("not answering")
    with serving(*command, port=port):
        expect(page.locator(".maps figcaption").first).to_contain_text("3 alive")
        expect(page.get_by_role("alert")).to_have_count(0)
        press(page, "Run to end")
        at_step(page, 600)
        page.close()
    relay.listener.close()


def test_a_handout_needs_no_server_for_its_menu_or_for_any_lesson(visit, handout):
    page = visit("", handout)
    assert page.locator(".settings :is(input, select)").count() == 3
    field(page, "Winter").select_option("10")
    expect(page.get_by_role("button", name="Run to end")).to_be_enabled()
    press(page, "Run to end")
    runs = run(seed=212, winter=10, strategy=["all", SETTLER], **VALLEY).runs
    expect(page.locator(".scoreboard td:nth-child(2)")).to_have_text(
        list(map(str, runs["survivors"]))
    )
    page.locator("canvas").nth(2).click()
    expect(page.locator(".followed h2")).to_contain_text("Dreamer")
    assert axe_findings(page) == []
    tab = PlaywrightTab(page)
    tab.press("Learn", "Start")
    plans.be_the_animat(tab, land=1)
    tab.press("Another land")
    plans.be_the_animat(tab, land=2)
    tab.press("Go on to the lessons")
    for number in range(1, len(LESSONS) + 1):
        plans.take_lesson(tab, number)
        press(page, "Close lesson")
        assert plans.changes(tab) == ["Winter: 10"]
    expect(page.get_by_role("alert")).to_have_count(0)


@pytest.mark.parametrize(("width", "height"), [(1366, 768), (1366, 640), (1024, 768), (768, 1024)])
def test_maps_and_controls_are_in_view_and_labelled(visit, width, height):
    page = visit()
    page.set_viewport_size({"width": width, "height": height})
    for element in page.locator("canvas, .transport button, .step-counter, .legend").all():
        expect(element).to_be_in_viewport(ratio=0.99)
    unlabelled = "all => all.filter(e => !e.labels.length && !e.ariaLabel).length"
    assert page.locator(".lab input, .lab select").evaluate_all(unlabelled) == 0


def test_the_server_keeps_to_loopback(visit, server):
    visit()
    sockets = psutil.Process(server[1].pid).net_connections()
    assert {end.ip for each in sockets for end in (each.laddr, each.raddr) if end} == {"127.0.0.1"}


def test_a_custom_strategy_joins_the_page(visit):
    with serving(*DISPERSAL, "serve", "--strategy", SOCIABLE) as (address, _):
        page = visit("?steps=20", address)
        press(page, "Run to end")
        expect(page.locator(".scoreboard")).to_contain_text("Sociable")
        page.close()


def test_solara_run(visit):
    command = [sys.executable, "-m", "solara", "run", "server.py", "--no-check-version"]
    with serving(*command, "--host", "127.0.0.1") as (address, _):
        page = visit("", address)
        press(page, "Step")
        at_step(page, 1)
        page.close()


def test_invent_says_when_the_maps_are_not_of_the_boards_world(visit):
    page = visit("?view=invent&rule=age>5&steps=20&bite=0.1")
    page.get_by_role("button", name="Play the board’s world").click()
    expect(page.locator(".other-world")).to_have_count(0)
    assert "bite=0.1" not in page.url
