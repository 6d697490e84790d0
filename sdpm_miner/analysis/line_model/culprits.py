"""This module traces each fix to the commit that introduced its defect (SZZ).

A fix that names its cause is believed. For any other, the suspects are the commits that touched the
lines at and around its edits, and the one with the highest score takes the blame.

A suspect's score is the weighted sum of its factors. `benchmarks/tracing.py` fits the weights on
fixes that name their cause, with that name hidden.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.weights import fitted
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers, distinct_pairs, group_by_pair
from sdpm_miner.analysis.sharing import read_only
from sdpm_miner.history.steps.splices import Clue
from sdpm_miner.history.store.clock import DAY, YEAR
from sdpm_miner.history.store.history import NO_COMMIT
from sdpm_miner.history.store.touches import NO_FIX, NO_TOUCH
from sdpm_miner.models import hazard

EARLIER_TOUCHES = 3  # of a changed line, since the last may only have tidied it
EARLIER = len(Clue)  # the kind of clue that such a touch is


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


class Clues(NamedTuple):
    """Each row has a fix, the touch of some `lines` that it points at, and the kind of Clue."""

    fix: Integers
    touch: Integers
    kind: Integers
    lines: Integers

    def where(self, chosen: NDArray[np.bool_]) -> "Clues":
        rows = np.flatnonzero(chosen)
        return Clues(*(column.take(rows) for column in self))


def trace_fixes(snapshot: Snapshot) -> Traces:
    chronicle, fixes, clues = snapshot.chronicle, snapshot.all_fixes, telling_clues(snapshot)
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


def likeliest(snapshot: Snapshot, clues: Clues) -> tuple[Integers, Integers]:
    """Return each fix that has clues, and its likeliest suspect. Of equals, the latest wins."""
    if not len(clues.fix):
        return clues.fix, clues.fix
    suspects, weights = Suspects(snapshot, clues), fitted()["suspects"]
    scores = sum(weights[name] * values for name, values in suspects.factors())
    scores, highest = np.round(scores, 9), np.full(suspects.fix[-1] + 1, -np.inf)
    np.maximum.at(highest, suspects.fix, scores)
    best = np.flatnonzero(scores == highest[suspects.fix])
    best = best[np.append(np.diff(suspects.fix[best]) != 0, True)]
    return suspects.fix[best], suspects.commit[best]


class Suspects:
    """These are the commits that clues point at, as pairs of `fix` and `commit`, by fix."""

    def __init__(self, snapshot: Snapshot, clues: Clues) -> None:
        self._snapshot, self._clues = snapshot, _with_earlier_touches(snapshot, clues)
        pairs = group_by_pair(self._clues.fix, snapshot.touch_commit[self._clues.touch])
        self.fix, self.commit, self._of_clue = pairs.first, pairs.second, pairs.of_row

    def factors(self) -> Iterator[tuple[str, Floats]]:
        """Yield each factor's name, and its value for each suspect."""
        snapshot, clues, edits = self._snapshot, self._clues, self._snapshot.history.edits
        times = snapshot.chronicle.commit_times[self.commit]
        lines = {}
        for name, kind in (*((clue.name.lower(), clue) for clue in Clue), ("earlier", EARLIER)):
            own = lines[name] = self._sum(clues.kind == kind)
            yield name, (own > 0).astype(float)
            yield f"{name}_share", own / np.maximum(np.bincount(self.fix, own)[self.fix], 1)
        yield "latest", self._is_latest(times, np.ones(len(times), bool))
        yield "latest_changed", self._is_latest(times, lines["changed"] > 0)
        yield "latest_direct", self._is_latest(times, lines["changed"] + lines["beside"] > 0)
        yield "age", np.log1p(np.maximum(snapshot.all_fixes.times[self.fix] - times, 0) / DAY)
        # A commit that only edited these lines, or that swept over many files, is often a tidy-up.
        wrote = self._sum(snapshot.touch_previous[clues.touch] == NO_TOUCH)
        yield "wrote_anew", wrote / sum(lines.values())
        count, in_scope = len(snapshot.history.commits), snapshot.chronicle.edit_in_scope
        commits = edits["commit"][in_scope]
        added = np.bincount(commits, edits["added"][in_scope], count)[self.commit]
        yield "added", np.log1p(added)
        yield "files", np.log1p(np.bincount(commits, minlength=count)[self.commit])
        yield "undone", np.sqrt(np.minimum(lines["changed"] / np.maximum(added, 1), 1))
        # Once a fix has changed lines, having written their neighbours says little.
        changes = np.bincount(self.fix, lines["changed"])[self.fix] > 0
        yield "only_around", changes & (lines["changed"] == 0) & (lines["near"] > 0)

    def _sum(self, chosen: NDArray[np.bool_]) -> Floats:
        """Return, for each suspect, the number of lines in its chosen clues."""
        return np.bincount(self._of_clue, self._clues.lines * chosen, len(self.fix)).astype(float)

    def _is_latest(self, times: Integers, among: NDArray[np.bool_]) -> Floats:
        latest = np.zeros(self.fix[-1] + 1, np.int64)
        np.maximum.at(latest, self.fix[among], times[among])
        is_latest: Floats = (among & (times == latest[self.fix])).astype(float)
        return is_latest


def _with_earlier_touches(snapshot: Snapshot, clues: Clues) -> Clues:
    generations, earlier = [clues], clues.where(clues.kind <= Clue.BESIDE)
    for _ in range(EARLIER_TOUCHES):
        previous = snapshot.touch_previous[earlier.touch]
        earlier = earlier._replace(touch=previous, kind=np.full(len(previous), EARLIER))
        generations.append(earlier := earlier.where(previous != NO_TOUCH))
    return Clues(*map(np.concatenate, zip(*generations, strict=True)))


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
