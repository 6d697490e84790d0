"""This module finds where `--since` falls in a history."""

from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.rewrites import copies_by_tree
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import InputError
from sdpm_miner.history.store.history import NO_COMMIT


def read_since(workspace: Workspace, since: str) -> str | datetime:
    """Return the commit that `--since` names, or else its time, by default in UTC.

    A commit from before a rewrite of the history stands for its copy.
    """
    if commit := workspace.repository.find_commits([since])[0]:
        copies = copies_by_tree(workspace.repository.git, workspace.commit, [commit])
        return copies.get(commit, commit)
    try:
        date = datetime.fromisoformat(since)
    except ValueError:
        raise InputError(
            f"--since '{since}' is neither a revision of this clone nor a date. Give a tag "
            "(`git fetch --tags` may bring it), a hash, or a date such as 2024-07-01."
        ) from None
    return date if date.tzinfo else date.replace(tzinfo=UTC)


def shared_commit(workspace: Workspace, base: str, tip: str, since: str | None) -> str:
    """Return the latest commit that `base` and `tip` share. A base after the tip is refused."""
    shared = workspace.repository.merge_base(base, tip)
    if shared is None:
        raise _unrelated(since)
    if shared == tip != base:
        raise InputError(
            f"--since '{since}' is after the analysed revision, {tip[:7]}. Give an earlier one, "
            "or analyse a later one with --rev."
        )
    return shared


def _unrelated(since: str | None) -> InputError:
    return InputError(
        f"--since '{since}' shares no history with the analysed revision. Give an ancestor."
    )


def _refuse_the_future(snapshot: Snapshot, date: datetime, since: str | None) -> None:
    if date.timestamp() > snapshot.now and date > datetime.now(UTC):
        raise InputError(
            f"--since {since} is in the future, and after the analysed revision, which is of "
            f"{snapshot.chronicle.date_of_commit(-1)}. Give an earlier date."
        )


def find_baseline(
    workspace: Workspace, snapshot: Snapshot, base: str | datetime, since: str
) -> str:
    """Return the commit that `--since` names, or at which the work stood on its date.

    It may lie on another branch. Uncommitted edits come after every commit and every past date.
    """
    has_edits, history = snapshot.commit != workspace.commit, snapshot.history
    if isinstance(base, str):
        if not has_edits:
            shared_commit(workspace, base, workspace.commit, since)
        elif workspace.repository.merge_base(base, workspace.commit) is None:
            raise _unrelated(since)
        return base
    _refuse_the_future(snapshot, base, since)
    commit = snapshot.chronicle.tip_at(base.timestamp() - 1)
    if commit == NO_COMMIT:
        raise InputError(
            f"--since {since} is before the first commit, which is of "
            f"{snapshot.chronicle.date_of_commit(0)}. Give a later date."
        )
    return (
        workspace.commit if history.commits[commit] == snapshot.commit else history.commits[commit]
    )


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
        _refuse_the_future(snapshot, start, since)
        time = max(int(start.timestamp()), int(times[0]))
        commit = history.commits[max(chronicle.tip_at(time - 1), 0)]
        return Start(int(np.searchsorted(times, time)), time, commit)
    shared = history.numbers[shared_commit(workspace, start, snapshot.commit, since)]
    head = history.change_sets.cell(history.change_set_of(shared), "last")
    # The merge of its pull request stands for it, unless that holds other work too.
    is_alone = head == shared or history.descends(shared, history.parents_of(head)[0])
    last = head if is_alone else shared
    return Start(
        chronicle.count_until(head), int(chronicle.commit_times[last]), history.commits[last]
    )
