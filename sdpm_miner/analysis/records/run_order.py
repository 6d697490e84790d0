"""This module orders the recorded runs by their commits' ancestry, since they come in any order."""

from collections.abc import Collection, Iterable, Sequence

from sdpm_miner.history.git.repository import Repository
from sdpm_miner.inputs.records.run_table import LaterFailure, RecordedDefect, RunTable


class RunOrder:
    """A run order tells which of some commits descend from which.

    A commit that the clone lacks, as a shallow one does, neither precedes nor follows any.
    """

    def __init__(self, graph: Iterable[Sequence[str]], commits: Collection[str]) -> None:
        """Take the history as each commit followed by its parents, with parents listed first."""
        self._ranks: dict[str, int] = {}
        self._reached: dict[str, int] = {}  # a bit for each rank that a commit is or descends from
        for commit, *parents in graph:
            reached = 0
            for bits in (self._reached.get(parent, 0) for parent in parents):
                reached = reached | bits if reached and reached is not bits else bits
            if commit in commits:
                self._ranks[commit] = len(self._ranks)
                reached |= 1 << self._ranks[commit]
            self._reached[commit] = reached
        self._reached = {commit: self._reached[commit] for commit in self._ranks}

    def rank(self, commit: str) -> int:
        """Return a number that is higher than any ancestor's, or -1 for an unknown commit."""
        return self._ranks.get(commit, -1)

    def precedes(self, first: str, second: str) -> bool:
        """Tell whether the first commit is an ancestor of the second."""
        rank = self.rank(first)
        return 0 <= rank < self.rank(second) and bool(self._reached[second] >> rank & 1)

    def reaches(self, first: str, second: str) -> bool:
        """Tell whether the first commit is the second, or an ancestor of it."""
        return first == second or self.precedes(first, second)

    def are_apart(self, first: str, second: str) -> bool:
        """Tell whether two commits are known to lie on different branches."""
        are_known = first in self._ranks and second in self._ranks
        return are_known and not self.reaches(first, second) and not self.precedes(second, first)

    def last_failure(self, defect: RecordedDefect) -> LaterFailure:
        """Return where a defect was last seen, which may be where it was first seen."""
        first = LaterFailure(defect.commit, defect.path, defect.line)
        later = reversed(defect.later_failures)
        return max(later, key=lambda each: self.rank(each.commit), default=first)


def read_order(repository: Repository, tables: Sequence[RunTable], *more: str) -> RunOrder:
    """Return the order of all commits that the tables name, and of some more."""
    named = set(more)
    for table in tables:
        named.update((run.commit for run in table.runs), table.last_passed.values())
        for defect in table.defects:
            named.update((defect.since, defect.commit, defect.passed_again))
    if len(names := sorted(filter(str.isalnum, named))) < 2:
        return RunOrder([names] if names else [], names)
    held = "".join(f"{each}\n" for each in repository.find_commits(names) if each)
    options = ("--topo-order", "--reverse", "--parents", "--stdin")
    listed = repository.git.run("rev-list", *options, stdin=held.encode()) if held else b""
    return RunOrder(map(str.split, listed.decode().splitlines()), named)
