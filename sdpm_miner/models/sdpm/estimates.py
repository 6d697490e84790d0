"""This module estimates every change set's defects and reliability from the records of some."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdpm_miner.errors import InputError, warn
from sdpm_miner.models.sdpm.pooling import pooled_rate, pooled_share
from sdpm_miner.models.sdpm.reliability import (
    Floats,
    change_set_reliability,
    check_fraction,
    ratio,
)

__all__ = ["SOURCES", "Estimates", "Priors", "Record", "estimate", "what_if"]

SOURCES = ("recorded", "capture-recapture", "prior")
RECORDED, CAPTURE_RECAPTURE, PRIOR = range(len(SOURCES))
# Neither a lively thread nor a failed test proves that a one-line change is still defective.
MOST_DEFECTIVE_BY_PROXY = 0.5


@dataclass(frozen=True)
class Priors:
    """Priors are what is assumed where nothing was measured: q0, w0, and N/S."""

    inspection_efficiency: float = 0.60
    test_efficiency: float = 0.25
    defect_rate: float = 0.02

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_fraction(name, value)
        if self.efficiency == 0:
            raise InputError(
                "inspection_efficiency and test_efficiency are both 0, so no defect could ever "
                "be found. Raise one of them."
            )
        if self.defect_rate in (0, 1):
            raise InputError(
                f"defect_rate is {self.defect_rate}. Give the share of changed lines that start "
                "out defective, above 0 and below 1, such as 0.02."
            )

    @property
    def efficiency(self) -> float:
        """Return the share of defects that inspection and test find between them."""
        return 1 - (1 - self.inspection_efficiency) * (1 - self.test_efficiency)


@dataclass(frozen=True)
class Record:
    """A record is what was counted for one change set. None means that it was not recorded."""

    inspection_defects: float | None = None
    test_defects: float | None = None
    estimated_defects: float | None = None
    by_capture_recapture: bool = False

    def __post_init__(self) -> None:
        for name in ("inspection_defects", "test_defects", "estimated_defects"):
            count = getattr(self, name)
            if count is not None and not 0 <= count < math.inf:
                raise InputError(f"{name} is {count}. Give a count of 0 or more.")

    @property
    def found_defects(self) -> float:
        return (self.inspection_defects or 0) + (self.test_defects or 0)


@dataclass(frozen=True, eq=False)
class Estimates:
    """Estimates hold the defects and reliability of the change sets, with an entry for each.

    For all of them, found_defects <= estimated_defects <= size.
    """

    size: NDArray[np.int64]  # S
    inspection_defects: Floats  # i, nan where unrecorded
    test_defects: Floats  # t, nan where unrecorded
    estimated_defects: Floats  # N
    found_defects: Floats  # D
    reliability: Floats  # r
    source: NDArray[np.uint8]  # an index into SOURCES
    is_measured: NDArray[np.bool_]  # N was recorded or recaptured, not inferred from the priors
    found_in_test: Floats = field(default_factory=lambda: np.zeros(()))  # t, recorded or assumed


def estimate(sizes: ArrayLike, records: Mapping[int, Record], priors: Priors) -> Estimates:
    """Estimate the defects and reliability of change sets with these sizes.

    `records` maps an index into `sizes` to its record. The rest take pooled rates. An estimate of N
    is brought within D <= N <= S.
    """
    size = np.array(sizes, dtype=np.int64)
    inspection, test, given = np.full((3, len(size)), np.nan)
    source = np.full(len(size), PRIOR, dtype=np.uint8)
    for index, record in records.items():
        if record.found_defects > size[index]:
            raise InputError(
                f"Change set {index} has {record.found_defects:g} defects in {size[index]} "
                "constructs. A construct is defective once at most."
            )
        counts = (record.inspection_defects, record.test_defects, record.estimated_defects)
        if counts != (None, None, None):
            inspection[index], test[index], given[index] = np.array(counts, dtype=float)
            source[index] = CAPTURE_RECAPTURE if record.by_capture_recapture else RECORDED

    is_measured = ~np.isnan(given)
    found = np.nan_to_num(inspection) + np.nan_to_num(test)
    estimated = np.clip(np.where(is_measured, given, found / priors.efficiency), found, size)
    found = np.where(np.isnan(inspection) & np.isnan(test), estimated * priors.efficiency, found)

    recorded = source != PRIOR
    rate, efficiency = _pooled(size, estimated, found, recorded, priors)
    estimated = np.where(recorded, estimated, size * rate)
    found = np.where(recorded, found, estimated * efficiency)
    reliability = change_set_reliability(size.astype(float), estimated, found)
    in_test = found * _test_share(inspection, test, priors)
    return Estimates(
        size, inspection, test, estimated, found, reliability, source, is_measured, in_test
    )


def _pooled(
    size: NDArray[np.int64],
    made: Floats,
    found: Floats,
    recorded: NDArray[np.bool_],
    priors: Priors,
) -> tuple[float, float]:
    """Return N/S and D/N for a change set without a record."""
    count, defects = int((recorded & (size > 0)).sum()), float(made[recorded].sum())
    return (
        pooled_rate(defects, float(size[recorded].sum()), count, priors.defect_rate),
        pooled_share(float(found[recorded].sum()), defects, count, priors.efficiency),
    )


def pooled_loss(estimates: Estimates, priors: Priors) -> float:
    """Return the unreliability, 1 - r, of a change set without a record."""
    counts = estimates.size, estimates.estimated_defects, estimates.found_defects
    rate, efficiency = _pooled(*counts, estimates.source != PRIOR, priors)
    return 1 - change_set_reliability(1.0, rate, rate * efficiency)


def _test_share(inspection: Floats, test: Floats, priors: Priors) -> Floats:
    """Return t/D: a change set's own, else pooled over those that have both counts."""
    both = ~np.isnan(inspection + test)
    tested = np.nan_to_num(test)
    counted = np.nan_to_num(inspection) + tested
    assumed = max(1 - priors.inspection_efficiency / priors.efficiency, 0)
    pooled = pooled_share(tested[both].sum(), counted[both].sum(), int(both.sum()), assumed)
    return ratio(tested, counted, pooled)


def with_failures(estimates: Estimates, priors: Priors, failures: Floats) -> Estimates:
    """Add the defects that recorded test runs found to those that were counted or assumed.

    Such runs see only what got past the author's own, so a clean one lowers nothing. A change
    set's own count of test defects is taken to include them.
    """
    size, made = estimates.size.astype(float), estimates.estimated_defects
    extra = np.maximum(failures - np.nan_to_num(estimates.test_defects), 0)
    room = np.maximum(MOST_DEFECTIVE_BY_PROXY * size - made, 0) * ~estimates.is_measured
    more = np.minimum(extra / priors.efficiency, room)
    made, tested = made + more, more * priors.efficiency
    found = np.minimum(estimates.found_defects + tested, made)
    return replace(
        estimates,
        estimated_defects=made,
        found_defects=found,
        found_in_test=estimates.found_in_test + tested,
        reliability=change_set_reliability(size, made, found),
    )


def what_if(
    estimates: Estimates,
    priors: Priors,
    inspection_efficiency: float | None = None,
    test_efficiency: float | None = None,
) -> Estimates:
    """Return the estimates had inspection and test found at least these shares of the defects.

    The defects made stay the same. A change set that already did better keeps its own efficiency.
    """
    if inspection_efficiency is None and test_efficiency is None:
        return estimates
    inspection_floor = _floor("The what-if inspection efficiency", inspection_efficiency)
    test_floor = _floor("The what-if test efficiency", test_efficiency)
    made, found = estimates.estimated_defects, estimates.found_defects
    inspected = found - estimates.found_in_test
    own_test_efficiency = ratio(found - inspected, made - inspected)

    inspected = np.maximum(inspected, made * inspection_floor)
    tested = (made - inspected) * np.maximum(own_test_efficiency, test_floor)
    now_found = np.clip(inspected + tested, found, made)
    if made.any() and np.allclose(now_found, found, rtol=1e-9, atol=0):
        warn("The what-if changes nothing: every change set is already at least that efficient.")
    return replace(
        estimates,
        inspection_defects=np.where(np.isnan(estimates.inspection_defects), np.nan, inspected),
        test_defects=np.where(np.isnan(estimates.test_defects), np.nan, tested),
        found_defects=now_found,
        found_in_test=tested,
        reliability=change_set_reliability(estimates.size.astype(float), made, now_found),
    )


def _floor(name: str, efficiency: float | None) -> float:
    if efficiency is None:
        return 0.0
    check_fraction(name, efficiency)
    return efficiency
