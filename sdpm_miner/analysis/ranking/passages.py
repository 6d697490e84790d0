"""This module finds each function's passage: the ten or so lines where fixes are likeliest.

Which lines those are depends only on the function's own text and past, and not on the date or on
other code. So a passage stays put from night to night, and a dismissed alert stays dismissed. Its
figure, and so its rank, is that of the whole model.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.analysis.sharing import read_only

PASSAGE_LINES = 10
LONGEST_GAP = 5  # of comments and blank lines, such as a docstring, that a passage may span
NO_PASSAGE = -1
FEW_PLACES = 50  # for more, all the passages are placed at once, and kept
_STEPS = 2**30  # in which weights are counted, so that sums are exact wherever a function stands


class Passages(NamedTuple):
    """These are the first, last and weightiest line of each place's passage, or NO_PASSAGE."""

    first: Integers
    last: Integers
    anchor: Integers

    def of_line(self, line_count: int) -> Integers:
        """Return, for each line, the place whose passage holds it, or NO_PASSAGE."""
        places = np.flatnonzero(self.first != NO_PASSAGE)
        steps = np.zeros(line_count + 1, np.intp)
        steps[self.first[places]] += places + 1
        steps[self.last[places] + 1] -= places + 1
        holders: Integers = np.cumsum(steps[:-1]) - 1
        return holders


_placed: WeakKeyDictionary[Rating, Passages] = WeakKeyDictionary()


def passages_of(rating: Rating) -> Passages:
    """Return a rating's passages. A known defect decides that of its function."""
    if (passages := _placed.get(rating)) is None:
        code = rating.snapshot.is_code
        weights = rating.model.passage_weights(rating.expected, rating.families, code)
        weights[[defect.line for defect in rating.suspicions]] = weights.sum() + 1
        passages = _placed[rating] = read_only(place_passages(rating.snapshot, weights))
    return passages


def passages_in(rating: Rating, places: Integers) -> Passages:
    """Return what `passages_of` has for these places, which is quicker for a few.

    Other places may have NO_PASSAGE.
    """
    # The weight of a known defect depends on all the lines.
    if rating in _placed or rating.suspicions or len(places) > FEW_PLACES:
        return passages_of(rating)
    snapshot = rating.snapshot
    # Whole files, since the lines of an inner function end a passage of the outer one.
    files = snapshot.place_file[places]
    chosen = np.isin(snapshot.line_file, files, kind="sort") & snapshot.is_code
    weights = rating.model.passage_weights(rating.expected, rating.families, chosen)
    return place_passages(snapshot, weights)


def place_passages(snapshot: Snapshot, line_weights: Floats) -> Passages:
    """Return each place's heaviest run of lines that weigh anything. Of equals, the first wins."""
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
