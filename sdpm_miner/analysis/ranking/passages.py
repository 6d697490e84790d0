"""Passages: in each function, the ten or so lines of code where fixes are likeliest.

Which lines those are depends only on the function's own text and past, and not on the date or on
other code. So a passage stays put from night to night, and a dismissed alert stays dismissed. Its
figure, and so its rank, is that of the whole model.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.line_model.factors.code_lines import Factor
from sdpm_miner.analysis.line_model.factors.of_shape import own_shape_factors
from sdpm_miner.analysis.mining.snapshot import Floats, Integers, Snapshot
from sdpm_miner.history.store.clock import YEAR

PASSAGE_LINES = 10
LONGEST_GAP = 5  # of comments and blank lines, such as a docstring, that a passage may span
MEMORY_YEARS = 2.0
AGE_FLOOR_YEARS = 0.1
CHANGE_SET_PRIOR_LINES = 3
NO_PASSAGE = -1
_STEPS = 2**30  # in which weights are counted, so that sums are exact wherever a function stands


class Passages(NamedTuple):
    """For each place, its passage's first and last line and its weightiest, or NO_PASSAGE."""

    first: Integers
    last: Integers
    anchor: Integers

    def of_line(self, line_count: int) -> Integers:
        """For each line, the place whose passage holds it, or NO_PASSAGE."""
        places = np.flatnonzero(self.first != NO_PASSAGE)
        steps = np.zeros(line_count + 1, np.intp)
        steps[self.first[places]] += places + 1
        steps[self.last[places] + 1] -= places + 1
        holders: Integers = np.cumsum(steps[:-1]) - 1
        return holders


def local_factors(snapshot: Snapshot) -> Iterator[Factor]:
    """For each line of code. Ages count back from the last change to the line's own function."""
    lines = np.flatnonzero(snapshot.is_code)
    yield from own_shape_factors(snapshot, lines)
    place, (entry_line, _) = snapshot.line_place, snapshot.matrix
    last = snapshot.touch_change_set[snapshot.line_touch[lines]]
    latest = np.zeros(place.max() + 1, np.int64)
    np.maximum.at(latest, place[lines], snapshot.times[last])

    def faded(of_lines: Integers, times: Integers) -> Floats:
        return np.exp(np.minimum(times - latest[place[of_lines]], 0) / (MEMORY_YEARS * YEAR))

    yield "age", np.log(AGE_FLOOR_YEARS + (latest[place[lines]] - snapshot.times[last]) / YEAR)
    yield "size", np.log(snapshot.sizes[last] + CHANGE_SET_PRIOR_LINES)
    touches = faded(entry_line, snapshot.times[snapshot.matrix_change_sets])
    yield "touches", np.log1p(snapshot.by_line(touches)[lines])
    scarred, fixes = snapshot.scars
    scars = np.bincount(scarred, faded(scarred, snapshot.fixes.times[fixes]), len(snapshot))
    yield "fixes", np.log1p(scars[lines])


def local_weights(snapshot: Snapshot, weights: Mapping[str, float]) -> Floats:
    """For each line, how likely a fix is there, against the other lines of its function."""
    result = np.zeros(len(snapshot))
    if snapshot.is_code.any():
        score = sum(weights[name] * values for name, values in local_factors(snapshot))
        result[snapshot.is_code] = np.exp(score)
    return result


def place_passages(snapshot: Snapshot, line_weights: Floats) -> Passages:
    """Each place's heaviest run of lines that weigh anything: of equals, the first."""
    count = len(snapshot.functions) + len(snapshot.paths)
    passages = Passages(*(np.full(count, NO_PASSAGE) for _ in Passages._fields))
    lines = np.flatnonzero(line_weights > 0)
    if not len(lines):
        return passages
    place, heaviest = snapshot.line_place[lines], np.full(count, np.finfo(float).tiny)
    np.maximum.at(heaviest, place, line_weights[lines])
    weights = np.round(line_weights[lines] / heaviest[place] * _STEPS).astype(np.int64)

    begins_run = np.append(True, (np.diff(place) != 0) | (np.diff(lines) > LONGEST_GAP + 1))
    run_ends = np.append(np.flatnonzero(begins_run)[1:], len(lines))[np.cumsum(begins_run) - 1]
    starts = np.arange(len(lines))
    ends = np.minimum(starts + PASSAGE_LINES, run_ends)
    before = np.append(0, np.cumsum(weights))
    totals = before[ends] - before[starts]
    best = np.zeros(count, np.int64)
    np.maximum.at(best, place, totals)
    winners = np.flatnonzero(totals == best[place])
    places, firsts = np.unique(place[winners], return_index=True)
    starts, ends = winners[firsts], ends[winners[firsts]]

    inside = np.minimum(starts[:, None] + np.arange(PASSAGE_LINES), ends[:, None] - 1)
    anchors = starts + np.argmax(weights[inside], axis=1)
    for column, positions in zip(passages, (starts, ends - 1, anchors), strict=True):
        column[places] = lines[positions]
    return passages
