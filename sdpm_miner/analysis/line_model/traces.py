"""Each fix traced to the commit that introduced its defect (SZZ).

A fix that names its cause is believed. For any other, the suspects are the commits that touched the
lines at and around its edits, and the one with the highest score takes the blame.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.suspects import Clues, likeliest, telling_clues
from sdpm_miner.analysis.mining.snapshot import Floats, Integers, Snapshot
from sdpm_miner.analysis.pairs import distinct_pairs
from sdpm_miner.history.clock import YEAR
from sdpm_miner.history.splices import Clue
from sdpm_miner.history.touches import NO_FIX, NO_TOUCH
from sdpm_miner.models import hazard


@dataclass(frozen=True)
class Traces:
    """Fixes are numbered as in the snapshot. Ages and the lag are in years."""

    fix: Integers  # with `cause`, a pair for each commit that a fix is traced to
    cause: Integers
    is_stated: NDArray[np.bool_]  # for each fix, whether its message names the cause
    traced: Integers  # the fixes that have a cause
    oldest_line_age: Floats  # for each of those, how old its oldest line was at the time
    blamed: Floats  # for each change set, the fixes traced to it
    suspected: Floats  # the same, with each fix shared among the last to touch its lines
    lag: float  # how long a defect waits for its fix


def trace_fixes(snapshot: Snapshot) -> Traces:
    chronicle, fixes, clues = snapshot.chronicle, snapshot.fixes, telling_clues(snapshot)
    stated_fix, stated_cause = _stated(snapshot)
    is_stated = np.bincount(stated_fix, minlength=len(fixes)) > 0
    by_lines = likeliest(snapshot, clues.where(~is_stated[clues.fix]))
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
    shares = 1 / np.bincount(suspecting)[suspecting]
    lags = np.maximum(fixes.times[blaming] - snapshot.times[culprit], 0) / YEAR
    traced = np.flatnonzero(np.bincount(fix))
    return Traces(
        fix=fix,
        cause=cause,
        is_stated=is_stated,
        traced=traced,
        oldest_line_age=_oldest_line_ages(snapshot, direct)[traced],
        blamed=np.bincount(culprit, minlength=len(chronicle)).astype(float),
        suspected=np.bincount(suspect, shares, len(chronicle)).astype(float),
        lag=hazard.mean_lag(lags, snapshot.fix_ages[blaming], float(snapshot.ages[0])),
    )


def _stated(snapshot: Snapshot) -> tuple[Integers, Integers]:
    """The fixes that name a commit of this history as their cause, and those commits."""
    causes = snapshot.history.causes
    fix = snapshot.fixes.of_commit[causes["fix"]]
    return fix[fix != NO_FIX], causes["cause"][fix != NO_FIX]


def _oldest_line_ages(snapshot: Snapshot, clues: Clues) -> Floats:
    """For each fix, the years from the birth of the oldest line that it points at."""
    first, rows = clues.touch.copy(), np.arange(len(clues.touch))
    while len(rows := rows[snapshot.touch_previous[first[rows]] != NO_TOUCH]):
        first[rows] = snapshot.touch_previous[first[rows]]
    ages = snapshot.ages[snapshot.touch_change_set[first]] - snapshot.fix_ages[clues.fix]
    oldest = np.zeros(len(snapshot.fixes))
    np.maximum.at(oldest, clues.fix, ages)
    return oldest
