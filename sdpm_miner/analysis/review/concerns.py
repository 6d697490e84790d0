"""This module finds where a change deserves a second look, by its diff and the history before.

`review` and `backtest` both ask here, so that the backtest scores what users see.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.review.changes import FileChange, ReviewedChange, TrueEdits
from sdpm_miner.analysis.review.new_lines import REACH, NewLines
from sdpm_miner.analysis.review.undone_fixes import UndoneFix, undone_fixes

CHANGES_COMPARED = 150
FEWEST_COMPARED = 20
LARGEST_COMPARED = 1000  # lines written
# The share of past changes whose riskiest lines a passage must beat, to be named for that alone
# and for rewriting a small part of a large fix. About one change in four then gets a finding.
RISKY, RISKY_FOR_A_REWRITE = 0.9, 0.7
MOST_PASSAGES = 3
APART = 4 * REACH  # lines between two passages of one file


class ConcernKind(StrEnum):
    """These are the kinds of concern, in the order in which findings are listed."""

    FAILING_TEST = "failing-test"
    REWRITES_FIX = "rewrites-fix"
    UNTESTED = "untested"
    RISKY_PASSAGE = "risky-passage"


@dataclass(frozen=True)
class Concern:
    """A concern is a line of a change that deserves a second look.

    `line` counts from 0 in the new file. `beats` is the share of past changes with less risk.
    """

    kind: ConcernKind
    file: FileChange
    line: int
    risk: float = 0.0
    beats: float | None = None
    undone: UndoneFix | None = None


def comparable(snapshot: Snapshot) -> Integers:
    """Return the change sets with whose lines a change is compared."""
    return np.flatnonzero((snapshot.sizes > 0) & (snapshot.sizes <= LARGEST_COMPARED))


class Judge:
    """A judge compares any of the changes whose lines are in `new` with those before it there."""

    def __init__(self, snapshot: Snapshot, new: NewLines, risks: Floats) -> None:
        self._snapshot, self._new, self._risks = snapshot, new, risks
        self._change_sets, firsts = np.unique(new.change_set, return_index=True)
        self._worst = np.maximum.reduceat(risks, firsts) if len(firsts) else risks

    def concerns(
        self, change: ReviewedChange, edits: TrueEdits, *, is_high_risk: bool
    ) -> list[Concern]:
        """Return a change's rewrites of fixes, and then its risky passages."""
        edits.belong_to(change)
        found = sorted(self._rewrites(change, edits), key=lambda concern: -concern.risk)
        passages = 0
        for concern in self.lines_by_risk(change):
            is_due = is_high_risk and not passages
            if passages == MOST_PASSAGES or not (is_due or (concern.beats or 0) >= RISKY):
                break
            if concern.line in edits.substantial(concern.file):
                is_named = _overlaps(concern, found)
                passages += is_due or not is_named
                found += [concern] * (not is_named)
        return found

    def lines_by_risk(self, change: ReviewedChange) -> Iterator[Concern]:
        """Yield each line that a change wrote as the middle of a passage, the riskiest first."""
        new = self._new
        rows = np.arange(
            *np.searchsorted(new.change_set, [change.change_set, change.change_set + 1])
        )
        past = np.sort(
            self._worst[: np.searchsorted(self._change_sets, change.change_set)][-CHANGES_COMPARED:]
        )
        for row in rows[np.argsort(-self._risks[rows], kind="stable")].tolist():
            risk = float(self._risks[row])
            beats = (
                float(np.searchsorted(past, risk)) / len(past)
                if len(past) >= FEWEST_COMPARED
                else None
            )
            yield Concern(
                ConcernKind.RISKY_PASSAGE,
                new.files[new.slot[row]][1],
                int(new.line[row]),
                risk,
                beats,
            )

    def _rewrites(self, change: ReviewedChange, edits: TrueEdits) -> Iterator[Concern]:
        undone = list(undone_fixes(self._snapshot, change, edits))
        lines = list(self.lines_by_risk(change)) if undone else []
        named: list[Concern] = []
        for each in undone:
            written = set(each.new_lines)
            inside = (c for c in lines if c.file is each.file and c.line in written)
            best = next(
                inside, Concern(ConcernKind.REWRITES_FIX, each.file, each.new_lines[0], 0.0, 0.0)
            )
            concern = Concern(
                ConcernKind.REWRITES_FIX, each.file, best.line, best.risk, best.beats, each
            )
            is_risky = best.beats is None or best.beats >= RISKY_FOR_A_REWRITE
            if (each.is_most_of_it or is_risky) and not _overlaps(concern, named):
                named.append(concern)
                yield concern


def _overlaps(concern: Concern, others: Sequence[Concern]) -> bool:
    return any(
        each.file is concern.file and abs(each.line - concern.line) <= APART for each in others
    )
