"""This module forecasts when the latent and active defects together fall below a target.

The estimate is the time at which their expected number does. The 90% interval is for the time at
which the real count does: each defect leaves by chance, and fitted parameters are uncertain too.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sdpm_miner.errors import InputError
from sdpm_miner.models.closing import ClosingFit
from sdpm_miner.models.dynamics import Module, closed_form, simulate
from sdpm_miner.models.growth import TAILS, Floats, GrowthFit, interval

__all__ = ["Forecast", "RunOut", "simulate_run_out"]

HORIZON = 36_500.0
"""A simulation looks this far, which is a century of days."""


@dataclass(frozen=True)
class RunOut:
    """A run-out is a time and its 90% interval. Infinity means that no such time is in sight."""

    time: float
    earliest: float
    latest: float


class Forecast:
    """A forecast says what follows the end of the data; times count from there.

    Without `closing`, a defect is gone once it is found.
    """

    def __init__(self, growth: GrowthFit, closing: ClosingFit | None = None) -> None:
        self._growth, self._closing = growth, closing
        self._active = closing.active if closing else 0.0
        self._closing_draws = closing.rate_draws if closing else np.zeros(1)
        self._endless = np.isinf(growth.latent_draws)
        self._latent_draws = np.where(self._endless, 0, growth.latent_draws)
        self._totals = self._latent_draws + round(self._active)

    def expected(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """Return the expected latent and active defects at each time."""
        leaving = self._closing.rate if self._closing else 0.0
        return self._stocks(times, self._growth.latent, self._growth.rate, leaving, self._active)

    def remaining_interval(self, time: float) -> tuple[float, float]:
        """Return the 90% interval of the count of latent and active defects together."""
        counts = np.random.default_rng(2).binomial(self._totals.astype(int), self._shares(time))
        return interval(np.where(self._endless, np.inf, counts), self._remaining(time))

    def chance_below(self, target: float, time: float) -> float:
        """Return the chance that fewer than `target` defects remain at a time."""
        most = _most_allowed(target)
        above = np.maximum(self._totals - most, 1)
        chances = special.betainc(above, most + 1, 1 - self._shares(time))
        return float(np.mean(np.where(self._totals <= most, 1, chances) * ~self._endless))

    def run_out(self, target: float = 1.0) -> RunOut:
        """Return when fewer than `target` defects remain."""

        def when_as_likely(level: float) -> float:
            return self._first(lambda time: self.chance_below(target, time) - level)

        earliest, latest = map(when_as_likely, TAILS)
        estimate = self._first(lambda time: target - self._remaining(time))
        return RunOut(estimate, min(earliest, estimate), max(latest, estimate))

    def _stocks(
        self, times: ArrayLike, latent: ArrayLike, rate: ArrayLike, leave: ArrayLike, active: float
    ) -> tuple[Floats, Floats]:
        unfound, found = closed_form(times, latent, rate, leave, active_defects=active)
        return unfound, found if self._closing else np.zeros_like(found)

    def _remaining(self, time: float) -> float:
        return float(np.add(*self.expected(time)))

    def _shares(self, time: float) -> Floats:
        """Return, for each draw, the chance that one of today's defects is still there."""
        latent, active = self._stocks(
            time,
            self._latent_draws,
            self._growth.rate_draws,
            self._closing_draws,
            round(self._active),
        )
        shares: Floats = np.minimum((latent + active) / np.maximum(self._totals, 1), 1)
        return shares

    def _first(self, rising: Callable[[float], float]) -> float:
        """Return the time at which a function that never falls passes 0."""
        from scipy.optimize import brentq

        if rising(0) > 0:
            return 0.0
        for bound in self._growth.duration * 10.0 ** np.arange(9):
            if rising(bound) > 0:
                return float(brentq(rising, 0, bound, rtol=1e-10))
        return math.inf


def simulate_run_out(modules: Module | Sequence[Module], target: float = 1.0) -> RunOut:
    """Return the time after which defects stay below `target`, if that is within 36,500 units."""
    modules = [modules] if isinstance(modules, Module) else modules
    most = _most_allowed(target)
    changes = [time for module in modules for time in module.changes if time < HORIZON]
    times = np.unique([0, *np.geomspace(1e-3, HORIZON, 6000), *changes])
    remaining = simulate(modules, times).remaining

    def last_fall_to(level: float) -> float:
        above = np.flatnonzero(remaining >= level)
        if not above.size:
            return 0.0
        if above[-1] == times.size - 1:
            return math.inf
        pair = [above[-1] + 1, above[-1]]
        return float(np.interp(level, remaining[pair], times[pair]))

    estimate = last_fall_to(target)
    total = sum(module.initial_defects + module.active_defects for module in modules)
    if total <= most:
        return RunOut(estimate, estimate, estimate)
    # The expected number left, at the moment when the real count passes the target.
    latest, earliest = map(last_fall_to, total * special.betaincinv(most + 1, total - most, TAILS))
    return RunOut(estimate, min(earliest, estimate), max(latest, estimate))


def _most_allowed(target: float) -> float:
    if not 0 < target < math.inf:
        raise InputError(f"A target of {target:g} is impossible. Make it above 0; 1 means none.")
    return float(math.ceil(target) - 1)
