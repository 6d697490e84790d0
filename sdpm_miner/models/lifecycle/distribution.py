"""This module gives the probability of each number of remaining faults.

Errors arrive as a Poisson process, and each adds a geometric number of faults with mean h. A
detected fault is removed, stays, or (with probability b) gains a companion. The faults that descend
from one error are thus a linear birth-death process, whose generating function is known. If one
fault leaves m on average at the end, and all such faults leave U, they add to the logarithm of the
generating function

    -U (1 - s) / (1 + g (1 - s)),    g = b (1 - m) / -mu + (h - 1) m

A Fourier transform turns the sum into probabilities. With b = 0 and h = 1 it is Poisson.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.errors import InputError
from sdpm_miner.models.lifecycle._checks import check_range
from sdpm_miner.models.lifecycle.flow import desk_check_odds, exposure, forecast
from sdpm_miner.models.lifecycle.phases import ORIGINS, Lifecycle

__all__ = ["Distribution", "remaining_distribution"]

MOST_FAULTS = 1e7
QUADRATURE_NODES = 24
NEGLIGIBLE = 1e-9  # the transform's rounding noise stays below this


@dataclass(frozen=True)
class Distribution:
    """A distribution gives `probabilities[i]` for exactly `counts[i]` faults.

    Negligible tails are left out.
    """

    counts: NDArray[np.int64]
    probabilities: NDArray[np.float64]
    mean: float
    variance: float

    def quantile(self, probability: float) -> int:
        """Return the least count that is not exceeded with this probability."""
        check_range("probability", probability, 0, 1)
        index = np.searchsorted(np.cumsum(self.probabilities), probability)
        return int(self.counts[min(int(index), len(self.counts) - 1)])

    def at_most(self, faults: int) -> float:
        """Return the probability that no more than so many faults remain."""
        return min(1.0, float(self.probabilities[self.counts <= faults].sum()))


def remaining_distribution(lifecycle: Lifecycle) -> Distribution:
    """Return the distribution of the faults that the last phase leaves."""
    cohorts = list(_cohorts(lifecycle))
    mean = sum(faults for faults, _ in cohorts)
    if mean > MOST_FAULTS:
        raise InputError(
            f"These inputs leave {mean:.3g} faults, and the limit is {MOST_FAULTS:,.0f}. "
            "Check the units of hours and function_points."
        )
    variance = sum(faults * (1 + 2 * clustering) for faults, clustering in cohorts)
    largest_cluster = 1 + max(clustering for _, clustering in cohorts)
    reach = math.ceil(8 * math.sqrt(variance) + 30 * largest_cluster)
    counts = np.arange(max(0, int(mean) - reach), int(mean) + reach, dtype=np.int64)

    gap = 1 - np.exp(2j * np.pi * np.arange(len(counts)) / len(counts))
    logarithm = np.zeros_like(gap)
    for faults, clustering in cohorts:
        logarithm -= faults * gap / (1 + clustering * gap)
    # The transform gives probabilities modulo its length, which spans all the likely counts.
    probabilities = np.fft.fft(np.exp(logarithm)).real[counts % len(counts)] / len(counts)
    likely = np.flatnonzero(probabilities > NEGLIGIBLE)
    kept = slice(likely[0], likely[-1] + 1)
    return Distribution(counts[kept], probabilities[kept].clip(0, 1), mean, variance)


def _cohorts(lifecycle: Lifecycle) -> Iterator[tuple[float, float]]:
    """Yield U and g for each phase that makes faults, and each moment in it.

    The moment matters since desk checking has longer to work on a phase's early faults.
    """
    change = lifecycle.repair_change
    nodes, weights = np.polynomial.legendre.leggauss(QUADRATURE_NODES)
    later = dict.fromkeys(ORIGINS, 1.0)
    for step in reversed(forecast(lifecycle).phases):
        if origin := step.phase.makes:
            power = -change * desk_check_odds(step.phase)
            faults = step.introduced / (1 + power) * later[origin]
            # A fault made at the share u of the phase outlasts it u^power times on average. The
            # nodes are placed by p = u^(1 + power), in which the survivors are spread evenly.
            survival = later[origin] * ((nodes + 1) / 2) ** (power / (1 + power))
            clustering = lifecycle.bad_repair_share * (1 - survival) / -change
            clustering += (lifecycle.faults_per_error - 1) * survival
            yield from zip((faults * weights / 2).tolist(), clustering.tolist(), strict=True)
        for other in ORIGINS:
            later[other] *= math.exp(change * exposure(step.phase, step.sli, other))
