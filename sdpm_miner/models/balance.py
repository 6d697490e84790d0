"""This module sets the defects that some changes wrote against those that they fixed.

Some of the written ones have been fixed already, and so are known. The count of the others is
negative binomial. `benchmarks/balance.py` checks all of this against hindsight.
"""

import math
from dataclasses import dataclass

import numpy as np

from sdpm_miner.models.hazard import Floats, Interval, shown_share

# These were chosen on the repositories that the line model is fitted on.
MEMORY = 3.0  # years, in which a change set's weight in the rate falls to 1/e
SCALE, SHAPE = 1.1, 4.0
MOST_FOR_A_FIX = 0.4  # the defects that one fix is expected to leave
DEFAULT_RATE, DEFAULT_WORTH = 0.02, 2.0  # defects for the root of a size, and what that counts for
LONGEST_TAIL = 12  # times the mean


def latent_defects(
    sizes: Floats, standing: Floats, ages: Floats, blamed: Floats, fixes: Floats, lag: float
) -> Floats:
    """Return how many more fixes will be traced to each change set.

    Each has its lines of code and how many of those stand unchanged, its age in years, the fixes
    traced to it so far, and those that it holds. Defects grow as the root of the size.
    """
    roots, shown, weights = np.sqrt(sizes), shown_share(ages, lag), np.exp(-ages / MEMORY)
    exposure = float(weights @ (roots * shown)) + DEFAULT_WORTH / DEFAULT_RATE
    rate = (float(weights @ blamed) + DEFAULT_WORTH) / exposure
    latent = SCALE * rate * roots * (1 - shown) * np.minimum(standing / np.maximum(sizes, 1), 1)
    return np.where(fixes > 0, np.minimum(latent, MOST_FOR_A_FIX * fixes), latent)


@dataclass(frozen=True)
class Balance:
    """A balance has the defects `fixed`, and those written: the `known`, and the `latent` ones."""

    fixed: int
    known: int
    latent: float

    @property
    def written(self) -> Interval:
        estimate = self.known + self.latent
        low, high = (self.known + int(n) for n in np.searchsorted(self._at_most(), (0.05, 0.95)))
        return Interval(estimate, min(low, estimate), max(high, estimate))

    @property
    def chance_better(self) -> float:
        """Return the chance that fewer defects were written than fixed."""
        return self._chance_under(self.fixed - self.known)

    @property
    def chance_worse(self) -> float:
        return 1 - self._chance_under(self.fixed - self.known + 1)

    def _chance_under(self, count: int) -> float:
        chances = self._at_most()
        return min(float(chances[min(count, len(chances)) - 1]), 1.0) if count > 0 else 0.0

    def _at_most(self) -> Floats:
        """Return, for each count from 0, the chance that no more defects are latent."""
        counts = np.arange(1, math.ceil(LONGEST_TAIL * (self.latent + 1)))
        odds = self.latent / (self.latent + SHAPE)
        steps = np.append((1 - odds) ** SHAPE, (counts + SHAPE - 1) / counts * odds)
        return np.cumsum(np.cumprod(steps))
