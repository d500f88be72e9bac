"""The page and its server: a bad network, a restart, and other ways to start."""

import sys
from pathlib import Path

import psutil
from playwright.sync_api import expect

from browsing import Relay, post, press, serving
from dispersal_lab import run
from helpers import (
    DISPERSAL,
    SOCIABLE,
    free_port,
)
from input_files import write_grid
from pages import at_step, enter, step_of


def test_the_server_keeps_to_loopback(visit, server):
    visit()
    sockets = psutil.Process(server.pid).net_connections()
    assert {end.ip for each in sockets for end in (each.laddr, each.raddr) if end} == {"127.0.0.1"}


def test_the_page_recovers_from_a_drop_and_from_a_restart_with_a_custom_strategy(visit):
    port = free_port()
    relay = Relay(port, fails_at=b'"first"')  # as the page asks for the year's second piece
    with serving(*DISPERSAL, "serve", "--engine", "mesa", port=port):
        page = visit("?animats=15&steps=600&map=good&seed=2", relay.address, lossy=True)
        press(page, "Run to end")
        expect(page.get_by_role("alert")).to_contain_text("not answering")
        assert step_of(page) < 600
        relay.mend()
        at_step(page, 600)
        energies = run(animats=15, steps=600, map="good", seed=2).runs["energy_mean"]
        expect(page.locator(".scoreboard td:nth-child(4)")).to_have_text(
            [f"{e:,.0f}" for e in energies]
        )
        page.get_by_text("Your own map").click()
        page.get_by_label("Map file").set_input_files(write_grid(Path("m.csv"), [[3, 0], [3, 3]]))
        expect(page.locator(".legend").first).to_contain_text("barrier")
    enter(page, "Animats", "3")
    expect(page.get_by_role("alert")).to_contain_text("not answering")
    with serving(*DISPERSAL, "serve", "--strategy", SOCIABLE, port=port):
        expect(page.locator(".maps figcaption").first).to_contain_text("3 alive")
        expect(page.get_by_role("alert")).to_have_count(0)
        press(page, "Run to end")
        at_step(page, 600)
        expect(page.locator(".scoreboard")).to_contain_text("Sociable")
        page.close()
    relay.listener.close()


def test_the_board_and_its_teacher_outlast_a_crash_and_solara_run_serves_the_page(visit, tmp_path):
    same = {"port": free_port(), "data": tmp_path}
    solara = ["-m", "solara", "run", "server.py", "--no-check-version", "--host", "127.0.0.1"]
    with serving(sys.executable, "server.py", **same) as (address, first):
        post(address, "enter", {"tab": "a", "name": "Zoe", "rule": "target < stratum"})
        page = visit("&view=board", first.teacher_link, lossy=True)
        press(page, "Final scores")
        page.get_by_role("button", name="Reopen the board").wait_for()
    page.close()
    with serving(sys.executable, *solara, **same) as (_, second):
        assert second.teacher_link.startswith(address)
        assert second.teacher_link != first.teacher_link
        page = visit("&view=board", first.teacher_link)
        page.get_by_text("Final scores, on new landscapes").wait_for()
        # The link is old, but this browser is still the teacher's.
        expect(page.get_by_role("alert")).to_have_count(0)
        press(page, "Remove Zoe")
        page.get_by_text("No rule has been entered yet.").wait_for()
        press(page, "Watch")
        press(page, "Step")
        at_step(page, 1)
        page.close()
