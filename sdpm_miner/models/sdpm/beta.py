"""This module infers from one change set's counts how good its coding, inspection and test were."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from sdpm_miner.errors import InputError

__all__ = ["Beta", "Posteriors", "posteriors"]

TAILS = (0.05, 0.95)


@dataclass(frozen=True)
class Beta:
    """This is a Beta distribution over a chance."""

    alpha: float
    beta: float

    def __post_init__(self) -> None:
        if not (0 < self.alpha < math.inf and 0 < self.beta < math.inf):
            raise InputError(f"alpha and beta must be positive, not {self.alpha} and {self.beta}.")

    @property
    def mean(self) -> float:
        return self.alpha / (self.alpha + self.beta)

    @property
    def interval(self) -> tuple[float, float]:
        """Return the ends of the central 90%."""
        from scipy.special import betaincinv

        low, high = betaincinv(self.alpha, self.beta, TAILS)
        return float(low), float(high)


class Posteriors(NamedTuple):
    """These are the chances that coding is right, and that inspection and test find a defect.

    The slides call them p, q and w.
    """

    coding: Beta
    inspection: Beta
    test: Beta


def posteriors(
    size: float, estimated_defects: float, inspection_defects: float, test_defects: float
) -> Posteriors:
    """Return the posteriors under the slides' uniform prior, which suits only large change sets."""
    after_inspection = estimated_defects - inspection_defects
    after_test = estimated_defects - (inspection_defects + test_defects)
    counts = (size - estimated_defects, inspection_defects, test_defects, after_test)
    if not all(0 <= count < math.inf for count in counts):
        raise InputError("The counts must be finite, with 0 <= found <= estimated defects <= size.")
    return Posteriors(
        coding=Beta(size - estimated_defects + 1, estimated_defects + 1),
        inspection=Beta(inspection_defects + 1, after_inspection + 1),
        test=Beta(test_defects + 1, after_test + 1),
    )
