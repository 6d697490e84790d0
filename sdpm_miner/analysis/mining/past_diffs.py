"""This module reads the diffs of past commits, and keeps them for the briefs that follow."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from sdpm_miner.history.git.blob_diffs import read_diffs_despite_gaps
from sdpm_miner.history.git.diffs import Comparison, FileDiff, Follows
from sdpm_miner.history.git.recent import Recent
from sdpm_miner.history.replay.miner import Miner
from sdpm_miner.history.store.history import History

KEPT_BYTES = 16 * 2**20
FILE_BYTES, LINE_BYTES = 500, 100  # about what Python needs for each, besides the line's text


class _DiffKey(NamedTuple):
    """This is all that a commit's diffs depend on."""

    comparison: Comparison
    in_scope: Follows
    other_paths: frozenset[str]


class PastDiffs:
    """This reads one clone's past diffs. Threads may share it, and must not change a diff."""

    def __init__(self) -> None:
        self._recent: Recent[_DiffKey, Sequence[FileDiff]] = Recent(KEPT_BYTES, _size_of)

    def of_commits(
        self, miner: Miner, history: History, other_paths: Mapping[int, Collection[str]]
    ) -> dict[int, Sequence[FileDiff]]:
        """Return each commit's diffs from its first parent.

        The files in scope have their hunks, and so have the commit's `other_paths`.
        """
        hashes, wanted = history.commits, {}
        for commit, paths in sorted(other_paths.items()):
            parents = tuple(hashes[each] for each in history.parents_of(commit)[:1])
            comparison = Comparison(hashes[commit], parents)
            wanted[commit] = _DiffKey(comparison, miner.rules.follows, frozenset(paths))
        found = self._recent.get(wanted.values(), lambda unread: _read(miner, unread))
        return {commit: found[each] for commit, each in wanted.items()}


def _read(miner: Miner, wanted: Sequence[_DiffKey]) -> dict[_DiffKey, Sequence[FileDiff]]:
    in_scope = cache(miner.rules.follows)

    def follows(other_paths: frozenset[str]) -> Follows:
        return lambda path: path in other_paths or in_scope(path)

    comparisons, tests = zip(*((w.comparison, follows(w.other_paths)) for w in wanted), strict=True)
    return dict(zip(wanted, read_diffs_despite_gaps(miner.git, comparisons, tests), strict=True))


def _size_of(diffs: Sequence[FileDiff]) -> int:
    lines = [line for diff in diffs for hunk in diff.hunks for line in hunk.removed + hunk.added]
    return FILE_BYTES * len(diffs) + LINE_BYTES * len(lines) + sum(map(len, lines))
