import threading
from itertools import count

import pytest

from sdpm_miner.analysis.read_ahead import read_ahead


def test_items_are_fetched_before_anyone_asks_and_come_in_order():
    is_done = threading.Event()

    def items():
        yield from (0, None, 2)
        is_done.set()

    with read_ahead(items()) as ahead:
        assert is_done.wait(60)
        assert list(ahead) == [0, None, 2]


def test_an_error_comes_after_the_items_before_it():
    with read_ahead(1 // number for number in (1, 0)) as ahead:
        assert next(ahead) == 1
        with pytest.raises(ZeroDivisionError):
            next(ahead)


def test_leaving_early_closes_the_source():
    closed = []

    def endless():
        try:
            yield from count()
        finally:
            closed.append(True)

    with read_ahead(source := endless()) as ahead:
        assert next(ahead) == 0
    assert closed and next(source, None) is None
