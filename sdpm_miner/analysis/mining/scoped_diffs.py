"""This module reads the diffs of a snapshot's commits, as they look from inside its scope.

It leaves the snapshot alone, so any thread may call it.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.history.git.blob_diffs import read_diffs_despite_gaps
from sdpm_miner.history.git.diffs import Comparison, FileDiff, Follows, Hunk
from sdpm_miner.history.git.objects import read_present, split_lines
from sdpm_miner.history.git.processes import Git


def change_set_diffs(
    git: Git, snapshot: Snapshot, change_sets: Sequence[int]
) -> Iterator[list[FileDiff]]:
    """Yield all that each change set did, as one diff for each followed file."""
    heads = snapshot.chronicle.heads[np.array(change_sets, np.intp)]
    return commit_diffs(git, snapshot, heads.tolist())


def commit_diffs(git: Git, snapshot: Snapshot, commits: Sequence[int]) -> Iterator[list[FileDiff]]:
    """Yield each commit's diffs of followed files, against its first parent."""
    history, follows = snapshot.history, cache(snapshot.rules.follows)
    comparisons = [
        Comparison(history.commits[n], tuple(history.commits[p] for p in history.parents_of(n)[:1]))
        for n in commits
    ]
    for diffs in read_diffs_despite_gaps(git, comparisons, [follows] * len(commits)):
        yield _as_seen_from_scope(git, diffs, follows)


def _as_seen_from_scope(git: Git, diffs: list[FileDiff], follows: Follows) -> list[FileDiff]:
    """Return the diffs with hunks. A file moved into scope is new, and one moved out is gone."""
    seen, crossing = [], []
    for diff in diffs:
        old, new = diff.old_path, diff.new_path
        if old and new and old != new and follows(old) != follows(new):
            gone = FileDiff(old, None, diff.old_blob, "", True, [])
            diff = gone if follows(old) else FileDiff(None, new, "", diff.new_blob, True, [])
            crossing.append(diff)
        seen.append(diff)
    texts = read_present(git, [diff.old_blob or diff.new_blob for diff in crossing])
    for diff in crossing:
        removed, added = (
            split_lines(texts.get(blob, b"")) for blob in (diff.old_blob, diff.new_blob)
        )
        diff.hunks = [Hunk(0, removed, added)] if removed or added else []
    return [diff for diff in seen if diff.hunks]
