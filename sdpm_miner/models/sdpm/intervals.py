"""This module gives 90% credible intervals for reliabilities and expected defects.

With a defect rate a = N/S and a missed share m = 1 - D/N, the closed form is
1 - r = a m + a^2 (1 - m). Each change set draws its a and m from Beta priors around the
repository's own, and its record updates them. The repository's a and m are uncertain too, and
that error is shared, so it does not average out over change sets.

Nothing is sampled. A mean and a variance are summed over a few scenarios for the shared values,
and the interval is that of the Beta distribution with those two moments.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sdpm_miner.models.sdpm.beta import TAILS
from sdpm_miner.models.sdpm.estimates import PRIOR, Estimates, Priors
from sdpm_miner.models.sdpm.pooling import RATE_WORTH_DEFECTS, pooled_rate
from sdpm_miner.models.sdpm.reliability import Floats, line_reliabilities, ratio

__all__ = ["defect_intervals", "reliability_intervals"]

# What each assumption is worth, as if it had been observed.
EFFICIENCY_WORTH_DEFECTS = 10.0
SPREAD_WORTH_CHANGE_SETS = 5.0

EDGE = 1e-9  # keeps a chance off 0 and 1, and an estimate inside its interval despite rounding


class _Scenario(NamedTuple):
    """A scenario holds the moments of each change set's 1 - r, for one value of what they share."""

    weight: float
    mean: Floats
    variance: Floats


def reliability_intervals(estimates: Estimates, priors: Priors) -> tuple[Floats, Floats]:
    """Return the low and high ends for each change set's r."""
    low, high = _mixture_interval(list(_scenarios(estimates, priors)))
    reliability, empty = estimates.reliability, estimates.size == 0
    return (
        np.where(empty, 1.0, np.minimum(1 - high, reliability)),
        np.where(empty, 1.0, np.maximum(1 - low, reliability)),
    )


def defect_intervals(
    estimates: Estimates,
    priors: Priors,
    touch_line: ArrayLike,
    touch_change_set: ArrayLike,
    group_of_line: ArrayLike,
    group_count: int,
) -> tuple[Floats, Floats]:
    """Return the low and high ends for each group's expected defects, E(M).

    The touch arrays are the change matrix's coordinates. A line in group -1 is in no group.
    """
    line = np.asarray(touch_line, dtype=np.intp)
    change_set = np.asarray(touch_change_set, dtype=np.intp)
    group = np.asarray(group_of_line, dtype=np.intp)
    group = np.where(group < 0, group_count, group)  # a spare group, which is dropped

    def by_group(groups: ArrayLike, values: Floats) -> Floats:
        return np.bincount(groups, values, group_count + 1)[:group_count].astype(float)

    # A change set's lines in one group rise and fall together, so they add up before squaring.
    stride = max(len(estimates.size), 1)
    pairs, pair_of_touch = np.unique(group[line] * stride + change_set, return_inverse=True)
    pair_group, pair_change_set = np.divmod(pairs, stride)

    lines = by_group(group, np.ones(len(group)))
    scenarios = []
    for weight, mean, variance in _scenarios(estimates, priors):
        reliability = np.where(estimates.size == 0, 1.0, 1 - mean)
        sound = line_reliabilities(reliability, line, change_set, len(group))
        slope = np.bincount(pair_of_touch, sound[line]) / reliability[pair_change_set]
        spread = by_group(pair_group, slope**2 * variance[pair_change_set])
        share = ratio(by_group(group, 1 - sound), lines)
        scenarios.append(_Scenario(weight, share, ratio(spread, lines**2)))
    low, high = _mixture_interval(scenarios)

    sound = line_reliabilities(estimates.reliability, line, change_set, len(group))
    expected = by_group(group, 1 - sound)
    return (
        np.minimum(low * lines, expected * (1 - EDGE)),
        np.minimum(np.maximum(high * lines, expected * (1 + EDGE)), lines),
    )


def _scenarios(estimates: Estimates, priors: Priors) -> Iterator[_Scenario]:
    recorded = (estimates.source != PRIOR) & (estimates.size > 0)
    # Change sets without a record share one posterior, that of an empty record put first.
    record_of = np.where(recorded, np.cumsum(recorded), 0)
    size, made, found, measured = (
        np.append(0.0, column[recorded])
        for column in (
            estimates.size,
            estimates.estimated_defects,
            estimates.found_defects,
            estimates.is_measured,
        )
    )
    missed, caught = measured * (made - found), measured * found
    seen = np.where(measured, made, found)

    for miss_weight, miss in _two_points(*_shared_miss(estimates, priors, missed, caught)):
        # Counts alone show only the defects that were found, as if from fewer lines.
        exposure = np.where(measured, size, np.maximum(size * (1 - miss), seen))
        pooled, evidence, shape = _shared_rate(seen[1:], exposure[1:], priors)
        for rate_weight, rate in _two_points(pooled, evidence / pooled):
            mean, variance = _unreliability_moments(
                _powers(shape + seen, shape / rate + exposure),
                _powers(
                    EFFICIENCY_WORTH_DEFECTS * miss + missed,
                    EFFICIENCY_WORTH_DEFECTS + missed + caught,
                ),
            )
            yield _Scenario(miss_weight * rate_weight, mean[record_of], variance[record_of])


def _shared_miss(
    estimates: Estimates, priors: Priors, missed: Floats, caught: Floats
) -> tuple[float, float]:
    """Return the repository's missed share, and the number of defects that it is worth."""
    # Read the assumed share back from the estimates, since a what-if will have moved it.
    recorded = estimates.source != PRIOR
    assumed = ~estimates.is_measured & (estimates.estimated_defects < estimates.size)
    if recorded.any():
        assumed &= recorded
    efficiency = ratio(
        estimates.found_defects[assumed].sum(),
        estimates.estimated_defects[assumed].sum(),
        priors.efficiency,
    )
    # The defects of one change set share an inspection, so each tells less than the one before.
    weight = (EFFICIENCY_WORTH_DEFECTS + 1) / (EFFICIENCY_WORTH_DEFECTS + missed + caught)
    worth = EFFICIENCY_WORTH_DEFECTS + (weight * (missed + caught)).sum()
    miss = (EFFICIENCY_WORTH_DEFECTS * (1 - efficiency) + (weight * missed).sum()) / worth
    return float(miss), float(worth)


def _shared_rate(seen: Floats, exposure: Floats, priors: Priors) -> tuple[float, float, float]:
    """Return the pooled defect rate, the defects it is worth, and a change set's prior alpha.

    Change sets' rates differ by as much as their mean until the records show otherwise, by the
    beta-binomial's method of moments.
    """
    defects, lines, others = seen.sum(), exposure.sum(), len(seen) - 1
    rate = _inside(pooled_rate(defects, lines, len(seen), priors.defect_rate))
    correlation = rate / (1 + rate)
    line_weighted_size = float(ratio((exposure**2).sum(), lines))
    room = lines - line_weighted_size - others
    if others > 0 and room > 0 and 0 < defects < lines:
        own = defects / lines
        scatter = ((seen - own * exposure) ** 2 / exposure).sum() / (own * (1 - own))
        trust = min(others, defects) / (min(others, defects) + SPREAD_WORTH_CHANGE_SETS)
        correlation += trust * (min(max((scatter - others) / room, 0), 1) - correlation)
    design_effect = 1 + max(line_weighted_size - 1, 0) * correlation
    return rate, RATE_WORTH_DEFECTS + defects / design_effect, rate * (1 / correlation - 1)


def _two_points(mean: float, worth: float) -> list[tuple[float, float]]:
    """Return two (weight, value) pairs with a Beta's first three moments, by Gauss's quadrature."""
    mean = _inside(mean)
    deviation = math.sqrt(mean * (1 - mean) / (worth + 1))
    half_skew = (1 - 2 * mean) / (deviation * (worth + 2))
    reach = math.hypot(1, half_skew)
    below, above = half_skew - reach, half_skew + reach
    return [
        (above / (2 * reach), _inside(mean + below * deviation)),
        (-below / (2 * reach), _inside(mean + above * deviation)),
    ]


def _inside(chance: float) -> float:
    return min(max(chance, EDGE), 1 - EDGE)


def _powers(alpha: Floats, total: Floats) -> Floats:
    """Return the means of x to the powers 1 to 4, for x ~ Beta(alpha, total - alpha)."""
    steps = np.arange(4)[:, np.newaxis]
    return np.cumprod((alpha + steps) / (total + steps), axis=0, dtype=np.float64)


def _unreliability_moments(rate_powers: Floats, miss_powers: Floats) -> tuple[Floats, Floats]:
    """Return the mean and variance of a m + a^2 (1 - m)."""
    a1, a2, a3, a4 = rate_powers
    m1, m2 = miss_powers[:2]
    mean = a1 * m1 + a2 * (1 - m1)
    square = a2 * m2 + 2 * a3 * (m1 - m2) + a4 * (1 - 2 * m1 + m2)
    return np.minimum(mean, 1 - EDGE), np.maximum(square - mean**2, 0)


def _mixture_interval(scenarios: list[_Scenario]) -> tuple[Floats, Floats]:
    """Return the central 90% of the Beta with the scenarios' overall mean and variance."""
    from scipy.special import betaincinv

    mean = np.sum([each.weight * each.mean for each in scenarios], axis=0)
    variance = np.sum(
        [each.weight * (each.variance + (each.mean - mean) ** 2) for each in scenarios], axis=0
    )
    uncertain = (variance > 0) & (mean > 0) & (mean < 1)
    # A quantile is slow and most entries repeat. A complex number makes a pair quick to sort.
    distinct, position = np.unique((mean + 1j * variance)[uncertain], return_inverse=True)
    centre = distinct.real
    worth = np.clip(centre * (1 - centre) / distinct.imag - 1, EDGE, 1 / EDGE)
    low, high = mean.copy(), mean.copy()
    for end, tail in zip((low, high), TAILS, strict=True):
        end[uncertain] = betaincinv(centre * worth, (1 - centre) * worth, tail)[position]
    return low, high
