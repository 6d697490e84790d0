"""This module reads a repository's change sets and fixes since a tag or a date."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.periods import Period, period_since
from sdpm_miner.analysis.mining.since import read_since
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace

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
    since: Period | None


def read_timeline(workspace: Workspace, since: str | None) -> tuple[Timeline, Snapshot]:
    """Return the timeline from `since`, or else of the whole history, and the last snapshot."""
    if since is not None:
        read_since(workspace, since)  # a slip is refused before the mining
    snapshot = checked_snapshot(workspace)
    chronicle, fixes = snapshot.chronicle, snapshot.fixes
    period = None if since is None else period_since(workspace, snapshot, since)
    first_code = int(np.argmax(snapshot.sizes > 0))
    is_new = period.is_new if period else np.ones(len(chronicle), bool)
    is_new_fix = period.is_new_fix if period else np.ones(len(fixes), bool)
    start_time = period.start.time if period else int(snapshot.times[first_code])
    new, counts = np.flatnonzero(is_new), ~chronicle.is_repeat
    added = (snapshot.sizes * counts)[new]
    removed = (snapshot.by_change_set(snapshot.edits["removed"]).astype(np.int64) * counts)[new]
    writers = snapshot.touch_change_set[snapshot.line_touch[snapshot.is_product]]
    lines = snapshot.product_lines
    timeline = Timeline(
        start_time=start_time,
        end_time=snapshot.now,
        lines_at_start=0 if is_new.all() else max(lines - int(added.sum() - removed.sum()), 0),
        hashes=[chronicle.hashes[each] for each in new.tolist()],
        subjects=[chronicle.subjects[each] for each in new.tolist()],
        times=snapshot.times[new],
        added=added,
        removed=removed,
        is_fix=np.isin(new, fixes.change_sets[is_new_fix]),
        fix_times=np.maximum(fixes.times[is_new_fix], start_time),
        rewritten_share=float((is_new[writers] & (writers > first_code)).mean()) if lines else 0.0,
        since=period,
    )
    return timeline, snapshot
