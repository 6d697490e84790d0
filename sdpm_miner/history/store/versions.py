"""This module stores every version of every followed file, as the touch of each of its lines.

A version is found by its path and blob, so no commit needs a state of its own: a diff names the
version that it starts from, on whatever branch. Most are stored as changes to an earlier one.
"""

import threading
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.history.git.diffs import HunkSpan
from sdpm_miner.history.store.rows import Rows

NO_VERSION = -1
LINES_HELD = 3_000_000  # how many lines of recently used versions stay in memory
# A version is stored whole once rebuilding it takes this many changes, plus one for so many lines.
FREE_CHANGES, LINES_PER_CHANGE = 32, 8
_KEY_DIGITS, _KEY_MASK, _ODD_FACTOR = 15, 2**62 - 1, 0x9E3779B97F4A7C15


class Replacement(NamedTuple):
    """A replacement removes `removed` lines at `start`, and puts the `added` touches there."""

    start: int
    removed: int
    added: "array[int]"


def key_of(path_number: int, blob: str) -> int:
    """Return the 62-bit key by which the version with this path and blob is found."""
    return (int(blob[:_KEY_DIGITS], 16) ^ path_number * _ODD_FACTOR) & _KEY_MASK


class Versions:
    """This class stores versions, and keeps the lines of recently used ones at hand.

    A version's `cost` grows with the changes since the last one that is stored whole, whose cost is
    0.
    """

    def __init__(self) -> None:
        self.table = Rows("key", "file", "base", "change_set", "start", "cost", kind="q")
        self.changes = Rows("value")
        self._by_key: dict[int, int] | None = None
        self._held: dict[int, array[int]] = {}
        self._lines_held = 0
        self._reading = threading.Lock()  # threads share a finished history, and a read holds lines

    def forget_from(self, count: int) -> None:
        """Drop what was worked out for the versions from `count` on, which are about to be cut."""
        self._held = {each: lines for each, lines in self._held.items() if each < count}
        self._lines_held = sum(map(len, self._held.values()))
        if self._by_key is not None:
            kept, cut = np.split(self.table["key"], [count])
            for key in cut.tolist():
                self._by_key.pop(key, None)
            hidden = np.flatnonzero(np.isin(kept, cut))  # by a later version with the same key
            self._by_key.update(zip(kept[hidden].tolist(), hidden.tolist(), strict=True))

    def borrow(self, twin: "Versions") -> None:
        """Take what was worked out for equal tables, which spares doing it again."""
        with twin._reading:
            self._held, self._lines_held = twin._held.copy(), twin._lines_held
        self._by_key = twin._by_key.copy() if twin._by_key else None

    @property
    def by_key(self) -> dict[int, int]:
        """Return the latest version with each key."""
        if self._by_key is None:
            self._by_key = dict(
                zip(self.table["key"].tolist(), range(len(self.table)), strict=True)
            )
        return self._by_key

    def file_of(self, version: int) -> int:
        return self.table.cell(version, "file")

    def lines(self, version: int) -> "array[int]":
        """Return each line's latest touch. The array is shared, and must not be changed."""
        if version == NO_VERSION:
            return array("i")
        with self._reading:
            lines = self._held.pop(version, None)
            if lines is None:
                return self._hold(version, self._rebuild(version))
            self._held[version] = lines
            return lines

    def add(
        self,
        key: int,
        file: int,
        base: int,
        change_set: int,
        changes: Sequence[Replacement],
    ) -> int:
        """Store and return the version that these replacements, in order, make of `base`."""
        lines = self.lines(base)[:]
        for start, removed, added in changes:
            if start + removed > len(lines):
                raise AssertionError(f"a hunk reaches past the end of file number {file}")
            lines[start : start + removed] = added
        cost = 0 if base == NO_VERSION else self.table.cell(base, "cost") + len(changes) + 1
        if not cost or cost > FREE_CHANGES + len(lines) // LINES_PER_CHANGE:
            cost, changes = 0, [Replacement(0, 0, lines)]
        stored = self.changes.values
        version = self.by_key[key] = self.table.add(key, file, base, change_set, len(stored), cost)
        for start, removed, added in changes:
            stored.fromlist([start, removed, len(added)])
            stored += added
        self._hold(version, lines)
        return version

    def returns_to(self, known: int, base: int, change_set: int) -> bool:
        """Tell whether a step from `base` to the text of `known` undoes an earlier change set.

        If not, it is the same version reached another way, as by a cherry-pick, a restored file or
        a pull request's second thoughts.
        """
        undoes = False
        while base > known:
            undoes = undoes or self.table.cell(base, "change_set") < change_set
            base = self.table.cell(base, "base")
        return undoes and base == known

    def _rebuild(self, version: int) -> "array[int]":
        table, stored, chain = self.table, self.changes.values, [version]
        while table.cell(chain[-1], "cost") and chain[-1] not in self._held:
            chain.append(table.cell(chain[-1], "base"))
        lines = self._held[chain.pop()][:] if chain[-1] in self._held else array("i")
        for link in reversed(chain):
            at = table.cell(link, "start")
            end = table.cell(link + 1, "start") if link + 1 < len(table) else len(stored)
            while at < end:
                start, removed, added = stored[at : at + 3]
                at += 3 + added
                lines[start : start + removed] = stored[at - added : at]
        return lines

    def _hold(self, version: int, lines: "array[int]") -> "array[int]":
        self._held[version] = lines
        self._lines_held += len(lines)
        if self._lines_held > LINES_HELD:
            for oldest in list(self._held)[: len(self._held) // 2]:
                self._lines_held -= len(self._held.pop(oldest))
        return lines


def aligned(lines: "array[int]", spans: Sequence[HunkSpan]) -> NDArray[np.intc]:
    """Return an old version's touches at their lines in a new one, and 0 where a line differs."""
    result = lines[:]
    for start, removed, added in reversed(spans):
        result[start : start + removed] = array("i", [0]) * added
    return np.array(result, np.intc)
