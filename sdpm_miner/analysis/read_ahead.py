"""This module lets a second thread read from git while the first works on what has come."""

import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from queue import SimpleQueue
from typing import TypeVar

Item = TypeVar("Item")


@contextmanager
def read_ahead(items: Iterable[Item]) -> Iterator[Iterator[Item]]:
    """Give the same items, which another thread fetches as fast as it can until the block ends.

    An error in fetching is raised where its item would have come.
    """
    fetched: SimpleQueue[tuple[Item] | None] = SimpleQueue()
    is_over = threading.Event()

    def fetch() -> None:
        source = iter(items)
        try:
            for item in source:
                fetched.put((item,))
                if is_over.is_set():
                    break
        finally:
            fetched.put(None)
            if close := getattr(source, "close", None):  # which ends a git that still runs
                close()

    with ThreadPoolExecutor(1) as background:
        fetching = background.submit(fetch)

        def as_they_come() -> Iterator[Item]:
            yield from (item for (item,) in iter(fetched.get, None))
            fetching.result()

        try:
            yield as_they_come()
        finally:
            is_over.set()
