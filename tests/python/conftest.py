import shutil
from pathlib import Path

import pytest


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore::nnecvm.CaveatWarning")


@pytest.fixture
def project():
    return Path(__file__).parents[2]


@pytest.fixture
def melt():
    """The energies of examples/melt.toml."""
    return {"unit": "kT", "site": {"Si-O-M_55": -3, "Si-O-M_125": -3}, "contact": {"all": 0.6}}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch, project):
    """An empty folder but for `na2o.toml`, a fit that is quick to solve."""
    shutil.copy(project / "examples/na2o-face.toml", tmp_path / "na2o.toml")
    monkeypatch.chdir(tmp_path)
