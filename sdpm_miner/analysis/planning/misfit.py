"""This module names the reasons why a model of decay may not suit a repository's fixes."""

from dataclasses import dataclass
from enum import Enum, auto

from sdpm_miner.models.pace import FEWEST_EVENTS, Pace

__all__: list[str] = []


class Misfit(Enum):
    """A misfit is a way in which the fixes fail to die down as a model needs them to."""

    TOO_FEW_FIXES = auto()
    RISING_PACE = auto()
    UNCLEAR_TREND = auto()
    # With the rest the pace does fall, but the fit is missing, weak or bad.
    UNCLEAR_END = auto()
    UNCLEAR_RATE = auto()
    OFF_THE_CURVE = auto()


@dataclass(frozen=True)
class NotFrozen:
    """Too large a share of the lines was written or edited for a model of frozen code."""

    rewritten_share: float


def pace_misfit(pace: Pace) -> Misfit | None:
    """Return a misfit unless the fixes clearly die down, as both models of decay assume."""
    if pace.count < FEWEST_EVENTS:
        return Misfit.TOO_FEW_FIXES
    if pace.trend == "falling":
        return None
    return Misfit.RISING_PACE if pace.trend == "rising" else Misfit.UNCLEAR_TREND
