"""Replay past changes through `review`, and see whether fixes came where it pointed.

A finding came true if, within a year, a fix changed a line that the change wrote within five lines
of it. The simple rule speaks on as many changes, the largest, and points at the middle of their
largest hunk.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.backtest.later_fixes import fixed_within_a_year
from sdpm_miner.analysis.line_model.change_risk import HIGH_PERCENTILE, change_risks, percentile_of
from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.review.changes import Change, FileChange, TrueEdits, read_changes
from sdpm_miner.analysis.review.concerns import CHANGES_COMPARED, Judge, comparable
from sdpm_miner.analysis.review.new_lines import REACH, NewLines

MOST_CHANGES = 400
FINDINGS_SHOWN = 3


@dataclass(frozen=True)
class ReviewScore:
    """`findings` and `came_true` count by kind."""

    changes: int
    spoken: int
    findings: Counter[str]
    came_true: Counter[str]
    rule_came_true: int  # of `spoken`


def review_score(snapshot: Snapshot, most_changes: int = MOST_CHANGES) -> ReviewScore | None:
    """On the latest changes that have had a year to show their defects; None if there are none."""
    settled = comparable(snapshot)
    settled = settled[snapshot.ages[settled] >= 1][-most_changes - CHANGES_COMPARED :]
    if not len(settled):
        return None
    changes = list(read_changes(snapshot, settled.tolist()))
    new = NewLines(snapshot, changes)
    fixed: dict[tuple[int, str], list[int]] = defaultdict(list)
    for row in np.flatnonzero(fixed_within_a_year(snapshot, new)).tolist():
        change_set, file = new.files[new.slot[row]]
        fixed[change_set, file.path].append(int(new.line[row]))

    def came_true(change: Change, file: FileChange, line: int) -> bool:
        return any(abs(line - other) <= REACH for other in fixed[change.change_set, file.path])

    judge = Judge(snapshot, new, new.risks(fitted()["new_lines"]))
    risks, tried = change_risks(snapshot, fitted()["change_sets"]), changes[-most_changes:]
    spoken, findings, right = 0, Counter[str](), Counter[str]()
    for change in tried:
        is_high = percentile_of(risks, change.change_set)[0] >= HIGH_PERCENTILE
        concerns = judge.concerns(change, TrueEdits(snapshot.miner.git), is_high_risk=is_high)
        spoken += bool(concerns)
        for concern in concerns[:FINDINGS_SHOWN]:
            findings[concern.kind.value] += 1
            right[concern.kind.value] += came_true(change, concern.file, concern.line)
    largest = sorted(tried, key=lambda change: -snapshot.sizes[change.change_set])[:spoken]
    by_rule = sum(came_true(change, *middle) for change in largest if (middle := _middle(change)))
    return ReviewScore(len(tried), spoken, findings, right, by_rule)


def _middle(change: Change) -> tuple[FileChange, int] | None:
    """The middle of a change's largest hunk."""
    hunks = [
        (len(hunk.added), file, start) for file in change.files for hunk, start in file.hunks()
    ]
    if not hunks:
        return None
    size, file, start = max(hunks, key=lambda hunk: hunk[0])
    return file, start + size // 2
