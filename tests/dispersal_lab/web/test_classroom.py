"""The page's server side, without a browser."""

import shlex
import shutil
import socket
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from agents import Random
from dispersal_lab.study.leaders import in_words, leads
from dispersal_lab.web.addresses import class_addresses
from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import Offer
from dispersal_lab.web.experiments import plan_study
from dispersal_lab.web.field_errors import FieldError
from dispersal_lab.web.serving import offer_from
from dispersal_lab.web.watched_runs import STATES, Year
from helpers import EXAMPLES, SETTLER, SOCIABLE, VALLEY, wait_until
from input_files import write_grid
from model import DispersalModel, InputError
from model.options import make_setup

UPLOAD = {"names": ["m.csv"], "classes": "", "coarsen": "1", "invert": False}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"size": "4000"}, "size must be a whole number from 2 to 300"),
        ({"animats": "100000"}, "Animats must be"),
        ({"steps": "999999"}, "run must be"),
        ({"winter": "abc"}, "Winter must be"),
        ({"wintr": "2"}, "Did you mean 'winter'"),
        ({"strategy": SETTLER}, "Unknown strategy"),
        ({"strategy": ""}, "at least one"),
        ({"landscape": str(VALLEY["landscape"])}, "Unknown setting"),
        ({"sites": str(EXAMPLES / "valley_sites.csv")}, "Sites must be"),
        ({"map": "own"}, "Upload it"),
    ],
)
def test_a_tab_cannot_pass_the_limits_or_name_a_file(settings, words):
    with pytest.raises(InputError, match=words):
        Classroom(Offer()).on_run({"settings": settings})


def test_an_upload_cannot_name_a_table_on_the_server_or_pass_the_limits():
    upload, valley = Classroom(Offer()).on_upload, VALLEY["landscape"].read_bytes()
    with pytest.raises(InputError, match="thresholds"):
        upload(UPLOAD | {"classes": str(VALLEY["classes"])}, [valley])
    with pytest.raises(InputError, match="Set Coarsen to 2"):
        upload(UPLOAD, [valley.replace(b"ncols 120\nnrows 80", b"ncols 900\nnrows 900")])
    assert "/" not in upload(UPLOAD | {"names": ["../up/m.csv"]}, [b"1,2\n3,3"])["file"]


@pytest.mark.parametrize("uploaded", [False, True])
def test_the_command_and_the_csv_repeat_the_run(dispersal, uploaded):
    shutil.copytree(EXAMPLES, "my files")
    shutil.copy(VALLEY["landscape"], ".")
    options = {"strategy": "my files/strategies.py:Settler", "refuse_when": "Lazy: chance < 0.5"}
    options |= {"landscape": "my files/valley.asc", "classes": "my files/valley_classes.csv"}
    classroom = Classroom(offer_from(options))
    asked = {
        "settings": {"map": "own", "steps": "25", "sites": "20,35;30,5", "memory": "0", "seed": "0"}
    }
    if uploaded:
        about = UPLOAD | {
            "names": ["valley.asc"],
            "classes": "15, 25",
            "invert": True,
            "coarsen": "2",
        }
        asked["upload"] = classroom.on_upload(about, [VALLEY["landscape"].read_bytes()])["upload"]
    dispersal(*shlex.split(classroom.on_run(asked).about["command"])[1:], "--out", "r")
    assert classroom.on_series(asked | {"step": 25})["text"] == Path("r/series.csv").read_text()
    assert pd.read_csv("r/runs.csv")["strategy"].tolist()[-2:] == ["settler", "lazy"]


def whole(setup, engine):
    year = Year(setup, 5, engine)
    while not year.complete:
        year.advance()
    return year


def test_both_engines_send_the_same_year():
    grid = write_grid(Path("g.csv"), [[3, 3, 0, 1, 1], [2, 0, 1, 1, 1], [2, 2, 1, 1, 1]])
    options = {"animats": 12, "steps": 200, "dream": 300, "initial_energy": 20}
    setup = make_setup(options | {"landscape": grid})
    fast, mesa = (whole(setup, engine).pack(0, [{}] * 3).arrays for engine in ("fast", "mesa"))
    assert {name: each.tobytes() for name, each in fast.items()} == {
        k: v.tobytes() for k, v in mesa.items()
    }
    assert {0, 2, 3, STATES["dead"], 12} <= set(np.unique(fast["moves2"] // 9)), (
        "moved, barred, remembered, dead, settled"
    )


GRAZED = {"bite": "0.2", "size": "8", "animats": "6", "steps": "60", "dream": "300", "seed": "3"}


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize("bite", ["0", "0.2"])
def test_the_commands_and_the_csv_are_true_to_who_shared_the_map(dispersal, bite, together):
    classroom = Classroom(Offer())
    settings = GRAZED | {"bite": bite, "rule": "crowd == 0"}
    asked = {"settings": settings, "together": together, "step": 60}
    commands = classroom.on_run(asked).about["command"].splitlines()
    assert len(commands) == (1 if together else 4)
    for index, command in enumerate(commands):
        dispersal(*shlex.split(command)[1:], "--out", f"r{index}")
    made = [Path(f"r{i}/series.csv").read_text().splitlines() for i in range(len(commands))]
    text = classroom.on_series(asked)["text"]
    assert text.splitlines()[1:] == [row for rows in made for row in rows[1:]]
    assert text != classroom.on_series(asked | {"together": not together})["text"]


@pytest.mark.parametrize("together", [False, True])
def test_a_grazers_story_explains_its_steps_on_both_engines(together):
    setup, seed = Offer().setup_of(GRAZED | {"rule": "crowd > 0 or food > 40"})
    fast, mesa = (Year(setup, seed, engine, together=together) for engine in ("fast", "mesa"))
    while not mesa.complete:
        mesa.advance()
    sent, crowded, settled = fast.pack(0, [{}] * 4).arrays, 0, 0
    np.testing.assert_equal(mesa.pack(0, [{}] * 4).arrays, sent)
    for animat in range(6):
        dreamer, own = (fast.story(index, animat).arrays for index in (2, 3))
        np.testing.assert_equal([mesa.story(i, animat).arrays for i in (2, 3)], [dreamer, own])
        states = sent["moves3"][animat, 1 : len(own["food"])] // 9
        refuses = ((own["crowd"] > 0) | (own["food"] > 40))[1:]
        assert refuses[states == 4].all()
        assert not refuses[states == 0].any()
        states = sent["moves2"][animat, 1 : len(dreamer["food"])] // 9
        is_content, stayed = (dreamer["hope"] < dreamer["food"])[1:], ~np.isin(states, (0, 5))
        assert ((states >= 8) == is_content)[stayed].all()
        crowded, settled = crowded + own["crowd"].sum(), settled + (states >= 8).sum()
    assert crowded
    assert settled


def test_a_grazed_experiment_counts_three_times():
    settings, choices = {"animats": "500", "steps": "3000"}, {"replicates": "200"}
    plan_study(Offer(), "experiment", settings, choices | {"vary": "winter", "values": "2, 4"})
    for more, vary, values in (({"bite": "0.1"}, "winter", "2, 4"), ({}, "bite", "0, 0.1")):
        with pytest.raises(InputError, match=r"1\.8 times"):
            plan_study(
                Offer(), "experiment", settings | more, choices | {"vary": vary, "values": values}
            )


def test_a_story_holds_what_the_rule_perceived():
    names = [
        "energy",
        "stratum",
        "food",
        "season",
        "age",
        "moves",
        "refusals",
        "dream",
        "hope",
        "chance",
    ]
    options = {
        "strategy": "a",
        "refuse_when": f"A: (target + {' + '.join(names)}) % 1 < 0.4",
        "animats": 1,
    }
    model, seen = DispersalModel(rng=5, steps=60, map="good", **options), {}
    [animat] = model.agents
    refuses = animat.refuses
    animat.refuses = lambda t: (
        seen.update({model.steps: [t, *(getattr(animat, n) for n in names)]}),
        refuses(t),
    )[1]
    model.run_model()
    story = whole(make_setup(options | {"steps": 60, "map": "good"}), "fast").story(0, 0).arrays
    assert len(seen) > 30
    for step, values in seen.items():
        assert [story[name][step] for name in ("target", *names)] == pytest.approx(values, rel=1e-6)


def test_a_jump_is_sent_as_one():
    class Hopper(Random):
        def step(self):
            self.model.grid.move_agent(self, (self.age * 10, 7))

    pack = whole(
        make_setup({"strategy": Hopper, "animats": 1, "steps": 3, "sites": "90,90"}), "fast"
    ).pack(2, [{}])
    assert pack.arrays["jumps0"].tolist() == [[2, 0, 20, 7], [3, 0, 30, 7]]


def test_a_default_run_is_small():
    assert len(Classroom(Offer()).on_run({"settings": {"map": "good"}}).encoded()) < 400_000


def dreams(text):
    choices = {"vary": "dream", "values": text, "replicates": "2"}
    return plan_study(Offer(), "experiment", {}, choices).job.method.design.varied["dream"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("2,6,10", [2, 6, 10]),
        ("2 6  10,", [2, 6, 10]),
        ("500, 10,000", [500, 10_000]),
        ("100,300", [100, 300]),
        ("10,000", [10_000]),
        ("1 500; 2 500;", [1500, 2500]),
        ("1 500, 2 500", [1500, 2500]),
        ("10 000 20 000", [10_000, 20_000]),
    ],
)
def test_lists_of_values(text, values):
    assert dreams(text) == values


@pytest.mark.parametrize(
    "text", ["1,5; 2,5", "1,5 2,5", "6,25, 12,5", "1; 2 ,3", "2, 4 6", "500; 10.000"]
)
def test_a_list_is_not_split_inside_its_numbers(text):
    with pytest.raises(FieldError) as refusal:
        dreams(text)
    assert refusal.value.details == {"field": "values"}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("dream", "2.500"),
        ("dream", "+10.000"),
        ("dream", "\uff11\uff10.\uff10\uff10\uff10"),
        ("animats", "1.000"),
        ("good_energy", "1.000-2.000"),
        ("rule", "energy < 2.000"),
    ],
)
def test_a_point_that_may_mark_thousands_is_queried(name, text):
    with pytest.raises(FieldError, match=r"could be \d{4,5} or") as refusal:
        Offer().read({name: text})
    assert refusal.value.details["field"] == name


def test_plain_decimals_and_grouped_digits_are_read():
    typed = {"levy_mu": "1.500", "dream": "2.125", "steps": "1,500", "good_energy": "1,000-2,000"}
    options, _ = Offer().read(typed)
    assert [options[name] for name in typed] == [1.5, 2.125, 1500, "1000-2000"]


def test_experiments_are_limited_shared_and_stop_when_nobody_waits():
    classroom = Classroom(offer_from({"strategy": SOCIABLE}))
    choices = {"vary": "winter", "values": "2, 4, 6", "replicates": "200"}
    asked = {"view": "experiment", "settings": {}, "choices": choices, "tab": "a"}
    with pytest.raises(InputError, match="times as much"):
        classroom.on_study(asked)
    asked["settings"] = {"strategy": "smart dreamer"}
    for tab in "ab":
        classroom.on_study(asked | {"tab": tab})
    [study] = classroom.queue._studies.values()
    for tab in "ab":
        classroom.on_cancel(asked | {"tab": tab})
    wait_until(lambda: study.status["phase"] == "abandoned")


@pytest.mark.parametrize(
    ("gains", "sentence"),
    [
        ([0] * 12, "No strategy clearly has the most at any winter tried."),
        ([5, 5], "B has the most at every winter tried."),
        (
            [-5, 0, 5, 5],
            "A has the most at winter 1. B has the most at winter 3 and 4. No strategy is clearly ahead at winter 2.",
        ),
    ],
)
def test_the_sentence_names_only_clear_leads(gains, sentence):
    noise = np.random.default_rng(0)
    rows = [
        (winter, replicate, name, 100 * replicate + gain * (name == "b") + noise.normal())
        for winter, gain in enumerate(gains, 1)
        for replicate in range(10)
        for name in "ab"
    ]
    runs = pd.DataFrame(rows, columns=["winter", "replicate", "strategy", "score"])
    assert in_words(leads(runs, ["winter"], "score"), {"a": "A", "b": "B"}, "the most") == sentence


def test_only_a_shared_server_offers_a_qr_code():
    assert class_addresses("127.0.0.1", 80) == ()
    [way] = Classroom(Offer(), class_addresses("teacher.test", 81)).on_offer({})["join"]
    assert (way["address"], way["image"][:18]) == ("http://teacher.test:81", "data:image/svg+xml")


def test_a_handout_does_not_overwrite(dispersal):
    Path("mine.html").write_text("my notes")
    assert "already exists" in dispersal("handout", "--out", "mine.html", status=2).err
    assert Path("mine.html").read_text() == "my notes"


def test_a_busy_port(dispersal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert (
            f"Port {port} is in use"
            in dispersal("serve", "--port", port, "--no-open", status=2).err
        )


def test_an_animat_that_rests_or_turns_home_is_not_shown_as_dead():
    settings = {"map": "good", "steps": "40", "animats": "20", "rest": "0.3", "home_range": "2"}
    arrays = Classroom(Offer()).on_run({"settings": settings}).arrays
    states = arrays["moves0"] // 9
    assert {STATES["rest"], STATES["home"]} <= set(states.flat)
    np.testing.assert_array_equal((states != STATES["dead"]).sum(axis=0), arrays["totals0"][0])
