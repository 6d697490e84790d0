"""This module reads a repository's change sets and fixes since a tag or a date."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.since import find_start, read_since
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import InputError

__all__: list[str] = []


@dataclass(frozen=True)
class Timeline:
    """A timeline lists a period's change sets, oldest first, and the times of its fixes.

    Times are Unix seconds. Lines are those in scope, and an edited one is both added and removed.
    A change that was picked onto several branches has its lines once.
    """

    start_time: int
    end_time: int
    lines_at_start: int
    hashes: list[str]
    subjects: list[str]
    times: NDArray[np.int64]
    added: NDArray[np.int64]
    removed: NDArray[np.int64]
    is_fix: NDArray[np.bool_]  # whether each change set holds one fix or more
    fix_times: NDArray[np.int64]  # one for each fix of these change sets, in order
    rewritten_share: float  # of the lines at the end, those written or edited after the start


def read_timeline(workspace: Workspace, since: str | None) -> tuple[Timeline, Snapshot]:
    """Return the timeline from `since`, or else of the whole history, and the last snapshot."""
    start = read_since(workspace, since) if since is not None else None
    snapshot = checked_snapshot(workspace)
    first, start_time, _ = find_start(workspace, snapshot, start, since)
    if start_time > snapshot.now:
        raise InputError(f"--since {since} is after the analysed revision. Give an earlier date.")
    counts = ~snapshot.chronicle.is_repeat
    added = (snapshot.sizes * counts)[first:]
    removed = (snapshot.by_change_set(snapshot.edits["removed"]).astype(np.int64) * counts)[first:]
    first_code = int(np.argmax(snapshot.sizes > 0))
    if start is None:
        start_time = int(snapshot.times[first_code])
    is_new = snapshot.touch_change_set[snapshot.line_touch] >= max(first, first_code + 1)
    lines = snapshot.product_lines
    timeline = Timeline(
        start_time=start_time,
        end_time=snapshot.now,
        lines_at_start=max(lines - int(added.sum() - removed.sum()), 0) if first else 0,
        hashes=snapshot.chronicle.hashes[first:],
        subjects=snapshot.chronicle.subjects[first:],
        times=snapshot.times[first:],
        added=added,
        removed=removed,
        is_fix=snapshot.is_fix[first:],
        fix_times=np.maximum(snapshot.fixes.times[snapshot.fixes.change_sets >= first], start_time),
        rewritten_share=float(is_new[snapshot.is_product].mean()) if lines else 0.0,
    )
    return timeline, snapshot
