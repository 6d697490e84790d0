"""This module models how likely it is that a fix will soon change the lines a change wrote.

A line's risk is that of a fix within REACH lines of it. It rests only on the diff and on what was
known before the change, so it can be worked out for past changes too, and compared with theirs.
`benchmarks/fit_review.py` fits the weights.
"""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.change_risk import file_activity
from sdpm_miner.analysis.line_model.factors.code_lines import Factor
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers, distinct_pairs
from sdpm_miner.analysis.review.changes import FileChange
from sdpm_miner.analysis.review.past_changes import PastFile
from sdpm_miner.history.store.clock import YEAR
from sdpm_miner.history.store.touches import NO_FIX
from sdpm_miner.source.lexing import shape

REACH = 5
AROUND = 12  # old lines on either side of a hunk
FRESH_YEARS = 0.25
FIX_YEARS = 1.0
_FILE_GAP = 2**32  # keeps the lines of two files out of each other's reach
_MARKS = {
    "condition": shape.CONDITION,
    "logic": shape.LOGIC,
    "arithmetic": shape.ARITHMETIC,
    "assignment": shape.ASSIGNMENT,
    "list_item": shape.LIST_ITEM,
    "member": shape.MEMBER,
}

File = TypeVar("File", bound=FileChange | PastFile)


class NewLines(Generic[File]):
    """These are the lines of code that some changes wrote, in order, an array entry for each.

    `files` lists each change with each of its files, `slot` indexes it, and `line` counts from 0.
    """

    def __init__(self, snapshot: Snapshot, changes: Iterable[tuple[int, Sequence[File]]]) -> None:
        self._snapshot = snapshot
        changes = sorted(changes, key=lambda change: change[0])
        self.files = [(change_set, file) for change_set, files in changes for file in files]
        hunks, touches, near, shapes = [], array("i"), array("i"), bytearray()
        for slot, (change_set, file) in enumerate(self.files):
            outline, shift = file.outline, 0
            shapes += outline.shapes
            for old_start, removed, added in outline.spans:
                if added:
                    start, end = old_start + shift, old_start + removed + AROUND
                    touches += file.new[start : start + added]
                    near += (around := file.old[max(old_start - AROUND, 0) : end])
                    hunks.append((slot, change_set, start, added, len(around)))
                shift += added - removed
        names = "slot", "change_set", "start", "added", "near"
        table = dict(zip(names, np.array(hunks, np.intp).reshape(-1, len(names)).T, strict=True))
        of_line = np.repeat(np.arange(len(hunks)), table["added"])
        offsets = np.arange(len(of_line)) - np.searchsorted(of_line, of_line)
        records = np.frombuffer(shapes, np.uint16).reshape(-1, len(shape.FIELDS))
        fields = dict(zip(shape.FIELDS, records.T, strict=True))
        touch = np.array(touches, np.intp)
        change_sets = table["change_set"][of_line]
        is_written = snapshot.touch_change_set[touch] == change_sets
        chosen = is_written & (fields["tokens"] > 0) & (fields["marks"] & shape.IMPORT == 0)

        columns = table | _around(snapshot, table, np.array(near, np.intp))
        self._hunk = {name: values[of_line[chosen]] for name, values in columns.items()}
        self._shapes = {name: values[chosen] for name, values in fields.items()}
        self._touch = touch[chosen]
        self.slot, self.change_set = self._hunk["slot"].astype(np.intp), change_sets[chosen]
        self.line = self._hunk["start"].astype(np.intp) + offsets[chosen]
        positions = self.slot.astype(np.int64) * _FILE_GAP + self.line
        self._first = np.searchsorted(positions, positions - REACH)
        self._end = np.searchsorted(positions, positions + REACH, "right")

    def __len__(self) -> int:
        return len(self.line)

    def within_reach(self, values: NDArray[Any]) -> Floats:
        """Return, for each line, the sum of a value over the written lines within REACH of it."""
        before = np.append(0.0, np.cumsum(values, dtype=float))
        sums: Floats = (before[self._end] - before[self._first]).round(6)
        return sums

    def risks(self, weights: Mapping[str, float]) -> Floats:
        """Return each line's risk relative to the others. These are not probabilities."""
        scores = sum(
            (weights[name] * values for name, values in self.factors()), np.zeros(len(self))
        )
        return np.exp(scores)

    def factors(self) -> Iterator[Factor]:
        yield from self._of_text()
        yield from self._of_place()
        yield from self._of_change()

    def _of_text(self) -> Iterator[Factor]:
        """Yield the factors of what the written lines within reach hold."""
        shapes = self._shapes
        yield "lines", np.log(self._end - self._first)
        for name in ("tokens", "calls"):
            yield name, np.log1p(self.within_reach(shapes[name]))
        for name, mark in _MARKS.items():
            yield name, np.log1p(self.within_reach(shapes["marks"] & mark > 0))
        yield (
            "repeats",
            self.within_reach(np.log(shapes["twins"], dtype=float)) / (self._end - self._first),
        )

    def _of_place(self) -> Iterator[Factor]:
        """Yield the factors of the past of the lines that a line replaced or stands among."""
        snapshot, hunk = self._snapshot, self._hunk
        yield "fresh_around", hunk["fresh"]
        yield "changes_around", np.log1p(hunk["changes"])
        yield "fixes_around", np.log1p(hunk["fixes"])
        previous = snapshot.touch_previous[self._touch]
        years = snapshot.ages[snapshot.touch_change_set[previous]] - snapshot.ages[self.change_set]
        is_edit = previous > 0
        yield "edits", self.within_reach(is_edit) / (self._end - self._first)
        refixes = is_edit & (snapshot.touch_fix[previous] != NO_FIX) & (years < FIX_YEARS)
        yield "edits_a_fix", self.within_reach(refixes) > 0

    def _of_change(self) -> Iterator[Factor]:
        snapshot, change_set, edits = self._snapshot, self.change_set, self._snapshot.edits
        yield "size", np.log1p(snapshot.sizes)[change_set]
        yield "is_fix", snapshot.may_be_fix[change_set]
        yield "with_tests", snapshot.chronicle.changed_tests[change_set]
        yield "file_size", np.log1p([len(file.new) for _, file in self.files])[self.slot]
        yield "new_file", np.array([not file.old for _, file in self.files], bool)[self.slot]
        files = len(snapshot.history.files)
        wanted = np.array([own * files + file.file for own, file in self.files], np.int64)
        rows = np.searchsorted(edits["change_set"] * files + edits["file"], wanted)
        for name, values in file_activity(snapshot):
            yield name, np.append(values, 0)[rows][self.slot]


def _around(
    snapshot: Snapshot, hunks: Mapping[str, Integers], near: Integers
) -> dict[str, NDArray[Any]]:
    """Return, for each hunk, the freshness and the faded changes and fixes of old lines near it.

    `near` holds those lines' touches, hunk after hunk. The freshness is that of the freshest.
    """
    count, now = len(hunks["near"]), snapshot.times[hunks["change_set"]]
    hunk, touch = distinct_pairs(np.repeat(np.arange(count), hunks["near"]), near)
    changed_hunk, change_set = distinct_pairs(hunk, snapshot.touch_change_set[touch])
    changed = np.maximum(now[changed_hunk] - snapshot.times[change_set], 0) / YEAR
    scarred, fix = snapshot.scars_of(touch, snapshot.fixes)
    fixed_hunk, fix = distinct_pairs(hunk[scarred], fix)
    fixed = np.maximum(now[fixed_hunk] - snapshot.fixes.times[fix], 0) / YEAR
    fresh = np.zeros(count)
    np.maximum.at(fresh, changed_hunk, np.exp(-changed / FRESH_YEARS))
    return {
        "fresh": fresh,
        "changes": np.bincount(changed_hunk, np.exp(-changed / FIX_YEARS), count),
        "fixes": np.bincount(fixed_hunk, np.exp(-fixed / FIX_YEARS), count),
    }
