"""This module keeps a closed or full standard stream from deciding the exit code."""

import io
import os
import sys
from contextlib import suppress
from typing import Any

_STDOUT, _STDERR = 1, 2


class _BestEffort(io.FileIO):
    """This file drops what cannot be written."""

    def write(self, data: Any, /) -> int:
        with suppress(OSError):
            return super().write(data) or 0
        return len(data)


def guard_streams() -> None:
    """Make writing to standard error never fail, and writing to a closed standard output fail.

    Streams that a caller has put in their place are left alone.
    """
    for number in range(_STDERR + 1):
        try:
            os.fstat(number)
        except OSError:  # the next file that is opened would get this number, and its text
            os.set_inheritable(os.open(os.devnull, os.O_RDONLY), True)
    if sys.stdout is None:
        sys.stdout = os.fdopen(_STDOUT, "w", encoding="utf-8", closefd=False)
    if sys.stderr is sys.__stderr__ and not os.isatty(_STDERR):
        sys.stderr = io.TextIOWrapper(
            io.BufferedWriter(_BestEffort(_STDERR, "w", closefd=False)),
            getattr(sys.stderr, "encoding", None),
            "backslashreplace",
            line_buffering=True,
        )


def abandon_stdout() -> None:
    """Drop what standard output has refused, or Python would try again at exit, and exit 120."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
