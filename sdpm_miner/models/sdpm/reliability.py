"""This module gives the chance that a change set leaves a construct free of defects.

A line's reliability is the product of those chances.
"""

from collections.abc import Iterable
from numbers import Real
from typing import overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdpm_miner.errors import InputError

__all__ = ["change_set_reliability", "decision_diagram", "line_reliabilities"]

Floats = NDArray[np.float64]


def decision_diagram(coding: float, activities: Iterable[float]) -> float:
    """Return the reliability r of coding (p) followed by any finding activities (q, w, ...).

    Each activity finds its share of what the earlier ones missed. A repair is coded like
    anything else, so it is right with the chance `coding`.
    """
    check_fraction("coding", coding)
    reliability, hidden = coding, 1 - coding
    for position, efficiency in enumerate(activities):
        check_fraction(f"activities[{position}]", efficiency)
        reliability += hidden * efficiency * coding
        hidden *= 1 - efficiency
    return reliability


@overload
def change_set_reliability(
    size: float, estimated_defects: float, found_defects: float
) -> float: ...
@overload
def change_set_reliability(
    size: Floats, estimated_defects: Floats, found_defects: Floats
) -> Floats: ...
def change_set_reliability(
    size: ArrayLike, estimated_defects: ArrayLike, found_defects: ArrayLike
) -> float | Floats:
    """Return the diagram's closed form, r = (1 - N/S)(1 + D/S), or 1 for an empty change set."""
    size, estimated, found = (
        np.asarray(value, dtype=float) for value in (size, estimated_defects, found_defects)
    )
    if not np.all((found >= 0) & (found <= estimated) & (estimated <= size) & np.isfinite(size)):
        raise InputError("The counts must be finite, with 0 <= found <= estimated defects <= size.")
    reliability = np.minimum((1 - ratio(estimated, size)) * (1 + ratio(found, size)), 1.0)
    return reliability if reliability.ndim else float(reliability)


def line_reliabilities(
    reliability: ArrayLike, touch_line: ArrayLike, touch_change_set: ArrayLike, line_count: int
) -> Floats:
    """Return each line's R: the product of `reliability` over the change sets that touched it."""
    with np.errstate(divide="ignore"):  # log(0) is -inf, which gives the right product
        logs = np.log(np.asarray(reliability, dtype=float))
    touches = logs[np.asarray(touch_change_set, dtype=np.intp)]
    return np.exp(np.bincount(np.asarray(touch_line, dtype=np.intp), touches, line_count))


def ratio(part: ArrayLike, whole: ArrayLike, otherwise: float = 0.0) -> Floats:
    """Return `part / whole`, and `otherwise` where the whole is not positive."""
    part, whole = np.broadcast_arrays(part, whole)
    quotient = np.full(part.shape, otherwise, dtype=float)
    np.divide(part, whole, out=quotient, where=whole > 0)
    return quotient


def check_fraction(field: str, value: object) -> None:
    """Refuse a value that is not a number from 0 to 1, naming the field."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{field} is {value!r}. Give a fraction from 0 to 1, such as 0.6 for 60%.")
