"""This module writes files so that no reader ever sees half of one."""

import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PARTIAL_SUFFIX = ".partial"


def real_path(path: Path) -> Path:
    """Return the path that a link leads to, which need not exist. One that loops is an OSError."""
    try:
        path.stat()
    except OSError as error:
        if error.errno == errno.ELOOP:
            raise OSError(errno.ELOOP, "It is a link that loops", os.fspath(path)) from error
    return Path(os.path.realpath(path))


def is_read_only(path: Path) -> bool:
    """Tell whether a file is protected from writing, which replacing it would not respect."""
    return path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


@contextmanager
def replace_whole(path: Path) -> Iterator[BinaryIO]:
    """Give a stream whose content replaces a file. The old one stays until the new is complete."""
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        with path.open("wb") as stream:
            yield stream
        return
    path = real_path(path)
    partial = path.with_name(f".sdpm-{secrets.token_hex(8)}{PARTIAL_SUFFIX}")
    try:
        with partial.open("xb") as stream:
            yield stream
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def update_alone(path: Path) -> Iterator[Callable[[bytes], None]]:
    """Keep other updaters of a file waiting, and give a function that replaces it durably.

    Only a kill can leave a second file behind, and the next update removes that.
    """
    path = real_path(path)
    partial = path.with_name(f".{path.name}{PARTIAL_SUFFIX}")

    def write(content: bytes) -> None:
        with partial.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)

    lock = _lock(path)
    try:
        partial.unlink(missing_ok=True)
        yield write
    finally:
        partial.unlink(missing_ok=True)
        os.close(lock)


def _lock(path: Path) -> int:
    """Return a descriptor that holds a file's lock until it is closed, or its process dies."""
    if sys.platform == "win32":  # it cannot lock a folder, but deletes such a file by itself
        flags = os.O_CREAT | os.O_EXCL | os.O_TEMPORARY
        while True:
            with suppress(FileExistsError):
                return os.open(path.with_name(f".{path.name}.lock"), flags)
            time.sleep(0.05)
    else:
        import fcntl

        folder = os.open(path.parent, os.O_RDONLY)  # the file itself is about to be replaced
        fcntl.flock(folder, fcntl.LOCK_EX)
        return folder
