"""This module works out what one run of the tests adds to the table of runs."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass

from sdpm_miner.inputs.ci.junit import CaseOutcome, FailureSite, Result, Run
from sdpm_miner.inputs.records.run_table import (
    RecordedDefect,
    RecordedRun,
    RunTable,
    digest_of,
    shown_name,
)


@dataclass(frozen=True)
class Position:
    """A position places a run's commit among those of the table, since runs come in any order."""

    commit: str
    earlier: Sequence[str]  # the nearest first
    later: Collection[str]


@dataclass
class Added:
    """This counts what one run added to the table.

    `withdrawn` counts the earlier defects that a pass at the same commit showed to be flaky.
    """

    commit: str
    tests: int
    is_repeat: bool = False
    defects: int = 0
    newly_failing: int = 0
    still_failing: int = 0
    flaky: int = 0
    withdrawn: int = 0


def add_run(table: RunTable, run: Run, sites: Mapping[str, FailureSite], at: Position) -> Added:
    """Add a run to the table, unless it is there already.

    A run is known by its commit and its outcomes, so a copy of its report is the same run.
    """
    name = digest_of(repr([at.commit, *((test.id, test.outcome.value) for test in run.tests)]))
    ran = sum(test.outcome is not CaseOutcome.SKIPPED for test in run.tests)
    added = Added(at.commit, ran, is_repeat=name in table.runs)
    if added.is_repeat:
        return added
    table.runs[name] = RecordedRun(at.commit, ran)
    passed = {
        digest_of(t.id) for t in run.tests if t.outcome in (CaseOutcome.PASSED, CaseOutcome.FLAKY)
    }
    added.flaky = sum(test.outcome is CaseOutcome.FLAKY for test in run.tests)
    added.withdrawn = _note_passes(table, passed, at)

    open_defect = {digest: defect for defect in table.defects for digest in defect.failing}
    failed = [test for test in run.tests if test.outcome is CaseOutcome.FAILED]
    steady = [test for test in failed if table.last_passed.get(digest_of(test.id)) != at.commit]
    added.flaky += len(failed) - len(steady)
    for tests in _by_cause(steady, sites):
        site, digests = sites.get(tests[0].id), [digest_of(test.id) for test in tests]
        fresh = {digest for digest in digests if digest not in open_defect}
        defect = next((open_defect[each] for each in digests if each in open_defect), None)
        if defect := defect or _at_same_site(table, site, at):
            defect.failing |= fresh
            defect.tests += len(fresh)
        if defect := defect or _outdated(table, tests, at):
            added.still_failing += len(tests)
            if defect.commit in at.later:
                defect.commit, defect.run = at.commit, name
                defect.path, defect.line = site or ("", None)
        else:
            table.defects.append(_new_defect(table, tests, site, name, at))
            added.defects += 1
            added.newly_failing += len(tests)
    return added


def _by_cause(failed: Sequence[Result], sites: Mapping[str, FailureSite]) -> list[list[Result]]:
    """Group failed tests by their site.

    Those without one are grouped by an equal trace, which is one assertion, or by the same error
    from the same line, which is a broken fixture.
    """
    causes: dict[Hashable, str] = {}
    groups = defaultdict(list)
    for test in failed:
        signs: list[Hashable] = [test.frames, (test.frames[0], test.message)] if test.frames else []
        signs = [sites[test.id]] if test.id in sites else signs
        cause = next((causes[sign] for sign in signs if sign in causes), test.id)
        causes |= dict.fromkeys(signs, cause)
        groups[cause].append(test)
    return list(groups.values())


def _note_passes(table: RunTable, passed: set[str], at: Position) -> int:
    """Note the tests that passed in the table, and return how many defects proved flaky."""
    for digest in passed:
        if table.last_passed.get(digest) not in at.later:
            table.last_passed[digest] = at.commit
    for defect in table.defects:
        mended = defect.failing & passed
        if defect.commit in at.later:
            if (mended or digest_of(defect.test) in passed) and defect.since not in at.later:
                defect.since = at.commit
            continue
        defect.failing -= mended
        if defect.commit == at.commit:
            defect.tests -= len(mended)
        if mended and not defect.failing:
            defect.passed_again = at.commit
    before = len(table.defects)
    table.defects = [defect for defect in table.defects if defect.tests > 0]
    return before - len(table.defects)


def _at_same_site(table: RunTable, site: FailureSite | None, at: Position) -> RecordedDefect | None:
    """Return the defect that another shard found at this site and commit."""
    for defect in table.defects:
        if defect.failing and defect.commit == at.commit and (defect.path, defect.line) == site:
            return defect
    return None


def _outdated(table: RunTable, tests: Sequence[Result], at: Position) -> RecordedDefect | None:
    """Return the defect, since mended, to which a failure belongs whose run is recorded late."""
    names = {shown_name(test.id) for test in tests}
    for defect in table.defects:
        if (
            defect.test in names
            and defect.passed_again in at.later
            and defect.since not in at.later
        ):
            return defect
    return None


def _new_defect(
    table: RunTable, tests: Sequence[Result], site: FailureSite | None, run: str, at: Position
) -> RecordedDefect:
    passes = {
        digest: table.last_passed.get(digest, "") for digest in (digest_of(t.id) for t in tests)
    }
    before = {commit for commit in passes.values() if commit and commit not in at.later}
    after = sorted({commit for commit in passes.values() if commit in at.later})
    since = next((commit for commit in at.earlier if commit in before), min(before, default=""))
    if not since and (after or not site):  # its last pass is unknown, so the last run stands in
        since = next(iter(at.earlier), "")
    failing = {digest for digest, commit in passes.items() if commit not in at.later}
    path, line = site or ("", None)
    return RecordedDefect(
        commit=at.commit,
        since=since,
        passed_again="" if failing else after[0],
        run=run,
        path=path,
        line=line,
        test=shown_name(tests[0].id),
        tests=len(tests),
        failing=failing,
    )
