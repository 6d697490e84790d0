"""This module reads JUnit XML files, and gives each test one outcome from all its tries.

Each `testcase` element is one try of a test.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import Enum, auto

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci.junit.results import TRACE_LIMIT, CaseOutcome, Result, Run
from sdpm_miner.inputs.ci.junit.stack_traces import frames_of
from sdpm_miner.inputs.ci.streams import Sources, Stream, new_parser, open_reports, parse, root_name

MESSAGE_LIMIT = 300  # characters
_WANTED = "JUnit XML. Have the test runner write it, as `pytest --junitxml=FILE` does"
_OUTCOMES = {
    "failure": CaseOutcome.FAILED,
    "error": CaseOutcome.FAILED,
    "flakyFailure": CaseOutcome.FLAKY,
    "flakyError": CaseOutcome.FLAKY,
    "skipped": CaseOutcome.SKIPPED,
}
_OUTPUT = ("system-out", "system-err")
# XML forbids these, yet runners copy them from a test's output.
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_COLOUR = re.compile(r"(?:\x1b|#x1B)?\[[\d;]+m")
_GO_PROGRESS = re.compile(r"(=== [A-Z]+|--- [A-Z]+:) ")


class Runner(Enum):
    """A runner wrote the file. Runners differ in what they mean by listing a test twice."""

    PYTEST = auto()
    JEST = auto()
    OTHER = auto()


@dataclass
class Cases:
    """This holds the `testcase` elements of one file, and what its suites say of the run."""

    runner: Runner = Runner.OTHER
    tries: list[Result] = field(default_factory=list)
    timestamps: list[datetime] = field(default_factory=list)


def read_test_results(sources: Sources) -> Run:
    """Read one run from files, folders or globs. A test that passes in any file has not failed.

    Raises InputError for a damaged file, or if the files list no test.
    """
    results, timestamps, reports = [], [], []
    for stream, _ in open_reports(sources, _suite_root, _WANTED):
        cases = _read_cases(stream)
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


def _read_cases(stream: Stream) -> Cases:
    stream = stream._replace(chunks=(chunk.translate(None, _CONTROLS) for chunk in stream.chunks))
    reader = _CaseReader(stream)
    parse(reader.parser, stream)
    return reader.cases


class _CaseReader:
    """This collects one file's cases as the XML parser meets their elements."""

    def __init__(self, stream: Stream) -> None:
        self.cases, self._report = Cases(), stream.path
        self.parser = new_parser(stream)
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._suite = ""
        self._case: dict[str, str] = {}
        self._outcome = CaseOutcome.PASSED
        self._verdict: dict[str, str] = {}  # the attributes of the element that gave the outcome
        self._trace: list[str] = []

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "testcase":
            self._case, self._outcome = attributes, CaseOutcome.PASSED
            self._verdict, self._trace = {}, []
        elif tag in _OUTCOMES and self._outcome is not CaseOutcome.FAILED:
            self._outcome, self._verdict, self._trace = _OUTCOMES[tag], attributes, []
            self.parser.CharacterDataHandler = self._trace.append
        elif tag in _OUTPUT:
            self.parser.CharacterDataHandler = None
        elif tag in ("testsuites", "testsuite"):
            self._suite = attributes.get("name", "")
            runners = {"pytest": Runner.PYTEST, "pytest tests": Runner.PYTEST}
            self.cases.runner = (runners | {"jest tests": Runner.JEST}).get(
                self._suite, self.cases.runner
            )
            with suppress(ValueError, OverflowError):
                time = datetime.fromisoformat(attributes.get("timestamp", ""))
                self.cases.timestamps.append(
                    time.replace(tzinfo=time.tzinfo or UTC).astimezone(UTC)
                )

    def _end(self, tag: str) -> None:
        if tag in _OUTCOMES:
            self.parser.CharacterDataHandler = None
        elif tag == "testcase":
            self.cases.tries.append(self._result())

    def _result(self) -> Result:
        name, group = self._case["name"].strip(), self._case.get("classname", self._suite).strip()
        if group == name:  # jest-junit's default
            self.cases.runner = Runner.JEST
        test = name if group in ("", name) else f"{group}::{name}"
        file = self._case.get("file", "")
        result = Result(test, self._outcome, self._report, name=name, group=group, file=file)
        if self._outcome is CaseOutcome.PASSED:
            return result
        trace = _COLOUR.sub("", "".join(self._trace))
        frames = () if self._outcome is CaseOutcome.SKIPPED else frames_of(trace, group)
        message = _message(self._verdict, trace)
        return replace(result, message=message, frames=frames, trace=trace[-TRACE_LIMIT:])


def _message(verdict: dict[str, str], trace: str) -> str:
    """Return one line that says why a test did not pass.

    gotestsum says only "Failed" and Jest nothing, so the trace's first words stand in.
    """
    stated = _COLOUR.sub("", verdict.get("message", ""))
    lines = [line.strip() for line in (trace if stated in ("", "Failed") else stated).splitlines()]
    telling = [line for line in lines if line and not _GO_PROGRESS.match(line)]
    panics = [line for line in telling if line.startswith("panic: ")]
    message = next(iter(panics or telling), verdict.get("type") or stated.partition("\n")[0])
    return message if len(message) <= MESSAGE_LIMIT else message[: MESSAGE_LIMIT - 1] + "…"


def _by_test(results: list[Result]) -> Iterable[list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[result.id].append(result)
    return groups.values()


def _within_file(tries: list[Result], runner: Runner) -> Result:
    """Return one result for a test's tries in one file, by what its runner means by a repeat."""
    last = tries[-1]
    failures = [result for result in tries if result.outcome is CaseOutcome.FAILED]
    # Jest lists only a test's last try, so a repeated title is another test. pytest-rerunfailures
    # lists each earlier, failed try as if it had passed.
    if failures and (runner is Runner.JEST or last.outcome is CaseOutcome.FAILED):
        return _most_telling(failures)
    if runner is Runner.PYTEST and len(tries) > 1 and last.outcome is CaseOutcome.PASSED:
        return replace(_over_tries(tries), outcome=CaseOutcome.FLAKY)
    return _over_tries(tries)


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
        _most_telling(failures), outcome=CaseOutcome.FLAKY if passes else CaseOutcome.FAILED
    )


def _most_telling(failures: list[Result]) -> Result:
    return next((result for result in failures if result.frames), failures[0])


def _without_echoes(tests: list[Result]) -> list[Result]:
    """Drop a Go test that failed only because its subtest did.

    Go fails `TestA` whenever `TestA/b` fails. That is one failure, unless `TestA` has a trace too.
    """
    parents = {
        (test.id[:end], test.outcome)
        for test in tests
        if test.outcome in (CaseOutcome.FAILED, CaseOutcome.FLAKY) and "::Test" in test.id
        for end, letter in enumerate(test.id)
        if letter == "/"
    }
    return [test for test in tests if test.frames or (test.id, test.outcome) not in parents]
