"""Joining inspection and test records to the change sets that they name."""

import math
import re
from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.defect_counts import gather_evidence
from sdpm_miner.errors import warn
from sdpm_miner.history.lineage import UNREADABLE_COUNT, History
from sdpm_miner.models.sdpm import Estimates, Priors


class References:
    """Finds change sets by hash, prefix, tag or request number, among those analysed alone."""

    def __init__(self, workspace: Workspace, history: History) -> None:
        self._workspace, self._history = workspace, history

    def __call__(self, reference: str) -> list[int]:
        if number := re.fullmatch(r"[#!]([0-9]{1,9})", reference):
            return self._by_request.get(int(number[1]), [])
        if commit := self._tags.get(reference.removeprefix("refs/tags/")):
            return self._by_prefix(commit)
        if re.fullmatch(r"[0-9a-fA-F]{4,64}", reference):
            return self._by_prefix(reference.lower())
        return []

    @cached_property
    def _by_prefix(self) -> Callable[[str], list[int]]:
        return deliveries_by_prefix(self._history)

    @cached_property
    def _tags(self) -> dict[str, str]:
        return self._workspace.repository.tags()

    @cached_property
    def _by_request(self) -> dict[int, list[int]]:
        """The change set that landed a request, or else the last that claims to close it."""
        table = self._history.pull_requests
        order = np.lexsort((table["change_set"], table["is_certain"]))
        pairs = zip(
            table["number"][order].tolist(), table["change_set"][order].tolist(), strict=True
        )
        return {number: [index] for number, index in pairs}


def deliveries_by_prefix(history: History) -> Callable[[str], list[int]]:
    """A look-up from the start of a hash to the change sets that delivered such commits."""
    commits = sorted(history.deliveries())

    def find(prefix: str) -> list[int]:
        matches = commits[bisect_left(commits, (prefix,)) : bisect_left(commits, (prefix + "g",))]
        return [index for _, index in matches]

    return find


def recorded_estimates(workspace: Workspace, snapshot: Snapshot, priors: Priors) -> Estimates:
    history = snapshot.history
    return gather_evidence(
        snapshot.sizes,
        workspace.settings.inspections,
        _trailer_counts(history),
        References(workspace, history),
        history.commits.__getitem__,
        priors,
        in_scope=snapshot.miner.rules.follows,
    )


def _trailer_counts(history: History) -> dict[int, tuple[float, float]]:
    sums: dict[int, list[float]] = {}
    unreadable = []
    for row in range(len(history.trailers)):
        index, is_test, count = history.trailers.row(row)
        if count == UNREADABLE_COUNT:
            unreadable.append(history.commits[index][:12])
            continue
        counts = sums.setdefault(index, [math.nan, math.nan])
        counts[is_test] = count if math.isnan(counts[is_test]) else counts[is_test] + count
    if unreadable:
        warn(
            f"Ignored {len(unreadable)} Inspection-Defects or Test-Defects trailers that hold no "
            f"count, the first in {unreadable[0]}. A row in a table of counts can stand in."
        )
    return {index: (inspection, test) for index, (inspection, test) in sums.items()}
