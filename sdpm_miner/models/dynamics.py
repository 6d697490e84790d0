"""This module solves Ilkaev's defect dynamics: tests make latent defects active, fixes end them.

    dNl/dt = -Rd Nl + R2g Na            latent: in the code, not yet found
    dNa/dt =  Rd Nl - (Rf + Re) Na      active: found, not yet fixed
    dNe/dt =  Re Na                     reclassified as enhancements

Rd is `detection_rate`, Rf `fix_rate`, Re `reclassification_rate`, and R2g `injection_rate`, the
defects that fixing introduces. Each is a share of the stock in one unit of time.

Unlike the article, this uses an adaptive solver, and its closed form covers Re and R2g.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from sdpm_miner.errors import InputError
from sdpm_miner.models.growth import Floats

__all__ = ["Course", "Module", "Steps", "closed_form", "simulate"]

Rate = float | Callable[[float], float]
RATES = ("detection_rate", "fix_rate", "reclassification_rate", "injection_rate")
MOST_EVALUATIONS = 500_000  # in one stretch; the solver has no limit of its own
_UNSOLVABLE = "The equations cannot be solved with these rates. Make them smaller or smoother."


@dataclass(frozen=True)
class Steps:
    """This rate is 0 until the first of `starts`, and then holds each value until the next."""

    starts: Sequence[float]
    values: Sequence[float]

    def __post_init__(self) -> None:
        _check(starts=self.starts, values=self.values)
        if len(self.starts) != len(self.values) or any(a >= b for a, b in pairwise(self.starts)):
            raise InputError("Steps needs one value for each start, and the starts in order.")

    def __call__(self, time: float) -> float:
        step = bisect_right(self.starts, time)
        return self.values[step - 1] if step else 0.0


@dataclass(frozen=True)
class Module:
    """A module is code that reaches test at `start`.

    Each rate is a number, `Steps`, or a smooth function of time.
    """

    initial_defects: float
    detection_rate: Rate
    fix_rate: Rate
    reclassification_rate: Rate = 0.0
    injection_rate: Rate = 0.0
    active_defects: float = 0.0
    start: float = 0.0

    def __post_init__(self) -> None:
        _check(**{name: value for name, value in vars(self).items() if not callable(value)})

    @property
    def changes(self) -> list[float]:
        """Return the start, and the later times at which a rate jumps."""
        rates = [getattr(self, name) for name in RATES]
        jumps = {time for rate in rates if isinstance(rate, Steps) for time in rate.starts}
        return [self.start, *sorted(time for time in jumps if time > self.start)]


@dataclass(frozen=True, eq=False)
class Course:
    """A course holds the expected defects at each time.

    `fixed`, `reclassified` and `introduced` are running sums.
    """

    times: Floats
    latent: Floats
    active: Floats
    fixed: Floats
    reclassified: Floats
    introduced: Floats

    @property
    def remaining(self) -> Floats:
        return self.latent + self.active


def closed_form(
    times: ArrayLike,
    initial_defects: ArrayLike,
    detection_rate: ArrayLike,
    fix_rate: ArrayLike,
    *,
    reclassification_rate: ArrayLike = 0.0,
    injection_rate: ArrayLike = 0.0,
    active_defects: ArrayLike = 0.0,
) -> tuple[Floats, Floats]:
    """Return the latent and the active defects under constant rates. The arguments broadcast."""
    time, latent, found, fixed, reclassified, injected, active = _check(
        times=times,
        initial_defects=initial_defects,
        detection_rate=detection_rate,
        fix_rate=fix_rate,
        reclassification_rate=reclassification_rate,
        injection_rate=injection_rate,
        active_defects=active_defects,
    )
    leaving = fixed + reclassified
    # The two decay rates are `slow` and `slow + gap`; exprel covers a gap of 0, the equal rates.
    gap = np.sqrt((found - leaving) ** 2 + 4 * found * injected)
    slow = 2 * found * (leaving - injected) / np.maximum(found + leaving + gap, 1e-300)
    decay, mixing = np.exp(-slow * time), time * exprel(-gap * time)
    return (
        decay * np.maximum(latent + mixing * ((slow - found) * latent + injected * active), 0),
        decay * np.maximum(active + mixing * ((slow - leaving) * active + found * latent), 0),
    )


def simulate(modules: Module | Sequence[Module], times: ArrayLike) -> Course:
    """Solve the equations numerically for each module, and return the sum of their courses."""
    moments = np.atleast_1d(_check(times=times)[0])
    total = np.zeros((5, moments.size))
    for module in [modules] if isinstance(modules, Module) else modules:
        total += _solve(module, moments)
    return Course(moments, *total)


def _solve(module: Module, times: Floats) -> Floats:
    """Return one module's five stocks at each time.

    It solves each stretch between jumps apart, since an adaptive solver may step right over a short
    pause.
    """
    from scipy.integrate import solve_ivp

    rates = {name: getattr(module, name) for name in RATES}

    def flows(share: float, stocks: Floats, start: float, span: float) -> list[float]:
        """Return how fast each stock changes, with time as a share of the stretch.

        In a tiny stretch, the solver's step in plain time would round to 0.
        """
        if next(evaluations) > MOST_EVALUATIONS:
            raise InputError(_UNSOLVABLE)
        found, fixed, reclassified, injected = (
            span * _rate_at(name, rate, start if isinstance(rate, Steps) else start + share * span)
            for name, rate in rates.items()
        )
        latent, active = stocks[:2]
        return [
            injected * active - found * latent,
            found * latent - (fixed + reclassified) * active,
            fixed * active,
            reclassified * active,
            injected * active,
        ]

    course = np.zeros((5, times.size))
    stocks = np.array([module.initial_defects, module.active_defects, 0, 0, 0], dtype=float)
    course[:, times == module.start] = stocks[:, None]
    last = times.max(initial=0)
    for start, stop in pairwise([*(time for time in module.changes if time < last), last]):
        span, evaluations = stop - start, count()
        solution = solve_ivp(
            flows, (0, 1), stocks, "LSODA", dense_output=True, args=(start, span),
            rtol=1e-9, atol=1e-10,
        )  # fmt: skip
        stocks = solution.y[:, -1]
        if not (solution.success and np.isfinite(stocks).all()):
            raise InputError(_UNSOLVABLE)
        if (inside := (times > start) & (times <= stop)).any():
            course[:, inside] = solution.sol((times[inside] - start) / span)
    return np.maximum(course, 0)


def _rate_at(name: str, rate: Rate, time: float) -> float:
    value = rate(time) if callable(rate) else rate
    if not 0 <= value < math.inf:
        raise InputError(f"{name} is {value:g} at time {time:g}. Make it finite, and 0 or more.")
    return value


def _check(**values: ArrayLike) -> list[Floats]:
    arrays = [np.asarray(value, dtype=float) for value in values.values()]
    for name, array in zip(values, arrays, strict=True):
        if not np.all((array >= 0) & (array < np.inf)):
            raise InputError(f"{name} must be finite, and 0 or more.")
    return arrays
