"""This module gives commits times that agree with the order of the graph, whatever they claim."""

from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray

DAY = 86_400
YEAR = 365.25 * DAY
LONGEST_PAUSE = 8 * YEAR


def steady_times(
    claimed: NDArray[np.int64], parents: NDArray[np.int64], main_line: NDArray[np.intp]
) -> NDArray[np.int64]:
    """Return a time for each commit that is no earlier than its parents'.

    Commits are in the order of replay, with two `parents` each, or -1. On the main line the longest
    run of dates that never goes back is believed. Any other commit lies between its parents and the
    merge that delivered it. A wild first or last date is in order too, so a pause too long to be
    real counts as none.
    """
    times = claimed.copy()
    times[main_line] = _rising(claimed[main_line])
    if len(main_line) < len(times):
        deadlines = times[main_line][np.searchsorted(main_line, np.arange(len(times)))]
        if (times > deadlines).any() or (times[parents] * (parents >= 0) > times[:, None]).any():
            times = _after_parents(times, parents, deadlines)
    order = np.argsort(times, kind="stable")
    pauses = np.diff(times[order], prepend=times[order[0]])
    skipped = np.cumsum(np.where(pauses > LONGEST_PAUSE, pauses, 0))
    times[order] -= skipped - skipped[len(times) // 2]
    return times


def _rising(claimed: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return the dates, with each one outside the longest rising run replaced by a neighbour's."""
    # A date that is in order with every other is in that run, and spares the slow search.
    is_believed = np.maximum.accumulate(claimed) == np.minimum.accumulate(claimed[::-1])[::-1]
    if is_believed.all():
        return claimed
    doubtful = np.flatnonzero(~is_believed)
    is_believed[doubtful[_longest_rising(claimed[doubtful].tolist())]] = True
    believed = np.flatnonzero(is_believed)
    nearest = np.maximum(np.searchsorted(believed, np.arange(len(claimed)), "right") - 1, 0)
    rising: NDArray[np.int64] = claimed[believed][nearest]
    return rising


def _after_parents(
    claimed: NDArray[np.int64], parents: NDArray[np.int64], deadlines: NDArray[np.int64]
) -> NDArray[np.int64]:
    """Return the times, each moved to lie between its parents' and its deadline."""
    times = [*claimed.tolist(), 0]  # the last is that of no parent
    rows = zip(parents.tolist(), deadlines.tolist(), strict=True)
    for commit, ((first, second), deadline) in enumerate(rows):
        earliest = max(times[first], times[second])
        if times[commit] > deadline + DAY:
            times[commit] = earliest
        times[commit] = min(max(times[commit], earliest), deadline)
    return np.array(times[:-1], np.int64)


def _longest_rising(values: list[int]) -> list[int]:
    """Return the indices of the longest subsequence that never falls."""
    tails: list[int] = []
    ends: list[int] = []
    previous = []
    for index, value in enumerate(values):
        if tails and value < tails[-1]:
            length = bisect_right(tails, value)
            previous.append(ends[length - 1] if length else -1)
            tails[length], ends[length] = value, index
        else:
            previous.append(ends[-1] if ends else -1)
            tails.append(value)
            ends.append(index)
    run = [ends[-1]]
    while previous[run[-1]] >= 0:
        run.append(previous[run[-1]])
    return run[::-1]
