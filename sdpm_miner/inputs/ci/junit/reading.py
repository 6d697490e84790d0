"""This module reads reports of tests, and gives each test one outcome from all its tries."""

from collections.abc import Callable
from dataclasses import replace

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci.junit.failures import joined, most_telling
from sdpm_miner.inputs.ci.junit.junit_xml import read_junit
from sdpm_miner.inputs.ci.junit.listings import CaseListing, Repeat, Try
from sdpm_miner.inputs.ci.junit.namesakes import grouped, tries_by_test
from sdpm_miner.inputs.ci.junit.results import CaseOutcome, Result, Run
from sdpm_miner.inputs.ci.junit.trx import read_trx
from sdpm_miner.inputs.ci.streams import Sources, Stream, open_reports, root_name

_WANTED = (
    "JUnit XML or TRX. Have the test runner write it, as `pytest --junitxml=FILE` "
    "and `dotnet test --logger trx` do"
)
_READERS = {"testsuites": read_junit, "testsuite": read_junit, "TestRun": read_trx}
_DEEPEST_SUBTEST = 50


def read_test_results(sources: Sources) -> Run:
    """Read one run from files, folders or globs. A test that passes in any file has not failed.

    Raises InputError for a damaged file, or if the files list no test.
    """
    tries, timestamps, reports = [], [], []
    for stream, read in open_reports(sources, _reader_of, _WANTED):
        listing = read(stream)
        tries += listing.tries
        timestamps += listing.timestamps
        reports.append(stream.path)
    if reports and not tries:
        raise InputError(f"{reports[0]}: lists no tests. Check that the runner found them.")
    tests = _without_echoes([_result(*each) for each in tries_by_test(tries).items()])
    return Run(tuple(sorted(tests, key=lambda test: test.id)), min(timestamps, default=None))


def _reader_of(head: bytes) -> Callable[[Stream], CaseListing] | None:
    return _READERS.get(root_name(head) or "")


def _result(test: str, tries: list[Try]) -> Result:
    result = tries[0].result
    if len(tries) > 1:
        by_report = grouped(tries, lambda each: each.result.report)
        result = _over_tries([_within_file(each) for each in by_report.values()])
    return result if result.id == test else replace(result, id=test)


def _within_file(tries: list[Try]) -> Result:
    """Return one result for a test's tries in one file, by what its runner means by a repeat."""
    results, last = [each.result for each in tries], tries[-1]
    failures = [result for result in results if result.outcome is CaseOutcome.FAILED]
    if last.result.outcome is CaseOutcome.FAILED:
        return joined(failures) if last.repeat is Repeat.PYTEST else most_telling(failures)
    is_retried = last.repeat is Repeat.PYTEST and len({each.batch for each in tries}) < len(tries)
    if is_retried and last.result.outcome is CaseOutcome.PASSED:
        return replace(_over_tries(results), outcome=CaseOutcome.FLAKY)
    return _over_tries(results)


def _over_tries(tries: list[Result]) -> Result:
    """Return one result for a test's tries, which is flaky if it both failed and passed."""
    passes = [
        result for result in tries if result.outcome in (CaseOutcome.PASSED, CaseOutcome.FLAKY)
    ]
    failures = [
        result for result in tries if result.outcome in (CaseOutcome.FAILED, CaseOutcome.FLAKY)
    ]
    if not failures:
        return (passes or tries)[0]
    return replace(
        most_telling(failures), outcome=CaseOutcome.FLAKY if passes else CaseOutcome.FAILED
    )


def _without_echoes(tests: list[Result]) -> list[Result]:
    """Drop a Go test that failed only because its subtest did.

    Go fails `TestA` whenever `TestA/b` fails. That is one failure, unless `TestA` has a trace too.
    """
    parents = {
        (test.id.rsplit("/", depth)[0], test.outcome)
        for test in tests
        if test.outcome in (CaseOutcome.FAILED, CaseOutcome.FLAKY) and "::Test" in test.id
        for depth in range(1, min(test.name.count("/"), _DEEPEST_SUBTEST) + 1)
    }
    return [test for test in tests if test.frames or (test.id, test.outcome) not in parents]
