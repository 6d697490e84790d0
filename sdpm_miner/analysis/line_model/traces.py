"""Each fix traced to the change set that introduced its defect (SZZ).

Of the change sets that last touched the lines that a fix changed, the most recent takes the blame.
"""

from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Floats, Integers, Snapshot
from sdpm_miner.models import hazard


@dataclass(frozen=True)
class Traces:
    """`fix` and `culprit` are pairs of change sets; a merge can hold several fixes.

    `traced` lists each fixing change set once, with `oldest_line_age` at the time.
    """

    fix: Integers
    culprit: Integers
    traced: Integers
    oldest_line_age: Floats
    blamed: Floats  # for each change set, the fixes traced to it
    suspected: Floats  # the same, with each fix shared among all its candidates
    lag: float


def trace_fixes(snapshot: Snapshot) -> Traces:
    blames, ages = snapshot.history.blames, snapshot.ages
    counted = snapshot.file_counts[blames["file"]]
    change_sets, touches = blames["change_set"][counted], blames["touch"][counted]
    keys = change_sets.astype(np.int64) << 32 | blames["fix"][counted]
    fixes, row_fix = np.unique(keys, return_inverse=True)
    culprits = np.zeros(len(fixes), np.int64)
    np.maximum.at(culprits, row_fix, snapshot.touch_change_set[touches])
    pairs = np.unique(fixes >> 32 << 32 | culprits)
    fix, culprit = pairs >> 32, pairs & 0xFFFFFFFF

    candidates = np.unique(row_fix.astype(np.int64) << 32 | snapshot.touch_change_set[touches])
    shares = 1 / np.bincount(candidates >> 32)[candidates >> 32]

    traced, row_traced = np.unique(change_sets, return_inverse=True)
    oldest = np.zeros(len(traced))
    np.maximum.at(oldest, row_traced, ages[snapshot.touch_change_set[_first(snapshot)[touches]]])
    return Traces(
        fix=fix,
        culprit=culprit,
        traced=traced,
        oldest_line_age=oldest - ages[traced],
        blamed=np.bincount(culprit, minlength=len(ages)).astype(float),
        suspected=np.bincount(candidates & 0xFFFFFFFF, shares, len(ages)).astype(float),
        lag=hazard.mean_lag(ages[culprit] - ages[fix], ages[fix], float(ages[0])),
    )


def _first(snapshot: Snapshot) -> Integers:
    """For each touch, the one that began its line; each round doubles the reach."""
    previous = snapshot.touch_previous
    first: Integers = np.where(previous > 0, previous, np.arange(len(previous)))
    while not np.array_equal(further := first[first], first):
        first = further
    return first
