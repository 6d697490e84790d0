"""The defect dynamics of a repository's fixes, and whether that model suits the repository."""

from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.line_model.rating import rate
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.workspace import open_workspace
from sdpm_miner.analysis.planning.dynamics import Dynamics, fit_fixes
from sdpm_miner.analysis.planning.period import read_timeline
from sdpm_miner.inputs.bugs.periods import DAY
from sdpm_miner.models.growth import GrowthFit
from sdpm_miner.models.hazard import Interval
from sdpm_miner.models.pace import FEWEST_EVENTS, Pace, pace_of

__all__: list[str] = []

MOST_REWRITTEN = 0.2
"""The share of the code that may be new, for the code to pass as frozen. It is a judgement."""


@dataclass(frozen=True)
class CloneDynamics:
    """`total` is the defects that remain by `sdpm analyze`."""

    dynamics: Dynamics
    pace: Pace
    rewritten_share: float
    total: Interval
    total_rests_on_defaults: bool

    @property
    def misfit(self) -> str | None:
        """A clause that says why the model can give no date here, if it cannot."""
        if reason := not_dying_down(self.pace):
            return reason
        if self.rewritten_share > MOST_REWRITTEN:
            return (
                f"the model is for frozen code, and {self.rewritten_share:.0%} of today's lines "
                "were written or edited in this period"
            )
        growth = self.dynamics.growth
        if isinstance(growth, GrowthFit) and growth.slowing_is_significant:
            return "the fixes fall, but not along the model's curve" if growth.fits_badly else None
        return "the fixes fall too unevenly to tell where they end"


def not_dying_down(pace: Pace) -> str | None:
    """A clause that says so, unless the fixes clearly die down, as both decay models assume."""
    if pace.count < FEWEST_EVENTS:
        return f"the model needs at least {FEWEST_EVENTS} fixes"
    if pace.trend == "falling":
        return None
    how = "are coming faster" if pace.trend == "rising" else "do not clearly do so"
    return f"the model needs fixes that die down, and here they {how}"


def read_clone_dynamics(request: Request, since: str | None) -> CloneDynamics:
    with open_workspace(request) as workspace:
        timeline, snapshot = read_timeline(workspace, since)
        rating = rate(workspace, snapshot)
    source = "the repository's fixes" + (f" since {since}" if since else "")
    dynamics = fit_fixes(source, timeline.fix_times, timeline.start_time, timeline.end_time)
    days = np.asarray(timeline.fix_times - timeline.start_time) / DAY
    pace = pace_of(days, dynamics.duration)
    return CloneDynamics(
        dynamics, pace, timeline.rewritten_share, rating.total, rating.basis == "defaults"
    )
