"""The history of every living line, replayed one step at a time.

A line is the id of its latest touch, and each touch points to the one before, so lines with the
same past share it. The invariants, which the tests check on random histories:

1. A followed file has exactly as many lines as its blob.
2. A touch points to a touch with a lower id and an earlier change set; touch 0 ends every chain.
3. Tables only grow, and every splice is journalled, so `rewind` restores any earlier state exactly.
"""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.history.change_sets import ChangeSet
from sdpm_miner.history.steps import (
    ACTION_BITS,
    ADOPT_NEIGHBOUR,
    CARRY,
    TOUCH,
    TOUCH_BY_FIX,
    FileStep,
    Step,
)

NO_PATH = -1
UNREADABLE_COUNT = -1
_ACTION_MASK = (1 << ACTION_BITS) - 1


class Rows:
    """A growing table of integers."""

    def __init__(self, *columns: str, kind: str = "i") -> None:
        self.columns = columns
        self.values = array(kind)

    def __len__(self) -> int:
        return len(self.values) // len(self.columns)

    def __getitem__(self, column: str) -> NDArray[Any]:
        table = np.frombuffer(self.values, self.values.typecode)
        return table[self.columns.index(column) :: len(self.columns)].copy()

    def row(self, index: int) -> "array[int]":
        return self.values[index * len(self.columns) : (index + 1) * len(self.columns)]

    def truncate(self, length: int) -> None:
        del self.values[length * len(self.columns) :]


class History:
    """Change sets count from 0. A file keeps its number through renames."""

    def __init__(self) -> None:
        self.commits: list[str] = []
        self.subjects: list[str] = []
        self.members: list[str] = []
        self.paths: list[str] = []
        self.change_sets = Rows("time", "author", "is_fix", kind="q")
        self.touches = Rows("change_set", "previous", "by_fix")
        self.touches.values.extend((-1, 0, 0))
        self.edits = Rows(
            "change_set", "file", "old_path", "new_path", "followed", "added", "removed"
        )
        self.blames = Rows("change_set", "fix", "file", "touch")
        self.trailers = Rows("change_set", "is_test", "count")
        self.pull_requests = Rows("change_set", "number", "is_certain")
        self.journal = Rows("value")
        # How long everything was before each change set.
        self.marks = Rows(*self.growing_tables(), "members", "paths", "file_count", kind="q")
        self.file_count = 0
        self.files: dict[str, int] = {}
        self.lines: dict[int, array[int]] = {}
        self.path_numbers: dict[str, int] = {}

    def __len__(self) -> int:
        return len(self.commits)

    def growing_tables(self) -> dict[str, Rows]:
        names = ("touches", "edits", "blames", "trailers", "pull_requests", "journal")
        return {name: getattr(self, name) for name in names}

    def change_set(self, index: int) -> ChangeSet:
        column = self.marks.columns.index("members")
        start = self.marks.row(index)[column]
        end = self.marks.row(index + 1)[column] if index + 1 < len(self) else len(self.members)
        parent = self.commits[index - 1] if index else None
        return ChangeSet(self.commits[index], parent, tuple(self.members[start:end]))

    def deliveries(self) -> Iterator[tuple[str, int]]:
        """Every commit, with the change set that it is or that holds it."""
        owners = np.searchsorted(self.marks["members"], np.arange(len(self.members)), "right") - 1
        yield from zip(self.commits, range(len(self)), strict=True)
        yield from zip(self.members, owners.tolist(), strict=True)

    def begin(self, step: Step) -> None:
        """Record what a change set says of itself; `finish` applies its diff."""
        index = len(self)
        self.marks.values.extend(map(len, self.growing_tables().values()))
        self.marks.values.extend((len(self.members), len(self.paths), self.file_count))
        self.commits.append(step.change_set.commit)
        self.subjects.append(step.subject)
        self.members += step.change_set.members
        self.change_sets.values.extend((step.time, step.author, step.is_fix))
        for is_test, count in step.trailers:
            count = UNREADABLE_COUNT if count is None else count
            self.trailers.values.extend((index, is_test, count))
        for number, is_certain in step.pull_requests:
            self.pull_requests.values.extend((index, number, is_certain))

    def finish(self, step: Step) -> None:
        index, numbers = len(self) - 1, []
        for file in step.files:
            if file.old_path is None:
                numbers.append(self.file_count)
                self.file_count += 1
            else:
                numbers.append(self.files.pop(file.old_path))
        for number, file in zip(numbers, step.files, strict=True):
            if file.new_path is not None:
                self.files[file.new_path] = number
            if not file.followed and number in self.lines:
                self._splice(number, 0, len(self.lines[number]), array("i"))
            old, new = self._path_number(file.old_path), self._path_number(file.new_path)
            self.edits.values.extend(
                (index, number, old, new, file.followed, file.added, file.removed)
            )
        self.replay(
            index, [pair for pair in zip(numbers, step.files, strict=True) if pair[1].splices]
        )

    def replay(self, change_set: int, files: Sequence[tuple[int, FileStep]]) -> None:
        """Apply the hunks of numbered files."""
        sources = array("i", [0])
        for number, file in files:
            lines = self.lines.get(number) or array("i")
            for start, removed, _ in file.splices:
                sources += lines[start : start + removed]
            for fix, line in dict.fromkeys(file.blamed):
                if 0 <= line < len(lines):
                    self.blames.values.extend((change_set, fix, number, lines[line]))
        made: dict[tuple[int, bool], int] = {}
        touches = self.touches.values
        for number, file in files:
            for start, removed, codes in reversed(file.splices):
                added = array("i")
                for code in codes:
                    action, touch = code & _ACTION_MASK, sources[code >> ACTION_BITS]
                    if action == ADOPT_NEIGHBOUR:
                        touch = self.lines[number][max(start - 1, 0)] if number in self.lines else 0
                        action = CARRY if touch else TOUCH
                    if action != CARRY:
                        key = touch, action == TOUCH_BY_FIX
                        if (touch := made.get(key, 0)) == 0:
                            touch = made[key] = len(self.touches)
                            touches.extend((change_set, *key))
                    added.append(touch)
                self._splice(number, start, removed, added)

    def _splice(self, file: int, start: int, removed: int, added: "array[int]") -> None:
        lines = self.lines.setdefault(file, array("i"))
        if start + removed > len(lines):
            raise AssertionError(f"a hunk reaches past the end of file number {file}")
        self.journal.values.extend(lines[start : start + removed])
        self.journal.values.extend((file, start, removed, len(added)))
        lines[start : start + removed] = added
        if not lines:
            del self.lines[file]

    def _path_number(self, path: str | None) -> int:
        if path is None:
            return NO_PATH
        if path not in self.path_numbers:
            self.path_numbers[path] = len(self.paths)
            self.paths.append(path)
        return self.path_numbers[path]

    def rewind(self, length: int) -> None:
        """Undo all but the first `length` change sets."""
        if length >= len(self):
            return
        mark = dict(zip(self.marks.columns, self.marks.row(length), strict=True))
        self._undo_splices(mark["journal"])
        self._undo_names(
            self.edits.row(row) for row in reversed(range(mark["edits"], len(self.edits)))
        )
        for name, table in self.growing_tables().items():
            table.truncate(mark[name])
        for path in self.paths[mark["paths"] :]:
            del self.path_numbers[path]
        del self.members[mark["members"] :], self.paths[mark["paths"] :]
        del self.commits[length:], self.subjects[length:]
        self.change_sets.truncate(length)
        self.marks.truncate(length)
        self.file_count = mark["file_count"]

    def _undo_splices(self, length: int) -> None:
        journal = self.journal.values
        end = len(journal)
        while end > length:
            file, start, removed, added = journal[end - 4 : end]
            end -= 4 + removed
            lines = self.lines.setdefault(file, array("i"))
            lines[start : start + added] = journal[end : end + removed]
            if not lines:
                del self.lines[file]

    def _undo_names(self, edits: Iterable["array[int]"]) -> None:
        for _, file, old, new, *_ in edits:
            if new != NO_PATH and self.files.get(self.paths[new]) == file:
                del self.files[self.paths[new]]
            if old != NO_PATH:
                self.files[self.paths[old]] = file
