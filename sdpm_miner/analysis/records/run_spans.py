"""This module ends, splits and unites recorded defects, each of which spans some runs."""

from dataclasses import replace

from sdpm_miner.analysis.records.run_order import RunOrder
from sdpm_miner.inputs.records.run_table import (
    LaterFailure,
    RecordedDefect,
    RecordedRun,
    RunTable,
)


class Spans:
    """This edits the spans of a table's defects.

    The table does not say which tests a run had. So a run between two failures of a test is taken
    to have failed it, and one between two passes to have passed it, if it had over half of `size`.
    """

    def __init__(self, table: RunTable, order: RunOrder, size: int = 0) -> None:
        self._table, self._order = table, order
        self._largest = {run.commit: run for run in sorted(table.runs, key=lambda run: run.tests)}
        large = (commit for commit, run in self._largest.items() if 2 * run.tests > size)
        self._commits = sorted(large, key=order.rank)
        self._between: dict[tuple[str, str], list[str]] = {}

    def between(self, first: str, last: str) -> list[str]:
        """Return the tested commits after one and before another, in order."""
        if (first, last) not in self._between:
            precedes = self._order.precedes
            self._between[first, last] = [
                each for each in self._commits if precedes(first, each) and precedes(each, last)
            ]
        return self._between[first, last]

    def next_tested(self, commit: str, at_most: str) -> str:
        return next(iter(self.between(commit, at_most)), at_most)

    def end(self, defect: RecordedDefect, commit: str) -> RecordedDefect | None:
        """End a defect where all its tests passed, and add and return its failures after that.

        One that ends where it began was flaky, and is left with no tests.
        """
        last, again = self._order.last_failure(defect), None
        if self._order.precedes(commit, last.commit):
            again = self._rest(defect, commit, last)
            before = self.between(defect.commit, commit)[-1:]
            defect.later_failures = [LaterFailure(at, defect.path, defect.line) for at in before]
        defect.failing, defect.passed_again = set(), commit
        if commit == defect.commit:
            defect.tests = 0
        if again:
            self._table.defects.append(again)
        return again

    def _rest(
        self, defect: RecordedDefect, since: str, last: LaterFailure
    ) -> RecordedDefect | None:
        commit = self.next_tested(since, last.commit)
        if commit == defect.passed_again:
            return None
        is_line_known = commit == last.commit or last[1:] == (defect.path, defect.line)
        return replace(
            defect,
            commit=commit,
            since=since,
            run=self._largest.get(commit, RecordedRun(commit, defect.run, 0)).id,
            path=last.path,
            line=last.line if is_line_known else None,
            later_failures=[last] if commit != last.commit else [],
        )


def note_failure(defect: RecordedDefect, failure: LaterFailure, order: RunOrder) -> None:
    """Keep a failure as the defect's last one, unless it is known to be no later."""
    last = order.last_failure(defect)
    if failure.commit != defect.commit and not order.reaches(failure.commit, last.commit):
        defect.later_failures = [failure]


def absorb(defect: RecordedDefect, other: RecordedDefect, order: RunOrder) -> None:
    """Make a defect span the failures of another, which began no earlier."""
    note_failure(defect, order.last_failure(other), order)
    if order.precedes(defect.since, other.since) or not defect.since:
        defect.since = other.since if order.precedes(other.since, defect.commit) else defect.since
    defect.failing |= other.failing
    defect.tests = max(defect.tests, other.tests, len(defect.failing))
    ends = (defect.passed_again, other.passed_again)
    defect.passed_again = "" if defect.failing else max(ends, key=order.rank)
