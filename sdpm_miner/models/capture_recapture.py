"""This module estimates the defects from how often independent reviewers found the same ones.

`frequencies[k]` is the number of defects that exactly k + 1 reviewers found.
"""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import NamedTuple

from sdpm_miner.errors import InputError

__all__ = ["Chapman", "chao", "chapman", "estimate_defects", "jackknife"]


class Chapman(NamedTuple):
    """This is Chapman's estimate of all defects, found or not, with its standard error."""

    defects: float
    standard_error: float


def chapman(first: int, second: int, both: int) -> Chapman:
    """Estimate the defects from how many each of two reviewers found, and how many both found.

    The standard error is Seber's.
    """
    if not all(0 <= count < math.inf for count in (both, first - both, second - both)):
        raise InputError("`both` must be from 0 to the smaller of `first` and `second`.")
    total = (first + 1) * (second + 1) / (both + 1)
    variance = total * (first - both) * (second - both) / ((both + 1) * (both + 2))
    return Chapman(total - 1, math.sqrt(variance))


def chao(frequencies: Sequence[int], reviewers: int, *, bias_corrected: bool = False) -> float:
    """Return Chao's estimate of the defects, with the factor (t - 1)/t for t reviewers.

    The plain form divides by the defects found twice, so with none it is bias-corrected anyway.
    """
    _check(frequencies, reviewers)
    once, twice = [*frequencies, 0, 0][:2]
    if bias_corrected or twice == 0:
        unseen = once * (once - 1) / (2 * (twice + 1))
    else:
        unseen = once**2 / (2 * twice)
    return sum(frequencies) + unseen * (reviewers - 1) / reviewers


def jackknife(frequencies: Sequence[int], reviewers: int) -> float:
    """Return Burnham and Overton's first-order jackknife estimate of the defects."""
    _check(frequencies, reviewers)
    return sum(frequencies) + sum(frequencies[:1]) * (reviewers - 1) / reviewers


def estimate_defects(findings: Iterable[Collection[Hashable]]) -> float:
    """Estimate the defects from each reviewer's finds: by Chapman for two, else the jackknife.

    On real code inspections the jackknife errs far less at its worst than Chao's estimator.
    """
    found = [set(defects) for defects in findings]
    if len(found) == 2:
        first, second = found
        return chapman(len(first), len(second), len(first & second)).defects
    finders = Counter(defect for defects in found for defect in defects)
    frequency = Counter(finders.values())
    return jackknife([frequency[times + 1] for times in range(len(found))], len(found))


def _check(frequencies: Sequence[int], reviewers: int) -> None:
    if not 2 <= reviewers < math.inf:
        raise InputError(f"Capture-recapture needs two reviewers or more, not {reviewers}.")
    if not all(0 <= count < math.inf for count in frequencies) or any(frequencies[reviewers:]):
        raise InputError(
            f"frequencies must be counts of the defects that 1 to {reviewers} reviewers found."
        )
