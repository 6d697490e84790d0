"""This module fits the defect dynamics to a repository's fixes, and judges if they suit it."""

from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.line_model.rating import rate
from sdpm_miner.analysis.mining.periods import Period
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.planning.dynamics import Dynamics, FixesSince, fit_fixes
from sdpm_miner.analysis.planning.misfit import Misfit, NotFrozen, pace_misfit
from sdpm_miner.analysis.planning.period import read_timeline
from sdpm_miner.history.store.clock import DAY
from sdpm_miner.models.growth import GrowthFit
from sdpm_miner.models.hazard import Interval
from sdpm_miner.models.pace import Pace, pace_of

__all__: list[str] = []

MOST_REWRITTEN = 0.2
"""Code passes as frozen if at most this share of it is new. The figure is a judgement."""


@dataclass(frozen=True)
class CloneDynamics:
    """This holds the fit to a repository's fixes, and the facts by which to judge it.

    `total` is the defects that remain by `sdpm analyze`.
    """

    dynamics: Dynamics
    pace: Pace
    rewritten_share: float
    total: Interval
    total_rests_on_defaults: bool
    has_total: bool  # see `Rating.has_total`
    has_enough_history: bool | None
    since: Period | None

    @property
    def misfit(self) -> Misfit | NotFrozen | None:
        """Return why the model can give no date here, or None if it can."""
        if misfit := pace_misfit(self.pace):
            return misfit
        if self.rewritten_share > MOST_REWRITTEN:
            return NotFrozen(self.rewritten_share)
        growth = self.dynamics.growth
        if isinstance(growth, GrowthFit) and growth.slowing_is_significant:
            return Misfit.OFF_THE_CURVE if growth.fits_badly else None
        return Misfit.UNCLEAR_END


def read_clone_dynamics(workspace: Workspace, since: str | None) -> CloneDynamics:
    """Fit the dynamics to a clone's fixes since a tag, revision or date, and rate the clone."""
    timeline, snapshot = read_timeline(workspace, since)
    rating = rate(workspace, snapshot)
    source = FixesSince(since)
    dynamics = fit_fixes(source, timeline.fix_times, timeline.start_time, timeline.end_time)
    days = np.asarray(timeline.fix_times - timeline.start_time) / DAY
    pace = pace_of(days, dynamics.duration)
    return CloneDynamics(
        dynamics,
        pace,
        timeline.rewritten_share,
        rating.total,
        rating.basis == "defaults",
        rating.has_total,
        rating.has_enough_history,
        timeline.since,
    )
