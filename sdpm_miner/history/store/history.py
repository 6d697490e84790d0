"""This module holds a mined history: its commits and change sets, and the past of every line.

The invariants, which the tests check on random histories:

1. A version of a followed file has exactly as many lines as its blob.
2. A touch points to a touch with a lower id; touch 0 ends every chain.
3. Tables only grow, so `rewind` restores any earlier state exactly.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter

import numpy as np

from sdpm_miner.history.store.rows import Rows
from sdpm_miner.history.store.touches import Touches
from sdpm_miner.history.store.versions import NO_VERSION, Versions, key_of

NO_PATH = NO_FILE = NO_COMMIT = -1
UNREADABLE_COUNT = -1
SHORTEST_PREFIX = 7
CERTAIN = 1000  # the chance of a fix is stored in thousandths
RECOGNITIONS = ("wording", "revert", "stated-cause", "pattern", "bug-key", "settings")

_VALUES = attrgetter("values")


class History:
    """A history holds a commit and all its ancestors, numbered from 0 in the order of replay.

    A file keeps its number through renames. Columns named `commit`, `fix`, `cause`, `original` or
    `*_parent` hold numbers of commits, and `*_path` those of `paths`.
    """

    def __init__(self) -> None:
        self.commits: list[str] = []
        self.subjects: list[str] = []
        self.titles: list[str] = []  # "" where the subject is the title
        self.paths: list[str] = []
        # For each commit. `depth` is the length of its longest line of ancestors, and `origin` a
        # checksum that a cherry-pick keeps.
        facts = "time name email first_parent second_parent depth reviewers origin"
        self.facts = Rows(*facts.split(), kind="q")
        # A change set holds the commits from `first` to `last`, and is named by the last. The
        # merge of a history stands alone, after the commits that it `delivered`.
        self.change_sets = Rows("first", "last", "is_on_main_line", "delivered")
        # For each file of each commit. `file` is NO_FILE if it is not followed, `rework` counts
        # the removed lines that the same change set wrote, and `fix` is set if it repaired code.
        self.edits = Rows(
            "commit", "file", "old_path", "new_path", "added", "removed", "rework", "fix"
        )
        # `original` is the fix of which this one is a copy, else itself.
        self.fixes = Rows(
            "commit", "recognition", "chance", "original", "patch", "origin", kind="q"
        )
        self.clues = Rows("fix", "file", "touch", "clue", "lines")
        self.causes = Rows("fix", "cause")
        self.movers = Rows("commit")  # the commits that moved at least as many lines as they wrote
        self.trailers = Rows("commit", "is_test", "count")
        self.pull_requests = Rows("commit", "number", "is_certain")
        self.missing_blobs = Rows("commit", "path")
        self.files = Rows("first_commit")
        self.path_facts = Rows("is_test")  # for each of the `paths`
        self.touches = Touches()
        self.versions = Versions()
        # How many values each table held before each change set.
        self._growing = tuple(self.growing_tables().values())
        self.marks = Rows(*self.growing_tables(), "paths", kind="q")

    def growing_tables(self) -> dict[str, Rows]:
        """Return, by name, the tables whose lengths `marks` records."""
        return {
            "facts": self.facts,
            "edits": self.edits,
            "fixes": self.fixes,
            "clues": self.clues,
            "causes": self.causes,
            "movers": self.movers,
            "trailers": self.trailers,
            "pull_requests": self.pull_requests,
            "missing_blobs": self.missing_blobs,
            "files": self.files,
            "touches": self.touches.table,
            "scars": self.touches.scars,
            "versions": self.versions.table,
            "changes": self.versions.changes,
        }

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Return each commit's number, by its hash."""
        return dict(zip(self.commits, range(len(self.commits)), strict=True))

    @cached_property
    def path_numbers(self) -> dict[str, int]:
        return dict(zip(self.paths, range(len(self.paths)), strict=True))

    @cached_property
    def _by_prefix(self) -> dict[str, int]:
        return {commit[:SHORTEST_PREFIX]: number for number, commit in enumerate(self.commits)}

    def main_line(self) -> list[str]:
        """Return the hashes of the first-parent line, oldest first."""
        chosen = self.change_sets["last"][self.change_sets["is_on_main_line"] == 1]
        return [self.commits[commit] for commit in chosen.tolist()]

    def change_set_of(self, commit: int) -> int:
        sets = self.change_sets
        return bisect_left(range(len(sets)), commit, key=lambda row: sets.cell(row, "last"))

    def is_on_main_line(self, commit: int) -> bool:
        sets, row = self.change_sets, self.change_set_of(commit)
        return sets.cell(row, "last") == commit and bool(sets.cell(row, "is_on_main_line"))

    def title_of(self, commit: int) -> str:
        return self.titles[commit] or self.subjects[commit]

    def parents_of(self, commit: int) -> list[int]:
        """Return a commit's parents, of which only the first two are stored."""
        parents = self.facts.cell(commit, "first_parent"), self.facts.cell(commit, "second_parent")
        return [parent for parent in parents if parent != NO_COMMIT]

    def descends(self, commit: int, ancestor: int) -> bool:
        """Tell whether a commit has another among its ancestors."""
        seen, waiting = set(), [commit]
        while waiting and ancestor not in seen:
            parents = [p for p in self.parents_of(waiting.pop()) if p >= ancestor and p not in seen]
            seen.update(parents)
            waiting += parents
        return ancestor in seen

    def find(self, prefix: str) -> int:
        """Return the commit whose hash starts with `prefix`, or NO_COMMIT.

        A prefix of fewer than SHORTEST_PREFIX digits finds nothing.
        """
        found = self._by_prefix.get(prefix[:SHORTEST_PREFIX], NO_COMMIT)
        if found == NO_COMMIT or self.commits[found].startswith(prefix):
            return found
        matches = (number for number, name in enumerate(self.commits) if name.startswith(prefix))
        return next(matches, NO_COMMIT)

    def find_request(self, number: int) -> int:
        """Return the commit that landed a pull request, or NO_COMMIT."""
        table = self.pull_requests
        rows = np.flatnonzero((table["number"] == number) & (table["is_certain"] == 1))
        return table.cell(int(rows[-1]), "commit") if len(rows) else NO_COMMIT

    def version_of(self, path: str | None, blob: str) -> int:
        """Return the latest version with this path and blob, or NO_VERSION."""
        number = self.path_numbers.get(path) if path else None
        if number is None:
            return NO_VERSION
        return self.versions.by_key.get(key_of(number, blob), NO_VERSION)

    def path_number(self, path: str | None) -> int:
        """Return the number of a path, giving it one if it has none."""
        if path is None:
            return NO_PATH
        if (number := self.path_numbers.get(path)) is None:
            number = self.path_numbers[path] = len(self.paths)
            self.paths.append(path)
        return number

    def begin_change_set(
        self, commits: Sequence[str], is_on_main_line: bool, delivered: int
    ) -> None:
        """Number a change set's commits, and mark the tables' lengths for `rewind`."""
        first = len(self.commits)
        self.marks.add(*map(len, map(_VALUES, self._growing)), len(self.paths))
        self.change_sets.add(first, first + len(commits) - 1, is_on_main_line, delivered)
        for number, commit in enumerate(commits, first):
            self.numbers[commit] = number
            if "_by_prefix" in self.__dict__:  # most warm runs never need it
                self._by_prefix[commit[:SHORTEST_PREFIX]] = number
        self.commits += commits

    def rewind(self, commit: str) -> None:
        """Undo all that came after a commit of the main line."""
        count = self.numbers[commit] + 1
        if count == len(self.commits):
            return
        kept = int(np.searchsorted(self.change_sets["first"], count))
        mark = dict(zip(self.marks.columns, self.marks.row(kept), strict=True))
        self.versions.forget_from(mark["versions"] // len(self.versions.table.columns))
        for later in self.commits[count:]:
            del self.numbers[later]
        for name, table in self.growing_tables().items():
            del table.values[mark[name] :]
        del self.commits[count:], self.subjects[count:], self.titles[count:]
        del self.paths[mark["paths"] :]
        self.path_facts.truncate(mark["paths"])
        self.change_sets.truncate(kept)
        self.marks.truncate(kept)
        for derived in ("path_numbers", "_by_prefix"):
            self.__dict__.pop(derived, None)
