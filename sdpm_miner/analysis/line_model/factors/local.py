"""This module holds the factors that choose a passage within its function.

They depend only on the function's own text and past, and not on the date or on other code.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from sdpm_miner.analysis.line_model.factors.code_lines import Factor
from sdpm_miner.analysis.line_model.factors.of_shape import own_shape_factors
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.history.store.clock import YEAR

MEMORY_YEARS = 2.0
AGE_FLOOR_YEARS = 0.1
CHANGE_SET_PRIOR_LINES = 3


def local_factors(snapshot: Snapshot) -> Iterator[Factor]:
    """Yield each factor for the lines of code. Ages count from their function's last change."""
    lines = np.flatnonzero(snapshot.is_code)
    yield from own_shape_factors(snapshot, lines)
    place = snapshot.line_place
    last = snapshot.touch_change_set[snapshot.line_touch[lines]]
    latest = np.zeros(place.max() + 1, np.int64)
    np.maximum.at(latest, place[lines], snapshot.times[last])

    def faded(of_lines: Integers, times: Integers) -> Floats:
        return np.exp(np.minimum(times - latest[place[of_lines]], 0) / (MEMORY_YEARS * YEAR))

    yield "age", np.log(AGE_FLOOR_YEARS + (latest[place[lines]] - snapshot.times[last]) / YEAR)
    yield "size", np.log(snapshot.sizes[last] + CHANGE_SET_PRIOR_LINES)
    touches = faded(snapshot.matrix.lines, snapshot.times[snapshot.matrix_change_sets])
    yield "touches", np.log1p(snapshot.by_line(touches)[lines])
    scarred, fixes = snapshot.all_scars
    weights = faded(scarred, snapshot.all_fixes.times[fixes]) * snapshot.all_fixes.weights[fixes]
    scars = np.bincount(scarred, weights, len(snapshot))
    yield "fixes", np.log1p(scars[lines])


def local_weights(snapshot: Snapshot, weights: Mapping[str, float]) -> Floats:
    """Return how likely a fix is at each line, against the other lines of its function."""
    result = np.zeros(len(snapshot))
    if snapshot.is_code.any():
        score = sum(weights[name] * values for name, values in local_factors(snapshot))
        result[snapshot.is_code] = np.exp(score)
    return result
