"""This module keeps what git said lately, so that a server need not start it again to be told."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

ENTRY_BYTES = 200  # about what Python needs to hold an empty value with its key


class Recent(Generic[Key, Value]):
    """This holds the values that were used last, up to `room` bytes. Threads may share it.

    It suits only values that never change, such as an object that is named by its hash.
    """

    def __init__(self, room: int, size_of: Callable[[Value], int]) -> None:
        self._room, self._size_of, self._lock = room, size_of, threading.Lock()
        self._entries: OrderedDict[Key, tuple[Value, int]] = OrderedDict()
        self._used = 0

    def get(
        self, keys: Iterable[Key], read: Callable[[list[Key]], Mapping[Key, Value]]
    ) -> dict[Key, Value]:
        """Return these keys' values. `read` is asked for those not held, and may omit some."""
        wanted, found = list(dict.fromkeys(keys)), {}
        with self._lock:
            for key in filter(self._entries.__contains__, wanted):
                self._entries.move_to_end(key)
                found[key], _ = self._entries[key]
        if missing := [key for key in wanted if key not in found]:
            for key, value in read(missing).items():
                found[key] = value
                self._hold(key, value)
        return found

    def _hold(self, key: Key, value: Value) -> None:
        size = self._size_of(value) + ENTRY_BYTES
        with self._lock:
            if key in self._entries or size > self._room // 2:
                return
            self._entries[key] = value, size
            self._used += size
            while self._used > self._room:
                _, (_, freed) = self._entries.popitem(last=False)
                self._used -= freed
