"""This module holds the one error and the one warning that the product raises on purpose.

Inside the product a warning is data: `warn` hands its text to whoever listens in this thread, so
calls that overlap keep theirs apart. Only where nobody listens, as at the edge of the Python API,
does it become an `InputWarning`.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


class InputError(ValueError):
    """The usage or an input is bad. The message names the cause and the remedy.

    A command exits 2.
    """


class InputWarning(UserWarning):
    """Something was skipped or assumed, and the result still stands."""


def warn(message: str) -> None:
    """Tell the user that something was skipped or assumed."""
    if listener := _listener.get():
        listener(message)
    else:
        warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def hear_warnings(listener: Callable[[str], None]) -> Iterator[None]:
    """Give each distinct warning of the block to `listener`, once, and to nobody further out."""
    heard: set[str] = set()

    def hear(message: str) -> None:
        if message not in heard:
            heard.add(message)
            listener(message)

    token = _listener.set(hear)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather the block's warnings in a list.

    If the block fails, they are passed on instead, since they may explain the error.
    """
    collected: list[str] = []
    try:
        with hear_warnings(collected.append):
            yield collected
    except Exception:
        for message in collected:
            warn(message)
        raise


@contextmanager
def ignore_warnings() -> Iterator[None]:
    """Drop the block's warnings."""
    with hear_warnings(lambda _message: None):
        yield
