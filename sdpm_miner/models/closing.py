"""This module measures how fast bugs are closed: closings over the time that bugs spent open.

That is the maximum-likelihood rate with censoring: a bug still open adds its age to the time, and
nothing to the closings. Where a blank closing date may also mean "never recorded", the share of
closings that get recorded is fitted too, so an old blank counts as closed and a young one as open.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sdpm_miner.errors import InputError
from sdpm_miner.models.growth import DRAWS, TAILS, Floats

__all__ = ["ClosingFit", "fit_closing"]

_UNEVEN_DISPERSION = 2.0
_FEWEST_TO_JUDGE = 20


@dataclass(frozen=True)
class ClosingFit:
    """This holds the fitted rates at which open bugs are fixed and reclassified.

    `active` is the number open at the end: a count, or an estimate if some are unknown.
    `dispersion` is 1 when every open bug is as likely to close as any other, as the model assumes.
    """

    fixed: int
    reclassified: int
    active: float
    fix_rate: float
    reclassification_rate: float
    dispersion: float

    @property
    def rate(self) -> float:
        """Return the rate at which bugs leave the open list, either way."""
        return self.fix_rate + self.reclassification_rate

    @property
    def fix_rate_interval(self) -> tuple[float, float]:
        low, high = self._quantiles(self.fixed, self.fix_rate, np.array(TAILS))
        return min(float(low), self.fix_rate), max(float(high), self.fix_rate)

    @property
    def rate_draws(self) -> Floats:
        """Return equally likely values of `rate`, in an order unrelated to any other draws."""
        levels = (np.random.default_rng(1).permutation(DRAWS) + 0.5) / DRAWS
        return self._quantiles(self.fixed + self.reclassified, self.rate, levels)

    @property
    def is_uneven(self) -> bool:
        """Tell whether bugs differ far more in how long they stay open than the model assumes."""
        closed = self.fixed + self.reclassified
        return closed >= _FEWEST_TO_JUDGE and self.dispersion > _UNEVEN_DISPERSION

    def _quantiles(self, closings: int, rate: float, levels: Floats) -> Floats:
        worth = max(closings / self.dispersion, 1.0)
        quantiles: Floats = rate * special.gammaincinv(worth, levels) / worth
        return quantiles


def fit_closing(
    fixed_after: ArrayLike,
    *,
    reclassified_after: ArrayLike = (),
    open_for: ArrayLike = (),
    unknown_for: ArrayLike = (),
) -> ClosingFit | None:
    """Fit the rates of closing, or return None when the times hold no evidence of a rate.

    Each argument has the times since opening of one kind of bug; the unknown may be open or not.
    """
    fixed, reclassified, ages, unknown = kinds = [
        np.asarray(times, dtype=float)
        for times in (fixed_after, reclassified_after, open_for, unknown_for)
    ]
    if not all(np.all((times >= 0) & (times < np.inf)) for times in kinds):
        raise InputError("Every time since opening must be finite, and 0 or more.")
    closed, active = np.concatenate([fixed, reclassified]), float(ages.size)
    if unknown.size:
        if not closed.any():
            return None
        recorded, chances = _still_open(closed.size, closed.sum() + ages.sum(), unknown)
        ages, active = np.append(ages, recorded * chances * unknown), active + float(chances.sum())
    exposure = float(closed.sum() + ages.sum())
    if exposure == 0:
        return None
    rate = closed.size / exposure
    # The sandwich variance over the model's own: it grows when some bugs linger.
    scatter = ((1 - rate * closed) ** 2).sum() + ((rate * ages) ** 2).sum()
    return ClosingFit(
        fixed=fixed.size,
        reclassified=reclassified.size,
        active=active,
        fix_rate=fixed.size / exposure,
        reclassification_rate=reclassified.size / exposure,
        dispersion=max(1.0, float(scatter) / max(closed.size, 1)),
    )


def _still_open(closings: int, exposure: float, ages: Floats) -> tuple[float, Floats]:
    """Return the share of closings that get recorded, and each blank's chance of being open."""
    from scipy.optimize import minimize

    mean = exposure / closings

    def blank(log_rate: float, recorded: float) -> tuple[Floats, Floats]:
        surviving = np.exp(-np.exp(log_rate) * ages / mean)
        return surviving, 1 - recorded + recorded * surviving

    def cost(guess: Floats) -> float:
        log_rate, recorded = guess
        of_closed = np.log(recorded) + log_rate - np.exp(log_rate)
        return float(-of_closed - np.log(blank(log_rate, recorded)[1]).sum() / closings)

    least = closings / (closings + ages.size)
    bounds = [(-30, 0), (least, 1 - 1e-9)]
    best = minimize(cost, [0, least], method="L-BFGS-B", bounds=bounds, tol=1e-12).x
    surviving, either = blank(*best)
    return float(best[1]), surviving / either
