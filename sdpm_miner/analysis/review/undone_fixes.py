"""This module finds the recent fixes whose lines a change rewrites, or whose removal it undoes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.review.changes import (
    FileChange,
    ReviewedChange,
    TrueEdits,
    read_commits_files,
)
from sdpm_miner.history.git.diffs import Hunk
from sdpm_miner.history.messages.upkeep import is_about_checks
from sdpm_miner.history.store.clock import YEAR
from sdpm_miner.history.store.touches import NO_FIX
from sdpm_miner.source.lexing import shape
from sdpm_miner.source.lexing.line_roles import fragment_records

RECENT = 1.05 * YEAR
SMALL_FIX = 4  # lines; any one of so few is the fix
LONGEST_REMOVAL = 20  # lines; more is a feature that goes, with its fixes
LEAST_TOKENS = 3  # `else {` and `break;` stand anywhere
NEAR = 2


class UndoneFix(NamedTuple):
    """An undone fix is a recent fix that a change reverses, in whole or in part.

    `texts` are the fix's lines that go, or with `brings_back` the lines that return.

    `new_lines` count from 0: those written in their place, or else the line above them.
    """

    fix: int
    file: FileChange
    texts: list[bytes]
    new_lines: list[int]
    is_most_of_it: bool
    brings_back: bool = False


def undone_fixes(
    snapshot: Snapshot, change: ReviewedChange, edits: TrueEdits
) -> Iterator[UndoneFix]:
    """Yield each fix that a change undoes, once and the newest first."""
    search = _Search(snapshot, change, edits)
    found: dict[int, UndoneFix] = {}
    for each in (*search.brought_back(), *search.rewritten()):
        found.setdefault(each.fix, each)
    return (found[fix] for fix in sorted(found, reverse=True))


class _Search:
    """A search looks through one change for the fixes that it undoes."""

    def __init__(self, snapshot: Snapshot, change: ReviewedChange, edits: TrueEdits) -> None:
        self._snapshot, self._change, self._edits = snapshot, change, edits
        self._files = [file for file in change.files if file.old and file.new]

    def _is_recent(self, fix: int) -> bool:
        snapshot, change_set = self._snapshot, self._change.change_set
        return bool(
            fix != NO_FIX
            and snapshot.fixes.change_sets[fix] < change_set
            and snapshot.times[change_set] - snapshot.fixes.times[fix] <= RECENT
            and not is_about_checks(snapshot.history.title_of(int(snapshot.fixes.commits[fix])))
        )

    def rewritten(self) -> Iterator[UndoneFix]:
        found: dict[int, list[tuple[FileChange, list[bytes], list[int]]]] = defaultdict(list)
        for file in self._files:
            for hunk, start in file.hunks():
                for fix, texts in self._fixed_lines(file, hunk, start).items():
                    if new_lines := self._in_their_place(file, hunk, start):
                        found[fix].append((file, texts, new_lines))
        for fix, hunks in found.items():
            size, gone = self._size_of(fix), sum(len(texts) for _, texts, _ in hunks)
            file, texts, new_lines = max(hunks, key=lambda hunk: len(hunk[1]))
            yield UndoneFix(fix, file, texts, new_lines, size <= SMALL_FIX or 2 * gone >= size)

    def _fixed_lines(self, file: FileChange, hunk: Hunk, start: int) -> dict[int, list[bytes]]:
        """Return, by fix, the lines of code that it wrote and this hunk does away with."""
        snapshot, by_fix = self._snapshot, defaultdict(list)
        touches = file.old[hunk.start : hunk.start + len(hunk.removed)]
        wanted = {t for t in set(touches) if self._is_recent(int(snapshot.touch_fix[t]))}
        # A line that only moves, even to another file, keeps its touch.
        files = self._change.files
        wanted = {t for t in wanted if sum(f.old.count(t) - f.new.count(t) for f in files) > 0}
        if wanted:
            removed, telling = self._edits.removed(file), _is_telling(hunk.removed, file.path)
            written = set(self._edits.of(file).written)
            kept = {_words(text) for n, text in enumerate(hunk.added, start) if n not in written}
            for offset, (touch, text) in enumerate(zip(touches, hunk.removed, strict=True)):
                is_gone = hunk.start + offset in removed and _words(text) not in kept
                if touch in wanted and is_gone and telling[offset]:
                    by_fix[int(snapshot.touch_fix[touch])].append(text)
        return by_fix

    def _in_their_place(self, file: FileChange, hunk: Hunk, start: int) -> list[int]:
        """Return the new lines that stand for a hunk's old ones.

        There are none for a rename or a typo, or for the removal of a whole feature.
        """
        added = set(range(start, start + len(hunk.added)))
        if substantial := added & self._edits.substantial(file):
            return sorted(substantial)
        if added.intersection(self._edits.of(file).written) or len(hunk.removed) > LONGEST_REMOVAL:
            return []
        return [start if added else max(start - 1, 0)]

    def _size_of(self, fix: int) -> int:
        edits = self._snapshot.history.edits
        return int(edits["added"][edits["fix"] == self._snapshot.fixes.commits[fix]].sum())

    def brought_back(self) -> Iterator[UndoneFix]:
        snapshot, touches = self._snapshot, self._snapshot.history.touches
        sites: dict[int, list[tuple[FileChange, Hunk, int]]] = defaultdict(list)
        for file in self._files:
            for hunk, start in (pair for pair in file.hunks() if pair[0].added):
                near = file.old[max(hunk.start - NEAR, 0) : hunk.start + len(hunk.removed) + NEAR]
                scars = {
                    fix
                    for touch in set(near)
                    for fix in touches.commits_in(touches.scars_of(touch))
                }
                for fix in filter(
                    self._is_recent, set(snapshot.fixes.of_commit[list(scars)].tolist())
                ):
                    sites[fix].append((file, hunk, start))
        diffs = read_commits_files(
            self._edits.git, snapshot, snapshot.fixes.commits[list(sites)].tolist()
        )
        every_hunk = (hunk for file in self._change.files if sites for hunk in file.diff.hunks)
        moving = {_squeezed(text) for hunk in every_hunk for text in hunk.removed}  # already back
        for (fix, hunks), fixed_files in zip(sites.items(), diffs, strict=True):
            gone = {file.file: _removed_code(file) for file in fixed_files}
            for file, hunk, start in hunks:
                wanted = gone.get(file.file, set()) - moving
                back = [n for n, text in enumerate(hunk.added) if _squeezed(text) in wanted]
                back = [n for n in back if start + n in self._edits.substantial(file)]
                # One stock line of a long removal is chance.
                if back and 2 * len(back) >= len(gone[file.file]):
                    texts = [hunk.added[n] for n in back]
                    yield UndoneFix(fix, file, texts, [start + n for n in back], True, True)


def _removed_code(file: FileChange) -> set[bytes]:
    hunks = file.diff.hunks
    removed = {
        _squeezed(text)
        for hunk in hunks
        for text, telling in zip(hunk.removed, _is_telling(hunk.removed, file.path), strict=True)
        if telling
    }
    return removed - {_squeezed(text) for hunk in hunks for text in hunk.added}


def _is_telling(lines: list[bytes], path: str) -> np.ndarray:
    """Tell which lines hold enough code to be recognised, and are not imports."""
    fields = fragment_records(lines, path)
    telling: np.ndarray = (fields["tokens"] >= LEAST_TOKENS) & (fields["marks"] & shape.IMPORT == 0)
    return telling


def _squeezed(line: bytes) -> bytes:
    return re.sub(rb"\s+", b"", line)


def _words(line: bytes) -> bytes:
    """Return a line without spaces, braces and `else`, so `} else if (a) {` equals `if (a)`."""
    return _squeezed(re.sub(rb"[{}]|\belse\b", b"", line))
