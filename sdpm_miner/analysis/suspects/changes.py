"""This module finds the lines whose code differs from that of an earlier commit."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.history.git.blob_diffs import read_diffs_despite_gaps
from sdpm_miner.history.git.diffs import Comparison, Hunk
from sdpm_miner.history.git.objects import read_texts
from sdpm_miner.history.git.processes import Git
from sdpm_miner.source.edits.judge import CodeEdits, code_edits


class Baseline(NamedTuple):
    """A baseline is an earlier commit. The tests passed there, or are only presumed to have."""

    commit: str
    passed_then: bool


def edits_baseline(workspace: Workspace, snapshot: Snapshot) -> Baseline | None:
    """Return the revision, if the snapshot has uncommitted edits on top of it."""
    return None if snapshot.commit == workspace.commit else Baseline(workspace.commit, False)


def touched_lines(edits: CodeEdits, hunks: Iterable[Hunk]) -> list[int]:
    """Return the new lines whose code was written or moved, and the one above each removal."""
    lines, removed, shift = {*edits.written, *edits.moved}, set(edits.removed), 0
    for hunk in hunks:
        old = range(hunk.start, hunk.start + len(hunk.removed))
        new = range(hunk.start + shift, hunk.start + shift + len(hunk.added))
        if not removed.isdisjoint(old) and lines.isdisjoint(new):
            lines.add(max(new.start - 1, 0))
        shift += len(hunk.added) - len(hunk.removed)
    return sorted(lines)


def changed_since(git: Git, snapshot: Snapshot, commit: str) -> NDArray[np.bool_]:
    """Tell which lines are touched by the difference from a commit."""
    files = {path: file for file, path in enumerate(snapshot.paths)}
    comparison = Comparison(snapshot.commit, (commit,))
    (diffs,) = read_diffs_despite_gaps(git, [comparison], [snapshot.rules.follows])
    diffs = [diff for diff in diffs if diff.hunks and diff.new_path in files]
    texts = read_texts(git, [blob for d in diffs for blob in (d.old_blob, d.new_blob) if blob])
    is_changed = np.zeros(len(snapshot), bool)
    for diff in diffs:
        path = diff.new_path or ""
        edits = code_edits(path, texts.get(diff.old_blob, b""), texts.get(diff.new_blob, b""))
        lines = is_changed[snapshot.lines_of(files[path])]
        lines[[line for line in touched_lines(edits, diff.hunks) if line < len(lines)]] = True
    return is_changed
