"""This module finds the lines whose code differs from that of an earlier commit."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Floats, distinct_pairs
from sdpm_miner.analysis.suspects.words import WordIndex, words_of
from sdpm_miner.history.git.blob_diffs import read_diffs_despite_gaps
from sdpm_miner.history.git.diffs import Comparison, Hunk
from sdpm_miner.history.git.objects import read_texts
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.store.history import NO_COMMIT
from sdpm_miner.source.edits.judge import CodeEdits, code_edits


class Baseline(NamedTuple):
    """A baseline is an earlier commit. The tests passed there, or are only presumed to have."""

    commit: str
    passed_then: bool


class Difference(NamedTuple):
    """A difference has a mask of the touched lines, and each place's words that came or went.

    `concentration` is that of `_concentration`.
    """

    lines: NDArray[np.bool_]
    words: WordIndex
    concentration: Floats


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


def changed_since(git: Git, snapshot: Snapshot, commit: str) -> Difference:
    """Return how a snapshot's code differs from a commit's."""
    files = {path: file for file, path in enumerate(snapshot.paths)}
    comparison = Comparison(snapshot.commit, (commit,))
    (diffs,) = read_diffs_despite_gaps(git, [comparison], [snapshot.rules.follows])
    diffs = [diff for diff in diffs if diff.hunks and diff.new_path in files]
    texts = read_texts(git, [blob for d in diffs for blob in (d.old_blob, d.new_blob) if blob])
    is_changed = np.zeros(len(snapshot), bool)
    words: list[set[str]] = [set() for _ in range(len(snapshot.functions) + len(files))]
    for diff in diffs:
        path = diff.new_path or ""
        edits = code_edits(path, texts.get(diff.old_blob, b""), texts.get(diff.new_blob, b""))
        span = snapshot.lines_of(files[path])
        lines, places = is_changed[span], snapshot.line_place[span]
        lines[[line for line in touched_lines(edits, diff.hunks) if line < len(lines)]] = True
        for line, text in _rows(diff.hunks) if len(lines) else ():
            words[places[min(line, len(lines) - 1)]] |= words_of(text.decode(errors="replace"))
    return Difference(is_changed, WordIndex(words), _concentration(snapshot, is_changed, commit))


def _concentration(snapshot: Snapshot, is_changed: NDArray[np.bool_], commit: str) -> Floats:
    """Return the log of each changed place's part in the change sets since, against the mean.

    A change set is shared among the places that it changed, so one that swept over a hundred
    functions says little of each. It is 0 for any other place.
    """
    since, count = snapshot.history.find(commit), len(snapshot.functions) + len(snapshot.paths)
    lines, commits = snapshot.changes_at(np.flatnonzero(is_changed))
    is_later = (commits > since) & (since != NO_COMMIT)
    places, change_sets = distinct_pairs(
        snapshot.line_place[lines[is_later]], snapshot.chronicle.of_commit[commits[is_later]]
    )
    parts = np.bincount(places, 1 / np.bincount(change_sets)[change_sets], count).astype(float)
    if (known := parts > 0).any():
        parts[known] = np.log(parts[known] / parts[known].mean())
    return parts


def _rows(hunks: Iterable[Hunk]) -> Iterator[tuple[int, bytes]]:
    """Yield the text of each added and removed line, with the new line where it is or was."""
    shift = 0
    for hunk in hunks:
        start = hunk.start + shift
        yield from enumerate(hunk.added, start)
        yield max(start - (not hunk.added), 0), b"\n".join(hunk.removed)
        shift += len(hunk.added) - len(hunk.removed)
