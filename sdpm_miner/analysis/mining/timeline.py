"""The change sets since a tag or a date, for the planning models."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace, open_workspace
from sdpm_miner.errors import InputError


@dataclass(frozen=True)
class Timeline:
    """Times are Unix seconds. Lines are those in scope, and an edited one is added and removed."""

    start_time: int
    end_time: int
    lines_at_start: int
    hashes: list[str]
    subjects: list[str]
    times: NDArray[np.int64]
    added: NDArray[np.int64]
    removed: NDArray[np.int64]
    is_fix: NDArray[np.bool_]  # whether it holds a fix; it may hold several
    fix_times: NDArray[np.int64]  # one for each fix of these change sets, in order


def read_timeline(request: Request, since: str | None) -> Timeline:
    with open_workspace(request) as workspace:
        start = read_since(workspace, since) if since is not None else None
        snapshot = checked_snapshot(workspace)
        first, start_time, _ = find_start(workspace, snapshot, start, since)
    if start_time > snapshot.now:
        raise InputError(f"--since {since} is after the analysed revision. Give an earlier date.")
    added = snapshot.sizes[first:]
    removed = snapshot.by_change_set(snapshot.edits["removed"]).astype(np.int64)[first:]
    return Timeline(
        start_time=start_time,
        end_time=snapshot.now,
        lines_at_start=max(len(snapshot) - int(added.sum() - removed.sum()), 0) if first else 0,
        hashes=snapshot.chronicle.hashes[first:],
        subjects=snapshot.chronicle.subjects[first:],
        times=snapshot.times[first:],
        added=added,
        removed=removed,
        is_fix=snapshot.is_fix[first:],
        fix_times=np.maximum(snapshot.fixes.times[snapshot.fixes.change_sets >= first], start_time),
    )


def read_since(workspace: Workspace, since: str) -> str | datetime:
    """A commit or a time."""
    if commit := workspace.repository.find_commits([since])[0]:
        return commit
    try:
        date = datetime.fromisoformat(since)
    except ValueError:
        raise InputError(
            f"--since '{since}' is neither a revision of this clone nor a date. Give a tag "
            "(`git fetch --tags` may bring it), a hash, or a date such as 2024-07-01."
        ) from None
    return date if date.tzinfo else date.replace(tzinfo=UTC)


class Start(NamedTuple):
    """Where a period begins: its first change set, its time, and the commit that it starts from."""

    change_set: int
    time: int
    commit: str


def find_start(
    workspace: Workspace, snapshot: Snapshot, start: str | datetime | None, since: str | None
) -> Start:
    """`start` is as `read_since` gives it. A tag on another branch stands for its fork."""
    times, chronicle, history = snapshot.times, snapshot.chronicle, snapshot.history
    if start is None:
        return Start(0, int(times[0]), history.commits[0])
    if isinstance(start, datetime):
        time = max(int(start.timestamp()), int(times[0]))
        commit = history.commits[max(chronicle.tip_at(time - 1), 0)]
        return Start(int(np.searchsorted(times, time)), time, commit)
    shared = workspace.repository.merge_base(start, snapshot.commit)
    if shared is None:
        raise InputError(
            f"--since '{since}' shares no history with the analysed revision. Give an ancestor."
        )
    head = history.change_sets.cell(history.change_set_of(history.numbers[shared]), "last")
    return Start(
        chronicle.count_until(head), int(chronicle.commit_times[head]), history.commits[head]
    )
