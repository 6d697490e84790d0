"""Measure how many lines of inline tests stay in the sizes of change sets.

    python benchmarks/inline_tests.py REPO...

The reference reads every version of each file, which mining has no time for.
"""

import sys
from pathlib import Path

import numpy as np

from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.review.changes import TrueEdits, read_changes
from sdpm_miner.source.lexing.line_roles import HAS_INLINE_TESTS, inline_test_lines


def report(repo: Path) -> str:
    with open_clone(Request(repo=repo, use_cache=False)) as clone:
        snapshot = clone.workspace().snapshot()
        git = clone.miner(snapshot.rules).git
        mined = snapshot.by_change_set(snapshot.chronicle.edits["added"]).astype(int)
        true, wrote = mined.copy(), np.flatnonzero(mined).tolist()
        for own, changed in read_changes(git, snapshot, wrote):
            files = [file for file in changed if file.path.endswith(HAS_INLINE_TESTS)]
            edits = TrueEdits(git, files)
            for file in files:
                tests = inline_test_lines(file.path, edits.contents(file)[1])
                true[own] -= sum(snapshot.touch_change_set[file.new[n]] == own for n in tests)
    true = np.maximum(true, 0)
    errors = [
        f"{name} off by {np.abs(sizes - true).sum():,}, {(sizes == true)[wrote].mean():.0%} exact"
        for name, sizes in (("as mined", mined), ("corrected", snapshot.sizes))
    ]
    lines = f"{snapshot.product_lines:,} of {len(snapshot):,} lines are product"
    return f"{repo}: {lines}; sizes sum to {true.sum():,}; {'; '.join(errors)}"


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(report(Path(name)))
