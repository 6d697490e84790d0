"""This module estimates how many defects there were, and how fast they are found, from the finds.

Finds are a Poisson process with mean N0 (1 - exp(-rate t)). The likelihood splits in two: the
times alone settle the rate, and the number found then settles N0. A finite maximum exists only
if the finds lie, on average, in the first half of the time observed.

Real finds come in bursts, so every interval and test is widened by the scatter measured around
the fitted curve (quasi-likelihood). The unit of time is the caller's.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from sdpm_miner.errors import InputError

__all__ = ["GrowthFit", "NoFit", "fit_counts", "fit_times"]

Floats = NDArray[np.float64]

TAILS = (0.05, 0.95)
DRAWS = 4000
FEWEST_FINDS = 5
FEWEST_PERIODS = 3
MOST_FINDS = 1e9
_MOST_GROUPS = 20
_FINDS_A_GROUP = 5
_BAD_FIT = 0.01
_DECAYS = (1e-6, 1e9)
"""These bound rate x duration. Past them the data look flat, or look like one instant."""


@dataclass(frozen=True)
class NoFit:
    """This says that the likelihood has no finite maximum, or too little data.

    `reason` is a clause that says why.
    """

    reason: str


@dataclass(frozen=True)
class GrowthFit:
    """This is the curve fitted to the finds, in which `initial` is N0.

    Intervals are 90%; they reach 0 and infinity when the slowing is in doubt.

    `slowing_p` is the one-sided p-value against a steady pace. `dispersion` is the scatter around
    the curve, 1 being pure chance, and `fit_p` its p-value (None with too few finds to tell).
    `rate_draws` and `latent_draws` are equally likely pairs of the rate and the number unfound.
    """

    found: int
    duration: float
    initial: float
    rate: float
    slowing_p: float
    dispersion: float
    fit_p: float | None
    rate_draws: Floats = field(repr=False, compare=False)
    latent_draws: Floats = field(repr=False, compare=False)

    @property
    def latent(self) -> float:
        """Return the expected number of defects that are still unfound at the end."""
        return self.initial * float(np.exp(-self.rate * self.duration))

    @property
    def rate_interval(self) -> tuple[float, float]:
        return interval(self.rate_draws, self.rate)

    @property
    def latent_interval(self) -> tuple[float, float]:
        return interval(self.latent_draws, self.latent)

    @property
    def initial_interval(self) -> tuple[float, float]:
        low, high = self.latent_interval
        return self.found + low, self.found + high

    @property
    def slowing_is_significant(self) -> bool:
        return self.rate_interval[0] > 0

    @property
    def fits_badly(self) -> bool:
        return self.fit_p is not None and self.fit_p < _BAD_FIT

    def expected_found(self, times: ArrayLike) -> Floats:
        """Return the number of finds that the curve expects by each time."""
        shares: Floats = -np.expm1(-self.rate * np.asarray(times, dtype=float))
        return self.initial * shares


def fit_times(times: ArrayLike, duration: float) -> GrowthFit | NoFit:
    """Fit the times of single finds, watched from 0 to `duration`."""
    starts = np.sort(np.asarray(times, dtype=float))
    if not (0 <= duration < np.inf and np.all((starts >= 0) & (starts <= duration))):
        raise InputError("Every time must lie between 0 and the duration, which must be finite.")
    return _fit(starts, np.zeros_like(starts), np.ones_like(starts), float(duration))


def fit_counts(counts: ArrayLike, ends: ArrayLike | None = None) -> GrowthFit | NoFit:
    """Fit the finds of periods that follow one another from 0 and end at `ends`: 1, 2, 3, ..."""
    found = np.asarray(counts, dtype=float)
    if not (np.all((found >= 0) & (found == np.round(found))) and found.sum() <= MOST_FINDS):
        raise InputError(f"Counts must be whole, 0 or more, and at most {MOST_FINDS:,.0f} in all.")
    stops = np.arange(1.0, found.size + 1) if ends is None else np.asarray(ends, dtype=float)
    edges = np.append(0.0, stops)
    if stops.size != found.size or not (np.isfinite(edges).all() and (np.diff(edges) > 0).all()):
        raise InputError("Give one end for each count, above 0 and above the one before it.")
    if found.size < FEWEST_PERIODS:
        return NoFit(f"a fit needs at least {FEWEST_PERIODS} periods")
    return _fit(edges[:-1], np.diff(edges), found, float(edges[-1]))


def interval(draws: Floats, estimate: float) -> tuple[float, float]:
    """Return the middle 90% of draws that may be infinite, stretched to hold the estimate."""
    low, high = np.quantile(draws, TAILS, method="inverted_cdf")
    return min(float(low), estimate), max(float(high), estimate)


class _Likelihood:
    """This is the likelihood of the decay (rate x duration), given the number found.

    Finds are counted in periods with a start and a width. A single find has no width.
    """

    def __init__(self, starts: Floats, widths: Floats, counts: Floats) -> None:
        self.found = float(counts.sum())
        self.start_sum = float(counts @ starts)
        self.widths, kinds = np.unique(widths, return_inverse=True)
        self.counts = np.bincount(kinds, counts)

    def log(self, decay: float) -> float:
        within = self.counts @ np.log(special.exprel(-decay * self.widths))
        return float(within - decay * self.start_sum - self.found * np.log(special.exprel(-decay)))

    def slope(self, decay: float) -> float:
        within = self.counts @ (self.widths * _mean_position(decay * self.widths))
        return float(self.found * _mean_position(np.array(decay)) - self.start_sum - within)


def _mean_position(decay: Floats) -> Floats:
    """Return the mean of an exponential distribution cut off at 1; the series avoids 0/0."""
    safe = np.maximum(decay, 1e-3)
    return np.where(decay < 1e-3, 0.5 - decay / 12, 1 / safe + np.exp(-safe) / np.expm1(-safe))


def _fit(starts: Floats, widths: Floats, counts: Floats, duration: float) -> GrowthFit | NoFit:
    found = int(counts.sum())
    if found < FEWEST_FINDS:
        return NoFit(f"a fit needs at least {FEWEST_FINDS} defects")
    at_once = NoFit("all were found at the very start, so no rate can be measured")
    if duration == 0:
        return at_once
    starts, widths = starts / duration, widths / duration
    likelihood = _Likelihood(starts, widths, counts)
    if likelihood.slope(_DECAYS[0]) <= 0:
        return NoFit("the pace of finds shows no slowing")
    if likelihood.start_sum == 0 or likelihood.slope(_DECAYS[1]) >= 0:
        return at_once

    from scipy.optimize import brentq

    decay = float(np.exp(brentq(lambda log: likelihood.slope(np.exp(log)), *np.log(_DECAYS))))
    scatter, freedom = _pearson(starts, widths, counts, decay)
    dispersion = max(1.0, scatter / freedom) if freedom > 0 else 1.0
    # A dispersion that was estimated calls for Student's t; otherwise this is the normal curve.
    student = freedom if dispersion > 1 else np.inf
    decays = np.append(0.0, decay * np.exp(0.001 * np.sinh(np.linspace(-10, 10, 401))))
    drops = likelihood.log(decay) - np.array([likelihood.log(each) for each in decays])
    roots = np.sign(decays - decay) * np.sqrt(2 * np.maximum(drops, 0) / dispersion)
    levels = np.maximum.accumulate(special.stdtr(student, roots))
    draws = np.interp((np.arange(DRAWS) + 0.5) / DRAWS, levels, decays)
    return GrowthFit(
        found=found,
        duration=duration,
        initial=found / -float(np.expm1(-decay)),
        rate=decay / duration,
        slowing_p=float(levels[0]),
        dispersion=dispersion,
        fit_p=float(special.chdtrc(freedom, scatter)) if freedom > 0 else None,
        rate_draws=draws / duration,
        latent_draws=_latent_draws(found, draws, dispersion),
    )


def _pearson(starts: Floats, widths: Floats, counts: Floats, decay: float) -> tuple[float, int]:
    """Return chi-square and its degrees of freedom, over spans that expect about equal finds."""
    groups = min(_MOST_GROUPS, int(counts.sum()) // _FINDS_A_GROUP)
    cuts = -np.log1p(np.arange(1, groups) / groups * np.expm1(-decay)) / decay
    if widths.any():  # periods cannot be split
        cuts = starts[np.unique(np.searchsorted(starts, cuts).clip(1, starts.size - 1))]
    observed = np.bincount(np.searchsorted(cuts, starts, "right"), counts, cuts.size + 1)
    shares = np.diff(np.expm1(-decay * np.concatenate([[0], cuts, [1]]))) / np.expm1(-decay)
    expected = np.maximum(counts.sum() * shares, 1e-9)
    return float(((observed - expected) ** 2 / expected).sum()), int(cuts.size) - 1


def _latent_draws(found: int, decays: Floats, dispersion: float) -> Floats:
    """Draw the number unfound for each decay, with a variance of `dispersion` times its mean."""
    random = np.random.default_rng(0)
    safe = np.maximum(decays, _DECAYS[0])
    means = random.gamma(found / dispersion, dispersion, DRAWS) * np.exp(-safe) / -np.expm1(-safe)
    if dispersion > 1:
        means = random.gamma(means / (dispersion - 1), dispersion - 1)
    return np.where(decays > 0, random.poisson(means), np.inf)
