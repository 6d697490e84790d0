"""This module applies the volatility model to a repository's change sets. Time is in days."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sdpm_miner.analysis.mining.periods import Period
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.planning.misfit import Misfit, pace_misfit
from sdpm_miner.analysis.planning.period import Timeline, read_timeline
from sdpm_miner.errors import InputError, warn
from sdpm_miner.history.store.clock import DAY
from sdpm_miner.models.growth import GrowthFit, NoFit, fit_times
from sdpm_miner.models.pace import Pace, pace_of
from sdpm_miner.models.volatility import Change, Outcome, Project, assess

__all__: list[str] = []

WHAT_IF_SHARES = (0.5, 0.75, 0.9, 0.99)


@dataclass(frozen=True)
class DatedChange:
    """A dated change is a change set with the model's view of it.

    `removed` and `added` are lines; `change` has them as fractions.
    """

    hash: str
    subject: str
    time: float
    is_fix: bool
    removed: int
    added: int
    change: Change


@dataclass(frozen=True)
class Campaign:
    """A campaign is the period from the start of testing to a release, with its change sets.

    Times are Unix seconds, but `fix_days` count from the start. `lines` is the size at the start.
    `rewritten_share` is of the lines at the release, and is not known when the history goes on
    after that.
    """

    start: float
    end_of_history: float
    release: float
    lines: int
    change_sets: Sequence[DatedChange]
    fix_days: Sequence[float]
    rewritten_share: float | None

    @cached_property
    def pace(self) -> Pace:
        """Return the pace of fixes up to the release, or the history's end if that is sooner."""
        return pace_of(self.fix_days, (self.end_of_history - self.start) / DAY)

    @property
    def days(self) -> float:
        """Return the days from the start of testing to the release."""
        return (self.release - self.start) / DAY

    @property
    def changes(self) -> list[Change]:
        return [change_set.change for change_set in self.change_sets]


@dataclass(frozen=True)
class WhatIf:
    """A what-if gives the factor if testing to the release finds the share `found` of defects.

    The share is of the defects that were there when testing began.
    """

    found: float
    beta: float
    equivalence_factor: float


@dataclass(frozen=True)
class FactorOverflow:
    """The fixes stop so abruptly that their fitted rate makes the factor too large to compute."""


@dataclass(frozen=True)
class VolatilityStudy:
    """A study is the result of the volatility model on one period.

    `fit` is None when beta was given. When the fit fails, there is no outcome.
    """

    period: Campaign
    project: Project
    fit: GrowthFit | NoFit | FactorOverflow | None
    outcome: Outcome | None
    factor_interval: tuple[float, float] | None
    what_ifs: Sequence[WhatIf]
    since: Period | None = None

    @property
    def misfit(self) -> Misfit | None:
        """Return why a fitted factor is not to be believed; None if it is, or beta was given."""
        if self.fit is None:
            return None
        if misfit := pace_misfit(self.period.pace):
            return misfit
        if not isinstance(self.fit, GrowthFit) or not self.fit.slowing_is_significant:
            return Misfit.UNCLEAR_RATE
        return Misfit.OFF_THE_CURVE if self.fit.fits_badly else None


def read_clone_volatility(
    workspace: Workspace,
    since: str | None,
    release: float | None,
    assumptions: Project,
    *,
    fit_beta: bool,
) -> VolatilityStudy:
    """Study a clone's change sets from `since` to `release`, which is a Unix time."""
    timeline, _ = read_timeline(workspace, since)
    result = study(period_of(timeline, release), assumptions, fit_beta=fit_beta)
    return replace(result, since=timeline.since)


def period_of(timeline: Timeline, release: float | None) -> Campaign:
    """Return the period of testing, which starts once there is code.

    The release defaults to the end of the history.
    """
    start = now = float(timeline.start_time)
    end = max(float(timeline.end_time), start)
    release = end if release is None else release
    lines = size = int(timeline.lines_at_start)
    change_sets, later = [], 0
    for index, hash_ in enumerate(timeline.hashes):
        now = min(max(now, float(timeline.times[index])), end)
        added, removed = int(timeline.added[index]), min(int(timeline.removed[index]), size)
        is_fix = bool(timeline.is_fix[index])
        if not lines:
            start, lines, size = now, added, added
        elif now > release:
            later += 1
        elif added or removed:
            if size - removed + added == 0:
                raise InputError(
                    f"Change set {hash_[:8]} removes all the code in scope. "
                    "Give a --since after it, or a --rev before it."
                )
            change = Change((now - start) / DAY, removed / size, added / size)
            subject = timeline.subjects[index]
            change_sets.append(DatedChange(hash_, subject, now, is_fix, removed, added, change))
            size += added - removed
    if release < start:
        raise InputError("--release is before testing starts. Give a date after --since.")
    if later:
        warn(f"Change sets after the release date are left out: {later:,}.")
    fix_days = [max(time - start, 0) / DAY for time in timeline.fix_times if time <= release]
    rewritten = None if later else timeline.rewritten_share
    return Campaign(start, min(end, release), release, lines, change_sets, fix_days, rewritten)


def study(period: Campaign, assumptions: Project, *, fit_beta: bool) -> VolatilityStudy:
    """Assess the period's changes.

    The period sets the project's size and release; with `fit_beta`, its fixes set beta.
    """
    project = replace(assumptions, release=period.days, size=period.lines or None)
    changes = period.changes
    what_ifs = []
    for found in WHAT_IF_SHARES if changes and period.days else ():
        beta = -math.log1p(-found) / _effective_days(period, [period.days])[0]
        what_ifs.append(WhatIf(found, beta, _factor(project, changes, beta)))
    if not fit_beta:
        return VolatilityStudy(period, project, None, assess(project, changes), None, what_ifs)

    *fixed, watched = _effective_days(period, [*period.fix_days, period.pace.duration])
    fit = fit_times(fixed, watched)
    if isinstance(fit, NoFit):
        return VolatilityStudy(period, project, fit, None, None, what_ifs)
    project = replace(project, beta=fit.rate)
    factors = [_factor(project, changes, beta) for beta in (fit.rate, *fit.rate_interval)]
    if not math.isfinite(factors[0]):
        return VolatilityStudy(period, project, FactorOverflow(), None, None, what_ifs)
    interval = (min(factors), max(factors))
    return VolatilityStudy(period, project, fit, assess(project, changes), interval, what_ifs)


def _effective_days(period: Campaign, days: Sequence[float]) -> list[float]:
    """Return the days of testing up to each of these days, weighted by the program's size.

    A day spent on a program twice its first size counts as half, since beta falls with size.
    """
    changes = period.changes
    bounds = [0.0, *(change.at for change in changes), period.days]
    sizes = np.cumprod([1.0, *(1 - change.removed + change.added for change in changes)])
    totals = np.append(0.0, np.cumsum(np.diff(bounds) / sizes))
    effective: list[float] = np.interp(days, bounds, totals).tolist()
    return effective


def _factor(project: Project, changes: Sequence[Change], beta: float) -> float:
    with suppress(InputError):  # too large to compute
        return assess(replace(project, beta=beta), changes).equivalence_factor
    return math.inf
