"""This module reads one TRX file, which `dotnet test --logger trx` writes.

Results come first, and the definitions that give their classes and assemblies after them.
"""

import ntpath
from collections import defaultdict
from dataclasses import dataclass, field, replace

from sdpm_miner.errors import warn
from sdpm_miner.inputs.ci.junit.failures import explained, one_line
from sdpm_miner.inputs.ci.junit.listings import (
    CaseListing,
    CaseMarks,
    Mark,
    Repeat,
    Try,
    without_controls,
)
from sdpm_miner.inputs.ci.junit.results import CaseOutcome, Result
from sdpm_miner.inputs.ci.junit.stack_traces import frames_of
from sdpm_miner.inputs.ci.streams import Stream, new_parser, parse

# Any other outcome, such as NotExecuted or Inconclusive, is no pass and no failure.
_OUTCOMES = {
    **dict.fromkeys(("Passed", "PassedButRunAborted", "Warning", "Completed"), CaseOutcome.PASSED),
    **dict.fromkeys(("Failed", "Error", "Timeout"), CaseOutcome.FAILED),
}
_UNFINISHED = ("Aborted", "Disconnected", "InProgress", "NotRunnable")
_RESULTS = ("UnitTestResult", "TestResult", "TestResultAggregation")


@dataclass
class _TrxResult:
    attributes: dict[str, str]
    texts: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    rows: list["_TrxResult"] = field(default_factory=list)

    @property
    def outcome(self) -> CaseOutcome:
        # The serialiser leaves out the default, which is Error.
        return _OUTCOMES.get(self.attributes.get("outcome", "Error"), CaseOutcome.SKIPPED)

    @property
    def only_sums_up(self) -> bool:
        """Tell whether it stands for the rows of a data-driven test, and adds no failure."""
        has_failed_row = any(row.outcome is CaseOutcome.FAILED for row in self.rows)
        return bool(self.rows) and (has_failed_row or self.outcome is not CaseOutcome.FAILED)


def read_trx(stream: Stream) -> CaseListing:
    """Read a file's tries, and warn of errors of the run itself."""
    stream = without_controls(stream)
    reader = _TrxReader(stream)
    parse(reader.parser, stream)
    reader.listing.tries = [reader.try_of(each) for each in reader.entries if not each.only_sums_up]
    # xUnit also logs each failed test as an error of the run, and so does a failing exit code.
    errors = [
        error
        for error in map(str.strip, map("".join, reader.errors))
        if not error.endswith("[FAIL]") and not error.startswith("Exit code indicates failure")
    ]
    if errors:
        warn(
            f"{stream.path}: it reports an error that belongs to no test "
            f"({one_line(errors[0])!r}), so tests may be missing. Look in the runner's log."
        )
    if unfinished := [e for e in reader.entries if e.attributes.get("outcome") in _UNFINISHED]:
        more = f" and {len(unfinished) - 1:,} more" if len(unfinished) > 1 else ""
        warn(
            f"{stream.path}: a test that did not run to its end is left out: "
            f"{one_line(unfinished[0].attributes['testName'])!r}{more}. Look in the runner's log."
        )
    return reader.listing


class _TrxReader:
    """This collects one file's results and definitions as the XML parser meets them."""

    def __init__(self, stream: Stream) -> None:
        self.listing, self._report = CaseListing(), stream.path
        self.entries: list[_TrxResult] = []
        self.errors: list[list[str]] = []
        self.parser = new_parser(stream)
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._open: list[_TrxResult] = []
        self._definitions: dict[str, dict[str, str]] = defaultdict(dict)
        self._definition: dict[str, str] = {}
        self._tags: list[str] = []
        self._is_error = False

    def try_of(self, entry: _TrxResult) -> Try:
        """Return a result as a try, with what its definition adds."""
        key, name = entry.attributes.get("testId", ""), entry.attributes["testName"].strip()
        definition = self._definitions[key]
        group = definition.get("className", "").partition(", ")[0].strip()
        test = f"{group}::{name.removeprefix(group + '.')}" if group else name
        result = Result(test, entry.outcome, self._report, name=name, group=group)
        if entry.outcome is not CaseOutcome.PASSED:
            message, stack = ("".join(entry.texts[tag]) for tag in ("Message", "StackTrace"))
            text = "\n".join(filter(None, (message, stack)))
            result = explained(result, message, text, entry.attributes.get("outcome", ""))
            call = f" {group}.{definition.get('name', '').rpartition('.')[2]}("
            own = frames_of("\n".join(line for line in stack.splitlines() if call in line))
            result = replace(result, file=own[0].path if own else "")
        assembly = ntpath.basename(definition.get("storage") or definition.get("codeBase", ""))
        return Try(result, Repeat.NAMESAKE, CaseMarks(Mark(assembly.lower())), order=key)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        parent = self._tags[-1] if self._tags else ""
        self._tags.append(tag)
        if tag in _RESULTS and parent in ("Results", "InnerResults"):
            entry = _TrxResult(attributes | {"testName": attributes["testName"]})
            if self._open:
                self._open[-1].rows.append(entry)
            self._open.append(entry)
            self.entries.append(entry)
        elif parent == "ErrorInfo" and self._open:
            self.parser.CharacterDataHandler = self._open[-1].texts[tag].append
        elif tag == "UnitTest":
            self._definition = self._definitions[attributes.get("id", "?")] = dict(attributes)
        elif tag == "TestMethod":
            self._definition.update(attributes)
        elif tag == "Times":
            self.listing.note_start(attributes.get("start", ""))
        elif tag == "RunInfo":
            self._is_error = attributes.get("outcome") in ("Error", "Aborted", "Timeout")
        elif tag == "Text" and parent == "RunInfo" and self._is_error:
            self.errors.append([])
            self.parser.CharacterDataHandler = self.errors[-1].append

    def _end(self, tag: str) -> None:
        self.parser.CharacterDataHandler = None
        self._tags.pop()
        if tag in _RESULTS and self._tags[-1] in ("Results", "InnerResults"):
            self._open.pop()
