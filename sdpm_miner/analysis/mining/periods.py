"""This module finds which change sets and fixes are new since a tag, a revision or a date."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.fix_set import FixSet
from sdpm_miner.analysis.mining.picks import picked_commits
from sdpm_miner.analysis.mining.since import Start, find_start, read_since, shared_commit
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import InputError
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.store.history import NO_COMMIT, History
from sdpm_miner.history.store.touches import NO_FIX

Mask = NDArray[np.bool_]


class Period(NamedTuple):
    """A period is all that a snapshot has and its base lacked.

    `name` is the base as the user knows it, and `date` its day. If the base lies on another branch,
    `fork_date` is the day on which that left, and `start.time` is then too. A branch that was
    merged back has one only if the period holds work from before the base.

    Not all change sets from `start.change_set` on are new: `is_new` says which.
    """

    name: str
    date: str
    fork_date: str | None
    start: Start
    is_new: Mask  # for each change set
    is_new_fix: Mask  # for each sure fix


def period_since(workspace: Workspace, snapshot: Snapshot, since: str) -> Period:
    """Return the period that `--since` names. What was picked onto the base's branch is not new."""
    return period_and_commits(workspace, snapshot, since)[0]


def period_and_commits(
    workspace: Workspace, snapshot: Snapshot, since: str, *, may_be_idle: bool = False
) -> tuple[Period, Mask]:
    """Return the period that `--since` names, and a mask of its commits.

    A past date after the revision is refused, unless the period `may_be_idle`.
    """
    base, chronicle = read_since(workspace, since), snapshot.chronicle
    start = find_start(workspace, snapshot, base, since)
    if isinstance(base, str):
        return _since_commit(workspace, snapshot, base, since, start)
    if base.timestamp() > snapshot.now and not may_be_idle:
        raise InputError(
            f"--since {since} is after the analysed revision, which is of "
            f"{chronicle.date_of_commit(-1)}. Give an earlier date."
        )
    is_new, day = np.arange(len(chronicle)) >= start.change_set, base.date().isoformat()
    period = Period(day, day, None, start, is_new, is_new[snapshot.fixes.change_sets])
    return period, is_new[chronicle.of_commit]


def new_fixes(fixes: FixSet, is_new_commit: Mask) -> Mask:
    """Tell which fixes are new. One that stands on several branches is so only if each copy is."""
    is_new = is_new_commit[fixes.commits]
    old = fixes.of_commit[fixes.copies[~is_new_commit[fixes.copies]]]
    is_new[old[old != NO_FIX]] = False
    return is_new


def _since_commit(
    workspace: Workspace, snapshot: Snapshot, base: str, since: str, start: Start
) -> tuple[Period, Mask]:
    chronicle, history, git = snapshot.chronicle, snapshot.history, workspace.repository.git
    shared = history.numbers[shared_commit(workspace, base, snapshot.commit, since)]
    later = git.run("rev-list", snapshot.commit, f"^{base}").decode().split()
    is_new_commit = np.zeros(len(history.commits), bool)
    is_new_commit[[history.numbers[each] for each in later]] = True
    is_new_commit[shared] = False
    left, before_merge = _on_main_line(history, is_new_commit, shared)
    if is_new_commit[left]:  # the base came with a history of another root, so it left nowhere
        left = shared
    else:
        is_new_commit[: left + 1] = False  # under skewed dates git lists some of these too
    if history.commits[left] != base:
        rival = history.commits[before_merge] if history.commits[shared] == base else None
        is_new_commit[picked_commits(git, history, base, history.commits[left], rival)] = False
    is_new = _new_change_sets(snapshot, is_new_commit)
    is_new_commit &= is_new[chronicle.of_commit]

    fork = shared if history.commits[shared] != base else None
    if left != shared and (snapshot.times[is_new] < start.time).any():
        fork = left
    first = int(np.argmax(is_new)) if is_new.any() else len(is_new)
    time = start.time if fork is None else int(chronicle.commit_times[fork])
    period = Period(
        since[:7] if base.startswith(since) else since,
        _day_of(git, base),
        None if fork is None else chronicle.date_of_commit(fork),
        Start(first, time, start.commit),
        is_new,
        new_fixes(snapshot.fixes, is_new_commit),
    )
    return period, is_new_commit


def _on_main_line(history: History, is_later: Mask, shared: int) -> tuple[int, int]:
    """Return the main line's last commit that the base has, and its last before `shared` came.

    If the base has none of it, the first is that line's root.
    """
    line, parents = [len(history.commits) - 1], history.facts["first_parent"]
    while is_later[line[-1]] and parents[line[-1]] != NO_COMMIT:
        line.append(int(parents[line[-1]]))
    before_merge = next((commit for commit in line if commit <= shared), line[-1])
    return line[-1], before_merge


def _new_change_sets(snapshot: Snapshot, is_new_commit: Mask) -> Mask:
    """Tell which change sets are new. A pull request is not, if the base had all its code."""
    chronicle, history = snapshot.chronicle, snapshot.history
    is_plain = history.facts["second_parent"] == NO_COMMIT
    edits = np.bincount(history.edits["commit"], chronicle.edit_in_scope, len(is_plain)) > 0
    has_code = chronicle.by_change_set(is_plain & edits) > 0
    tells = is_plain & (edits | ~has_code[chronicle.of_commit])
    has_any, has_new = (chronicle.by_change_set(n) > 0 for n in (tells, tells & is_new_commit))
    return np.asarray(is_new_commit[chronicle.heads] & (has_new | ~has_any))


def _day_of(git: Git, commit: str) -> str:
    seconds = int(git.run("rev-list", "-1", "--timestamp", commit).split()[0])
    return str(np.datetime64(seconds, "s").astype("M8[D]"))
