import copy
import os
import shutil

import pytest

from tests.analysis.review.shop import build
from tests.helpers import Repo


@pytest.fixture(scope="session")
def built_shop(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
        return build(Repo(tmp_path_factory.mktemp("shop") / "shop"))


@pytest.fixture
def shop(built_shop, tmp_path):
    repo = copy.copy(built_shop)
    repo.path = shutil.copytree(built_shop.path, tmp_path / "shop")
    return repo
