"""This module finds where a change deserves a second look, by its diff and the history before.

`review` and `backtest` both ask here, so that the backtest scores what users see.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import islice, takewhile

import numpy as np

from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.review.changes import FileChange, ReviewedChange, TrueEdits
from sdpm_miner.analysis.review.function_fixes import FunctionFixes, FunctionsOf
from sdpm_miner.analysis.review.new_lines import REACH, File, NewLines
from sdpm_miner.analysis.review.past_changes import PastChange
from sdpm_miner.analysis.review.undone_fixes import UndoneFix, undone_fixes

CHANGES_COMPARED = 150
FEWEST_COMPARED = 20
BATCH = 25  # past changes that are rated at once
LARGEST_COMPARED = 1000  # lines written
# The share of past changes whose riskiest lines a passage must beat, to be named for that alone
# and for rewriting a small part of a large fix.
RISKY, RISKY_FOR_A_REWRITE = 0.9, 0.8
MOST_PASSAGES = 1
APART = 4 * REACH  # lines between two passages of one file


class ConcernKind(StrEnum):
    """These are the kinds of concern, in the order in which findings are listed."""

    FAILING_TEST = "failing-test"
    OPEN_DEFECT = "open-defect"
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
    fix: int | None = None  # the sure fix that it is about


def comparable(snapshot: Snapshot) -> Integers:
    """Return the change sets with whose lines a change is compared."""
    return np.flatnonzero((snapshot.sizes > 0) & (snapshot.sizes <= LARGEST_COMPARED))


def worst_risks(snapshot: Snapshot, changes: Iterator[PastChange]) -> Iterator[Floats]:
    """Yield the risk of each change's riskiest line, a batch at a time."""
    while batch := list(islice(changes, BATCH)):
        new = NewLines(snapshot, batch)
        yield _worst_of(new, new.risks(fitted()["new_lines"]))[1]


def _worst_of(new: NewLines[File], risks: Floats) -> tuple[Integers, Floats]:
    """Return the change sets that wrote code, and the highest risk among the lines of each."""
    change_sets, firsts = np.unique(new.change_set, return_index=True)
    return change_sets, np.maximum.reduceat(risks, firsts) if len(firsts) else risks


class Judge:
    """A judge compares any of the changes whose lines are in `new` with those before it.

    Those are in `new` too, or else in `earlier`, which is as `worst_risks` yields it. That is read
    only as far as is needed, since a few riskier changes show that a usual one is not risky.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        new: NewLines[FileChange],
        risks: Floats,
        earlier: Iterable[Floats] = (),
    ) -> None:
        self._snapshot, self._new, self._risks = snapshot, new, risks
        self._change_sets, self._worst = _worst_of(new, risks)
        self._unread, self._earlier = iter(earlier), np.zeros(0)

    def concerns(
        self, change: ReviewedChange, edits: TrueEdits, functions_of: FunctionsOf
    ) -> list[Concern]:
        """Return a change's rewrites of fixes, and then its risky passages."""
        edits.belong_to(change)
        named, passages = _Named(), 0
        found = sorted(self._rewrites(change, edits, named), key=lambda concern: -concern.risk)
        fixes = FunctionFixes(self._snapshot, change.change_set, functions_of)
        for concern in self.risky_lines(change):
            if passages == MOST_PASSAGES:
                break
            if named.is_near(concern) or concern.line not in edits.noteworthy(concern.file):
                continue
            if (fix := fixes.nearest(concern.file, concern.line)) is not None:
                found.append(named.add(replace(concern, fix=fix)))
                passages += 1
        return found

    def risky_lines(self, change: ReviewedChange) -> Iterator[Concern]:
        """Yield the lines that are risky enough to be named for that, the riskiest first."""
        worst = self._worst[self._change_sets == change.change_set].max(initial=0)
        lines = () if self._is_outdone(worst, RISKY) else self.lines_by_risk(change)
        return takewhile(lambda each: (each.beats or 0) >= RISKY, lines)

    def _is_outdone(self, risk: float, share: float) -> bool:
        """Tell whether a risk cannot beat this share of past changes, and read no more to tell."""
        while (CHANGES_COMPARED - (self._earlier >= risk).sum()) / CHANGES_COMPARED >= share:
            if (batch := next(self._unread, None)) is None:
                return False
            self._earlier = np.append(self._earlier, batch)
        return True

    def lines_by_risk(self, change: ReviewedChange) -> Iterator[Concern]:
        """Yield each line that a change wrote as the middle of a passage, the riskiest first."""
        new = self._new
        rows = self._rows_of(change)
        self._earlier = np.concatenate([self._earlier, *self._unread])
        before = self._worst[: np.searchsorted(self._change_sets, change.change_set)]
        past = np.sort(np.append(self._earlier, before)[-CHANGES_COMPARED:])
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

    def _rows_of(self, change: ReviewedChange) -> Integers:
        bounds = [change.change_set, change.change_set + 1]
        return np.arange(*np.searchsorted(self._new.change_set, bounds))

    def _worst_risk(self, change: ReviewedChange, undone: list[UndoneFix]) -> float:
        """Return the highest risk among the lines that took the place of these fixes."""
        new, lines = self._new, {(each.file.path, n) for each in undone for n in each.new_lines}
        rows = [
            row
            for row in self._rows_of(change).tolist()
            if (new.files[new.slot[row]][1].path, new.line[row]) in lines
        ]
        return float(self._risks[rows].max(initial=0))

    def _rewrites(
        self, change: ReviewedChange, edits: TrueEdits, named: "_Named"
    ) -> Iterator[Concern]:
        if not (undone := list(undone_fixes(self._snapshot, change, edits))):
            return
        needs_risk = not any(each.is_most_of_it for each in undone)
        if needs_risk and self._is_outdone(self._worst_risk(change, undone), RISKY_FOR_A_REWRITE):
            return
        lines = {(each.file.path, each.line): each for each in self.lines_by_risk(change)}
        for each in undone:
            inside = filter(None, (lines.get((each.file.path, line)) for line in each.new_lines))
            plain = Concern(ConcernKind.REWRITES_FIX, each.file, each.new_lines[0], 0.0, 0.0)
            best = max(inside, key=lambda concern: concern.risk, default=plain)
            concern = replace(best, kind=ConcernKind.REWRITES_FIX, undone=each, fix=each.fix)
            is_risky = best.beats is None or best.beats >= RISKY_FOR_A_REWRITE
            if (each.is_most_of_it or is_risky) and not named.is_near(concern):
                yield named.add(concern)


class _Named:
    """These are the lines that have a concern, so that no other is raised close by."""

    def __init__(self) -> None:
        self._near: set[tuple[str, int]] = set()

    def add(self, concern: Concern) -> Concern:
        lines = range(concern.line - APART, concern.line + APART + 1)
        self._near.update((concern.file.path, line) for line in lines)
        return concern

    def is_near(self, concern: Concern) -> bool:
        return (concern.file.path, concern.line) in self._near
