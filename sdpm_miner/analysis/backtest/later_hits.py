"""This module finds which of a snapshot's lines the fixes after it went on to change."""

from array import array
from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers, distinct_pairs
from sdpm_miner.history.replay.miner import Miner
from sdpm_miner.history.steps.splices import Clue
from sdpm_miner.history.store import packing
from sdpm_miner.history.store.history import History
from sdpm_miner.history.store.touches import NO_FIX, NO_SCARS, NO_TOUCH
from sdpm_miner.history.store.versions import NO_VERSION, Replacement


@dataclass(frozen=True)
class LaterHits:
    """These hits have an entry for each later fix and each line of code that it hit.

    `was_edited` tells that another commit had changed the line between the snapshot and the fix.
    """

    fixes: Integers  # numbered as in the later snapshot's `all_fixes`
    lines: Integers
    times: Integers
    was_edited: np.ndarray
    weights: Floats  # of the fix: 1 if it is sure, else its chance

    def where(self, chosen: np.ndarray) -> "LaterHits":
        return LaterHits(*(column[chosen] for column in vars(self).values()))

    def until(self, time: float) -> "LaterHits":
        return self.where(self.times <= time)

    @property
    def sure(self) -> "LaterHits":
        """Return the hits of the sure fixes alone."""
        return self.where(self.weights == 1)

    @property
    def likely_count(self) -> int:
        """Return how many fixes there probably are, counting a possible one by its chance."""
        return round(float(self.weights @ self.shares))

    @property
    def count(self) -> int:
        """Return the number of distinct fixes."""
        return len(np.unique(self.fixes))

    @property
    def shares(self) -> Floats:
        """Return each hit's weight. A fix weighs 1, which its lines share."""
        shares: Floats = 1 / np.bincount(self.fixes)[self.fixes]
        return shares


def follow_lines(miner: Miner, snapshot: Snapshot, later: Snapshot, until: float) -> LaterHits:
    """Return where the fixes of `later`, up to a time, hit the lines of the earlier `snapshot`.

    Each line gets a touch of its own in a copy of the history, and what came next is replayed.
    """
    history = packing.unpack(packing.pack(snapshot.history))
    known, first_mark = len(history.clues), _mark_lines(history, snapshot)
    end_of_marks = first_mark + len(snapshot)
    tip = later.history.commits[later.chronicle.tip_at(until)]
    if tip not in history.numbers:
        miner.advance(history, tip)

    is_direct = np.isin(history.clues["clue"][known:], (Clue.CHANGED, Clue.BESIDE))
    commits, latest = (history.clues[name][known:][is_direct] for name in ("fix", "touch"))
    commit_of, previous = history.touches.table["commit"], history.touches.table["previous"]
    touches = latest.copy()
    while (is_later := touches >= end_of_marks).any():
        touches[is_later] = previous[touches[is_later]]
    numbers = later.history.numbers
    fixes = later.all_fixes.of_commit[[numbers[history.commits[each]] for each in commits.tolist()]]
    hit = (touches >= first_mark) & (fixes != NO_FIX)
    hit[hit] = snapshot.is_code[touches[hit] - first_mark]
    fixes, lines = fixes[hit], touches[hit] - first_mark
    was_edited = commit_of[latest[hit]] >= len(snapshot.history.commits)
    fixes, packed = distinct_pairs(fixes, lines * 2 + was_edited)
    times, weights = later.all_fixes.times[fixes], later.all_fixes.weights[fixes]
    return LaterHits(fixes, packed // 2, times, packed % 2 == 1, weights).until(until)


def _mark_lines(history: History, snapshot: Snapshot) -> int:
    """Give each line a touch of its own as a mark, and return the first mark.

    The line's latest touch points to its mark, so a copy of that touch does too.
    """
    table, commit = history.touches.table, len(history.commits) - 1
    first_mark = len(table)
    table.values.extend([commit, NO_TOUCH, NO_FIX, NO_SCARS] * len(snapshot))
    tops = np.full((len(snapshot), len(table.columns)), (commit, 0, NO_FIX, NO_SCARS), np.intc)
    tops[:, table.columns.index("previous")] = first_mark + np.arange(len(snapshot))
    starts = (len(table) + snapshot.file_starts).tolist()
    table.values.frombytes(tops.tobytes())
    change_set = len(history.change_sets) - 1
    for file, version in enumerate(snapshot.files.versions):
        key, number, *_ = history.versions.table.row(version)
        lines = array("i", range(starts[file], starts[file + 1]))
        history.versions.add(key, number, NO_VERSION, change_set, [Replacement(0, 0, lines)])
    return first_mark
