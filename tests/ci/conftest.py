import pytest

from tests.ci.runner import Runner


@pytest.fixture
def runner(repo, tmp_path):
    return Runner(repo, tmp_path)
