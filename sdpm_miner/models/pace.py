"""This module measures how fast events come, and whether that pace has a trend.

Fixes come in bursts, and a test that takes them for independent sees trends that are not there.
So the period is cut into equal spans, and their counts are compared with the same counts shuffled.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

__all__: list[str] = []

SPANS = 20
SHUFFLES = 9999
FEWEST_EVENTS = 5
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Pace:
    """A pace counts the events in each quarter of a period, and gives their trend.

    `p` is two-sided, against a steady pace. `trend` and `p` are None with too little to test.
    """

    duration: float
    quarters: tuple[int, ...]
    trend: Literal["rising", "falling", "unclear"] | None = None
    p: float | None = None

    @property
    def count(self) -> int:
        return sum(self.quarters)

    @property
    def rate(self) -> float | None:
        """Return the events in a unit of time, or None for a period without length."""
        return self.count / self.duration if self.duration else None


def pace_of(times: ArrayLike, duration: float) -> Pace:
    """Return the pace of events that were watched from 0 to `duration`."""
    counts = np.bincount(part_of(times, duration, SPANS), minlength=SPANS)
    quarters = tuple(counts.reshape(4, -1).sum(axis=1).tolist())
    if counts.sum() < FEWEST_EVENTS or not duration:
        return Pace(duration, quarters)
    lateness = np.arange(1 - SPANS, SPANS, 2)
    tilt = int(counts @ lateness)
    shuffled = np.random.default_rng(0).permuted(np.tile(counts, (SHUFFLES, 1)), axis=1)
    p = (int((np.abs(shuffled @ lateness) >= abs(tilt)).sum()) + 1) / (SHUFFLES + 1)
    if p >= SIGNIFICANCE:
        return Pace(duration, quarters, "unclear", p)
    return Pace(duration, quarters, "rising" if tilt > 0 else "falling", p)


def part_of(times: ArrayLike, duration: float, parts: int) -> list[int]:
    """Return, for each time, in which of so many equal parts of the period it lies."""
    shares = np.asarray(times, float) / (duration or 1)
    found: list[int] = (shares * parts).astype(int).clip(0, parts - 1).tolist()
    return found
