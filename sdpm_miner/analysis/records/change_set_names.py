"""This module finds the change sets that records name, and reads the counts in trailers."""

import math
import re
from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import warn
from sdpm_miner.history.store.history import UNREADABLE_COUNT, History


class References:
    """This looks up the analysed change sets by hash, prefix, tag or request number.

    A merge that delivered a history gets a number after those of the change sets, and `deliveries`
    lists what each such merge stands for.
    """

    def __init__(self, workspace: Workspace, snapshot: Snapshot) -> None:
        self._workspace, self._history = workspace, snapshot.history
        self._chronicle, change_sets = snapshot.chronicle, snapshot.history.change_sets
        self._merges: list[int] = change_sets["last"][change_sets["delivered"] > 0].tolist()
        self.of_commit = self._chronicle.of_commit.copy()
        self.of_commit[self._merges] = len(self._chronicle) + np.arange(len(self._merges))

    def __call__(self, reference: str) -> list[int]:
        indices: list[int] = self.of_commit[self._commits(reference)].tolist()
        return indices

    def deliveries(self) -> list[np.ndarray]:
        """Return, for each merge that delivered a history, the change sets that it stands for."""
        return [self._chronicle.delivered_by(merge) for merge in self._merges]

    def hash_of(self, index: int) -> str:
        merge = index - len(self._chronicle)
        return (
            self._history.commits[self._merges[merge]]
            if merge >= 0
            else self._chronicle.hashes[index]
        )

    def _commits(self, reference: str) -> list[int]:
        if number := re.fullmatch(r"[#!]([0-9]{1,9})", reference):
            return self._by_request.get(int(number[1]), [])
        if commit := self._tags.get(reference.removeprefix("refs/tags/")):
            return self._by_prefix(commit)
        if re.fullmatch(r"[0-9a-fA-F]{4,64}", reference):
            return self._by_prefix(reference.lower())
        return []

    @cached_property
    def _by_prefix(self) -> Callable[[str], list[int]]:
        return commits_by_prefix(self._history)

    @cached_property
    def _tags(self) -> dict[str, str]:
        return self._workspace.repository.tags()

    @cached_property
    def _by_request(self) -> dict[int, list[int]]:
        """Return, by number, the commit that landed a request, else the last said to close it."""
        table = self._history.pull_requests
        order = np.lexsort((table["commit"], table["is_certain"]))
        pairs = zip(table["number"][order].tolist(), table["commit"][order].tolist(), strict=True)
        return {number: [commit] for number, commit in pairs}


def commits_by_prefix(history: History) -> Callable[[str], list[int]]:
    """Return a look-up from the start of a hash to the numbers of all such commits."""
    names = sorted(history.commits)

    def find(prefix: str) -> list[int]:
        matches = names[bisect_left(names, prefix) : bisect_left(names, prefix + "g")]
        return [history.numbers[name] for name in matches]

    return find


def trailer_counts(history: History, references: References) -> dict[int, tuple[float, float]]:
    """Return the trailers' inspection and test defects by change set, with nan for no trailer."""
    sums: dict[int, list[float]] = {}
    unreadable = []
    for row in range(len(history.trailers)):
        commit, is_test, count = history.trailers.row(row)
        if count == UNREADABLE_COUNT:
            unreadable.append(history.commits[commit][:12])
            continue
        counts = sums.setdefault(int(references.of_commit[commit]), [math.nan, math.nan])
        counts[is_test] = count if math.isnan(counts[is_test]) else counts[is_test] + count
    if unreadable:
        warn(
            f"Ignored {len(unreadable)} Inspection-Defects or Test-Defects trailers that hold no "
            f"count, the first in {unreadable[0]}. A row in a table of counts can stand in."
        )
    return {index: (inspection, test) for index, (inspection, test) in sums.items()}
