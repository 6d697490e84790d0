"""Which of a snapshot's lines the fixes after it went on to change."""

from array import array
from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Floats, Integers, Snapshot
from sdpm_miner.history import storage


@dataclass(frozen=True)
class Outcome:
    """An entry for each later fix and each line of code that it hit; a fix is a change set."""

    fixes: Integers
    lines: Integers

    def until(self, last_change_set: int) -> "Outcome":
        chosen = self.fixes <= last_change_set
        return Outcome(self.fixes[chosen], self.lines[chosen])

    @property
    def count(self) -> int:
        return len(np.unique(self.fixes))

    @property
    def shares(self) -> Floats:
        """Each fix weighs 1, shared among its lines."""
        shares: Floats = 1 / np.bincount(self.fixes)[self.fixes]
        return shares


def follow_lines(snapshot: Snapshot, until: str, *, through_edits: bool = True) -> Outcome:
    """Give each line a touch of its own in a copy of the history, and replay what came next."""
    history = storage.unpack(storage.pack(snapshot.history))
    cut, first_mark = len(history), len(history.touches)
    history.touches.values.extend([cut - 1, 0, 0] * len(snapshot))
    marks = (first_mark + snapshot.file_starts).tolist()
    for file, number in enumerate(snapshot.file_numbers.tolist()):
        history.lines[number] = array("i", range(marks[file], marks[file + 1]))
    snapshot.miner.advance(history, until)

    fixes, touches = history.blames["change_set"], history.blames["touch"]
    previous = history.touches["previous"]
    while through_edits and (later := touches >= marks[-1]).any():
        touches[later] = previous[touches[later]]
    hit = (fixes >= cut) & (touches >= first_mark) & (touches < marks[-1])
    fixes, lines = np.unique(np.stack([fixes[hit], touches[hit] - first_mark]), axis=1)
    is_code = snapshot.is_code[lines]
    return Outcome(fixes[is_code], lines[is_code])
