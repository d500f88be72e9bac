"""The teacher and a student on a real server: behind nginx, and over a crash."""

import json
import os
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from browsing import CHROMIUM, chromium, post, press, serving
from helpers import free_port, is_listening, wait_until

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
RULE = "target < stratum"
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; events {}
http {
  access_log off;
  client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi;
  uwsgi_temp_path uwsgi; scgi_temp_path scgi;
  server {
    listen 127.0.0.1:PLAIN;
    location / { proxy_pass SERVER; }
  }
  server {
    listen 127.0.0.1:PREFIXED;
    location / { return 404; }
    location /dispersal/ { proxy_pass SERVER/; client_max_body_size 20m; }
    location /biology/lab/ { proxy_pass SERVER; }
    location /bare { proxy_pass SERVER/; }
    location /upgraded/ {
      proxy_pass SERVER/;
      proxy_http_version 1.1;
      proxy_set_header Host $http_host;
      proxy_set_header Upgrade $http_upgrade;
      proxy_set_header Connection upgrade;
    }
  }
}
"""


def need(program, name):
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed.")


@pytest.fixture(scope="module")
def browser():
    need(CHROMIUM, "Chromium")
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    need(NGINX, "nginx")
    folder = tmp_path_factory.mktemp("nginx")
    with serving(sys.executable, "server.py") as (address, server):
        ports = {"PLAIN": free_port(), "PREFIXED": free_port()}
        text = CONFIGURATION.replace("SERVER", address)
        for name, port in ports.items():
            text = text.replace(name, str(port))
        (folder / "nginx.conf").write_text(text)
        nginx = subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
        try:
            wait_until(lambda: all(map(is_listening, ports.values())))
            yield ports, urlsplit(server.teacher_link).query
        finally:
            nginx.kill()
            nginx.wait()


def open_tab(context, address):
    page = context.new_page()
    page.set_default_timeout(90_000)
    page.goto(address)
    page.wait_for_selector(".step-counter", state="attached")
    return page


@pytest.mark.parametrize("path", ["/", "/dispersal/", "/biology/lab/", "/bare", "/upgraded/"])
def test_behind_nginx_only_the_link_makes_a_teacher(browser, proxied, path):
    ports, token = proxied
    address = f"http://127.0.0.1:{ports['PLAIN' if path == '/' else 'PREFIXED']}{path}"
    base = address.rstrip("/")
    post(base, "enter", {"tab": path, "name": "Zoe", "rule": RULE})
    assert b"Only the teacher" in post(base, "manage", {"action": "clear", "teacher": True})
    with browser.new_context() as teachers, browser.new_context() as students:
        teacher = open_tab(teachers, f"{address}?{token}&view=board&steps=20")
        press(teacher, "Hide names")
        teacher.get_by_role("button", name="Show names").wait_for()
        visits = teachers.new_cdp_session(teacher).send("Page.getNavigationHistory")["entries"]
        seen = [[each["url"] for each in visits], teacher.content()]
        seen += [teacher.evaluate("[document.cookie, document.referrer]")]
        assert token.split("=")[1] not in json.dumps(seen)

        student = open_tab(students, f"{teacher.url}&token=old")
        press(student, "Watch Student 1")
        student.wait_for_url("**rule=target*")
        press(student, "Board")
        student.wait_for_selector(".board table")
        assert "Zoe" not in student.content()
        expect(student.get_by_role("button", name="Clear the board")).to_have_count(0)
        press(student, "Evolve Student 1")
        student.wait_for_url("**view=evolve*")

        press(teacher, "Clear the board")
        press(teacher, "Really remove every entry")
        teacher.get_by_text("No rule has been entered yet.").wait_for()
        press(teacher, "Show names")
        teacher.get_by_role("button", name="Hide names").wait_for()


def test_the_board_and_its_teacher_outlast_a_crash(browser, tmp_path):
    same = {"port": free_port(), "data": tmp_path}
    solara = ["-m", "solara", "run", "server.py", "--no-check-version", "--host", "127.0.0.1"]
    with browser.new_context() as context:
        with serving(sys.executable, "server.py", **same) as (address, first):
            post(address, "enter", {"tab": "a", "name": "Zoe", "rule": RULE})
            page = open_tab(context, f"{first.teacher_link}&view=board")
            press(page, "Final scores")
            page.get_by_role("button", name="Reopen the board").wait_for()
        with serving(sys.executable, *solara, **same) as (_, second):
            assert second.teacher_link.startswith(address)
            assert second.teacher_link != first.teacher_link
            page.reload()
            page.get_by_text("Final scores, on new landscapes").wait_for()
            press(page, "Remove Zoe")
            page.get_by_text("No rule has been entered yet.").wait_for()
