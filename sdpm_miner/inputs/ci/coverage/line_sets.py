"""This module holds sets of lines as integers, in which bit n is line n.

A folder may list a few lines of a file many thousands of times, and an integer joins or compares
them in far less time than one call of numpy takes.
"""

from array import array

import numpy as np
from numpy.typing import NDArray

_FEW = 40  # a loop over fewer lines is faster than numpy


def set_and_highest(lines: "array[int]", count: int) -> tuple[int, int]:
    """Return the set of the lines from 1 to `count`, and the highest line of all, or 0."""
    if len(lines) < _FEW:
        found = highest = 0
        for line in lines:
            if line > count:
                highest = max(highest, line)
            elif line > 0:
                found |= 1 << line
        return found, highest or (found >> 1).bit_length()
    numbers, flags = np.frombuffer(lines, np.intc), np.zeros(count + 2, bool)
    flags.put(numbers, True, mode="clip")
    return set_of(flags[1:-1]), max(int(numbers.max()), 0)


def set_of(flags: NDArray[np.bool_]) -> int:
    """Return the set for flags whose index 0 is line 1."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little") << 1


def flags_of(lines: int, count: int) -> NDArray[np.bool_]:
    """Return the flags of a file of `count` lines, in which index 0 is line 1."""
    row = np.frombuffer(row_of(lines, count), np.uint8)
    return np.unpackbits(row, bitorder="little")[1 : count + 1].astype(bool)


def row_of(lines: int, count: int) -> bytes:
    """Return the set as a row of `FileRuns.bits`, for a file of `count` lines."""
    return lines.to_bytes(count // 8 + 1, "little")


def lowest(lines: int) -> int:
    """Return the first line of a set that is not empty."""
    return (lines & -lines).bit_length() - 1
