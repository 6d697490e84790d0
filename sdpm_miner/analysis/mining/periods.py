"""This module finds which change sets and fixes are new since a tag, a revision or a date."""

import re
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.since import Start, find_start, read_since
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import InputError
from sdpm_miner.history.git.processes import Git

_PICKED_FROM = re.compile(rb"\(cherry picked from commit ([0-9a-f]{40,64})\)")


class Period(NamedTuple):
    """A period is all that a snapshot has and its base lacked.

    `name` is the base as the user knows it, and `date` its day. If the base lies on a branch that
    was never merged, `fork_date` is the day on which that left.
    """

    name: str
    date: str
    fork_date: str | None
    start: Start
    is_new: NDArray[np.bool_]  # for each change set
    is_new_fix: NDArray[np.bool_]  # for each sure fix


def period_since(workspace: Workspace, snapshot: Snapshot, since: str) -> Period:
    """Return the period that `--since` names. What was picked onto the base's branch is not new."""
    base, chronicle, history = read_since(workspace, since), snapshot.chronicle, snapshot.history
    start, git = find_start(workspace, snapshot, base, since), workspace.repository.git
    if isinstance(base, datetime):
        if base.timestamp() > snapshot.now:
            raise InputError(
                f"--since {since} is after the analysed revision, which is of "
                f"{chronicle.date_of_commit(-1)}. Give an earlier date."
            )
        is_new, day = np.arange(len(chronicle)) >= start.change_set, base.date().isoformat()
        return Period(day, day, None, start, is_new, is_new[snapshot.fixes.change_sets])
    fork = workspace.repository.merge_base(base, snapshot.commit) or base
    later = git.run("rev-list", snapshot.commit, f"^{base}").decode().split()
    picked = _picked(git, base, snapshot.commit) if fork != base else set()
    is_new_commit = np.zeros(len(history.commits), bool)
    is_new_commit[[history.numbers[each] for each in later if each not in picked]] = True
    is_new = is_new_commit[chronicle.heads]
    if picked:  # a pull request is not new if only its merge is
        edited = np.bincount(history.edits["commit"], chronicle.edit_in_scope, len(is_new_commit))
        has_edits, has_new = (chronicle.by_change_set(edited * n) > 0 for n in (1, is_new_commit))
        is_new &= has_new | ~has_edits
    is_new_fix = is_new[snapshot.fixes.change_sets] & is_new_commit[snapshot.fixes.commits]
    name = since[:7] if base.startswith(since) else since
    fork_date = chronicle.date_of_commit(history.numbers[fork]) if fork != base else None
    return Period(name, _day_of(git, base), fork_date, start, is_new, is_new_fix)


def _day_of(git: Git, commit: str) -> str:
    seconds = int(git.run("rev-list", "-1", "--timestamp", commit).split()[0])
    return str(np.datetime64(seconds, "s").astype("M8[D]"))


def _picked(git: Git, base: str, tip: str) -> set[str]:
    """Return the commits of `tip` that `base` has a copy of, by patch, trailer or authorship."""
    options = "--no-merges", "--format=%m %H %at %ae %s%n%b%x00"
    patches = [] if git.is_partial else ["--cherry-mark"]  # which reads blobs
    sides = [
        [each.strip().partition(b"\n")[2] for each in text.split(b"\0") if each.strip()]
        for side in ("--left-only", "--right-only")
        for text in [git.run("rev-list", *options, *patches, side, f"{base}...{tip}")]
    ]
    theirs, ours = ([each.partition(b"\n")[0].split(b" ", 2) for each in side] for side in sides)
    copies = {fields[-1] for fields in theirs}
    named = {commit for each in sides[0] for commit in _PICKED_FROM.findall(each)}
    return {
        fields[1].decode()
        for fields in ours
        if len(fields) == 3 and (fields[0] == b"=" or fields[1] in named or fields[2] in copies)
    }
