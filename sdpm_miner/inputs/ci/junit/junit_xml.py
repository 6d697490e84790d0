"""This module reads one file of JUnit XML, in which each `testcase` element is one try."""

import posixpath
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from sdpm_miner.errors import warn
from sdpm_miner.inputs.ci.junit.failures import explained, joined, one_line
from sdpm_miner.inputs.ci.junit.listings import (
    CaseListing,
    CaseMarks,
    Mark,
    Repeat,
    Try,
    without_controls,
)
from sdpm_miner.inputs.ci.junit.results import CaseOutcome, Result
from sdpm_miner.inputs.ci.junit.stack_traces import is_absolute
from sdpm_miner.inputs.ci.streams import Stream, new_parser, parse
from sdpm_miner.patterns import lazy_pattern

_OUTCOMES = {
    "failure": CaseOutcome.FAILED,
    "error": CaseOutcome.FAILED,
    "flakyFailure": CaseOutcome.FLAKY,
    "flakyError": CaseOutcome.FLAKY,
    "skipped": CaseOutcome.SKIPPED,
}
_DISABLED = ("disabled", "notrun", "suppressed")
_STATUSES = {
    **dict.fromkeys(("fail", "failed", "failure", "error"), CaseOutcome.FAILED),
    **dict.fromkeys((*_DISABLED, "skipped", "ignored", "pending", "untested"), CaseOutcome.SKIPPED),
}
_SUITES = ("testsuites", "testsuite")
_OUTPUT = ("system-out", "system-err")
_RUNNERS = lazy_pattern(r"(pytest)(?: tests)?|(jest|vitest|Mocha) [Tt]ests|(rspec)\d*")
_NODE_CLASS = "test"  # of every test; Go and the JVM, which may have one too, add properties
_LONGEST_NAME = 1000  # characters of a suite's name that are looked at
_SCRIPT = lazy_pattern(r".+\.[cm]?[jt]sx?")
# A bare name needs more than its ending, since a suite may be called "Vue.js".
_PATH = lazy_pattern(
    r"(?:[^/\\]*+[/\\].*|(?=.*(?i:test|spec))\S*)"
    r"\.(?:[cm]?[jt]sx?|py|rb|php|dart|exs|lua|go|rs|java|kt|scala|cs|swift|c|cc|cpp|sh)"
    r"|.+\.(?:feature|bats)"
)
_BROWSER = lazy_pattern(r"chrom|firefox|webkit|safari|\b(?:ms)?edge$", re.IGNORECASE)
_NAMES_A_RUN = lazy_pattern(
    r"(?:rspec|shard|attempt|retry|rerun|run|worker)[\W_]*+[\d/]*+", re.IGNORECASE
)


class _Suite(NamedTuple):
    name: str = ""
    path: str = ""  # its name after those of the suites around it
    file: str = ""
    hostname: str = ""
    depth: int = 0  # in `testsuite` elements


@dataclass
class _Verdict:
    tag: str
    attributes: dict[str, str]
    text: list[str] = field(default_factory=list)


def read_junit(stream: Stream) -> CaseListing:
    """Read a file's tries, and warn of what it holds that is no test's result."""
    stream = without_controls(stream)
    reader = _JunitReader(stream)
    parse(reader.parser, stream)
    for doubt in reader.doubts():
        warn(f"{stream.path}: {doubt}")
    return reader.listing


class _JunitReader:
    """This collects one file's tries as the XML parser meets their elements."""

    def __init__(self, stream: Stream) -> None:
        self.listing, self._report = CaseListing(), stream.path
        self.parser = new_parser(stream)
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._suites = [_Suite()]
        self._runner, self._batch, self._first_name = "", 0, ""
        self._last_suite = ""
        self._is_playwright = self._has_bare_root = False
        self._case: dict[str, str] | None = None
        self._verdicts: list[_Verdict] = []
        self._strays: list[_Verdict] = []
        self._disabled: list[str] = []
        self._tags: Counter[str] = Counter()
        self._claims: dict[str, Counter[str]] = {tag: Counter() for tag in _SUITES}

    def doubts(self) -> list[str]:
        """Return a sentence on each kind of thing that the file's results leave out."""
        doubts = []
        if self._strays or self._claims_more_errors():
            said = (each.attributes.get("message") or "".join(each.text) for each in self._strays)
            quote = f" ({message!r})" if (message := one_line(next(said, ""))) else ""
            doubts.append(
                f"it reports an error that belongs to no test{quote}, so tests may be missing. "
                "Look in the runner's log for code that did not build or load."
            )
        if count := len(self._disabled):
            which = "1 disabled test is" if count == 1 else f"{count:,} disabled tests are"
            more = "" if count == 1 else f" and {count - 1:,} more"
            doubts.append(f"{which} left out: {one_line(self._disabled[0])!r}{more}.")
        if any(_is_untraced(each) for each in self.listing.tries):
            doubts.append(
                "pytest left out a failure's trace, as it does with --tb=line and --tb=no, so "
                "that failure has no place. Run it with --tb=short."
            )
        return doubts

    def _claims_more_errors(self) -> bool:
        """Tell whether the totals exceed the elements. Some runners list an error as a failure."""
        errors = sum(self._tags[tag] for tag in ("error", "flakyError", "rerunError"))
        return any(
            claim["errors"] > errors and claim.total() > errors + self._tags["failure"]
            for claim in self._claims.values()
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tags[tag] += 1
        if tag == "testcase":
            self._case, self._verdicts = attributes, []
        elif tag in _OUTCOMES:
            verdict = _Verdict(tag, attributes)
            self.parser.CharacterDataHandler = verdict.text.append
            if self._case is not None:
                self._verdicts.append(verdict)
            elif _OUTCOMES[tag] is CaseOutcome.FAILED:
                self._strays.append(verdict)
        elif tag in _OUTPUT:
            self.parser.CharacterDataHandler = None
        elif tag in _SUITES:
            self._start_suite(tag, attributes)

    def _start_suite(self, tag: str, attributes: dict[str, str]) -> None:
        outer = self._suites[-1]
        self._last_suite, self._first_name = attributes.get("name", ""), ""
        name = self._last_suite.strip()[:_LONGEST_NAME]
        if runner := _RUNNERS.fullmatch(name):
            self._runner, self._batch = runner[runner.lastindex or 0], self._batch + 1
        self._is_playwright |= tag == "testsuites" and "id" in attributes
        self._has_bare_root |= tag == "testsuites" and not attributes
        self.listing.note_start(attributes.get("timestamp", ""))
        if len(self._suites) == 1 or (tag == "testsuite" and not outer.depth):
            for key in ("errors", "failures"):
                count = attributes.get(key, "")
                self._claims[tag][key] += int(count) if count.isdecimal() and len(count) < 10 else 0
        if tag == "testsuites":
            self._suites.append(_Suite())
            return
        step = "" if runner or _NAMES_A_RUN.fullmatch(name) else name
        file = attributes.get("file") or attributes.get("filepath") or _if_path(name) or outer.file
        path = " > ".join(filter(None, (outer.path, step)))[-_LONGEST_NAME:]
        hostname = attributes.get("hostname", "")
        self._suites.append(_Suite(name, path, file, hostname, outer.depth + 1))

    def _end(self, tag: str) -> None:
        if tag in _OUTCOMES:
            self.parser.CharacterDataHandler = None
        elif tag in _SUITES:
            self._suites.pop()
        elif tag == "testcase" and self._case is not None:
            self.listing.tries.append(self._try(self._case))
            self._case = None

    def _try(self, case: dict[str, str]) -> Try:
        suite, name = self._suites[-1], case["name"].strip()
        # Without a class, the stored ids have the suite that opened last, even if it has closed.
        prefix = case.get("classname", self._last_suite).strip()
        test = name if prefix in ("", name) else f"{prefix}::{name}"
        class_name = case.get("classname", "").strip()
        group = class_name or suite.name or prefix
        file = case.get("file") or case.get("filepath") or suite.file or _if_path(class_name)
        outcome = self._outcome(case, test)
        result = Result(test, outcome, self._report, name=name, group=group, file=file)
        if failures := [
            explained(
                result,
                each.attributes.get("message", ""),
                "".join(each.text),
                each.attributes.get("type", ""),
            )
            for each in self._verdicts
            if _OUTCOMES[each.tag] is outcome
        ]:
            result = joined(failures)
        # jest-junit repeats the name as the class. So does CTest, which adds a status.
        is_jest = self._runner == "jest" or (class_name == name and "status" not in case)
        is_node = class_name == _NODE_CLASS and not self._tags["properties"]
        # Later versions of Node give the suites as the class, and each test its script.
        is_later_node = self._has_bare_root and _SCRIPT.fullmatch(case.get("file", ""))
        never_retries = is_jest or is_node or is_later_node or self._runner
        repeat = Repeat.NAMESAKE if never_retries else Repeat.RETRY
        repeat = Repeat.PYTEST if self._runner == "pytest" else repeat
        needs_suite = repeat is not Repeat.PYTEST and (is_jest or is_node or not class_name)
        marks = _marks(self._project(suite), file, Mark(suite.path, needs_suite))
        self._first_name = self._first_name or name
        return Try(result, repeat, marks, self._batch, self._first_name if is_jest else "")

    def _outcome(self, case: dict[str, str], test: str) -> CaseOutcome:
        if any(each.attributes.get("type") == "todo" for each in self._verdicts):
            return CaseOutcome.SKIPPED  # Node runs such a test, and does not mind if it fails
        outcomes = {_OUTCOMES[each.tag] for each in self._verdicts}
        for outcome in (CaseOutcome.FAILED, CaseOutcome.FLAKY, CaseOutcome.SKIPPED):
            if outcome in outcomes:
                return outcome
        for status in (case.get(key, "").lower() for key in ("status", "result")):
            if status in _STATUSES:
                self._disabled += [test] * (status in _DISABLED)
                return _STATUSES[status]
        return CaseOutcome.PASSED

    def _project(self, suite: _Suite) -> Mark:
        """Return Playwright's project, which it writes where others write the machine's name."""
        if self._runner or not _SCRIPT.fullmatch(suite.name):
            return Mark()
        return Mark(suite.hostname, self._is_playwright or bool(_BROWSER.search(suite.hostname)))


def _if_path(name: str) -> str:
    is_path = len(name) <= _LONGEST_NAME and "." in name[-8:] and _PATH.fullmatch(name)
    return name if is_path else ""


def _marks(project: Mark, file: str, suite: Mark) -> CaseMarks:
    path = posixpath.normpath(file.replace("\\", "/")) if file else ""
    if not is_absolute(path):
        return CaseMarks(project, relative_file=Mark(path), suite=suite)
    ending = Mark("/".join(path.split("/")[-2:]))
    return CaseMarks(project, file_ending=ending, absolute_file=Mark(path, False), suite=suite)


def _is_untraced(each: Try) -> bool:
    result = each.result
    return (
        each.repeat is Repeat.PYTEST
        and result.outcome is CaseOutcome.FAILED
        and not result.frames
        and result.trace.startswith("E   ")
    )
