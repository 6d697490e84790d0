"""The `testcase` elements of one JUnit XML file, each a try of a test."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import Enum, auto

from sdpm_miner.inputs.ci_reports.safe_xml import new_parser, parse
from sdpm_miner.inputs.ci_reports.streams import Stream
from sdpm_miner.inputs.junit.results import Outcome, Result
from sdpm_miner.inputs.junit.traces import frames_of

MESSAGE_LIMIT = 300  # characters
_OUTCOMES = {
    "failure": Outcome.FAILED,
    "error": Outcome.FAILED,
    "flakyFailure": Outcome.FLAKY,
    "flakyError": Outcome.FLAKY,
    "skipped": Outcome.SKIPPED,
}
_OUTPUT = ("system-out", "system-err")
# XML forbids these, yet runners copy them from a test's output.
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_COLOUR = re.compile(r"(?:\x1b|#x1B)?\[[\d;]+m")
_GO_PROGRESS = re.compile(r"(=== [A-Z]+|--- [A-Z]+:) ")


class Runner(Enum):
    """Runners differ in what they mean by listing a test twice."""

    PYTEST = auto()
    JEST = auto()
    OTHER = auto()


@dataclass
class Cases:
    runner: Runner = Runner.OTHER
    tries: list[Result] = field(default_factory=list)
    timestamps: list[datetime] = field(default_factory=list)


def read_cases(stream: Stream) -> Cases:
    stream = stream._replace(chunks=(chunk.translate(None, _CONTROLS) for chunk in stream.chunks))
    reader = _Reader(stream)
    parse(reader.parser, stream)
    return reader.cases


class _Reader:
    def __init__(self, stream: Stream) -> None:
        self.cases, self._report = Cases(), stream.path
        self.parser = new_parser(stream)
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._suite = ""
        self._case: dict[str, str] = {}
        self._outcome = Outcome.PASSED
        self._verdict: dict[str, str] = {}  # the attributes of the element that gave the outcome
        self._trace: list[str] = []

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "testcase":
            self._case, self._outcome = attributes, Outcome.PASSED
            self._verdict, self._trace = {}, []
        elif tag in _OUTCOMES and self._outcome is not Outcome.FAILED:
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
        if self._outcome is Outcome.PASSED:
            return Result(test, self._outcome, self._report)
        trace = _COLOUR.sub("", "".join(self._trace))
        frames = () if self._outcome is Outcome.SKIPPED else frames_of(trace, group)
        return Result(test, self._outcome, self._report, _message(self._verdict, trace), frames)


def _message(verdict: dict[str, str], trace: str) -> str:
    """gotestsum says only "Failed" and Jest nothing, so the trace's first words stand in."""
    stated = _COLOUR.sub("", verdict.get("message", ""))
    lines = [line.strip() for line in (trace if stated in ("", "Failed") else stated).splitlines()]
    telling = [line for line in lines if line and not _GO_PROGRESS.match(line)]
    panics = [line for line in telling if line.startswith("panic: ")]
    message = next(iter(panics or telling), verdict.get("type") or stated.partition("\n")[0])
    return message if len(message) <= MESSAGE_LIMIT else message[: MESSAGE_LIMIT - 1] + "…"
