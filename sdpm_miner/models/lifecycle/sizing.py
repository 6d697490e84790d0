"""This module counts function points by the IFPUG 4.1 weights, and Johnson's rules of iteration.

A repair of an earlier iteration's defect counts nothing. A function that is built over several
iterations counts in each for the share built there.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sdpm_miner.errors import InputError
from sdpm_miner.models.lifecycle._checks import check_choice, check_range

__all__ = ["Function", "function_complexity", "function_points", "growth", "value_adjustment"]

COMPLEXITIES = ("low", "average", "high")
WEIGHTS = {
    "input": (3, 4, 6),
    "output": (4, 5, 7),
    "inquiry": (3, 4, 6),
    "internal_file": (7, 10, 15),
    "external_file": (5, 7, 10),
}
# The data elements, and the files or record types, at which the middle and top bands start.
BANDS = {
    "input": ((5, 16), (2, 3)),
    "output": ((6, 20), (2, 4)),
    "inquiry": ((6, 20), (2, 4)),
    "internal_file": ((20, 51), (2, 6)),
    "external_file": ((20, 51), (2, 6)),
}
# What each kind of work adds to the size of the product.
GROWTH = {"added": 1, "changed": 0, "deleted": -1, "repair": 0}
CHARACTERISTICS = 14


@dataclass(frozen=True)
class Function:
    """This stands for `count` functions that are alike, of which `share` is worked on."""

    type: str
    complexity: str
    count: float = 1
    share: float = 1
    work: str = "added"

    def __post_init__(self) -> None:
        check_choice("type", self.type, WEIGHTS)
        check_choice("complexity", self.complexity, COMPLEXITIES)
        check_choice("work", self.work, GROWTH)
        check_range("count", self.count, 0)
        check_range("share", self.share, 0, 1)

    @property
    def unadjusted_points(self) -> float:
        if self.work == "repair":
            return 0
        return WEIGHTS[self.type][COMPLEXITIES.index(self.complexity)] * self.count * self.share


def function_complexity(type: str, data_elements: float, records: float) -> str:
    """Rate a function's complexity as "low", "average" or "high".

    `records` is a file's record types (RET), or the files that a transaction uses (FTR).
    """
    check_choice("type", type, BANDS)
    check_range("data_elements", data_elements, 1)
    check_range("records", records, 0)
    element_bands, record_bands = BANDS[type]
    steps = bisect_right(element_bands, data_elements) + bisect_right(record_bands, records)
    return ("low", "low", "average", "high", "high")[steps]


def value_adjustment(influences: Sequence[float]) -> float:
    """Return the factor from the 14 general system characteristics, each rated from 0 to 5."""
    if len(influences) != CHARACTERISTICS:
        raise InputError(
            f"influences has {len(influences)} ratings. "
            f"Give one for each of the {CHARACTERISTICS} general system characteristics."
        )
    for position, influence in enumerate(influences, 1):
        check_range(f"influences, rating {position},", influence, 0, 5)
    return 0.65 + sum(influences) / 100


def function_points(functions: Iterable[Function], adjustment: float = 1) -> float:
    """Return the size of the work, over the functions added, changed and deleted."""
    check_range("adjustment", adjustment, 0.65, 1.35)
    return adjustment * sum(function.unadjusted_points for function in functions)


def growth(functions: Iterable[Function], adjustment: float = 1) -> float:
    """Return the function points by which the product grows, and with it the regression tests."""
    return sum(GROWTH[each.work] * function_points([each], adjustment) for each in functions)
