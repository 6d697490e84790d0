"""This module holds what lets calls that overlap share a result: read-only values, and a memo."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

import numpy as np

from sdpm_miner.errors import collect_warnings, warn

Value = TypeVar("Value")


def read_only(value: Value) -> Value:
    """Return the value, with the array that it is, or the arrays directly in it, made read-only."""
    parts: Any = (value,)
    if isinstance(value, dict | tuple):
        parts = value.values() if isinstance(value, dict) else value
    for part in parts:
        if isinstance(part, np.ndarray):
            part.flags.writeable = False
    return value


class SetOnce:
    """An attribute of such an object can be set only once, and its arrays are read-only."""

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__:
            raise AttributeError(f"{type(self).__name__}.{name} is shared, and cannot change")
        self.__dict__[name] = read_only(value)


class shared_property(Generic[Value]):
    """This is `functools.cached_property` for a shared object: its arrays are read-only.

    It takes no lock. Threads that race work out equal values, and all get the first.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, _owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value = read_only(self._compute(instance))
        first: Value = instance.__dict__.setdefault(self._compute.__name__, value)
        return first


class Memo:
    """A memo keeps the values that were used last, each with the warnings of its making.

    Whoever asks for a value gets those warnings again, as if it had just been made. A thread waits
    for a value that another is making. A failure is not kept. `latest` is the value that was made
    last, or None; the next one may borrow from it.
    """

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._entries: OrderedDict[Hashable, Future[tuple[Any, list[str]] | None]] = OrderedDict()
        self.latest: Any = None

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Return the value of a key, which `make` gives if it is not kept."""
        made = None
        while made is None:  # its maker failed, so try for an error and warnings of our own
            fresh: Future[tuple[Any, list[str]] | None] = Future()
            with self._lock:
                entry = self._entries.setdefault(key, fresh)
                self._entries.move_to_end(key)
                if len(self._entries) > self._size:
                    self._entries.popitem(last=False)
            made = self._make(key, fresh, make) if entry is fresh else entry.result()
        value: Value = made[0]
        for message in made[1]:
            warn(message)
        return value

    def drop(self, is_outdated: Callable[[Any], bool]) -> None:
        """Keep no longer the values whose keys are outdated."""
        with self._lock:
            for key in list(filter(is_outdated, self._entries)):
                del self._entries[key]

    def _make(
        self, key: Hashable, entry: Future[Any], make: Callable[[], Value]
    ) -> tuple[Value, list[str]]:
        try:
            with collect_warnings() as warnings:
                value = make()
        except BaseException:
            with self._lock:
                if self._entries.get(key) is entry:
                    del self._entries[key]
            entry.set_result(None)
            raise
        self.latest = value
        entry.set_result((value, warnings))
        return value, warnings
