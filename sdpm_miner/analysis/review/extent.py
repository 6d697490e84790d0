"""This module measures what a change touches: lines, source files, tests, and unreviewed files."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.review.changes import FileChange, ReviewedChange, TrueEdits
from sdpm_miner.history.store.history import NO_PATH
from sdpm_miner.source.lexing.line_roles import changes_inline_tests, inline_test_lines
from sdpm_miner.source.measure import MeasureStatus
from sdpm_miner.source.scope.selection import Scope

_PROSE_OR_PICTURE = re.compile(
    r".*\.(?i:md|rst|txt|adoc|png|jpe?g|gif|svg|ico|pdf)|(?:.*/)?(?:[A-Z_-]+|LICEN[CS]E[^/]*)"
)


class Extent(NamedTuple):
    """An extent says how much a change touches. Its lines and `files` are those in scope."""

    size: int  # the lines that it wrote, or whose code it moved
    moved: int  # those of them that stood somewhere before
    removed: int
    files: int
    changes_code: bool
    is_substantial: bool  # it does more than rename, mend typos and edit imports
    touches_source: bool  # be it only a comment, a file's name or its mode
    renamed: list[str]  # source files, by their new paths
    unread: list[str]  # source files that are binary or too large
    out_of_scope: list[str]  # files that are no source, yet may be part of the product
    edited_tests: list[str]  # by their old paths and their new
    deleted_tests: list[str]
    lacks_tests: bool  # the repository has tests, and it changes none


def extent_of(
    snapshot: Snapshot, change: ReviewedChange, edits: TrueEdits, moves: Mapping[int, int]
) -> Extent:
    """Return the extent of a snapshot's last change set. `moves` is as `moves_of` gives it."""
    own, history, table = change.change_set, snapshot.history, snapshot.edits
    moved = sum(
        _moved(snapshot, own, f, edits.of(f).written + edits.of(f).moved) for f in change.files
    )
    removed = _removed_from_product(snapshot, change, edits)
    is_changed = table["added"] + removed > 0
    is_changed |= np.isin(table["file"], [file for file, count in moves.items() if count])

    rows = history.edits["commit"] == len(history.commits) - 1
    olds, news = (
        ["" if n == NO_PATH else history.paths[n] for n in history.edits[side][rows].tolist()]
        for side in ("old_path", "new_path")
    )
    paths, follows = sorted({*olds, *news} - {""}), snapshot.rules.follows
    assert isinstance(follows, Scope)
    left_out, pairs = snapshot.files.left_out, list(zip(olds, news, strict=True))
    source = {path for path in paths if follows(path) and path not in left_out}
    tests = list(filter(follows.is_test, paths))
    deleted_tests = [old for old, new in pairs if old in tests and not new]
    is_substantial = any(map(edits.is_substantial, change.files))
    has_tests = tests or any(changes_inline_tests(f.path, *edits.contents(f)) for f in change.files)
    return Extent(
        size=int(snapshot.sizes[own]) + moved,
        moved=moved,
        removed=int(snapshot.by_change_set(removed)[own]),
        files=int(snapshot.by_change_set(is_changed)[own]),
        changes_code=any(edits.of(file).changes_code for file in change.files),
        is_substantial=is_substantial,
        touches_source=bool(source),
        renamed=[new for old, new in pairs if old != new and {old, new} <= source],
        unread=[
            p for p in paths if left_out.get(p) in (MeasureStatus.NOT_TEXT, MeasureStatus.TOO_LARGE)
        ],
        out_of_scope=[
            path
            for path in paths
            if not (follows(path) or follows.kinds_of(path) or _PROSE_OR_PICTURE.fullmatch(path))
        ],
        edited_tests=[test for test in tests if test not in deleted_tests],
        deleted_tests=deleted_tests,
        lacks_tests=bool(
            is_substantial and not has_tests and snapshot.chronicle.changed_tests.any()
        ),
    )


def _removed_from_product(snapshot: Snapshot, change: ReviewedChange, edits: TrueEdits) -> Integers:
    """Return the column `removed` of the snapshot's edits, less the tests that a change deletes."""
    table = snapshot.edits
    removed = table["removed"].copy()
    for file in change.files:
        if tests := inline_test_lines(file.path, edits.contents(file)[0]):
            gone = (n for h in file.diff.hunks for n in range(h.start, h.start + len(h.removed)))
            row = (table["change_set"] == change.change_set) & (table["file"] == file.file)
            removed[row] = np.minimum(removed[row], sum(line not in tests for line in gone))
    return removed


def _moved(snapshot: Snapshot, own: int, file: FileChange, changed: Collection[int]) -> int:
    """Return how many of the `changed` lines keep their past, and so are not counted as written.

    Of two statements that swap places, the history may count the other one.
    """
    is_own = snapshot.touch_change_set[list(file.new)] == own
    gone = {text for hunk in file.diff.hunks for text in hunk.removed if text.strip()}
    instead = {
        line
        for hunk, start in file.hunks()
        for line, text in enumerate(hunk.added, start)
        if is_own[line] and text in gone
    }
    return max(int((~is_own[list(changed)]).sum()) - len(instead.difference(changed)), 0)


def moves_of(snapshot: Snapshot, change: ReviewedChange, edits: TrueEdits) -> dict[int, int]:
    """Return, by a file's number, the moved lines that count as rewritten for the change's risk.

    A statement that changes places in its function counts. A block that goes elsewhere whole counts
    as one line, since past changes' moves count as none.
    """
    table, own = snapshot.edits, change.change_set
    moves: Counter[int] = Counter()
    for file in change.files:
        true = edits.of(file)
        row = (table["change_set"] == own) & (table["file"] == file.file)
        moves[file.file] += _moved(snapshot, own, file, true.moved)
        if not (moves[file.file] or table["added"][row].any() or table["removed"][row].any()):
            moves[file.file] = int(true.changes_code)
    return moves
