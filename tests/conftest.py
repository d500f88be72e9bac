import logging
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from dispersal_lab.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("XDG_DATA_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):  # The class board is there.
        monkeypatch.setenv(name, str(tmp_path / "user data"))
    # Tests share the cores, and a worker takes seconds to start. Those that need workers ask.
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    yield
    log = logging.getLogger("dispersal_lab")
    log.handlers, log.propagate = [], True


@pytest.fixture
def all_cores(_own_folder, monkeypatch):
    """Let the default number of workers be what it is for a user."""
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT")


@pytest.fixture
def pdf_only(monkeypatch):
    """Draw a report's figures once, as PDF, which is the stricter format. Each PNG is left empty."""
    monkeypatch.setattr("dispersal_lab.figures.drawing.png_of", lambda figure, dpi: b"")


@pytest.fixture
def dispersal(capsys):
    """Run a command line in this process, and check its exit status."""

    def run(*arguments, status=0):
        actual = main([str(word) for word in arguments])
        out, err = capsys.readouterr()
        assert actual == status, err
        return SimpleNamespace(out=out, err=err)

    return run
