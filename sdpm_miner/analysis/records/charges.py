"""This module charges each recorded test failure to the change sets since its tests last passed.

They share it by size. If its tests never passed, it goes to the last change set to touch its place,
or else to the newest.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.records.located import Located, Sighting, Spot, spots_today
from sdpm_miner.analysis.records.run_joins import distinct_defects, reconcile
from sdpm_miner.analysis.records.run_order import read_order
from sdpm_miner.analysis.records.testing import Testing
from sdpm_miner.errors import warn
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.store.history import NO_COMMIT
from sdpm_miner.inputs.records.run_table import RecordedDefect, RunTable, digest_of


class Charges(NamedTuple):
    """Charges are the defects of recorded test runs. The arrays have an entry a change set."""

    runs: int
    charged: Floats  # nan where no recorded run covers it
    settled: Floats  # without the defects that this analysis already holds as known ones
    located: list[Located]
    last_passed: dict[str, str]  # the commit at which each test, by its digest, last passed


def charge(
    workspace: Workspace, snapshot: Snapshot, tables: Sequence[RunTable], testing: Testing
) -> Charges:
    """Share each recorded defect among the change sets that may have caused it, by their size."""
    git = workspace.repository.git
    history, count = snapshot.history, len(snapshot.times)
    runs = {run: history.find(run.commit) for table in tables for run in table.runs}
    tested = [snapshot.chronicle.count_until(each) for each in runs.values() if each != NO_COMMIT]
    charged, settled, located = np.zeros(count), np.zeros(count), []
    known = {digest_of(test.id) for test in testing.failed}
    order = read_order(workspace.repository, tables)
    for table in tables:
        table.restore_digests(known)
        reconcile(table, order)
    recorded = [defect for table in tables for defect in table.defects]
    defects = distinct_defects(_in_history(snapshot, recorded), order)
    sightings = [Sighting(each.path, [(each.commit, each.line)]) for each in defects]
    between = cache(lambda since, commit: _between(git, snapshot, since, commit))
    for defect, spot in zip(defects, spots_today(workspace, snapshot, sightings), strict=True):
        since, commit = history.find(defect.since), history.find(defect.commit)
        suspects = between(since, commit) if since != NO_COMMIT else []
        if not suspects and (spot or since == NO_COMMIT):
            suspects = _last_to_touch(snapshot, spot, commit)
        shares = snapshot.sizes[suspects] / snapshot.sizes[suspects].sum()
        charged[suspects] += shares
        if not defect.failing & known:
            settled[suspects] += shares
            located += [Located(suspects, spot)] if spot and suspects else []
    is_covered = charged > 0
    if tested:
        is_covered[min(tested) - 1 : max(tested)] = True
    passes = {
        test: at for table in tables for test, at in table.last_passed.items() if test in known
    }
    return Charges(len(tested), np.where(is_covered, charged, np.nan), settled, located, passes)


def _in_history(snapshot: Snapshot, defects: Sequence[RecordedDefect]) -> list[RecordedDefect]:
    """Return the defects at this history's commits, and warn of the others."""
    find = snapshot.history.find
    if strays := list({d.identity: d for d in defects if find(d.commit) == NO_COMMIT}.values()):
        warn(
            f"Left out {len(strays):,} of the recorded test failures, whose commits are not in "
            f"this history. The first: {strays[0].commit[:12]} in {strays[0].where}."
        )
    return [each for each in defects if find(each.commit) != NO_COMMIT]


def _between(git: Git, snapshot: Snapshot, since: int, commit: int) -> list[int]:
    """Return the change sets that wrote lines in scope after one commit, up to another."""
    history, chronicle = snapshot.history, snapshot.chronicle
    listed = git.run("rev-list", history.commits[commit], f"^{history.commits[since]}")
    commits = np.array([history.numbers[name] for name in listed.decode().split()], np.intp)
    owners = chronicle.of_commit[commits]
    is_own = (chronicle.firsts[owners] <= commits) & (commits <= chronicle.heads[owners])
    suspects: list[int] = np.unique(owners[is_own & (snapshot.sizes[owners] > 0)]).tolist()
    return suspects


def _last_to_touch(snapshot: Snapshot, spot: Spot | None, commit: int) -> list[int]:
    """Return the last change set up to a commit that touched the spot, else any line in scope."""
    until = snapshot.chronicle.count_until(commit)
    if spot and spot.line is not None:
        touch = snapshot.line_touch[spot.line]
        while touch and snapshot.touch_change_set[touch] >= until:
            touch = snapshot.touch_previous[touch]
        if touch and snapshot.sizes[snapshot.touch_change_set[touch]]:
            return [int(snapshot.touch_change_set[touch])]
    last: list[int] = np.flatnonzero(snapshot.sizes[:until])[-1:].tolist()
    return last
