"""This module finds the recent fixes whose lines a change rewrites, or whose removal it undoes."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance.Indel import normalized_similarity as similarity
from rapidfuzz.process import extractOne

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.review.changes import (
    FileChange,
    ReviewedChange,
    TrueEdits,
    read_commits_files,
)
from sdpm_miner.history.git.diffs import Hunk
from sdpm_miner.history.messages.upkeep import is_about_checks
from sdpm_miner.history.steps.pairing import SIMILAR_ELSEWHERE
from sdpm_miner.history.store.clock import YEAR
from sdpm_miner.history.store.touches import NO_FIX
from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.lexing import shape
from sdpm_miner.source.lexing.line_roles import fragment_records

RECENT = 1.05 * YEAR
SMALL_FIX = 4  # lines; any one of so few is the fix
LONGEST_REMOVAL = 20  # lines; more is a feature that goes, with its fixes
LEAST_TOKENS = 3  # `else {` and `break;` stand anywhere
NEAR = 2
HUNKS_NEAR, LINES_NEAR = 2, 20  # how far from a fix's lines their rewrite may stand
MOST_SUCCESSORS = 200  # lines
MOST_FIXES_READ = 100  # the latest; git reads whole files for each
_SETS_A_VERSION = lazy_pattern(rb"""(?i)version\w{0,20}["']?[ \t]*+[:= ][ \t]*+["']v?\d++\.\d""")


class UndoneFix(NamedTuple):
    """An undone fix is a recent fix that a change reverses, in whole or in part.

    `texts` are the fix's lines that go, or with `brings_back` the lines that return.

    `new_lines` count from 0: those written in their place, or else the line above them.
    """

    fix: int
    file: FileChange
    texts: list[bytes]
    new_lines: list[int]
    is_most_of_it: bool  # by its lines, or since its condition goes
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
        self._is_recent = cache(self._is_recent_fix)
        self._writes_a_condition = cache(self._has_new_condition)

    def _is_recent_fix(self, fix: int) -> bool:
        snapshot, change_set = self._snapshot, self._change.change_set
        return bool(
            fix != NO_FIX
            and snapshot.fixes.change_sets[fix] < change_set
            and snapshot.times[change_set] - snapshot.fixes.times[fix] <= RECENT
            and not is_about_checks(snapshot.history.title_of(int(snapshot.fixes.commits[fix])))
        )

    @cached_property
    def _lost(self) -> Counter[int]:
        """Return the touches that have fewer lines now. A line that only moves keeps its touch."""
        lost: Counter[int] = Counter()
        for file in self._change.files:
            for hunk, start in file.hunks():
                lost.update(file.old[hunk.start : hunk.start + len(hunk.removed)])
                lost.subtract(file.new[start : start + len(hunk.added)])
        return +lost

    def _lines_of_fix(self, column: str) -> Floats:
        """Return, for each fix, how many lines it `added` or `removed`."""
        snapshot, edits = self._snapshot, self._snapshot.history.edits
        is_fix = edits["fix"] != NO_FIX
        counts = np.bincount(
            edits["fix"][is_fix], edits[column][is_fix], len(snapshot.history.commits)
        )
        return counts[snapshot.fixes.commits].astype(float)

    def rewritten(self) -> Iterator[UndoneFix]:
        found: dict[int, list[tuple[FileChange, list[bytes], list[int]]]] = defaultdict(list)
        touch_fix = self._snapshot.touch_fix
        wanted = {touch for touch in self._lost if self._is_recent(int(touch_fix[touch]))}
        for file in self._files:
            if wanted.isdisjoint(file.old):
                continue
            written = set(self._edits.of(file).written)
            hunks = list(file.hunks())
            for number, (hunk, start) in enumerate(hunks):
                by_fix = self._fixed_lines(file, hunk, start, wanted, written)
                near = hunks[max(number - HUNKS_NEAR, 0) : number + HUNKS_NEAR + 1]
                for fix, heirs in self._heirs(file, hunk, start, by_fix, written).items():
                    lines = heirs or self._stand_ins(file, hunk, start, by_fix[fix], near)
                    found[fix].append((file, by_fix[fix], lines))
        sizes = self._lines_of_fix("added") if found else np.zeros(0)
        for fix, places in found.items():
            size, gone = int(sizes[fix]), sum(len(texts) for _, texts, _ in places)
            file, texts, new_lines = max(places, key=lambda place: len(place[1]))
            is_most_of_it = size <= SMALL_FIX or 2 * gone >= size
            if guards := [place for place in places if self._drops_a_guard(*place[:2])]:
                (file, texts, new_lines), is_most_of_it = guards[0], True
            yield UndoneFix(fix, file, texts, new_lines, is_most_of_it)

    def _drops_a_guard(self, file: FileChange, texts: list[bytes]) -> bool:
        """Tell whether a condition is among a fix's lines that go, and no new one is in its file.

        That is the heart of most fixes, however many other lines they wrote. An `#if` is not.
        """
        statements = [text for text in texts if not text.lstrip().startswith(b"#")]
        has_condition = fragment_records(statements, file.path)["marks"] & shape.CONDITION
        return bool(has_condition.any()) and not self._writes_a_condition(file.path)

    def _has_new_condition(self, path: str) -> bool:
        hunks = (hunk for file in self._files if file.path == path for hunk in file.diff.hunks)
        added = [text for hunk in hunks for text in hunk.added]
        return bool((fragment_records(added, path)["marks"] & shape.CONDITION).any())

    def _fixed_lines(
        self, file: FileChange, hunk: Hunk, start: int, wanted: set[int], written: set[int]
    ) -> dict[int, list[bytes]]:
        """Return, by fix, the lines of code with a `wanted` touch that this hunk does away with."""
        touches, by_fix = file.old[hunk.start : hunk.start + len(hunk.removed)], defaultdict(list)
        if wanted.isdisjoint(touches):
            return {}
        removed, telling = self._edits.removed(file), _is_telling(hunk.removed, file.path)
        kept = {_words(text) for n, text in enumerate(hunk.added, start) if n not in written}
        added = set(map(bytes.strip, hunk.added))
        for offset, (touch, text) in enumerate(zip(touches, hunk.removed, strict=True)):
            is_gone = hunk.start + offset in removed and _words(text) not in kept
            if touch in wanted and is_gone and telling[offset]:
                is_swept = (swept := self._edits.swept(text)) != text.strip() and swept in added
                if not is_swept:
                    by_fix[int(self._snapshot.touch_fix[touch])].append(text)
        return by_fix

    def _heirs(
        self, file: FileChange, hunk: Hunk, start: int, fixes: Collection[int], written: set[int]
    ) -> dict[int, list[int]]:
        """Return, for each fix, the edited selves of its old lines in a hunk, if they have any.

        No fix is given for a rename or a typo, or for the removal of a whole feature.
        """
        if not fixes:
            return {}
        snapshot, added = self._snapshot, range(start, start + len(hunk.added))
        new = sorted(self._edits.noteworthy(file).intersection(added))
        if not new and (not written.isdisjoint(added) or len(hunk.removed) > LONGEST_REMOVAL):
            return {}
        heirs = defaultdict(list)
        for line in new:
            heirs[int(snapshot.touch_fix[snapshot.touch_previous[file.new[line]]])].append(line)
        return {fix: heirs[fix] for fix in fixes}

    def _stand_ins(
        self,
        file: FileChange,
        hunk: Hunk,
        start: int,
        texts: list[bytes],
        near: list[tuple[Hunk, int]],
    ) -> list[int]:
        """Return the new lines that stand for old `texts` which have no heirs in their hunk.

        git splits a rewrite at any blank line, so those like them in the hunks `near` come first.
        Else it is all that is new in their hunk, or the line beside it.
        """
        noteworthy = self._edits.noteworthy(file)
        close = {
            line: other.added[line - at].strip()
            for other, at in near
            for line in range(start - LINES_NEAR, start + LINES_NEAR)
            if 0 <= line - at < len(other.added) and line in noteworthy
        }
        alike = (
            extractOne(text.strip(), close, scorer=similarity, score_cutoff=SIMILAR_ELSEWHERE)
            for text in texts
        )
        own = (line for line in range(start, start + len(hunk.added)) if line in noteworthy)
        beside = [start if hunk.added else max(start - 1, 0)]
        found = sorted({each[2] for each in alike if each})
        return found or list(islice(own, MOST_SUCCESSORS)) or beside

    def brought_back(self) -> Iterator[UndoneFix]:
        sites = self._hunks_near_fixes()
        removed = self._lines_of_fix("removed") if sites else np.zeros(0)
        fixes = sorted(fix for fix in sites if removed[fix])[-MOST_FIXES_READ:]
        commits = self._snapshot.fixes.commits[fixes].tolist()
        diffs = read_commits_files(self._edits.git, self._snapshot, commits)
        every_hunk = (hunk for file in self._change.files if fixes for hunk in file.diff.hunks)
        moving = {_squeezed(text) for hunk in every_hunk for text in hunk.removed}  # already back
        for fix, fixed_files in zip(fixes, diffs, strict=True):
            gone = {file.file: _removed_code(file) for file in fixed_files}
            wanted = {file: texts - moving for file, texts in gone.items()}
            for file, hunk, start in sites[fix]:
                texts = wanted.get(file.file, set())
                back = [n for n, text in enumerate(hunk.added) if _squeezed(text) in texts]
                back = [n for n in back if start + n in self._edits.substantial(file)]
                # One stock line of a long removal is chance.
                if back and 2 * len(back) >= len(gone[file.file]):
                    lines = [hunk.added[n] for n in back]
                    yield UndoneFix(fix, file, lines, [start + n for n in back], True, True)

    def _hunks_near_fixes(self) -> dict[int, list[tuple[FileChange, Hunk, int]]]:
        """Return, for each recent fix, the hunks that add lines beside its scars."""
        snapshot, touches = self._snapshot, self._snapshot.history.touches
        sites = defaultdict(list)
        for file in self._files:
            for hunk, start in (pair for pair in file.hunks() if pair[0].added):
                near = file.old[max(hunk.start - NEAR, 0) : hunk.start + len(hunk.removed) + NEAR]
                lists = set(map(touches.scars_of, near))
                commits = [commit for scars in lists for commit in touches.commits_in(scars)]
                for fix in filter(self._is_recent, set(snapshot.fixes.of_commit[commits].tolist())):
                    sites[fix].append((file, hunk, start))
        return sites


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
    """Tell which lines hold enough code to be recognised.

    An import does not, nor does a version number, which every release rewrites.
    """
    fields = fragment_records(lines, path)
    telling: np.ndarray = (fields["tokens"] >= LEAST_TOKENS) & (fields["marks"] & shape.IMPORT == 0)
    telling[[n for n, line in enumerate(lines) if _SETS_A_VERSION.search(line)]] = False
    return telling


def _squeezed(line: bytes) -> bytes:
    return re.sub(rb"\s+", b"", line)


def _words(line: bytes) -> bytes:
    """Return a line without spaces, braces and `else`, so `} else if (a) {` equals `if (a)`."""
    return _squeezed(re.sub(rb"[{}]|\belse\b", b"", line))
