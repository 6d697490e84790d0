import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.helpers import Repo
from tests.inspecting import Shop
from tests.stories import troubled_project

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated(tmp_path_factory, monkeypatch):
    """No test reads the developer's git settings or fills their cache."""
    monkeypatch.setenv("SDPM_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("SDPM_DEBUG", "1")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    for name in ("PRE_COMMIT", "GIT_INDEX_FILE"):  # the tests may themselves run in a hook
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def repo(tmp_path):
    return Repo(tmp_path / "repo")


@pytest.fixture
def inspected(repo, tmp_path):
    """A shop with an empty folder of verdicts beside it."""
    (tmp_path / "verdicts").mkdir()
    return Shop(repo, tmp_path / "verdicts")


@pytest.fixture
def public_data():
    """Other people's data sets, which are kept beside the project and not in it."""
    folder = Path(os.environ.get("SDPM_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public data sets are not on this machine")
    return folder


@pytest.fixture(scope="session")
def troubled(tmp_path_factory):
    """Four years of history that tests may read, and must not change."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
        return troubled_project(Repo(tmp_path_factory.mktemp("troubled") / "repo"))
