"""This module says where a change set's remaining defects lie among its lines.

The slides give all its lines one r. Here each touch has a loss, 1 - x, of its own. The arrays have
an entry for each touch, and `change_set` says whose it is.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.models.sdpm.estimates import Estimates
from sdpm_miner.models.sdpm.reliability import Floats, ratio

Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def losses_with_coverage(
    estimates: Estimates, change_set: Indices, covered: Mask, untested: Mask
) -> Floats:
    """Return each touch's loss, given which lines the tests ran.

    It is the decision diagram with w = 0 on untested lines, and all of w on the covered ones, up to
    1. A line that is neither keeps the plain w.
    """
    size, made, count = estimates.size, estimates.estimated_defects, len(estimates.size)
    tested = estimates.found_in_test
    reaching_test = made - estimates.found_defects + tested
    ran, missed = (np.bincount(change_set, mask, count) for mask in (covered, untested))
    gained = np.minimum(tested * ratio(ran + missed, ran), reaching_test) - tested
    repaired = ratio(1 - ratio(made, size), size)  # what one more defect found adds to r
    losses: Floats = (1 - estimates.reliability)[change_set]
    losses += untested * (tested * repaired)[change_set] - covered * (gained * repaired)[change_set]
    return np.clip(losses, 0, 1)


def leaned(losses: Floats, change_set: Indices, pull: Floats) -> Floats:
    """Return the losses moved towards the touches with a `pull`. Each change set keeps its sum.

    A change set's pulls add up to the share of its losses that moves, which is under 1. No touch
    gets more than half way to certain.
    """

    def total(values: Floats) -> Floats:
        return np.bincount(change_set, values).astype(float)[change_set]

    target = pull * losses  # a finding does not undo what else is known of the lines
    moved = total(pull) * (ratio(target, total(target)) * total(losses) - losses)
    moved[total(target) == 0] = 0
    room = np.ones(int(change_set.max(initial=0)) + 1)
    np.minimum.at(room, change_set, ratio((1 - losses) / 2, moved, 1))
    return losses + moved * room[change_set]
