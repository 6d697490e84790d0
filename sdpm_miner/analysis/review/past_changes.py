"""This module reads the past changes with which a review compares its own."""

from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sdpm_miner.analysis.mining.outlines import Outline, OutlineCache, outline_of
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.review.changes import past_of
from sdpm_miner.history.git.diffs import FileDiff


class PastFile(NamedTuple):
    """A past file is a `FileChange` of which only the outline is known."""

    outline: Outline
    file: int
    old: "array[int]"
    new: "array[int]"


PastChange = tuple[int, list[PastFile]]  # a change set, and its files in scope


class PastChanges:
    """These are some past change sets, of which git must diff only the `uncached` ones."""

    def __init__(self, snapshot: Snapshot, change_sets: Sequence[int], cache: OutlineCache) -> None:
        self._snapshot, self._cache = snapshot, cache
        commits, heads = snapshot.history.commits, snapshot.chronicle.heads
        self._commits = {each: commits[heads[each]] for each in change_sets}
        self._used: dict[str, list[Outline]] = {}
        self.uncached = [n for n, commit in self._commits.items() if commit not in cache.known]

    def read(self, uncached_diffs: Iterator[list[FileDiff]]) -> Iterator[PastChange]:
        """Yield each in turn, given the diffs of the `uncached` ones."""
        known = self._cache.known
        for change_set, commit in self._commits.items():
            diffs = known[commit] if commit in known else next(uncached_diffs)
            files = [
                PastFile(diff if isinstance(diff, Outline) else outline_of(diff), *past)
                for diff in diffs
                if (past := past_of(self._snapshot, diff))
            ]
            if len(files) == len(diffs):  # a file that is left out now may count in another review
                self._used[commit] = [each.outline for each in files]
            yield change_set, files

    def save(self) -> None:
        """Cache those that were read, for the next review."""
        self._cache.save(self._used)
