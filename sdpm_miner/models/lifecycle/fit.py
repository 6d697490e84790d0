"""This module compares a forecast with the observed faults, and fits the SLIs that make it match.

Many SLIs give the same detections, so the fit prefers those near the experts' values. It minimises
the Poisson deviance of the observed counts plus the sum of ((SLI - expert's SLI) / spread)^2, over
all phases at once.
"""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.errors import InputError, warn
from sdpm_miner.models.lifecycle._checks import check_range
from sdpm_miner.models.lifecycle.flow import PhaseFaults, forecast, trace_faults
from sdpm_miner.models.lifecycle.phases import AVERAGE_SLI, Lifecycle, Phase

__all__ = ["Agreement", "SliFit", "agreement", "fit_slis"]

DEFAULT_SPREAD = 0.15
BEYOND_CHANCE = 3.3  # standard deviations, which chance exceeds once in a thousand
HOPELESS_RATIO = 2


@dataclass(frozen=True)
class Agreement:
    """An agreement says how near the expected counts are to the observed ones.

    `percent_error` compares the totals. A measure that the data leave undefined is None.
    """

    percent_error: float | None
    r_squared: float | None
    rmsd: float


@dataclass(frozen=True)
class SliFit:
    """This holds a lifecycle at the experts' SLIs (`start`), and at the fitted ones.

    `slis` has the fitted SLIs that were free to move, by phase.
    """

    start: Lifecycle
    fitted: Lifecycle
    slis: Mapping[str, float]
    spread: float


def agreement(expected: Sequence[float], observed: Sequence[float]) -> Agreement:
    """Compare the expected with the observed counts, pair by pair."""
    if len(expected) != len(observed) or len(observed) == 0:
        raise InputError("expected and observed need the same number of values, one or more.")
    total = sum(observed)
    # A line passes through any two points.
    can_correlate = len(observed) > 2 and min(np.ptp(expected), np.ptp(observed)) > 1e-9
    return Agreement(
        percent_error=100 * abs(sum(expected) - total) / total if total else None,
        r_squared=statistics.correlation(expected, observed) ** 2 if can_correlate else None,
        rmsd=math.dist(expected, observed) / math.sqrt(len(observed)),
    )


def fit_slis(lifecycle: Lifecycle, spread: float = DEFAULT_SPREAD) -> SliFit:
    """Fit the SLIs to the observed faults.

    `spread` is the standard deviation of an expert's error in an SLI.
    """
    check_range("spread", spread, 0.001, 10)
    start = replace(lifecycle, phases=tuple(map(_with_sli, lifecycle.phases)), removal_sli=True)
    seen = [index for index, phase in enumerate(start.phases) if phase.observed is not None]
    if not seen:
        raise InputError(
            "There is nothing to fit the SLIs to. Give a review or test phase its observed faults, "
            "such as observed = 6."
        )
    slis = [phase.sli for phase in start.phases]
    free = [index for index in range(seen[-1] + 1) if slis[index] is not None]
    experts = np.array([slis[index] for index in free], dtype=float)

    def observed_steps(values: NDArray[np.float64]) -> list[PhaseFaults]:
        for index, value in zip(free, values.tolist(), strict=True):
            slis[index] = value
        return [step for step in trace_faults(start, slis) if step.phase.observed is not None]

    def residuals(values: NDArray[np.float64]) -> list[float]:
        return [*map(_surprise, observed_steps(values)), *((values - experts) / spread)]

    if not any(step.expected_detected for step in observed_steps(experts)):
        raise InputError(
            "The observed faults cannot support a fit: whatever the SLIs, the phases that have "
            "them detect nothing. Check their order, hours and efficiency."
        )

    from scipy.optimize import least_squares

    # Started on a bound, or at zero, the optimiser takes steps too small to leave it.
    best = least_squares(residuals, experts.clip(0.05, 0.95), bounds=(0, 1)).x.round(6)
    found = {start.phases[index].name: float(sli) for index, sli in zip(free, best, strict=True)}
    phases = tuple(replace(phase, sli=found.get(phase.name, phase.sli)) for phase in start.phases)
    fit = SliFit(start, replace(start, phases=phases), found, spread)
    _judge(fit)
    return fit


def _with_sli(phase: Phase) -> Phase:
    """Give a phase the average SLI, if no expert gave one and the fit needs one to start from."""
    needs_one = phase.makes or (phase.observed is not None and phase.efficiency_range)
    return replace(phase, sli=AVERAGE_SLI) if phase.sli is None and needs_one else phase


def _surprise(step: PhaseFaults) -> float:
    """Return the Poisson deviance residual: about how many deviations the model is too high."""
    expected, observed = max(step.expected_detected, 1e-12), step.phase.observed or 0
    half = expected - observed + (observed * math.log(observed / expected) if observed else 0)
    return math.copysign(math.sqrt(2 * max(half, 0)), expected - observed)


def _judge(fit: SliFit) -> None:
    """Refuse a fit that still misses a count grossly; warn of one that is strained."""
    steps = [step for step in forecast(fit.fitted).phases if step.phase.observed is not None]
    for step in sorted(steps, key=lambda step: -abs(_surprise(step))):
        if abs(_surprise(step)) <= BEYOND_CHANCE:
            break
        expected, observed = step.expected_detected, step.phase.observed or 0
        miss = (
            f"phase '{step.phase.name}' has observed = {observed:,.10g}, "
            f"and the best SLIs give {expected:,.1f}."
        )
        if max(expected, observed) > HOPELESS_RATIO * min(expected, observed):
            raise InputError(
                f"The observed faults cannot support a fit: {miss} Check that count, the hours and "
                "function_points, and that severe_share matches the faults that you count."
            )
        warn(f"The fit misses by more than chance allows: {miss}")
    if pinned := [name for name, sli in fit.slis.items() if min(sli, 1 - sli) < 1e-4]:
        warn(
            f"The fitted SLI is at its limit in {', '.join(pinned)}. "
            "The industry figures may not suit this project."
        )
