"""This module puts a history's change sets in the order of time, whichever branch each is from.

It also numbers their authors, counting the names that `.mailmap` joins as one person.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.pairs import Integers, group_by_pair
from sdpm_miner.analysis.sharing import SetOnce, shared_property
from sdpm_miner.history.git.commits import checksum
from sdpm_miner.history.store.clock import steady_times
from sdpm_miner.history.store.history import NO_COMMIT, History

_IDENTITY = re.compile(rb"([^<>]*)<([^<>]*)>")


class Chronicle(SetOnce):
    """A chronicle numbers a history's change sets from 0, oldest first.

    Commits keep their numbers in the history.

    A merge that only delivers other change sets is none itself, unless it wrote lines in scope.
    `file_in_scope` is a mask over the history's file numbers. Times are Unix seconds.
    """

    def __init__(
        self, history: History, file_in_scope: NDArray[np.bool_], mailmap: bytes, *, literal: bool
    ) -> None:
        self.history, self._mailmap = history, mailmap
        first, last = history.change_sets["first"], history.change_sets["last"]
        parents = np.stack([history.facts["first_parent"], history.facts["second_parent"]], axis=1)
        main_line = last[history.change_sets["is_on_main_line"] == 1]
        #: For each commit: a time that agrees with the graph, and the one that it claims.
        self.commit_times = steady_times(history.facts["time"], parents, main_line)
        self.commit_dates = history.facts["time"]

        #: For each row of the history's edits, whether it is of a file in scope. NO_FILE is last.
        self.edit_in_scope = np.append(file_in_scope, False)[history.edits["file"]]
        counted = self.edit_in_scope
        if literal:  # a merge's own diff then holds all that its commits did
            counted = counted & np.isin(history.edits["commit"], last)
        commits = history.edits["commit"][counted]
        wrote = np.bincount(commits, history.edits["added"][counted], len(parents)) > 0
        only_merges = (first == last) & (parents[last, 1] != NO_COMMIT) & ~wrote[last]
        kept = np.flatnonzero(~only_merges | literal)
        kept = kept[np.argsort(self.commit_times[last[kept]], kind="stable")]

        #: For each change set: the commit that names it, its first commit, and its time.
        self.heads: Integers = last[kept]
        self.firsts: Integers = first[kept]
        self.times = self.commit_times[self.heads]
        #: For each commit, its change set. A merge that is none has the one replayed before it.
        self.of_commit: Integers = _numbered(kept, len(last))[
            np.repeat(np.arange(len(last)), last - first + 1)
        ]
        #: For each change set and each file in scope that it changed: `change_set`, `file`, the
        #: lines `added` and `removed` in the end, and the `rework` of its own lines on the way.
        self.edits = self._edits_by_change_set(counted)

    def __len__(self) -> int:
        return len(self.heads)

    def _edits_by_change_set(self, counted: NDArray[np.bool_]) -> dict[str, Integers]:
        edits = self.history.edits
        pairs = group_by_pair(self.of_commit[edits["commit"][counted]], edits["file"][counted])
        added, removed, rework = (
            np.bincount(pairs.of_row, edits[name][counted], len(pairs.first)).astype(np.int64)
            for name in ("added", "removed", "rework")
        )
        return {
            "change_set": pairs.first,
            "file": pairs.second,
            "added": np.maximum(added - rework, 0),
            "removed": np.maximum(removed - rework, 0),
            "rework": rework,
        }

    @shared_property
    def hashes(self) -> list[str]:
        return [self.history.commits[head] for head in self.heads.tolist()]

    @shared_property
    def subjects(self) -> list[str]:
        return [self.history.subjects[head] for head in self.heads.tolist()]

    @shared_property
    def authors(self) -> Integers:
        """Return a number for each change set's author, rather than for whoever merged it."""
        facts = self.history.facts
        by_commit = people(facts["name"], facts["email"], self._mailmap)
        return by_commit[np.maximum(self.heads - 1, self.firsts)]

    @shared_property
    def edit_is_of_test(self) -> NDArray[np.bool_]:
        """Tell, for each row of the history's edits, whether it writes to a test."""
        # A deleted file has NO_PATH, which selects the last.
        tests: NDArray[np.bool_] = np.append(self.history.path_facts["is_test"] == 1, False)
        return tests.take(self.history.edits["new_path"])

    @shared_property
    def changed_tests(self) -> NDArray[np.bool_]:
        """Tell, for each change set, whether it wrote to a test."""
        commits = self.history.edits["commit"][self.edit_is_of_test]
        return np.bincount(self.of_commit[commits], minlength=len(self)) > 0

    @shared_property
    def is_repeat(self) -> NDArray[np.bool_]:
        """Tell, for each change set, whether it only repeats commits from another branch.

        A commit repeats an earlier one with the same author, date, subject and size. On one and
        the same line of commits it does not, since something must have undone the first.
        """
        history, count = self.history, len(self.history.commits)
        commits = history.edits["commit"][self.edit_in_scope]
        lines = (history.edits["added"] + history.edits["removed"])[self.edit_in_scope]
        sizes = np.bincount(commits, lines, count).astype(np.int64)
        _, firsts, group = np.unique(
            history.facts["origin"] ^ sizes, return_index=True, return_inverse=True
        )
        is_copy = np.zeros(count, bool)
        for commit in np.flatnonzero((firsts[group] != np.arange(count)) & (sizes > 0)).tolist():
            is_copy[commit] = not history.descends(commit, int(firsts[group[commit]]))
        has_own = self.by_change_set((sizes > 0) & ~is_copy) > 0
        return np.asarray((self.by_change_set(is_copy) > 0) & ~has_own)

    def by_change_set(self, commit_values: NDArray[Any]) -> NDArray[np.float64]:
        """Return, for each change set, the sum of its commits' values."""
        return np.bincount(self.of_commit, commit_values, len(self)).astype(float)

    def date_of_commit(self, commit: int) -> str:
        """Return the day on which a commit was committed, in UTC."""
        return str(self.commit_dates[commit].astype("M8[s]").astype("M8[D]"))

    def delivered_by(self, commit: int) -> Integers:
        """Return the change sets that a commit stands for: its own, or all that it merged."""
        history = self.history
        count = history.change_sets.cell(history.change_set_of(commit), "delivered")
        return np.unique(self.of_commit[commit - count : commit + 1])

    def count_until(self, commit: int) -> int:
        """Return how many change sets come before a commit, or hold it."""
        return int(self.delivered_by(commit).max()) + 1

    def tip_at(self, time: float) -> int:
        """Return the commit at which the work stood at some time, or NO_COMMIT before the first.

        It lies on the longest line of the graph, which is `develop` where `main` takes releases.
        """
        spine = self._spine
        count = int(np.searchsorted(self.commit_times[spine], time, "right"))
        return int(spine[count - 1]) if count else NO_COMMIT

    @shared_property
    def _spine(self) -> Integers:
        history, spine = self.history, []
        first, second, depth = (
            history.facts[name].tolist() for name in ("first_parent", "second_parent", "depth")
        )
        forks = set(history.change_sets["last"][history.change_sets["delivered"] > 0].tolist())
        commit = len(history.commits) - 1
        while commit != NO_COMMIT:
            spine.append(commit)
            takes_second = commit in forks and depth[second[commit]] > depth[first[commit]]
            commit = (second if takes_second else first)[commit]
        return np.array(spine[::-1])


def _numbered(kept: Integers, count: int) -> Integers:
    """Return each of `count` items' position in `kept`, else that of the last kept before it."""
    positions = np.full(count, -1)
    positions[kept] = np.arange(len(kept))
    numbers: Integers = positions[
        np.maximum.accumulate(np.where(positions < 0, 0, np.arange(count)))
    ]
    return numbers


def people(names: Integers, emails: Integers, mailmap: bytes) -> Integers:
    """Return a number for each commit's author, from the checksums of their name and address."""
    proper = names.copy()
    entries = sorted(_entries(mailmap), key=lambda entry: entry.name is not None)
    if entries:
        order = np.argsort(emails, kind="stable")
        ordered = emails[order]

        def using(email: int) -> Integers:
            return order[np.searchsorted(ordered, email) : np.searchsorted(ordered, email, "right")]

        # A line that gives only the proper address goes by the name that is used with it.
        for entry in sorted(entries, key=lambda entry: entry.proper_name is None):
            commits = using(entry.email)
            if entry.name is not None:
                commits = commits[names[commits] == entry.name]
            known = proper[using(entry.proper_email)]
            fallback = known[0] if len(known) else entry.proper_email
            proper[commits] = fallback if entry.proper_name is None else entry.proper_name
    return np.unique(proper, return_inverse=True)[1]


class _Entry(NamedTuple):
    """An entry holds the checksums of one line of `.mailmap`, with None for a name left out."""

    proper_name: int | None
    proper_email: int
    name: int | None
    email: int


def _entries(mailmap: bytes) -> Iterator[_Entry]:
    for line in mailmap.splitlines():
        if not line.startswith(b"#") and (identities := _IDENTITY.findall(line[:1000])[:2]):
            (proper_name, proper_email), (name, email) = identities[0], identities[-1]
            has_name = len(identities) == 2 and name.strip()
            yield _Entry(
                checksum(proper_name) if proper_name.strip() else None,
                checksum(proper_email),
                checksum(name) if has_name else None,
                checksum(email),
            )
