"""The teacher and a student on a real server, behind nginx."""

import json
import shutil
import subprocess
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from browsing import need, post, press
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


@pytest.fixture(scope="module")
def ports(server, tmp_path_factory):
    need(NGINX, "nginx")
    folder = tmp_path_factory.mktemp("nginx")
    ports = {"PLAIN": free_port(), "PREFIXED": free_port()}
    text = CONFIGURATION.replace("SERVER", server.address)
    for name, port in ports.items():
        text = text.replace(name, str(port))
    (folder / "nginx.conf").write_text(text)
    nginx = subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
    try:
        wait_until(lambda: all(map(is_listening, ports.values())))
        yield ports
    finally:
        nginx.kill()
        nginx.wait()


@pytest.mark.parametrize("path", ["/", "/dispersal/", "/biology/lab/", "/bare", "/upgraded/"])
@pytest.mark.usefixtures("empty_board")
def test_behind_nginx_only_the_link_makes_a_teacher(visit, server, ports, path):
    token = urlsplit(server.teacher_link).query
    address = f"http://127.0.0.1:{ports['PLAIN' if path == '/' else 'PREFIXED']}{path}"
    base = address.rstrip("/")
    post(base, "enter", {"tab": path, "name": "Zoe", "rule": RULE})
    assert b"Only the teacher" in post(base, "manage", {"action": "clear", "teacher": True})
    teacher = visit(f"?{token}&view=board&steps=20&animats=2", address, user="teacher")
    press(teacher, "Hide names")
    teacher.get_by_role("button", name="Show names").wait_for()
    visits = teacher.context.new_cdp_session(teacher).send("Page.getNavigationHistory")["entries"]
    seen = [[each["url"] for each in visits], teacher.content()]
    seen += [teacher.evaluate("[document.cookie, document.referrer]")]
    assert token.split("=")[1] not in json.dumps(seen)

    student = visit("&token=old", teacher.url)
    expect(student.get_by_role("alert")).to_contain_text("link is old")
    assert student.url == teacher.url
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
