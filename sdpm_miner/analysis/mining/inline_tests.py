"""This module takes inline tests out of the counts of lines that change sets wrote and removed.

Mining reads only diffs, which do not tell whether a line is in a test. So the counts are corrected
afterwards, by the past of the tests that live. Lines of tests that are gone stay in the counts.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.pairs import Integers, group_by_pair


class Writings(NamedTuple):
    """These have an entry for each living line and each change set that wrote or edited it."""

    change_sets: Integers
    files: Integers  # where the line is now, by the history's numbers
    is_edit: NDArray[np.bool_]  # an edit also counts as one line removed


def without_tests(
    edits: Mapping[str, Integers], tests: Writings, product: Writings
) -> dict[str, Integers]:
    """Return `Chronicle.edits` less the lines of `tests`, but with room for those of `product`."""
    rows = len(edits["file"])
    pairs = group_by_pair(
        np.concatenate([edits["change_set"], tests.change_sets, product.change_sets]),
        np.concatenate([edits["file"], tests.files, product.files]),
    )
    own, of_tests, of_product = np.split(pairs.of_row, [rows, rows + len(tests.files)])

    def less(counts: Integers, gone: Integers, kept: Integers) -> Integers:
        # A formatter can split a line, so more of them may live than were written.
        spare = np.maximum(counts - np.bincount(kept, minlength=len(pairs.first))[own], 0)
        taken = np.minimum(np.bincount(gone, minlength=len(pairs.first))[own], spare)
        rest: Integers = counts - taken
        return rest

    return {
        **edits,
        "added": less(edits["added"], of_tests, of_product),
        "removed": less(edits["removed"], of_tests[tests.is_edit], of_product[product.is_edit]),
    }
