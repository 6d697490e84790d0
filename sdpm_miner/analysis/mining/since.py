"""This module finds where `--since` falls in a history."""

from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import InputError


def read_since(workspace: Workspace, since: str) -> str | datetime:
    """Return the commit that `--since` names, or else its time, by default in UTC."""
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
    """A start has a period's first change set, its time, and the commit that it starts from."""

    change_set: int
    time: int
    commit: str


def find_start(
    workspace: Workspace, snapshot: Snapshot, start: str | datetime | None, since: str | None
) -> Start:
    """Return where the period begins, given the `start` that `read_since` returned.

    A tag on another branch stands for its fork. `since` is the user's text, for messages.
    """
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
