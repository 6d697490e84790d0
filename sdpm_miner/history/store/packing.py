"""This module turns a history into plain arrays and back, for the cache."""

from array import array
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.history.store.history import History
from sdpm_miner.history.store.rows import Rows

Arrays = Mapping[str, NDArray[Any]]
_TEXTS = {"commits": "\n", "subjects": "\n", "titles": "\n", "paths": "\0"}


def pack_texts(texts: Sequence[str], end: str = "\n") -> NDArray[np.uint8]:
    """Return the texts as one array of bytes. None may contain `end`, which follows each."""
    return np.frombuffer(end.join([*texts, ""]).encode("utf-8", "surrogateescape"), np.uint8)


def unpack_texts(packed: NDArray[np.uint8], end: str = "\n") -> list[str]:
    return packed.tobytes().decode("utf-8", "surrogateescape").split(end)[:-1]


def _tables(history: History) -> dict[str, Rows]:
    others = {name: getattr(history, name) for name in ("change_sets", "marks", "path_facts")}
    return history.growing_tables() | others


def pack(history: History) -> Arrays:
    """Return a history as arrays. The tables are views: drop them before it grows again."""
    return {
        **{f"text_{name}": pack_texts(getattr(history, name), end) for name, end in _TEXTS.items()},
        **{
            name: np.frombuffer(table.values, table.values.typecode)
            for name, table in _tables(history).items()
        },
    }


def main_line(arrays: Arrays) -> list[str]:
    """Return a stored history's first-parent line, without reading its other tables."""
    history = History()
    history.commits = unpack_texts(arrays["text_commits"])
    _fill(history.change_sets, arrays["change_sets"])
    return history.main_line()


def is_on_main_line(arrays: Arrays, commit: str) -> bool:
    """Tell whether a commit is on a stored history's first-parent line."""
    position = arrays["text_commits"].tobytes().find(commit.encode())
    change_sets = History().change_sets
    _fill(change_sets, arrays["change_sets"])
    on_line = change_sets["last"][change_sets["is_on_main_line"] == 1]
    return position >= 0 and position // (len(commit) + 1) in on_line


def unpack(arrays: Arrays) -> History:
    """Rebuild a history. Arrays that none could have made raise ValueError or LookupError."""
    history = History()
    for name, end in _TEXTS.items():
        setattr(history, name, unpack_texts(arrays[f"text_{name}"], end))
    for name, table in _tables(history).items():
        _fill(table, arrays[name])
    previous, bases = history.touches.table["previous"], history.versions.table["base"]
    commits, scars = history.commits, history.touches.scars["rest"]
    if not (
        len(commits) == len(history.subjects) == len(history.titles) == len(history.facts)
        and len(history.paths) == len(history.path_facts)
        and len(history.change_sets) == len(history.marks)
        and (previous[1:] < np.arange(1, len(previous))).all()
        and (scars[1:] < np.arange(1, len(scars))).all()
        and (bases < np.arange(len(bases))).all()
        and all(map(str.isalnum, commits))
    ):
        raise ValueError("the arrays do not agree")
    return history


def copy_of(history: History) -> History:
    """Return an equal history that shares no table with this one."""
    twin = History()
    for name in _TEXTS:
        setattr(twin, name, list(getattr(history, name)))
    for table, original in zip(_tables(twin).values(), _tables(history).values(), strict=True):
        table.values = original.values[:]
    twin.numbers = history.numbers.copy()
    twin.versions.borrow(history.versions)
    return twin


def _fill(table: Rows, values: NDArray[Any]) -> None:
    table.values = array(table.values.typecode)
    table.values.frombytes(values.view(np.uint8).data)
