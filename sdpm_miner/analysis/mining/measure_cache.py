"""Measuring blobs, each only once."""

import io
from collections.abc import Mapping
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

import numpy as np

from sdpm_miner.analysis.mining.cache import Cache, key_of
from sdpm_miner.history.miner import Miner
from sdpm_miner.history.objects import MAX_BLOB_BYTES, read_objects, read_sizes
from sdpm_miner.history.storage import Arrays, pack_texts, unpack_texts
from sdpm_miner.source.functions import Function
from sdpm_miner.source.languages import extension_of
from sdpm_miner.source.measure import (
    MAX_PARSE_SECONDS,
    PLAIN,
    TOO_LARGE,
    Blob,
    Measure,
    measure,
    measure_lines_only,
)
from sdpm_miner.source.sections import Section

SPARE_BLOBS = 300  # beyond twice those in use: room for other branches and earlier revisions


def measure_files(
    files: Mapping[str, str], miner: Miner, cache: Cache, root_commit: str
) -> dict[str, Measure]:
    """`files` maps paths to blob ids."""
    name = f"measures-{key_of(_lizard_version())}-{root_commit}"
    known, latest, room = cache.load(name, _unpack) or ({}, {}, 0)
    keys = {path: f"{blob}.{extension_of(path)}" for path, blob in files.items()}
    if missing := {
        key: known.get(latest.get(path, ""), Measure(PLAIN))
        for path, key in keys.items()
        if key not in known
    }:
        known |= _measure(missing, miner)
        in_use = {key: known[key] for key in keys.values()}
        room = max(room, 2 * len(in_use) + SPARE_BLOBS)  # a call for a few files evicts no others
        kept = dict(islice((in_use | known).items(), room))
        latest = {path: key for path, key in (latest | keys).items() if key in kept}
        cache.save(name, lambda: _pack(kept, latest, room))
    return {path: known[key] for path, key in keys.items()}


def _lizard_version() -> str:
    """From the name of its metadata folder; importlib.metadata is slow to load."""
    spec = find_spec("lizard")
    folder = Path(spec.origin).parent if spec and spec.origin else Path()
    return " ".join(sorted(path.name for path in folder.glob("lizard-*-info")))


def _measure(earlier: Mapping[str, Measure], miner: Miner) -> dict[str, Measure]:
    """`earlier` has each key to measure, with what is known of its file."""
    keys = sorted(earlier)
    parts = {key: key.split(".", 1) for key in keys}
    sizes = dict(zip(keys, read_sizes(miner.git, [parts[key][0] for key in keys]), strict=True))
    found = {key: Measure(TOO_LARGE) for key in keys if sizes[key] > MAX_BLOB_BYTES}
    # Largest first: neighbours then take about as long, and no worker is left alone at the end.
    wanted = sorted((key for key in keys if key not in found), key=lambda key: -sizes[key])
    contents = read_objects(miner.git, [parts[key][0] for key in wanted])
    results = miner.workers.map(
        measure,
        (Blob(parts[k][1], text, earlier[k]) for k, text in zip(wanted, contents, strict=True)),
        timeout=MAX_PARSE_SECONDS,
        fallback=measure_lines_only,
    )
    for key, result in zip(wanted, results, strict=True):
        found[key] = result
        miner.progress("Measuring source", len(found), len(keys))
    return found


def _pack(measures: Mapping[str, Measure], latest: Mapping[str, str], room: int) -> Arrays:
    blobs = measures.values()
    functions = [function for each in blobs for function in each.functions]
    return {
        "room": np.array(room),
        "keys": pack_texts(list(measures), "\0"),
        "latest": pack_texts([text for pair in latest.items() for text in pair], "\0"),
        "sizes": np.array([(each.kind, *map(len, each[1:])) for each in blobs], np.int64),
        "bytes": np.frombuffer(b"".join(each.shapes + each.names for each in blobs), np.uint8),
        "function_names": pack_texts([function.name for function in functions]),
        "function_owners": pack_texts([function.owner for function in functions]),
        "functions": np.array([function.numbers for function in functions], np.int32),
        "sections": np.array([section for each in blobs for section in each.sections], np.int64),
    }


def _unpack(arrays: Arrays) -> tuple[dict[str, Measure], dict[str, str], int]:
    """The measures, the key that each path had last, and how many measures to keep."""
    texts = unpack_texts(arrays["function_names"]), unpack_texts(arrays["function_owners"])
    rows = zip(*texts, arrays["functions"].tolist(), strict=True)
    functions = (Function._make((name, *numbers, owner)) for name, owner, numbers in rows)
    sections = map(Section._make, arrays["sections"].tolist())
    read = io.BytesIO(arrays["bytes"].data).read
    measures = {
        key: Measure(
            kind, read(shapes), read(names), [*islice(functions, n)], [*islice(sections, m)]
        )
        for key, (kind, shapes, names, n, m) in zip(
            unpack_texts(arrays["keys"], "\0"), arrays["sizes"].tolist(), strict=True
        )
    }
    latest = unpack_texts(arrays["latest"], "\0")
    return measures, dict(zip(latest[::2], latest[1::2], strict=True)), int(arrays["room"])
