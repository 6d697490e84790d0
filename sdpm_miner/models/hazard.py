"""This module does the calibrated model's arithmetic: decay, shrinkage, and a level from fixes.

A hazard is -ln R. Times are in years, and ages count back from the analysed revision.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

Z90 = NormalDist().inv_cdf(0.95)
DEFAULT_LAG = 2.0
DEFAULT_WORTH_FIXES = 5.0  # what a default counts for beside a repository's own fixes
RISK_PRIOR_FIXES = 2.0
LAG_MEMORY = 3.0
RATE_MEMORY = 1.0
SHORT_YEARS = 0.05
LEAST_LEFT = 0.1
# A gap between changes is a pause from two weeks on, or from twice the usual gap.
SHORTEST_PAUSE, PAUSE_IN_GAPS, RECENT_GAPS = 14 / 365.25, 2, 50
ACTIVITY_MEMORY = 3.0
# These are standard deviations on a log scale. LAG_ERROR is a judgement, and the rest follow
# benchmarks/fit.py. PLACE_ERROR is above that script's figure for a function, which leaves out
# fixes of lines edited since.
LAG_ERROR = 0.4
YEAR_TO_YEAR_ERROR = 0.5
DEFAULT_RATE_ERROR = 1.1
PLACE_ERROR = 0.6


@dataclass(frozen=True)
class Interval:
    """This is an estimate with its 90% interval."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True)
class Level:
    """A level is a repository's fixes a year, and the mean years that a defect waits for its fix.

    `own_weight` runs from 0, all defaults, to 1, all the repository's own fixes. `log_variance` is
    that of the logarithm of `yearly_fixes`. `activity` is the share of the time in which the
    project is worked on, and `lag` counts only that time.
    """

    yearly_fixes: float
    lag: float
    own_weight: float
    log_variance: float
    activity: float = 1.0

    @property
    def is_own(self) -> bool:
        """Tell whether it rests more on the repository's own fixes than on the defaults."""
        return self.own_weight >= 0.5

    @property
    def remaining(self) -> float:
        """Return the stock of defects that would yield these fixes in its first year of work."""
        return self.yearly_fixes / self.activity / -math.expm1(-1 / self.lag)

    @property
    def forecast(self) -> Interval:
        """Return next year's count of fixes. Its interval adds the chance in any count."""
        centre = self.yearly_fixes + 0.5
        spread = math.exp(Z90 * math.sqrt(self.log_variance + 1 / (centre + 1)))
        low, high = max(math.floor(centre / spread - 0.5), 0), math.ceil(centre * spread - 0.5)
        return Interval(self.yearly_fixes, low, high) if self.yearly_fixes else Interval(0, 0, 0)


class WorkingClock:
    """This clock stands still while a project pauses, since a pause mends nothing.

    It is set by the ages of the changes to source.
    """

    def __init__(self, change_ages: ArrayLike) -> None:
        self._ages = np.unique(np.append(np.asarray(change_ages, float), 0))
        gaps = np.diff(self._ages)
        usual = float(np.median(gaps[:RECENT_GAPS])) if len(gaps) else 0
        worked = np.minimum(gaps, max(SHORTEST_PAUSE, PAUSE_IN_GAPS * usual))
        self._worked = np.append(0, np.cumsum(worked))
        recency = -np.diff(np.exp(-self._ages / ACTIVITY_MEMORY))
        #: The share of the last few years in which it ran.
        self.activity = float(np.average(worked / gaps, weights=recency)) if recency.any() else 1.0

    def ages(self, calendar_ages: ArrayLike) -> Floats:
        """Return the years of work since each of these times."""
        return np.asarray(np.interp(np.asarray(calendar_ages, float), self._ages, self._worked))


def mean_lag(lags: ArrayLike, fix_ages: ArrayLike, span: float, chances: ArrayLike = 1.0) -> float:
    """Return how long a defect waits for its fix on average, leaning on recent fixes.

    A history of `span` years cannot show longer waits, so the default makes up for those. Each fix
    counts by its chance of being one.
    """
    weights = np.exp(-np.asarray(fix_ages, float) / LAG_MEMORY) * np.asarray(chances, float)
    seen = np.asarray(lags, float) + DEFAULT_LAG * math.exp(-span / DEFAULT_LAG)
    total = float(weights @ seen) + DEFAULT_WORTH_FIXES * DEFAULT_LAG
    return total / (float(weights.sum()) + DEFAULT_WORTH_FIXES)


def decay(ages: Floats, lag: float) -> Floats:
    """Return the share of a change set's hazard that is left at each age.

    Defects differ in how fast they show, so the tail is longer than an exponential's.
    """
    return 1 / (1 + 2 * ages / lag)


def shown_share(ages: Floats, lag: float) -> Floats:
    """Return the share of its defects that a change set of each age has had time to show."""
    return -np.expm1(-ages / lag)


def relative_risk(blamed: Floats, sizes: NDArray[Any], shown: Floats) -> Floats:
    """Return the fixes traced to each change set over those due for its size and age.

    The ratio is pooled towards 1.
    """
    exposure = sizes * shown
    due = exposure * (blamed.sum() / max(float(exposure.sum()), 1e-9))
    risk: Floats = (blamed + RISK_PRIOR_FIXES) / (due + RISK_PRIOR_FIXES)
    return risk


def fit_level(
    fix_ages: ArrayLike,
    line_ages: ArrayLike,
    span: float,
    lag: float,
    default_rate: float,
    chances: ArrayLike = 1.0,
    activity: float = 1.0,
) -> Level:
    """Estimate the fixes a year that reach lines which were there when the year began.

    `line_ages` is how old each fix's oldest line was: one of three months stood there at the start
    of only a quarter of the years that could hold the fix. Each fix counts by its chance. The other
    times are those of a `WorkingClock` with this `activity`.
    """
    ages = np.asarray(fix_ages, float)
    if default_rate <= 0:
        return Level(0.0, lag, 0.0, 0.0)
    worth = np.broadcast_to(np.asarray(chances, float), ages.shape)
    recent, total = worth * np.exp(-ages / RATE_MEMORY), float(worth.sum())
    count = float(recent @ np.minimum(np.asarray(line_ages, float), 1)) + 0.5
    # In its first year a repository has no line a year old, so that time counts for less.
    years = np.linspace(0, span, 401)
    weights = np.exp(-years / RATE_MEMORY) * np.minimum(span - years, 1)
    exposure = float(np.trapezoid(weights, years))
    own_rate = count / exposure if exposure else default_rate
    # Few fixes in all may only mean that the messages do not tell; a short history tells little.
    own_weight = total / (total + DEFAULT_WORTH_FIXES) * exposure / (exposure + SHORT_YEARS)
    own_variance = YEAR_TO_YEAR_ERROR**2 + 1 / (count + 2)
    return Level(
        own_rate**own_weight * default_rate ** (1 - own_weight) * activity,
        lag,
        own_weight,
        own_weight * own_variance + (1 - own_weight) * DEFAULT_RATE_ERROR**2,
        activity,
    )


def left_by_inspection(readers: ArrayLike, efficiency: float) -> Floats:
    """Return the share of a line's hazard that is left once so many inspectors have read it.

    Inspectors miss the same defects, so no number of them leaves less than a tenth.
    """
    return np.asarray(np.maximum((1 - efficiency) ** np.asarray(readers), LEAST_LEFT))


def stock_intervals(
    expected: Floats, sum_of_squares: Floats, lines: NDArray[Any], level: Level
) -> tuple[Floats, Floats]:
    """Return the low and high ends of 90% intervals for artifacts' expected defects.

    The level's error is shared by all. Each function has an error of its own besides, which
    averages out in a large artifact: `sum_of_squares` is over its functions' expected defects.
    """
    concentration = sum_of_squares / np.maximum(expected**2, np.finfo(float).tiny)
    own = np.log1p(math.expm1(PLACE_ERROR**2) * concentration)
    spread = np.exp(Z90 * np.sqrt(level.log_variance + LAG_ERROR**2 + own))
    return expected / spread, np.minimum(expected * spread, lines)
