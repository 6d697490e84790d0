"""The change sets since a tag or a date, for the planning models."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.snapshot import Snapshot, take_snapshot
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
    is_fix: NDArray[np.bool_]


def read_timeline(request: Request, since: str | None) -> Timeline:
    with open_workspace(request) as workspace:
        start = read_since(workspace, since) if since is not None else None
        snapshot = take_snapshot(workspace)
        snapshot.warn_of_gaps()
        first, start_time = first_after(workspace, snapshot, start, since)
    if start_time > snapshot.times[-1]:
        raise InputError(f"--since {since} is after the analysed revision. Give an earlier date.")
    added = snapshot.sizes[first:]
    removed = snapshot.by_change_set(snapshot.edits["removed"]).astype(np.int64)[first:]
    return Timeline(
        start_time=start_time,
        end_time=int(snapshot.times[-1]),
        lines_at_start=max(len(snapshot) - int(added.sum() - removed.sum()), 0) if first else 0,
        hashes=snapshot.history.commits[first:],
        subjects=snapshot.history.subjects[first:],
        times=snapshot.times[first:],
        added=added,
        removed=removed,
        is_fix=snapshot.is_fix[first:],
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


def first_after(
    workspace: Workspace, snapshot: Snapshot, start: str | datetime | None, since: str | None
) -> tuple[int, int]:
    """The first change set after the start, and the start's time."""
    times = snapshot.times
    if start is None:
        return 0, int(times[0])
    if isinstance(start, datetime):
        time = max(int(start.timestamp()), int(times[0]))
        return int(np.searchsorted(times, time)), time
    index = _change_set_of(workspace, snapshot, start, since or "")
    return index + 1, int(times[index])


def _change_set_of(workspace: Workspace, snapshot: Snapshot, commit: str, name: str) -> int:
    """The change set that delivered a commit; for a tag on a release branch, its branch point."""
    shared = workspace.repository.merge_base(commit, snapshot.commit)
    if shared is None:
        raise InputError(
            f"--since '{name}' shares no history with the analysed revision. Give an ancestor."
        )
    return dict(snapshot.history.deliveries())[shared]
