"""This module tells which fixes a function only inherited, with lines that are older than it is.

A line keeps its scars when it moves, so a new function can hold those of fixes made elsewhere. A
renamed function keeps its header's past, and so its fixes. One whose header was written anew looks
new, which is why reports say only that such a fix may have been made in other code.
"""

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, Snapshot
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.history.store.touches import NO_TOUCH


def is_inherited(snapshot: Snapshot, functions: Integers, fixes: Integers) -> NDArray[np.bool_]:
    """Tell, for each function and sure fix, whether the fix is older than the header."""
    found, inside = np.zeros(len(fixes), bool), functions != NO_FUNCTION
    functions, fixes = functions[inside], fixes[inside]
    starts = snapshot.file_starts[snapshot.function_file[functions]]
    touches = snapshot.line_touch[starts + snapshot.function_metrics["start_line"][functions] - 1]
    while (earlier := snapshot.touch_previous[touches]).any():
        touches = np.where(earlier == NO_TOUCH, touches, earlier)
    # Neither order will do alone: branches are replayed one after another, and clocks can be wrong.
    written = snapshot.chronicle.commit_times[snapshot.touch_commit[touches]]
    is_earlier = snapshot.fixes.change_sets[fixes] < snapshot.touch_change_set[touches]
    found[inside] = is_earlier & (snapshot.fixes.times[fixes] <= written)
    return found
