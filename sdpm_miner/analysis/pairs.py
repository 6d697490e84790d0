"""This module finds the distinct pairs in two arrays of numbers, such as (file, author).

Each pair is packed into one integer, which NumPy sorts many times faster than rows. So the numbers
must be whole, not negative, and below 2**31.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]

_SECOND_BITS = 32


class PairGroups(NamedTuple):
    """These are the rows of two arrays, grouped by the pair that each holds."""

    first: Integers  # for each distinct pair, in ascending order
    second: Integers  # for each distinct pair
    counts: Integers  # for each distinct pair, how many rows hold it
    of_row: Integers  # for each row, the index of its pair


def distinct_pairs(first: Integers, second: Integers) -> tuple[Integers, Integers]:
    """Return the two halves of `sorted(set(zip(first, second)))`."""
    keys = np.sort(_pack(first, second))  # np.unique would hash them, which takes far longer
    return _unpack(keys[np.diff(keys, prepend=-1) != 0])


def group_by_pair(first: Integers, second: Integers) -> PairGroups:
    """Return the distinct pairs, with how many rows hold each and which one each row holds."""
    keys, of_row, counts = np.unique(_pack(first, second), return_inverse=True, return_counts=True)
    return PairGroups(*_unpack(keys), counts, of_row)


def _pack(first: Integers, second: Integers) -> Integers:
    keys = first.astype(np.int64)
    keys <<= _SECOND_BITS
    keys |= second
    return keys


def _unpack(keys: Integers) -> tuple[Integers, Integers]:
    return keys >> _SECOND_BITS, keys & (2**_SECOND_BITS - 1)
