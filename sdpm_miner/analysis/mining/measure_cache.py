"""This module measures blobs, and caches the results so that each is measured only once."""

import io
from collections.abc import Container, Mapping
from functools import partial
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.cache import Cache, key_of
from sdpm_miner.history.git.objects import MAX_BLOB_BYTES, read_objects, read_sizes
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

SPARE_BLOBS = 300  # beyond twice those in use: room for other branches and earlier revisions
WORTH_SAVING_AGAIN = 5  # blobs; a server meets one more at every edit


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


def measure_files(
    files: Mapping[str, str],
    miner: Miner,
    cache: Cache,
    root_commit: str,
    wanted: Container[str] = (),
) -> dict[str, Measure]:
    """Return the measure of each of the `files`, which maps paths to blob ids.

    The `wanted` paths count even if a program wrote them.
    """
    name = f"measures-{key_of(_lizard_version())}-{root_commit}"
    is_held = name in cache.held
    known, latest, room = cache.held.get(name) or cache.load(name, _unpack) or ({}, {}, 0)
    keys = {path: _Key(blob, extension_of(path), path in wanted) for path, blob in files.items()}
    interrupted: dict[_Key, Measure] = {}
    if missing := {
        key: known[latest[path]] if path in latest else Measure(MeasureStatus.MEASURED)
        for path, key in keys.items()
        if key not in known
    }:
        for key, found in _measure(missing, miner).items():
            (interrupted if found.kind is MeasureStatus.INTERRUPTED else known)[key] = found
        in_use = {key: known[key] for key in keys.values() if key in known}
        room = max(room, 2 * len(in_use) + SPARE_BLOBS)  # a call for a few files evicts no others
        known = dict(islice((in_use | known).items(), room))
        latest = {path: key for path, key in (latest | keys).items() if key in known}
        if not is_held or len(missing) >= WORTH_SAVING_AGAIN:
            cache.save_later(name, partial(_pack, dict(known), latest, room))
    cache.held[name] = known, latest, room
    return {path: interrupted.get(key) or known[key] for path, key in keys.items()}


def _lizard_version() -> str:
    """Return the name of lizard's metadata folder, since importlib.metadata is slow to load."""
    spec = find_spec("lizard")
    folder = Path(spec.origin).parent if spec and spec.origin else Path()
    return " ".join(sorted(path.name for path in folder.glob("lizard-*-info")))


def _measure(earlier: Mapping[_Key, Measure], miner: Miner) -> dict[_Key, Measure]:
    """Measure each key of `earlier`, whose value is what is already known of its file."""
    keys = sorted(earlier)
    sizes = dict(zip(keys, read_sizes(miner.git, [key.blob for key in keys]), strict=True))
    found = {key: Measure(MeasureStatus.TOO_LARGE) for key in keys if sizes[key] > MAX_BLOB_BYTES}
    # Largest first: neighbours then take about as long, and no worker is left alone at the end.
    unread = sorted((key for key in keys if key not in found), key=lambda key: -sizes[key])
    contents = read_objects(miner.git, [key.blob for key in unread])
    results = miner.workers.map(
        measure,
        (
            Blob(k.extension, text, earlier[k], k.is_wanted)
            for k, text in zip(unread, contents, strict=True)
        ),
        timeout=MAX_PARSE_SECONDS,
        fallback=_without_functions,
    )
    for key, result in zip(unread, results, strict=True):
        found[key] = result
        miner.progress("Measuring source", len(found), len(keys))
    return found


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


def _unpack(arrays: Arrays) -> tuple[dict[_Key, Measure], dict[str, _Key], int]:
    """Return the measures, the key that each path had last, and how many measures to keep."""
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
