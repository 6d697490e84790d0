"""This module fits the defect dynamics to bugs, to counts a period, or to a repository's fixes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from enum import Enum, auto
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sdpm_miner.analysis.planning.dynamics_notes import (
    BlanksOpen,
    BlanksUnknown,
    DataLimit,
    DynamicsNote,
    EndsAtLastBug,
    EndsAtLastDate,
    RowsLeftOut,
    UndatedClosings,
)
from sdpm_miner.errors import InputError, warn
from sdpm_miner.history.store.clock import DAY
from sdpm_miner.inputs.bugs.found import Bug, BugList
from sdpm_miner.inputs.bugs.periods import Periods
from sdpm_miner.models.closing import ClosingFit, fit_closing
from sdpm_miner.models.growth import Floats, GrowthFit, NoFit, fit_counts, fit_times

__all__ = ["Clock", "Dynamics", "fit_bugs", "fit_fixes", "fit_periods"]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_YEAR = 365
_FEWEST_TO_DOUBT = 10
_MOST_MISSED = 10
"""A silence in which more finds than this were due is no chance."""


@dataclass(frozen=True)
class Clock:
    """A clock turns a model's time into a date or a period's number.

    If `dated`, `origin` is a Unix time; if not, it is a period's number.
    """

    unit: Literal["day", "period"]
    origin: float = 0.0
    dated: bool = False

    def number(self, time: float) -> float:
        """Return the days from the start, or the period as the user's file numbers it."""
        return time if self.dated else self.origin + time

    def seconds(self, time: float) -> float:
        """Return the Unix time, which has a meaning only if the clock is dated."""
        return self.origin + time * DAY

    def date(self, time: float) -> date | None:
        """Return the day in UTC, or None if the clock is not dated or the year is out of range."""
        try:
            return (_EPOCH + timedelta(seconds=self.seconds(time))).date() if self.dated else None
        except OverflowError:
            return None


class Counted(Enum):
    """This says which events were counted as the finds of defects."""

    FAILURES = auto()
    BUGS = auto()
    FIXES = auto()


@dataclass(frozen=True)
class FixesSince:
    """The data are a repository's fixes since this tag, revision or date, or else all of them."""

    since: str | None


@dataclass(frozen=True, eq=False)
class Dynamics:
    """This holds a fit and its evidence. Times run from 0 to `duration`, in the clock's unit.

    By each of `times`, `found` defects had been found, and `active` were open (if that is known).
    `backlog` were open before the start. `source` names the user's file, unless the data are a
    repository's fixes. `notes` say what was assumed or left out.
    """

    source: str | FixesSince
    counted: Counted
    clock: Clock
    duration: float
    growth: GrowthFit | NoFit
    times: Floats
    found: Floats
    closing: ClosingFit | None = None
    active: Floats | None = None
    backlog: int = 0
    notes: Sequence[DynamicsNote] = ()


def fit_periods(periods: Periods) -> Dynamics:
    """Fit a table of failures a period, and note if its counts look like running totals."""
    counts, ends = np.array(periods.counts, dtype=float), np.array(periods.ends, dtype=float)
    notes = []
    if counts.size >= _FEWEST_TO_DOUBT and counts[-1] > counts[0] and (np.diff(counts) >= 0).all():
        notes.append(DataLimit.COUNTS_NEVER_FALL)
    return Dynamics(
        source=periods.source,
        counted=Counted.FAILURES,
        clock=Clock("day" if periods.dated else "period", periods.origin, periods.dated),
        duration=float(ends.max(initial=0)),
        growth=fit_counts(counts, ends),
        times=ends,
        found=np.cumsum(counts),
        notes=notes,
    )


def fit_fixes(source: FixesSince, fix_times: ArrayLike, start: float, end: float) -> Dynamics:
    """Fit the fixes from `start` to `end`, all in Unix seconds.

    Fixes stand for finds: a repository shows when defects were fixed, not when they were found.
    """
    duration = max(end - start, 0) / DAY
    days = np.sort((np.asarray(fix_times, dtype=float) - start) / DAY).clip(0, duration)
    times = _sample_times(duration)
    return Dynamics(
        source=source,
        counted=Counted.FIXES,
        clock=Clock("day", start, dated=True),
        duration=duration,
        growth=fit_times(days, duration),
        times=times,
        found=_count_by(days, times),
        notes=[DataLimit.FIXES_STAND_FOR_FINDS],
    )


def fit_bugs(
    export: BugList,
    *,
    since: datetime | None = None,
    until: datetime | None = None,
    blank_is_unknown: bool = False,
) -> Dynamics:
    """Fit the finds from `since` (the first bug) to `until` (the file's last date, as a rule).

    Nothing after `until` has any effect. Bugs still open at `since` are a backlog, not finds.
    """
    if since and until and since >= until:
        raise InputError("--since is not before --until. Correct one of the dates.")
    bugs = [bug for bug in export.bugs if until is None or bug.opened <= until]
    start = since or min((bug.opened for bug in bugs), default=until or _EPOCH)
    end = max(until or export.latest or start, start)
    notes: list[DynamicsNote] = []
    if bugs and until is None:
        end, note = _likely_end(bugs, start, end)
        notes.append(note)
    _doubt_lone_dates(export.source, bugs, None if since else start, None if until else end)
    clock = Clock("day", start.timestamp(), dated=bool(bugs))
    duration = (end - start) / timedelta(days=1)
    opened = _days([bug.opened for bug in bugs], start)
    finds, times = np.sort(opened[opened >= 0]), _sample_times(duration)
    closing, active = None, None
    notes += _notes(export, bugs, end, blank_is_unknown)
    if export.has_closings:
        closing, active = _fit_closings(bugs, start, duration, times, blank_is_unknown)
    return Dynamics(
        source=export.source,
        counted=Counted.BUGS,
        clock=clock,
        duration=duration,
        growth=fit_times(finds, duration),
        times=times,
        found=_count_by(finds, times),
        closing=closing,
        active=active,
        backlog=0 if active is None else max(int(active[0] - (opened == 0).sum()), 0),
        notes=notes,
    )


def _likely_end(
    bugs: Sequence[Bug], start: datetime, latest: datetime
) -> tuple[datetime, DynamicsNote]:
    """Return when the data probably end, and a note that says so.

    An export filtered by opening date has closings long after its last bug. That silence is no
    slowing, but would pass for one.
    """
    last = max(bug.opened for bug in bugs)
    opened = _days([bug.opened for bug in bugs], start)
    finds, (to_last, to_latest) = opened[opened >= 0], _days([last, latest], start)
    due = 0.0
    if finds.size >= _FEWEST_TO_DOUBT and 0 < to_last < to_latest:
        fit = fit_times(finds, to_last)
        if isinstance(fit, GrowthFit):
            due = float(fit.expected_found(to_latest)) - fit.found
        else:
            due = finds.size * (to_latest - to_last) / to_last
    if due > _MOST_MISSED:
        return last, EndsAtLastBug(last.date(), latest.date())
    return latest, EndsAtLastDate(latest.date())


def _fit_closings(
    bugs: Sequence[Bug], start: datetime, duration: float, times: Floats, blank_is_unknown: bool
) -> tuple[ClosingFit | None, Floats]:
    """Return the fitted rates of closing, and how many bugs were surely open at each of `times`."""
    outcomes = np.array([bug.outcome for bug in bugs], dtype=str)
    opened = _days([bug.opened for bug in bugs], start).clip(0)
    closed = _days([None if bug.outcome == "open" else bug.closed for bug in bugs], start)
    usable = (outcomes != "undated") & (closed >= 0)
    unknown = (outcomes == "blank") & blank_is_unknown
    ended = usable & (closed <= duration)
    spans = np.minimum(closed, duration) - opened
    closing = fit_closing(
        spans[ended & (outcomes == "fixed")],
        open_for=spans[usable & ~ended & ~unknown],
        reclassified_after=spans[ended & (outcomes == "reclassified")],
        unknown_for=spans[unknown],
    )
    known = usable & ~unknown
    return closing, _count_by(opened[known], times) - _count_by(closed[known], times)


def _days(moments: Sequence[datetime | None], start: datetime) -> Floats:
    """Return the days from `start` to each moment, with infinity for None."""
    day = timedelta(days=1)
    return np.array([np.inf if moment is None else (moment - start) / day for moment in moments])


def _sample_times(duration: float) -> Floats:
    """Return at most 100 evenly spaced whole days, and then the end."""
    step = max(1.0, float(np.ceil(duration / 100)))
    return np.append(np.arange(0, duration, step), duration)


def _count_by(events: Floats, times: Floats) -> Floats:
    return np.searchsorted(np.sort(events), times, "right").astype(float)


def _doubt_lone_dates(
    source: str, bugs: Sequence[Bug], start: datetime | None, end: datetime | None
) -> None:
    """Warn of a start or end far from the other dates: one mistyped year would decide the fit."""
    if len(bugs) < _FEWEST_TO_DOUBT:
        return
    dates = sorted(moment for bug in bugs for moment in (bug.opened, bug.closed) if moment)
    first, last = dates[2], dates[-3]  # a row has two dates
    for lone, nearest, option in (start, first, "--since"), (end, last, "--until"):
        if lone and abs(lone - nearest) > max(2 * (last - first), timedelta(days=30)):
            warn(
                f"{source}: the date {lone.date()} is far from the others, and sways the fit. "
                f"Correct it if it is wrong, or give {option}."
            )


def _notes(
    export: BugList, bugs: Sequence[Bug], end: datetime, blank_is_unknown: bool
) -> list[DynamicsNote]:
    notes: list[DynamicsNote] = [RowsLeftOut(export.left_out)] if export.left_out else []
    if not export.has_closings:
        return [*notes, DataLimit.NO_CLOSING_DATES] if bugs else notes
    outcomes = Counter(bug.outcome for bug in bugs)
    if outcomes["undated"]:
        notes.append(UndatedClosings(outcomes["undated"]))
    old = sum(bug.outcome == "blank" and (end - bug.opened).days > _YEAR for bug in bugs)
    if blank_is_unknown and outcomes["blank"]:
        notes.append(BlanksUnknown(outcomes["blank"]))
    elif old:
        notes.append(BlanksOpen(outcomes["blank"], old))
    return notes
