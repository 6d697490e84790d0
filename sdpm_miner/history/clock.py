"""Times that agree with the order of the graph, whatever the commits claim."""

from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray

DAY = 86_400
YEAR = 365.25 * DAY
LONGEST_PAUSE = 8 * YEAR


def steady_times(claimed: NDArray[np.int64]) -> NDArray[np.int64]:
    """Believe the longest run of dates that never goes back; the rest take a neighbour's date.

    A wild first or last date is in order too, so a pause too long to be real counts as none.
    """
    if len(claimed) < 2:
        return claimed
    times = claimed
    if (np.diff(claimed) < 0).any():
        believed = _longest_rising(claimed.tolist())
        nearest = np.maximum(np.searchsorted(believed, np.arange(len(claimed)), "right") - 1, 0)
        times = claimed[believed][nearest]
    pauses = np.diff(times)
    pauses[pauses > LONGEST_PAUSE] = 0
    elapsed = np.concatenate([[0], np.cumsum(pauses)])
    middle = len(times) // 2
    steady: NDArray[np.int64] = times[middle] + elapsed - elapsed[middle]
    return steady


def _longest_rising(values: list[int]) -> list[int]:
    tails: list[int] = []
    ends: list[int] = []
    previous = []
    for index, value in enumerate(values):
        length = bisect_right(tails, value)
        previous.append(ends[length - 1] if length else -1)
        tails[length : length + 1] = [value]
        ends[length : length + 1] = [index]
    run = [ends[-1]]
    while previous[run[-1]] >= 0:
        run.append(previous[run[-1]])
    return run[::-1]
