"""This module keeps a folder of NumPy archives, which may vanish or be damaged at any time.

Each file is written under another name and then renamed, so a kill or a second run never leaves
half of one, and the archive's checksums catch damage. Names hold no path, so the folder can move.
"""

import contextlib
import hashlib
import os
import re
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sdpm_miner import history, source
from sdpm_miner.errors import collect_warnings, warn
from sdpm_miner.files import PARTIAL_SUFFIX, replace_whole
from sdpm_miner.history.store.packing import Arrays

MAX_BYTES = 2 * 2**30
MAX_FILES = 500
ABANDONED_AFTER_SECONDS = 3600
_OURS = re.compile(r"(history|measures|digests|outlines)(-[0-9a-f]{16,64})+\.npz")

Stored = TypeVar("Stored")


def default_folder() -> Path | None:
    """Return the folder that SDPM_CACHE_DIR names, or else the user's cache folder.

    Return None for a user with no home, since `~` would then name a folder inside the clone.
    """
    if chosen := os.environ.get("SDPM_CACHE_DIR"):
        return Path(chosen)
    import platformdirs

    try:
        folder = platformdirs.user_cache_path("sdpm-miner", appauthor=False)
    except RuntimeError:
        return None
    return folder if folder.is_absolute() else None


def code_that_fills_the_cache() -> list[Path]:
    """Return the source files whose results are stored.

    Each package is imported, not named by a path, so moving one cannot quietly drop it.
    """
    folders = (*history.__path__, *source.__path__, str(Path(__file__).parent))
    return [
        path
        for folder in folders
        for path in sorted(Path(folder).rglob("*"))
        if path.suffix in (".py", ".json")
    ]


@cache
def _code_version() -> str:
    """Return a digest of the code that fills the cache, so nobody has to raise a version."""
    texts = (path.read_bytes().replace(b"\r", b"") for path in code_that_fills_the_cache())
    return hashlib.sha256(b"".join(texts)).hexdigest()


def key_of(*parts: object) -> str:
    """Return a digest of these values and of the code that fills the cache."""
    return hashlib.sha256(ascii((_code_version(), *parts)).encode()).hexdigest()[:20]


class _Archive(dict[str, NDArray[Any]]):
    """An archive reads an array only when asked for it.

    `np.load` would skip the checksum of one whose damaged header claims too few items.
    """

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def __missing__(self, name: str) -> NDArray[Any]:
        with self._archive.open(f"{name}.npy") as stream:
            array = np.lib.format.read_array(stream, allow_pickle=False)
            if stream.read(1):
                raise ValueError(f"{name} is longer than its header says")
        return array


class Cache:
    """The cache keeps named sets of arrays in a folder.

    Without a `folder`, or once that cannot be written, it uses the temporary folder `spare`, so
    that the questions to one open clone still share their mining. With neither it holds nothing.
    """

    def __init__(self, folder: Path | None, spare: Path | None = None) -> None:
        self._folder, self._spare = folder or spare, spare
        self.held: dict[str, Any] = {}  # by name, what its users keep unpacked
        self._writer = ThreadPoolExecutor(1)
        self._writing: dict[str, Future[list[str]]] = {}  # by name; each gives its warnings

    def names(self, prefix: str) -> list[str]:
        """Return the stored names that have this prefix, the most recently used first."""
        self.finish_saving(prefix)
        return self.stored(prefix)

    def stored(self, prefix: str) -> list[str]:
        """Return the `names` that are on disk now, without waiting for any."""
        return [path.stem for path, _ in self._files() if path.name.startswith(prefix)]

    def load(self, name: str, unpack: Callable[[Arrays], Stored]) -> Stored | None:
        """Return what `unpack` makes of a stored set, or None. A damaged one is removed."""
        self.finish_saving(name)
        if self._folder is None:
            return None
        path = self._folder / f"{name}.npz"
        try:
            with zipfile.ZipFile(path) as archive:
                stored = unpack(_Archive(archive))
        except Exception:  # whatever is wrong with the file, the remedy is to rebuild it
            self.remove(name)
            return None
        with contextlib.suppress(OSError):
            os.utime(path)
        return stored

    def save(self, name: str, pack: Callable[[], Arrays]) -> bool:
        """Store the arrays that `pack` returns, and tell whether that worked."""
        if self._folder is None:
            return False
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            path = self._folder / f"{name}.npz"
            if path.is_symlink():  # a restored cache must not aim a write elsewhere
                path.unlink()
            with replace_whole(path) as stream:
                np.savez(stream, **pack())  # type: ignore[arg-type]
        except OSError as error:
            if self._folder == self._spare:
                self._folder = None
                return False
            warn(
                f"Cannot write the cache in '{self._folder}' ({error.strerror}), so the next run "
                "starts over. Choose another folder with --cache-dir, or pass --no-cache."
            )
            self._folder = self._spare
            return self.save(name, pack)
        self._trim(self._folder)
        return True

    def save_later(
        self, name: str, pack: Callable[[], Arrays], then: Callable[[], None] = lambda: None
    ) -> None:
        """Have another thread `save`, and if that worked call `then`, which may use `stored`.

        What `pack` reads must not change before `finish_saving`.
        """

        def write() -> list[str]:
            with collect_warnings() as warnings:
                if self.save(name, pack):
                    then()
            return warnings

        self.finish_saving(name)
        self._writing[name] = self._writer.submit(write)

    def finish_saving(self, prefix: str = "") -> None:
        """Wait until the sets whose names have this prefix are saved, and warn of any failure."""
        for name, writing in list(self._writing.items()):
            if name.startswith(prefix):
                try:
                    for message in writing.result():
                        warn(message)
                finally:
                    self._writing.pop(name, None)

    def close(self) -> None:
        self._writer.shutdown()

    def remove(self, name: str) -> None:
        if self._folder:
            with contextlib.suppress(OSError):
                (self._folder / f"{name}.npz").unlink()

    def _files(self) -> list[tuple[Path, os.stat_result]]:
        found = []
        for path in self._folder.glob("*.npz") if self._folder else ():
            with contextlib.suppress(OSError):  # another run may just have removed it
                if _OURS.fullmatch(path.name):
                    found.append((path, path.stat()))
        return sorted(found, key=lambda file: -file[1].st_mtime_ns)

    def _trim(self, folder: Path) -> None:
        total = 0
        for count, (path, facts) in enumerate(self._files()):
            total += facts.st_size
            if count >= MAX_FILES or (count >= 4 and total > MAX_BYTES):  # a run uses four
                self.remove(path.stem)
        for partial in folder.glob(f".sdpm-*{PARTIAL_SUFFIX}"):
            with contextlib.suppress(OSError):
                if time.time() - partial.stat().st_mtime > ABANDONED_AFTER_SECONDS:
                    partial.unlink()
