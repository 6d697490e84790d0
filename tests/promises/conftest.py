import pytest

from tests.promises.product import Product


@pytest.fixture(scope="session")
def product(tmp_path_factory):
    return Product(tmp_path_factory.mktemp("promises"))
