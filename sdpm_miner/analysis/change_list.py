"""This module answers `changes`: a rating, and the change sets of it to list."""

from dataclasses import dataclass

import numpy as np

from sdpm_miner.analysis.line_model.rating import Rating, rate
from sdpm_miner.analysis.mining.gaps import checked_snapshot
from sdpm_miner.analysis.mining.periods import Period, period_since
from sdpm_miner.analysis.mining.since import read_since
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.pairs import Integers


@dataclass(frozen=True)
class ChangeList:
    """A change list holds the change sets of a period, or else all, and their sure fixes."""

    rating: Rating
    period: Period | None
    change_sets: Integers
    fixes: Integers


def list_changes(workspace: Workspace, since: str | None = None) -> ChangeList:
    """Answer `changes`. The model learns from the whole history, whatever `since` is."""
    if since is not None:
        read_since(workspace, since)  # a slip is refused before the mining
    snapshot = checked_snapshot(workspace)
    if since is None:
        everything = np.arange(len(snapshot.times)), np.arange(len(snapshot.fixes))
        return ChangeList(rate(workspace, snapshot), None, *everything)
    period = period_since(workspace, snapshot, since)
    new = np.flatnonzero(period.is_new), np.flatnonzero(period.is_new_fix)
    return ChangeList(rate(workspace, snapshot), period, *new)
