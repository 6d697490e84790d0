"""This module works out what one run of the tests adds to the table of runs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sdpm_miner.analysis.records.run_order import RunOrder
from sdpm_miner.analysis.records.run_spans import Spans, absorb, note_failure
from sdpm_miner.inputs.ci.junit import CaseOutcome, FailureSite, Result, Run
from sdpm_miner.inputs.records.digest_cells import originals
from sdpm_miner.inputs.records.run_table import (
    LaterFailure,
    RecordedDefect,
    RecordedRun,
    RunTable,
    digest_of,
    shown_name,
)


class Cause(NamedTuple):
    """A cause is one defect of a run, with the tests that it fails. The first one names it."""

    tests: Sequence[Result]
    site: FailureSite | None


class Position(NamedTuple):
    """A position places a run's commit among those of the table, since runs come in any order."""

    commit: str
    order: RunOrder


@dataclass
class Added:
    """This counts what one run added to the table.

    `withdrawn` counts the earlier defects that a pass at the same commit showed to be flaky, and
    `broke_again` the later failures that a pass before them showed to be defects of their own.
    """

    commit: str
    tests: int
    is_repeat: bool = False
    defects: int = 0
    newly_failing: int = 0
    still_failing: int = 0
    flaky: int = 0
    withdrawn: int = 0
    broke_again: int = 0


def add_run(table: RunTable, run: Run, causes: Sequence[Cause], at: Position) -> Added:
    """Add a run to the table, unless it is there already. `causes` cover its failed tests.

    A run is known by its commit and its outcomes, so a copy of its report is the same run.
    """
    ran = sum(test.outcome is not CaseOutcome.SKIPPED for test in run.tests)
    entry = RecordedRun(at.commit, _id_of(run, at.commit), ran)
    added = Added(at.commit, ran, is_repeat=_holds(table, at.commit, entry.id))
    if added.is_repeat:
        return added
    table.runs.append(entry)
    added.flaky = sum(test.outcome is CaseOutcome.FLAKY for test in run.tests)
    log = _RunLog(table, entry, at.order, added)
    passes = (CaseOutcome.PASSED, CaseOutcome.FLAKY)
    log.note_passes([test.id for test in run.tests if test.outcome in passes], causes)
    log.note_failures(run, causes)
    table.defects = [defect for defect in table.defects if defect.tests > 0]
    return added


def _id_of(run: Run, commit: str, passing: Collection[str] = ()) -> str:
    """Return a run's id, or the one that it would have had with some more tests passing."""
    outcomes = ((t.id, (CaseOutcome.PASSED if t.id in passing else t.outcome)) for t in run.tests)
    return digest_of(repr([commit, *((test, outcome.value) for test, outcome in outcomes)]))


def _holds(table: RunTable, commit: str, run: str) -> bool:
    ids = {each.id for each in table.runs if each.commit == commit}
    return run in ids or bool(originals(ids, [run]))


class _RunLog:
    """A run log enters one run's passes in the table, and then its failures."""

    def __init__(self, table: RunTable, run: RecordedRun, order: RunOrder, added: Added) -> None:
        self._table, self._run, self._order, self._added = table, run, order, added
        self._commit = run.commit
        self._spans = Spans(table, order, run.tests)
        tested = {each.commit for each in table.runs}
        self._later = {each for each in tested if order.precedes(run.commit, each)}
        earlier = (each for each in tested if order.precedes(each, run.commit))
        self._previous = max(earlier, key=order.rank, default="")
        self._open: dict[str, RecordedDefect] = {}
        self._named: dict[str, list[RecordedDefect]] = defaultdict(list)
        self._placed: dict[tuple[str, int | None], list[RecordedDefect]] = defaultdict(list)

    def note_passes(self, tests: Sequence[str], causes: Sequence[Cause]) -> None:
        passed, names = set(map(digest_of, tests)), set(map(shown_name, tests))
        failing_paths = {cause.site.path if cause.site else "" for cause in causes}
        for digest in passed:
            if self._table.last_passed.get(digest) not in self._later:
                self._table.last_passed[digest] = self._commit
        for defect in list(self._table.defects):
            mended = defect.failing & passed
            if defect.commit in self._later:
                if (mended or defect.test in names) and defect.since not in self._later:
                    defect.since = self._commit
            elif defect.failing and self._order.last_failure(defect).commit not in self._later:
                self._mend(defect, mended, names)
            elif defect.failing or defect.passed_again in self._later:
                # The table forgets which tests a defect had, once they pass, except for the first.
                has_others = defect.tests > max(len(defect.failing), 1)
                is_whole = mended == defect.failing and (mended or defect.test in names)
                if is_whole and not (has_others and defect.path in failing_paths):
                    self._added.broke_again += bool(self._spans.end(defect, self._commit))
            self._added.withdrawn += defect.tests <= 0

    def _mend(self, defect: RecordedDefect, mended: set[str], names: set[str]) -> None:
        defect.failing -= mended
        if defect.commit == self._commit:
            defect.tests -= len(mended)
            if mended and defect.failing and defect.test in names:  # that test was only flaky
                defect.test = min(defect.failing)
        if not defect.failing:
            defect.passed_again = self._commit

    def note_failures(self, run: Run, causes: Sequence[Cause]) -> None:
        for defect in self._table.defects:
            if defect.tests > 0:
                self._index(defect)
        flaky = self._flaky(run, [test.id for cause in causes for test in cause.tests])
        self._added.flaky += len(flaky)
        for cause in causes:
            if not (tests := [test.id for test in cause.tests if test.id not in flaky]):
                continue
            found = [defect for test in tests for defect in self._defects_of(test)]
            if found := found or self._at_same_site(cause.site):
                self._extend(found, tests, cause.site)
                self._added.still_failing += len(tests)
            else:
                self._table.defects.append(self._new_defect(tests, cause.site))
                self._added.defects += 1
                self._added.newly_failing += len(tests)

    def _index(self, defect: RecordedDefect) -> None:
        self._open |= dict.fromkeys(defect.failing, defect)
        self._named[defect.test].append(defect)
        is_here = defect.failing and defect.commit == self._commit
        has_forgotten = defect.tests > 1 and defect.passed_again in self._later
        if is_here or (has_forgotten and defect.since not in self._later):
            self._placed[defect.path, defect.line].append(defect)

    def _last_pass(self, test: str) -> str:
        return self._table.last_passed.get(digest_of(test), "")

    def _flaky(self, run: Run, failed: Sequence[str]) -> set[str]:
        """Return the failed tests that another run at this commit passed.

        A later pass hides that, but the other run's id shows it if nothing else differed.
        """
        flaky = {test for test in failed if self._last_pass(test) == self._commit}
        hidden = {
            test
            for test in failed
            if self._last_pass(test) in self._later
            and all(self._commit in (d.since, d.passed_again) for d in self._defects_of(test))
        }
        if hidden and _holds(self._table, self._commit, _id_of(run, self._commit, flaky | hidden)):
            return flaky | hidden
        return flaky

    def _defects_of(self, test: str) -> list[RecordedDefect]:
        """Return the defects that span this commit, to which a test's failure belongs."""
        order, last_pass = self._order, self._last_pass(test)
        found = [defect] if (defect := self._open.get(digest_of(test))) else []
        named = [each for each in self._named.get(shown_name(test), ()) if each is not defect]
        if last_pass in self._later:
            return [
                each
                for each in (*named, *found)
                if each.since not in self._later
                and (each.failing or order.reaches(self._commit, each.passed_again))
            ]
        if found or not order.are_apart(last_pass, self._commit):
            return found
        return [  # mended on another branch only
            each
            for each in named
            if order.reaches(each.commit, self._commit)
            and order.are_apart(each.passed_again, self._commit)
        ]

    def _at_same_site(self, site: FailureSite | None) -> list[RecordedDefect]:
        """Return the defect that another shard found at this site, or that lost these tests."""
        return self._placed.get(site, [])[:1] if site else []

    def _extend(
        self, found: Sequence[RecordedDefect], tests: Sequence[str], site: FailureSite | None
    ) -> None:
        """Add failures to the first of the defects that they belong to."""
        defect, order, commit = found[0], self._order, self._commit
        path, line = site or ("", None)
        if defect.passed_again == commit:  # no pass was seen here: the run only stood in for one
            defect.passed_again = self._next_pass(tests) or commit
            for other in found:
                if other.since == commit and other.test == defect.test and other is not defect:
                    absorb(defect, other, order)
                    self._open |= dict.fromkeys(other.failing, defect)
                    other.tests = 0
        fresh = {each for each in self._not_passed_later(tests) if each not in self._open}
        defect.tests += len(fresh - {digest_of(defect.test)} if defect.passed_again else fresh)
        defect.failing |= fresh
        if defect.failing:
            defect.passed_again = ""
        if defect.commit in self._later:
            defect.later_failures = [order.last_failure(defect)]
            defect.commit, defect.run, defect.path, defect.line = commit, self._run.id, path, line
            if defect.since == commit or defect.since in self._later:
                defect.since = self._since(tests, site)
        else:
            note_failure(defect, LaterFailure(commit, path, line), order)

    def _not_passed_later(self, tests: Iterable[str]) -> set[str]:
        return {digest_of(test) for test in tests if self._last_pass(test) not in self._later}

    def _next_pass(self, tests: Sequence[str]) -> str:
        """Return the first commit after this one at which the tests are taken to have passed."""
        passes = [commit for commit in map(self._last_pass, tests) if commit in self._later]
        first = min(passes, key=self._order.rank, default="")
        return first and self._spans.next_tested(self._commit, first)

    def _since(self, tests: Sequence[str], site: FailureSite | None) -> str:
        """Return the last commit before this one at which any of the tests passed."""
        passes = set(map(self._last_pass, tests)) - {""}
        before = passes - self._later
        ancestors = (each for each in before if self._order.precedes(each, self._commit))
        since = max(ancestors, key=self._order.rank, default=min(before, default=""))
        if not since and (passes or not site):  # its last pass is unknown: the last run stands in
            return self._previous
        return since

    def _new_defect(self, tests: Sequence[str], site: FailureSite | None) -> RecordedDefect:
        failing = self._not_passed_later(tests)
        path, line = site or ("", None)
        return RecordedDefect(
            commit=self._commit,
            since=self._since(tests, site),
            passed_again="" if failing else self._next_pass(tests),
            run=self._run.id,
            path=path,
            line=line,
            test=shown_name(tests[0]),
            tests=len(tests),
            failing=failing,
        )
