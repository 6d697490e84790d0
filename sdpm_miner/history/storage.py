"""A history as plain arrays and back, for the cache."""

from array import array
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.history.lineage import History, Rows

Arrays = Mapping[str, NDArray[Any]]
_TEXTS = {"commits": "\n", "subjects": "\n", "members": "\n", "paths": "\0"}


def pack_texts(texts: Sequence[str], end: str = "\n") -> NDArray[np.uint8]:
    return np.frombuffer(end.join([*texts, ""]).encode("utf-8", "surrogateescape"), np.uint8)


def unpack_texts(packed: NDArray[np.uint8], end: str = "\n") -> list[str]:
    return packed.tobytes().decode("utf-8", "surrogateescape").split(end)[:-1]


def _tables(history: History) -> dict[str, Rows]:
    return {**history.growing_tables(), "change_sets": history.change_sets, "marks": history.marks}


def pack(history: History) -> Arrays:
    """The tables are views: drop them before the history grows again."""
    followed = sorted(history.lines)
    names = sorted((history.path_numbers[path], file) for path, file in history.files.items())
    return {
        **{name: pack_texts(getattr(history, name), end) for name, end in _TEXTS.items()},
        **{
            name: np.frombuffer(table.values, table.values.typecode)
            for name, table in _tables(history).items()
        },
        "file_count": np.array(history.file_count),
        "files": np.array(names, np.int64),
        "lengths": np.array([(file, len(history.lines[file])) for file in followed], np.int64),
        "lines": np.frombuffer(b"".join(history.lines[file] for file in followed), np.intc),
    }


def unpack(arrays: Arrays) -> History:
    """Raises ValueError or LookupError for arrays that no history could have made."""
    history = History()
    for name, end in _TEXTS.items():
        setattr(history, name, unpack_texts(arrays[name], end))
    for name, table in _tables(history).items():
        table.values = array(table.values.typecode, arrays[name].tobytes())
    history.file_count = int(arrays["file_count"])
    history.path_numbers = {path: number for number, path in enumerate(history.paths)}
    history.files = {history.paths[path]: file for path, file in arrays["files"].tolist()}
    lines, start = arrays["lines"], 0
    for file, length in arrays["lengths"].tolist():
        history.lines[file] = array("i", lines[start : start + length].tobytes())
        start += length
    previous = history.touches["previous"]
    if not (
        len(history) == len(history.subjects) == len(history.change_sets) == len(history.marks)
        and start == len(lines)
        and lines.max(initial=0) < len(previous)
        and (previous[1:] < np.arange(1, len(previous))).all()
        and all(commit.isalnum() for commit in (*history.commits, *history.members))
    ):
        raise ValueError("the arrays do not agree")
    return history
