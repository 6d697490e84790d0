"""This module holds the factors that choose a passage within its function.

They depend only on the function's own text and past, and not on the date or on other code.
"""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.line_model.factors.code_lines import Factor
from sdpm_miner.analysis.line_model.factors.of_shape import own_shape_factors
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Floats, Integers
from sdpm_miner.history.store.clock import YEAR

MEMORY_YEARS = 2.0
AGE_FLOOR_YEARS = 0.1
CHANGE_SET_PRIOR_LINES = 3


def local_factors(snapshot: Snapshot, chosen: NDArray[np.bool_]) -> Iterator[Factor]:
    """Yield each factor for the `chosen` lines, which are all the code of some places.

    Ages count from their function's last change.
    """
    lines = np.flatnonzero(chosen)
    yield from own_shape_factors(snapshot, lines)
    place = snapshot.line_place
    last = snapshot.touch_change_set[snapshot.line_touch[lines]]
    latest = np.zeros(place.max() + 1, np.int64)
    np.maximum.at(latest, place[lines], snapshot.times[last])

    def faded(of_lines: Integers, times: Integers) -> Floats:
        return np.exp(np.minimum(times - latest[place[of_lines]], 0) / (MEMORY_YEARS * YEAR))

    def log_of_sums(of_lines: Integers, values: Floats) -> Floats:
        return np.log1p(np.bincount(of_lines, values, len(snapshot))[lines])

    yield "age", np.log(AGE_FLOOR_YEARS + (latest[place[lines]] - snapshot.times[last]) / YEAR)
    yield "size", np.log(snapshot.sizes[last] + CHANGE_SET_PRIOR_LINES)
    entries = np.flatnonzero(chosen.take(snapshot.matrix.lines))
    touched, change_sets = snapshot.matrix.lines[entries], snapshot.matrix_change_sets[entries]
    yield "touches", log_of_sums(touched, faded(touched, snapshot.times[change_sets]))
    scarred, fixes = (column[chosen[snapshot.all_scars.lines]] for column in snapshot.all_scars)
    weights = faded(scarred, snapshot.all_fixes.times[fixes]) * snapshot.all_fixes.weights[fixes]
    yield "fixes", log_of_sums(scarred, weights)


def local_weights(
    snapshot: Snapshot, weights: Mapping[str, float], chosen: NDArray[np.bool_]
) -> Floats:
    """Return how likely a fix is at each `chosen` line, against the others of its function."""
    result = np.zeros(len(snapshot))
    if chosen.any():
        score = sum(weights[name] * values for name, values in local_factors(snapshot, chosen))
        result[chosen] = np.exp(score)
    return result
