"""This module measures blobs, and caches the results so that each is measured only once."""

import io
from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.cache import Cache, key_of
from sdpm_miner.history.git.objects import MAX_BLOB_BYTES, read_objects, read_sizes
from sdpm_miner.history.git.processes import GitFailed
from sdpm_miner.history.replay.miner import Miner
from sdpm_miner.history.store.packing import Arrays, pack_texts, unpack_texts
from sdpm_miner.source.functions.function import SourceFunction
from sdpm_miner.source.functions.sections import CodeSection
from sdpm_miner.source.lexing.languages import extension_of
from sdpm_miner.source.measure import (
    MAX_PARSE_SECONDS,
    Blob,
    Measure,
    MeasureStatus,
    measure,
    measure_lines_only,
)
from sdpm_miner.source.scope.selection import Scope

SPARE_BLOBS = 300  # beyond twice those in use: room for other branches and earlier revisions
WORTH_SAVING_AGAIN = 5  # blobs; a server meets one more at every edit
MOST_BYTES_AHEAD = MAX_BLOB_BYTES  # these are all held at once, and none may be too large


class _Key(NamedTuple):
    """A key holds all that a measure depends on."""

    blob: str
    extension: str
    is_wanted: bool

    def as_text(self) -> str:
        return f"{self.blob} {self.is_wanted:d} {self.extension}"

    @classmethod
    def from_text(cls, text: str) -> "_Key":
        blob, is_wanted, extension = text.split(" ", 2)
        return cls(blob, extension, is_wanted == "1")


# The measures, the key that each path had last, and how many measures to keep.
_Stored = tuple[dict[_Key, Measure], dict[str, _Key], int]


class Measurer:
    """A measurer measures one set of files, in the repository that has this root commit."""

    def __init__(self, miner: Miner, cache: Cache, root_commit: str) -> None:
        self.root_commit, self._miner, self._cache = root_commit, miner, cache
        self._name = name = f"measures-{key_of(_lizard_version())}-{root_commit}"
        stored: _Stored = cache.held.get(name) or cache.load(name, _unpack) or ({}, {}, 0)
        self._known, self._latest, self._room = stored
        self._guessed: dict[str, _Key] = {}
        self._started: dict[_Key, Future[Measure]] = {}

    def start_on_changed(self, tree: Mapping[str, str]) -> None:
        """Set the workers to the files that changed since they were measured, and return at once.

        That is a guess at what `measures` will be asked for, so it changes no result.
        """
        miner, scope = self._miner, self._miner.rules.follows
        assert isinstance(scope, Scope)
        self._guessed = {
            path: _Key(tree[path], last.extension, scope.includes(path))
            for path, last in self._latest.items()
            if tree.get(path, last.blob) != last.blob and scope(path)
        }
        missing = self._missing(self._guessed)
        with suppress(GitFailed):  # `measures` reports a missing blob, if it needs it
            sizes = self._sizes(missing)
            if sum(sizes.values()) <= MOST_BYTES_AHEAD:
                for key, blob in self._blobs(missing, sizes):
                    self._started[key] = miner.workers.submit(
                        measure, blob, timeout=MAX_PARSE_SECONDS, fallback=_without_functions
                    )

    def measures(self, files: Mapping[str, str], wanted: Container[str] = ()) -> dict[str, Measure]:
        """Return the measure of each of the `files`, which maps paths to blob ids.

        The `wanted` paths count even if a program wrote them.
        """
        known, latest, room, cache = self._known, self._latest, self._room, self._cache
        keys = {
            path: _Key(blob, extension_of(path), path in wanted) for path, blob in files.items()
        }
        interrupted: dict[_Key, Measure] = {}
        if missing := self._missing(keys):
            for done, (key, found) in enumerate(self._measure(missing), 1):
                (interrupted if found.kind is MeasureStatus.INTERRUPTED else known)[key] = found
                self._miner.progress("Measuring source", done, len(missing))
            in_use = {key: known[key] for key in keys.values() if key in known}
            room = max(room, 2 * len(in_use) + SPARE_BLOBS)  # a few files evict no others
            known = dict(islice((in_use | known).items(), room))
            # A wrong guess, such as a file that is now marked as generated, is not made again.
            latest = {path: key for path, key in latest.items() if path not in self._guessed}
            latest = {path: key for path, key in (latest | keys).items() if key in known}
            if self._name not in cache.held or len(missing) >= WORTH_SAVING_AGAIN:
                cache.save_later(self._name, partial(_pack, dict(known), latest, room))
        cache.held[self._name] = known, latest, room
        return {path: interrupted.get(key) or known[key] for path, key in keys.items()}

    def _missing(self, keys: Mapping[str, _Key]) -> dict[_Key, Measure]:
        """Return the keys that have no measure, each with what is already known of its file."""
        known, latest = self._known, self._latest
        return {
            key: known[latest[path]] if path in latest else Measure(MeasureStatus.MEASURED)
            for path, key in keys.items()
            if key not in known
        }

    def _measure(self, missing: Mapping[_Key, Measure]) -> Iterator[tuple[_Key, Measure]]:
        sizes = self._sizes(key for key in missing if key not in self._started)
        for key in [key for key, size in sizes.items() if size > MAX_BLOB_BYTES]:
            del sizes[key]
            yield key, Measure(MeasureStatus.TOO_LARGE)
        blobs = (blob for _, blob in self._blobs(missing, sizes))
        results = self._miner.workers.map(
            measure, blobs, timeout=MAX_PARSE_SECONDS, fallback=_without_functions
        )
        yield from zip(sizes, results, strict=True)
        yield from ((key, each.result()) for key, each in self._started.items() if key in missing)

    def _sizes(self, keys: Iterable[_Key]) -> dict[_Key, int]:
        """Return the blobs' sizes, largest first, so that no worker is left alone at the end."""
        keys = sorted(keys)
        sizes = zip(keys, read_sizes(self._miner.git, [key.blob for key in keys]), strict=True)
        return dict(sorted(sizes, key=lambda each: -each[1]))

    def _blobs(
        self, earlier: Mapping[_Key, Measure], keys: Collection[_Key]
    ) -> Iterator[tuple[_Key, Blob]]:
        contents = read_objects(self._miner.git, [key.blob for key in keys])
        for key, content in zip(keys, contents, strict=True):
            yield key, Blob(key.extension, content, earlier[key], key.is_wanted)


def _lizard_version() -> str:
    """Return the name of lizard's metadata folder, since importlib.metadata is slow to load."""
    spec = find_spec("lizard")
    folder = Path(spec.origin).parent if spec and spec.origin else Path()
    return " ".join(sorted(path.name for path in folder.glob("lizard-*-info")))


def _without_functions(blob: Blob, is_to_blame: bool) -> Measure:
    """Measure a blob whose worker was lost."""
    found = measure_lines_only(blob)
    is_by_chance = found.kind is MeasureStatus.UNPARSED and not is_to_blame
    return found._replace(kind=MeasureStatus.INTERRUPTED) if is_by_chance else found


def _pack(measures: Mapping[_Key, Measure], latest: Mapping[str, _Key], room: int) -> Arrays:
    blobs = measures.values()
    functions = [function for each in blobs for function in each.functions]
    return {
        "room": np.array(room),
        "keys": pack_texts([key.as_text() for key in measures], "\0"),
        "paths": pack_texts(list(latest), "\0"),
        "latest": pack_texts([key.as_text() for key in latest.values()], "\0"),
        "sizes": np.array([(each.kind.value, *map(len, each[1:])) for each in blobs], np.int64),
        "bytes": np.frombuffer(b"".join(each.shapes + each.names for each in blobs), np.uint8),
        "function_names": pack_texts([function.name for function in functions]),
        "function_owners": pack_texts([function.owner for function in functions]),
        "functions": np.array([function.numbers for function in functions], np.int32),
        "sections": np.array([section for each in blobs for section in each.sections], np.int64),
    }


def _unpack(arrays: Arrays) -> _Stored:
    texts = unpack_texts(arrays["function_names"]), unpack_texts(arrays["function_owners"])
    rows = zip(*texts, arrays["functions"].tolist(), strict=True)
    functions = (SourceFunction._make((name, *numbers, owner)) for name, owner, numbers in rows)
    sections = map(CodeSection._make, arrays["sections"].tolist())
    read = io.BytesIO(arrays["bytes"].data).read
    measures = {
        _Key.from_text(key): Measure(
            MeasureStatus(kind),
            read(shapes),
            read(names),
            [*islice(functions, n)],
            [*islice(sections, m)],
        )
        for key, (kind, shapes, names, n, m) in zip(
            unpack_texts(arrays["keys"], "\0"), arrays["sizes"].tolist(), strict=True
        )
    }
    paths = unpack_texts(arrays["paths"], "\0")
    latest = map(_Key.from_text, unpack_texts(arrays["latest"], "\0"))
    return measures, dict(zip(paths, latest, strict=True)), int(arrays["room"])
