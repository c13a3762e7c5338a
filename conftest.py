"""What every test and docstring example gets: default settings, a fixed seed, the real data."""

from pathlib import Path

import luxpy as lx
import matplotlib
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import luxpy_unc as lu

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _seeded(doctest_namespace):
    doctest_namespace.update(lu=lu, lx=lx, np=np)
    with lu.configured(seed=1):
        yield


@pytest.fixture(autouse=True)
def _no_pip(monkeypatch):
    """Some of luxpy's functions install a missing package; no test may reach that."""

    def refuse(command, *args, **kwargs):
        pytest.fail(f"luxpy tried to run {command}")

    monkeypatch.setattr("subprocess.call", refuse)


@pytest.fixture(scope="session")
def data():
    """The folder of real measurement files, which is not part of the repository."""
    folder = Path(__file__).parent.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real measurement files (../shared/data) are not here")
    return folder
