"""This module gives the expected faults that each phase introduces, removes and leaves.

A phase that makes origin j introduces K (DP fd / t_FP) F^(1 - 2 SLI) faults an hour, and its own
desk checking leaves 1 / (1 - mu DRE / (1 - DRE)) of them; older faults of origin j pass unchanged.
Every other fault is detected at the rate z = -ln(1 - DRE) / L, so its count falls by exp(mu z T).
L is the nominal length, t_FP times the size. With an SLI, a review or test has
z = z_min + SLI (z_max - z_min). `Phase` and `Lifecycle` name the other symbols.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sdpm_miner.models.lifecycle.phases import AVERAGE_SLI, ORIGINS, Lifecycle, Phase

__all__ = ["Forecast", "PhaseFaults", "forecast"]


@dataclass(frozen=True)
class PhaseFaults:
    """These are the expected faults of one phase.

    `removed` is the net fall in faults, and `left` what the phase hands on, both by origin.

    `sli` is the one that took effect. `expected_removed` and `expected_detected` cover only the
    origins that `phase.observed` counts; detections are more, since not every repair works.
    """

    phase: Phase
    sli: float | None
    introduced: float
    removed: Mapping[str, float]
    left: Mapping[str, float]
    expected_removed: float
    expected_detected: float


@dataclass(frozen=True)
class Forecast:
    """A forecast holds the expected faults of each phase, in order."""

    phases: Sequence[PhaseFaults]

    @property
    def remaining_faults(self) -> float:
        """Return the faults that the last phase leaves."""
        return sum(self.phases[-1].left.values())


def forecast(lifecycle: Lifecycle) -> Forecast:
    """Return the faults that each phase is expected to introduce, remove and leave."""
    return Forecast(tuple(trace_faults(lifecycle, effective_slis(lifecycle))))


def effective_slis(lifecycle: Lifecycle) -> list[float | None]:
    """Return the SLI that takes effect in each phase, or None where none does."""

    def effective(phase: Phase) -> float | None:
        if phase.makes:
            return AVERAGE_SLI if phase.sli is None else phase.sli
        return phase.sli if lifecycle.removal_sli else None

    return [effective(phase) for phase in lifecycle.phases]


def trace_faults(lifecycle: Lifecycle, slis: Sequence[float | None]) -> Iterator[PhaseFaults]:
    """Yield each phase's faults at these SLIs.

    The SLIs come apart from the phases so that a fit can vary them cheaply.
    """
    change = lifecycle.repair_change
    left = dict.fromkeys(ORIGINS, 0.0)
    for phase, sli in zip(lifecycle.phases, slis, strict=True):
        kept = {origin: math.exp(change * exposure(phase, sli, origin)) for origin in ORIGINS}
        removed = {origin: left[origin] * (1 - kept[origin]) for origin in ORIGINS}
        left = {origin: left[origin] * kept[origin] for origin in ORIGINS}
        introduced = 0.0
        if phase.makes:
            introduced = lifecycle.severe_share * _fault_rate(phase, sli) * phase.worked_hours
            escaped = introduced / (1 - change * desk_check_odds(phase))
            removed[phase.makes] = introduced - escaped
            left[phase.makes] += escaped
        counted = sum(removed[origin] for origin in phase.counted_origins)
        yield PhaseFaults(phase, sli, introduced, removed, left, counted, counted / -change)


def exposure(phase: Phase, sli: float | None, origin: str) -> float:
    """Return z T: how often the phase would detect one older fault that was never repaired."""
    if origin == phase.makes:
        return 0.0
    nominal = -math.log1p(-phase.efficiency.get(origin, 0.0))
    if not phase.makes and sli is not None and phase.efficiency_range and origin in phase.targets:
        lowest, highest = (-math.log1p(-efficiency) for efficiency in phase.efficiency_range)
        nominal = lowest + sli * (highest - lowest)
    return nominal * phase.worked_hours / phase.estimated_hours


def desk_check_odds(phase: Phase) -> float:
    """Return DRE / (1 - DRE), for the origin that the phase makes."""
    assert phase.makes
    efficiency = phase.efficiency.get(phase.makes, 0.0)
    return efficiency / (1 - efficiency)


def _fault_rate(phase: Phase, sli: float | None) -> float:
    assert phase.defect_potential is not None and phase.origin_share is not None
    assert phase.sli_effect is not None and sli is not None
    average = phase.defect_potential * phase.origin_share / phase.hours_per_function_point
    return average * math.pow(phase.sli_effect, 1 - 2 * sli)
