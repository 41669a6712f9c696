import importlib
import os
import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from irsdc import _core
from irsdc._cli.main import main
from irsdc._engine import kernel

os.environ["MPLBACKEND"] = "agg"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """A function that runs a command line in an empty folder, and gives its output."""
    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        with pytest.raises(SystemExit) as exited:
            main(line.split())
        output = SimpleNamespace(**capsys.readouterr()._asdict())
        assert exited.value.code == status, output.err
        return output

    return call


@pytest.fixture
def use_build(monkeypatch):
    """A function that switches the engine to a kernel build and returns that build."""

    def use(name):
        module = importlib.import_module(f"irsdc._loops_{name}")
        monkeypatch.setattr(kernel, "build", module)
        return module

    return use


@pytest.fixture(params=_core.runnable_builds())
def build(request, use_build):
    """Runs the test once on each build that this processor has."""
    return use_build(request.param)


@pytest.fixture(autouse=True)
def no_figure_left_open():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
