"""Reads JUnit XML files, and gives each test one outcome from all its tries."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci_reports.safe_xml import root_name
from sdpm_miner.inputs.ci_reports.streams import Sources, open_reports
from sdpm_miner.inputs.junit.cases import Runner, read_cases
from sdpm_miner.inputs.junit.results import Outcome, Result, Run

_WANTED = "JUnit XML. Have the test runner write it, as `pytest --junitxml=FILE` does"


def read_test_results(sources: Sources) -> Run:
    """One run, from files, folders or globs. A test that passes in any file has not failed.

    Raises InputError for a damaged file, or if the files list no test.
    """
    results, timestamps, reports = [], [], []
    for stream, _ in open_reports(sources, _suite_root, _WANTED):
        cases = read_cases(stream)
        results += [_within_file(tries, cases.runner) for tries in _by_test(cases.tries)]
        timestamps += cases.timestamps
        reports.append(stream.path)
    if reports and not results:
        raise InputError(f"{reports[0]}: lists no tests. Check that the runner found them.")
    tests = _without_echoes([_over_tries(tries) for tries in _by_test(results)])
    return Run(tuple(sorted(tests, key=lambda test: test.id)), min(timestamps, default=None))


def _suite_root(head: bytes) -> str | None:
    root = root_name(head)
    return root if root in ("testsuites", "testsuite") else None


def _by_test(results: list[Result]) -> Iterable[list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[result.id].append(result)
    return groups.values()


def _within_file(tries: list[Result], runner: Runner) -> Result:
    last = tries[-1]
    failures = [result for result in tries if result.outcome is Outcome.FAILED]
    # Jest lists only a test's last try, so a repeated title is another test. pytest-rerunfailures
    # lists each earlier, failed try as if it had passed.
    if failures and (runner is Runner.JEST or last.outcome is Outcome.FAILED):
        return _most_telling(failures)
    if runner is Runner.PYTEST and len(tries) > 1 and last.outcome is Outcome.PASSED:
        return replace(_over_tries(tries), outcome=Outcome.FLAKY)
    return _over_tries(tries)


def _over_tries(tries: list[Result]) -> Result:
    passes = [result for result in tries if result.outcome in (Outcome.PASSED, Outcome.FLAKY)]
    failures = [result for result in tries if result.outcome in (Outcome.FAILED, Outcome.FLAKY)]
    if not failures:
        return (passes or tries)[0]
    return replace(_most_telling(failures), outcome=Outcome.FLAKY if passes else Outcome.FAILED)


def _most_telling(failures: list[Result]) -> Result:
    return next((result for result in failures if result.frames), failures[0])


def _without_echoes(tests: list[Result]) -> list[Result]:
    """Go fails `TestA` whenever `TestA/b` fails. That is one failure, unless it has a trace too."""
    parents = {
        (test.id[:end], test.outcome)
        for test in tests
        if test.outcome in (Outcome.FAILED, Outcome.FLAKY) and "::Test" in test.id
        for end, letter in enumerate(test.id)
        if letter == "/"
    }
    return [test for test in tests if test.frames or (test.id, test.outcome) not in parents]
