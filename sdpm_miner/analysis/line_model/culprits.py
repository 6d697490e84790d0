"""This module traces each fix to the commit that introduced its defect (SZZ).

A fix that names its cause is believed. For any other, the suspects are the commits that touched the
lines at and around its edits, and the one with the highest score takes the blame.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.culprit_scores import Clues, Grounds, grounds_of, likeliest
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers, distinct_pairs
from sdpm_miner.analysis.sharing import read_only
from sdpm_miner.history.steps.splices import Clue
from sdpm_miner.history.store.clock import YEAR
from sdpm_miner.history.store.history import NO_COMMIT
from sdpm_miner.history.store.touches import NO_FIX, NO_TOUCH
from sdpm_miner.models import hazard


class Causes(NamedTuple):
    """Causes say which commits a set of fixes were traced to."""

    fix: Integers  # with `cause`, a pair for each commit that a fix is traced to
    cause: Integers
    is_stated: NDArray[np.bool_]  # for each fix, whether its message names the cause

    @property
    def traced(self) -> Integers:
        """Return the fixes that have a cause."""
        return np.flatnonzero(np.bincount(self.fix))


class FixRecord(NamedTuple):
    """This is what sets the calibrated model's level: an entry for each fix that was traced."""

    ages: Floats
    line_ages: Floats  # how old its oldest line was at the time
    weights: Floats


@dataclass(frozen=True)
class Traces:
    """Traces say where a snapshot's defects came from. Ages and the lag are in years.

    `sure` and `blamed` are for reports. The rest weigh each of `all_fixes` by its chance.
    """

    sure: Causes  # of the snapshot's `fixes`
    blamed: Floats  # for each change set, the sure fixes traced to it
    every: Causes  # of its `all_fixes`
    record: FixRecord
    suspected: Floats  # for each change set, with each fix shared among the last to touch its lines
    lag: float  # how long a defect waits for its fix
    clock: hazard.WorkingClock
    working_lag: float  # the same, by that clock
    grounds: Grounds  # for the fixes that name no cause
    by_lines: tuple[Integers, Integers]  # what `likeliest` made of those grounds


def trace_fixes(snapshot: Snapshot, earlier: Traces | None = None) -> Traces:
    """Trace a snapshot's fixes. The `earlier` traces of a like snapshot only save time."""
    chronicle, fixes, clues = snapshot.chronicle, snapshot.all_fixes, telling_clues(snapshot)
    stated_fix, stated_cause = _stated(snapshot)
    is_stated = np.bincount(stated_fix, minlength=len(fixes)) > 0
    grounds = grounds_of(snapshot, clues.where(~is_stated[clues.fix]))
    by_lines = (
        earlier.by_lines if earlier and earlier.grounds.equals(grounds) else likeliest(grounds)
    )
    fix, cause = distinct_pairs(
        *map(np.concatenate, zip((stated_fix, stated_cause), by_lines, strict=True))
    )
    blaming, culprit = distinct_pairs(fix, chronicle.of_commit[cause])

    direct = clues.where(clues.kind != Clue.NEAR)
    unstated = direct.where(~is_stated[direct.fix])
    suspecting, suspect = distinct_pairs(
        np.concatenate([unstated.fix, stated_fix]),
        np.concatenate(
            [snapshot.touch_change_set[unstated.touch], chronicle.of_commit[stated_cause]]
        ),
    )
    shares = fixes.weights[suspecting] / np.bincount(suspecting)[suspecting]
    lags = np.maximum(fixes.times[blaming] - snapshot.times[culprit], 0) / YEAR
    every, ages = Causes(fix, cause, is_stated), _ages(snapshot)
    traced, is_sure, span = every.traced, fixes.is_sure[fix], float(snapshot.ages[0])
    sure = snapshot.fixes.of_commit[fixes.commits[fix[is_sure]]]
    line_ages = _oldest_line_ages(snapshot, direct)
    clock = hazard.WorkingClock(snapshot.ages[snapshot.changes_lines])
    fixed, made = clock.ages(ages[blaming]), clock.ages(snapshot.ages[culprit])
    return Traces(
        sure=read_only(Causes(sure, cause[is_sure], is_stated[fixes.is_sure])),
        blamed=read_only(
            np.bincount(culprit, fixes.is_sure[blaming], len(chronicle)).astype(float)
        ),
        every=read_only(every),
        record=read_only(FixRecord(ages[traced], line_ages[traced], fixes.weights[traced])),
        suspected=read_only(np.bincount(suspect, shares, len(chronicle)).astype(float)),
        lag=hazard.mean_lag(lags, ages[blaming], span, fixes.weights[blaming]),
        clock=clock,
        working_lag=hazard.mean_lag(
            np.maximum(made - fixed, 0), fixed, float(clock.ages(span)), fixes.weights[blaming]
        ),
        grounds=read_only(grounds),
        by_lines=read_only(by_lines),
    )


def _ages(snapshot: Snapshot) -> Floats:
    ages: Floats = (snapshot.now - snapshot.all_fixes.times) / YEAR
    return ages


def telling_clues(snapshot: Snapshot) -> Clues:
    """Return the clues of the fixes that repaired older code, and not their own pull request's."""
    table, fixes, chronicle = snapshot.history.clues, snapshot.all_fixes, snapshot.chronicle
    clues = Clues(fixes.of_commit[table["fix"]], table["touch"], table["clue"], table["lines"])
    is_original = np.append(fixes.commits, NO_COMMIT)[clues.fix] == table["fix"]
    clues = clues.where(
        (clues.fix != NO_FIX) & is_original & snapshot.files.in_scope[table["file"]]
    )

    def has(rows: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.bincount(clues.fix[rows], minlength=len(fixes)) > 0

    is_own = snapshot.touch_change_set[clues.touch] == fixes.change_sets[clues.fix]
    is_direct = clues.kind != Clue.NEAR
    # A fix that is a whole pull request may well build on its own earlier commits.
    is_whole = fixes.commits == chronicle.heads[fixes.change_sets]
    reworks = has(is_own & is_direct) & ~is_whole
    repairs_older = has(~is_own & (clues.kind == Clue.CHANGED)) | (
        has(~is_own & is_direct) & ~reworks
    )
    return clues.where(~is_own & repairs_older[clues.fix])


def _stated(snapshot: Snapshot) -> tuple[Integers, Integers]:
    """Return the fixes that name a commit of this history as their cause, and those commits."""
    causes = snapshot.history.causes
    fix = snapshot.all_fixes.of_commit[causes["fix"]]
    return fix[fix != NO_FIX], causes["cause"][fix != NO_FIX]


def _oldest_line_ages(snapshot: Snapshot, clues: Clues) -> Floats:
    """Return, for each fix, how many years old the oldest line that it points at was."""
    first, rows = clues.touch.copy(), np.arange(len(clues.touch))
    while len(rows := rows[snapshot.touch_previous[first[rows]] != NO_TOUCH]):
        first[rows] = snapshot.touch_previous[first[rows]]
    ages = snapshot.ages[snapshot.touch_change_set[first]] - _ages(snapshot)[clues.fix]
    oldest = np.zeros(len(snapshot.all_fixes))
    np.maximum.at(oldest, clues.fix, ages)
    return oldest
