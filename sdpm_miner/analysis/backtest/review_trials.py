"""This module replays past changes through `review`, to see if fixes came where it pointed.

A finding came true if, within a year, a fix changed a line that the change wrote within five lines
of it. The simple rule speaks on as many changes, the largest, and points at the middle of their
largest hunk.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Indel

from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.clone import Clone
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.review.changes import (
    FileChange,
    ReviewedChange,
    TrueEdits,
    read_changes,
    read_commits_files,
)
from sdpm_miner.analysis.review.concerns import CHANGES_COMPARED, Judge, comparable
from sdpm_miner.analysis.review.new_lines import REACH, NewLines
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.store.clock import YEAR

MOST_CHANGES = 400
FINDINGS_SHOWN = 3
MOST_LINES_IN_A_FIX = 200  # a larger one is mostly something else
MOST_LINES_ALIGNED = 20_000


@dataclass(frozen=True)
class ReviewScore:
    """A review score says how often findings came true.

    `spoken` counts the changes that got a finding. `findings` and `came_true` count by kind.
    """

    changes: int
    spoken: int
    findings: Counter[str]
    came_true: Counter[str]
    rule_came_true: int  # of `spoken`


def review_score(
    clone: Clone, snapshot: Snapshot, most_changes: int = MOST_CHANGES
) -> ReviewScore | None:
    """Score the latest changes that have had a year to show their defects, or return None."""
    settled, git = comparable(snapshot), clone.miner(snapshot.rules).git
    settled = settled[snapshot.ages[settled] >= 1][-most_changes - CHANGES_COMPARED :]
    if not len(settled):
        return None
    changes = list(read_changes(git, snapshot, settled.tolist()))
    new = NewLines(snapshot, changes)
    fixed: dict[tuple[int, str], list[int]] = defaultdict(list)
    for row in np.flatnonzero(fixed_within_a_year(git, snapshot, new)).tolist():
        change_set, file = new.files[new.slot[row]]
        fixed[change_set, file.path].append(int(new.line[row]))

    def came_true(change: ReviewedChange, file: FileChange, line: int) -> bool:
        return any(abs(line - other) <= REACH for other in fixed[change.change_set, file.path])

    judge = Judge(snapshot, new, new.risks(fitted()["new_lines"]))
    tried = changes[-most_changes:]
    risky = (each.file for change in tried for each in judge.risky_lines(change))
    measures = clone.measure(snapshot, {_version(file): file.diff.new_blob for file in risky})
    spoken, findings, right = 0, Counter[str](), Counter[str]()
    for change in tried:
        concerns = judge.concerns(
            change, TrueEdits(git), lambda file: measures[_version(file)].functions
        )
        spoken += bool(concerns)
        for concern in concerns[:FINDINGS_SHOWN]:
            findings[concern.kind.value] += 1
            right[concern.kind.value] += came_true(change, concern.file, concern.line)
    largest = sorted(tried, key=lambda change: -snapshot.sizes[change.change_set])[:spoken]
    by_rule = sum(came_true(change, *middle) for change in largest if (middle := _middle(change)))
    return ReviewScore(len(tried), spoken, findings, right, by_rule)


def _version(file: FileChange) -> str:
    """Return a path of its own for one version of a file."""
    return f"{file.diff.new_blob}/{file.path}"


def fixed_within_a_year(
    git: Git, snapshot: Snapshot, new: NewLines[FileChange]
) -> NDArray[np.bool_]:
    """Tell, for each new line, whether a fix changed it or inserted code beside it in a year."""
    slots = {(change_set, file.file): slot for slot, (change_set, file) in enumerate(new.files)}
    fixed: set[tuple[int, int]] = set()
    start = snapshot.times[new.change_set].min(initial=snapshot.now)
    end = snapshot.times[new.change_set].max(initial=0) + YEAR
    fixes = np.flatnonzero((snapshot.fixes.times >= start) & (snapshot.fixes.times <= end)).tolist()
    diffs = read_commits_files(git, snapshot, snapshot.fixes.commits[fixes].tolist())
    for fix, files in zip(fixes, diffs, strict=True):
        hunks = [hunk for file in files for hunk in file.diff.hunks]
        if sum(len(hunk.added) + len(hunk.removed) for hunk in hunks) > MOST_LINES_IN_A_FIX:
            continue
        for file in files:
            for change_set, lines in _lines_by_writer(snapshot, file).items():
                is_later = snapshot.fixes.change_sets[fix] != change_set
                is_soon = snapshot.fixes.times[fix] - snapshot.times[change_set] < YEAR
                if (
                    is_later
                    and is_soon
                    and (slot := slots.get((change_set, file.file))) is not None
                ):
                    then = _as_written(snapshot, lines, file.old, new.files[slot][1].new)
                    fixed.update((slot, line) for line in then)
    pairs = zip(new.slot.tolist(), new.line.tolist(), strict=True)
    return np.array([pair in fixed for pair in pairs], bool)


def _lines_by_writer(snapshot: Snapshot, file: FileChange) -> dict[int, list[int]]:
    """Return the old lines that a fix points at, by the change set that last touched them."""
    lines = defaultdict(list)
    for hunk in file.diff.hunks:
        changed = range(hunk.start, hunk.start + len(hunk.removed))
        for line in changed or (hunk.start - 1, hunk.start):
            if 0 <= line < len(file.old):
                lines[int(snapshot.touch_change_set[file.old[line]])].append(line)
    return lines


def _as_written(
    snapshot: Snapshot, lines: Sequence[int], now: Sequence[int], then: Sequence[int]
) -> Iterator[int]:
    """Yield where these lines stood in an earlier version, by matching each line's last commit."""
    if max(len(now), len(then)) > MOST_LINES_ALIGNED:
        return
    sides = (snapshot.touch_commit[np.array(side, np.intp)].tolist() for side in (now, then))
    for block in Indel.opcodes(*sides).as_matching_blocks():
        yield from (line - block.a + block.b for line in lines if 0 <= line - block.a < block.size)


def _middle(change: ReviewedChange) -> tuple[FileChange, int] | None:
    """Return the file and the middle line of a change's largest hunk."""
    hunks = [
        (len(hunk.added), file, start) for file in change.files for hunk, start in file.hunks()
    ]
    if not hunks:
        return None
    size, file, start = max(hunks, key=lambda hunk: hunk[0])
    return file, start + size // 2
