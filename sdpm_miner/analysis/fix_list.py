"""This module lists a history's bug fixes, each with why it counts and what it was traced to."""

from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.columns import Columns, timestamps
from sdpm_miner.analysis.line_model.culprits import Traces, trace_fixes
from sdpm_miner.analysis.mining.fix_set import FixSet
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.periods import Mask, Period, new_fixes, period_and_commits
from sdpm_miner.analysis.mining.since import read_since
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.history.store.history import RECOGNITIONS


@dataclass(frozen=True)
class FixList:
    """A fix list holds a snapshot's fixes and the commits that they were traced to.

    It lists those of the `period`, or else all. `is_listed` is a mask of the commits.
    """

    snapshot: Snapshot
    traces: Traces
    period: Period | None
    is_listed: Mask

    def among(self, fixes: FixSet) -> Mask:
        """Tell which of these fixes are listed."""
        return new_fixes(fixes, self.is_listed)

    def columns(self) -> Columns:
        """Return a row for each listed fix, sure or possible, oldest first."""
        snapshot, traces, fixes = self.snapshot, self.traces.every, self.snapshot.all_fixes
        history, commits = snapshot.history, fixes.commits.tolist()
        causes: list[list[str]] = [[] for _ in commits]
        for fix, cause in zip(traces.fix.tolist(), traces.cause.tolist(), strict=True):
            causes[fix].append(history.commits[cause])
        traced_by = np.full(len(fixes), None, object)
        traced_by[traces.traced] = "lines"
        traced_by[traces.is_stated] = "stated"
        columns: Columns = {
            "commit": [history.commits[commit] for commit in commits],
            "change_set": [snapshot.chronicle.hashes[each] for each in fixes.change_sets.tolist()],
            "date": timestamps(snapshot.chronicle.commit_dates[fixes.commits]),
            "subject": [history.title_of(commit) for commit in commits],
            "recognised_by": [RECOGNITIONS[each] for each in fixes.recognitions.tolist()],
            "introduced_by": causes,
            "traced_by": traced_by,
            "sure": fixes.is_sure,
        }
        rows = np.flatnonzero(self.among(fixes)).tolist()
        return {
            name: values[rows] if isinstance(values, np.ndarray) else [values[n] for n in rows]
            for name, values in columns.items()
        }


def list_fixes(workspace: Workspace, since: str | None = None) -> FixList:
    """Answer `fixes`."""
    if since is not None:
        read_since(workspace, since)  # a slip is refused before the mining
    snapshot = checked_snapshot(workspace)
    period, is_listed = None, np.ones(len(snapshot.history.commits), bool)
    if since is not None:
        period, is_listed = period_and_commits(workspace, snapshot, since)
    return FixList(snapshot, trace_fixes(snapshot), period, is_listed)
