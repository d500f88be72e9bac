"""The page's server side, without a browser."""

import gc
import shlex
import shutil
import socket
import weakref
from pathlib import Path

import pandas as pd
import pytest
from helpers import EXAMPLES, SETTLER, SOCIABLE, VALLEY, wait_until

from dispersal_lab.web.offer import Offer
from dispersal_lab.web.tab import Tab
from model.setup import make_setup

UPLOAD = {"names": ["m.csv"], "classes": "", "coarsen": "1", "invert": False}


def ask(tab, name, *buffers, **arguments):
    return tab.answer(name, arguments, buffers)[0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"size": "4000"}, "size must be a whole number from 2 to 300"),
        ({"animats": "100000"}, "animats must be"),
        ({"steps": "999999"}, "steps must be"),
        ({"winter": "abc"}, "winter must be"),
        ({"wintr": "2"}, "Did you mean 'winter'"),
        ({"strategy": SETTLER}, "Unknown strategy"),
        ({"strategy": ""}, "at least one"),
        ({"landscape": str(VALLEY["landscape"])}, "Unknown setting"),
        ({"sites": str(EXAMPLES / "valley_sites.csv")}, "sites must be"),
        ({"map": "own"}, "Upload it"),
    ],
)
def test_a_tab_cannot_pass_the_limits_or_name_a_file(settings, words):
    assert words in ask(Tab(Offer()), "start", settings=settings)["error"]


def test_an_upload_cannot_name_a_table_on_the_server_or_pass_the_limits():
    tab, valley = Tab(Offer()), VALLEY["landscape"].read_bytes()
    assert (
        "thresholds"
        in ask(tab, "upload", valley, **UPLOAD | {"classes": str(VALLEY["classes"])})["error"]
    )
    large = valley.replace(b"ncols 120\nnrows 80", b"ncols 900\nnrows 900")
    assert "Set Coarsen to 2" in ask(tab, "upload", large, **UPLOAD)["error"]
    assert "/" not in ask(tab, "upload", b"1,2\n3,3", **UPLOAD | {"names": ["../up/m.csv"]})["file"]


def test_the_command_and_the_csv_repeat_the_run(dispersal):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    tab = Tab(Offer(make_setup({"strategy": ["all", "strategies.py:Settler"]}).strategies))
    about = UPLOAD | {"names": ["valley.asc"], "classes": "15, 25", "invert": True, "coarsen": "2"}
    ask(tab, "upload", VALLEY["landscape"].read_bytes(), **about)
    settings = {"map": "own", "steps": "25", "sites": "20,35;30,5", "memory": "0", "seed": "0"}
    command = ask(tab, "start", settings=settings)["command"]
    while ask(tab, "advance", steps=10, follow=None, since=0)["running"]:
        pass
    dispersal(*shlex.split(command)[1:], "--out", "r")
    assert ask(tab, "download", step=25)["text"] == Path("r/series.csv").read_text()
    assert pd.read_csv("r/runs.csv")["strategy"].iloc[-1] == "settler"


def test_experiments_are_limited_and_stop_when_the_tab_closes():
    tab = Tab(Offer(make_setup({"strategy": ["all", SOCIABLE]}).strategies))
    choices = {"maps": ["bad", "good"], "winters": "2, 4 6", "replicates": "200"}
    assert (
        "times as much"
        in ask(tab, "begin", view="experiment", settings={}, choices=choices)["error"]
    )
    ask(tab, "begin", view="experiment", settings={"strategy": "smart dreamer"}, choices=choices)
    experiment = tab._experiments["experiment"]
    tab.close()
    wait_until(lambda: experiment.status["phase"] == "cancelled")


def test_a_busy_port(dispersal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert (
            f"Port {port} is in use"
            in dispersal("serve", "--port", port, "--no-open", status=2).err
        )


def test_closing_the_page_frees_its_model():
    import solara

    from dispersal_lab.web.page import Page

    box, context = solara.render(Page(), handle_error=False)
    tab = box.children[0].tab
    ask(tab, "start", settings={})
    model = weakref.ref(tab.watched.model)
    context.close()
    gc.collect()
    assert model() is None
