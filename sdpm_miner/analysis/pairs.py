"""This module finds the distinct pairs in two arrays of numbers, such as (file, author).

Each pair is packed into one integer, which NumPy sorts many times faster than rows. So the numbers
must be whole, not negative, and below 2**31.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]

_SECOND_BITS, _KEY_BITS = 32, 63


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
    keys, rows = _sorted_with_rows(first, second)
    is_first = np.ones(len(keys), bool)
    is_first[1:] = keys[1:] != keys[:-1]
    starts = np.flatnonzero(is_first)
    counts, of_row = np.diff(starts, append=len(keys)), np.empty(len(keys), np.intp)
    of_row[rows] = np.repeat(np.arange(len(starts)), counts)
    examples = rows[starts]
    pairs = first[examples].astype(np.int64), second[examples].astype(np.int64)
    return PairGroups(*pairs, counts, of_row)


def _sorted_with_rows(first: Integers, second: Integers) -> tuple[Integers, Integers]:
    """Return a key for each row's pair, in ascending order, and the row that each came from."""
    first_bits, second_bits = (int(each.max(initial=0)).bit_length() for each in (first, second))
    row_bits = len(first).bit_length()
    keys = _pack(first, second, second_bits)
    if first_bits + second_bits + row_bits > _KEY_BITS:
        rows = np.argsort(keys)
        return keys[rows], rows
    # Where the row's number fits in too, a plain sort does it, in half the time of `argsort`.
    keys <<= row_bits
    keys |= np.arange(len(keys))
    keys.sort()
    return keys >> row_bits, keys & (2**row_bits - 1)


def _pack(first: Integers, second: Integers, second_bits: int = _SECOND_BITS) -> Integers:
    keys = first.astype(np.int64)
    keys <<= second_bits
    keys |= second
    return keys


def _unpack(keys: Integers) -> tuple[Integers, Integers]:
    return keys >> _SECOND_BITS, keys & (2**_SECOND_BITS - 1)
