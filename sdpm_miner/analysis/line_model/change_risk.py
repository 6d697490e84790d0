"""How likely each change set is to need a fix, from what was known when it landed."""

from collections.abc import Iterator, Mapping

import numpy as np

from sdpm_miner.analysis.line_model.factors.code_lines import Factor
from sdpm_miner.analysis.mining.snapshot import Floats, Snapshot

MEMORY_YEARS = 1.0


def change_factors(snapshot: Snapshot) -> Iterator[Factor]:
    """A number for each change set; none depends on a later change set."""
    edits = snapshot.edits
    lines = edits["added"] + edits["removed"]
    files = snapshot.by_change_set(lines > 0)
    yield "added", np.log1p(snapshot.sizes)
    yield "only_removes", snapshot.sizes == 0
    yield "removed", np.log1p(snapshot.by_change_set(edits["removed"]))
    yield "files", np.log1p(files)
    yield "is_fix", snapshot.is_fix
    total = np.maximum(snapshot.by_change_set(lines), 1)
    share = (lines > 0) / np.maximum(files, 1)[edits["change_set"]]
    for name, weights in (
        ("file_changes", share),
        ("file_fixes", share * snapshot.is_fix[edits["change_set"]]),
    ):
        yield name, snapshot.by_change_set(lines * np.log1p(_earlier(snapshot, weights))) / total


def change_risks(snapshot: Snapshot, weights: Mapping[str, float]) -> Floats:
    """Relative rates of later fixes; 0 for a change set that changes no line in scope."""
    score = sum(weights[name] * values for name, values in change_factors(snapshot))
    return np.where(snapshot.changes_lines, np.exp(score), 0.0)


def _earlier(snapshot: Snapshot, weights: Floats) -> Floats:
    """For each edit, the fading sum of the weights of its file's earlier edits."""
    rows = np.flatnonzero(snapshot.edit_counts)
    files, change_sets = snapshot.edits["file"][rows], snapshot.edits["change_set"][rows]
    order = np.lexsort((change_sets, files))
    rows, files = rows[order], files[order]
    years = -snapshot.ages[change_sets[order]] / MEMORY_YEARS
    # One running log-sum serves all files, if each file starts far in the future of the last.
    years += np.cumsum(np.diff(files, prepend=-1) != 0) * (snapshot.ages[0] / MEMORY_YEARS + 50)
    with np.errstate(divide="ignore"):
        running = np.logaddexp.accumulate(np.log(weights[rows]) + years)
    sums = np.zeros(len(weights))
    sums[rows[1:]] = np.exp(running[:-1] - years[1:]).round(6)
    return sums
