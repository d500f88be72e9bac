"""The user's settings, the machine, and other processes change no answer."""

import io
import socket
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import matplotlib
import numpy as np
import pytest

from dispersal_lab import run, run_study, workers, write_report
from dispersal_lab.figures.base_map import preview_figure
from dispersal_lab.figures.drawing import encode
from dispersal_lab.figures.parallel import DrawingPool
from dispersal_lab.report import page
from dispersal_lab.storage.folder import locked
from dispersal_lab.web import serving
from model import InputError

TINY = {"size": 10, "steps": 5, "animats": 2, "map": "bad", "winter": 2}
SETTINGS = {
    "image.origin": "lower",
    "image.aspect": "auto",
    "axes.formatter.limits": (0, 0),
    "xtick.labelbottom": False,
    "savefig.facecolor": "black",
    "text.usetex": True,
    "font.weight": "bold",
}


def test_no_setting_changes_a_figure_even_when_it_is_saved_later():
    results = run(**TINY)

    def pictures():
        results.plot().savefig(saved := io.BytesIO(), dpi=30)
        preview = preview_figure(np.array([[1, 2], [3, 3]]), "map")
        return saved.getvalue(), encode(preview, "png", dpi=30)

    usual = pictures()
    with matplotlib.rc_context(SETTINGS):
        assert pictures() == usual
        assert matplotlib.rcParams["image.origin"] == "lower"


def test_a_study_cannot_be_extended_while_its_report_is_drawn(dispersal, monkeypatch):
    run_study(out="s", replicates=2, **TINY)
    tries = []

    def extend(*_):
        with pytest.raises(InputError, match="Another process") as refusal:
            run_study(out="s", replicates=3, **TINY)
        tries.append(refusal)
        return {}

    monkeypatch.setattr(page, "all_painters", extend)
    monkeypatch.setattr(DrawingPool, "begin", extend)
    monkeypatch.setattr("dispersal_lab.cli.studies.usable_cores", lambda: 1)
    write_report("s")
    dispersal("report", "s")
    dispersal("study", "s/design.toml", "--out", "s")
    assert len(tries) == 5
    with locked(Path("s")), pytest.raises(InputError, match="dispersal report s"):
        write_report("s")


def test_a_report_on_no_study_makes_no_folder():
    with pytest.raises(InputError, match="holds no study"):
        write_report("missing")
    assert not Path("missing").exists()


def test_cores_keep_to_a_quota_and_to_the_limit_of_windows():
    with mock.patch("loky.cpu_count", return_value=1):
        assert workers.usable_cores() == 1
    with (
        mock.patch("loky.cpu_count", return_value=128),
        mock.patch("loky.ProcessPoolExecutor") as executor,
        mock.patch.object(sys, "platform", "win32"),
        workers.open_pool(None, workers=100, processes=True) as pool,
    ):
        assert workers.usable_cores() == pool.size == executor.call_args.args[0] == 60


@pytest.mark.parametrize(("both", "name"), [(True, "192.0.2.1"), (False, "[2001:db8::1]")])
def test_only_addresses_that_are_served_are_advertised(monkeypatch, both, name):
    found = {"192.0.2.1": socket.AF_INET} | dict.fromkeys(
        ["::1", "fe80::1%eth0", "2001:db8::1"], socket.AF_INET6
    )
    interface = [SimpleNamespace(address=k, family=v) for k, v in found.items()]
    monkeypatch.setattr("psutil.net_if_addrs", lambda: {"eth0": interface})
    monkeypatch.setattr(socket, "has_dualstack_ipv6", lambda: both)
    with mock.patch("socket.create_server") as create:
        serving._listen("::", 80)
    assert create.call_args.kwargs["dualstack_ipv6"] == both
    assert serving.class_addresses("::", 80) == (f"http://{name}:80",)
