"""This module defines the records of what a run of tests found."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

TRACE_LIMIT = 20_000  # characters


class CaseOutcome(StrEnum):
    """An outcome says how a test ended."""

    PASSED = "passed"
    FAILED = "failed"  # also an error, such as one in a fixture
    FLAKY = "flaky"  # failed, and passed on another try
    SKIPPED = "skipped"


class Frame(NamedTuple):
    """A frame is one line of source that a stack trace names."""

    path: str  # as the trace names it; for a JVM class, its package's folders and its file
    line: int
    class_name: str = ""  # only on the JVM


@dataclass(frozen=True, slots=True)
class Result:
    """A result says how a test ended, in one try or over all its tries."""

    # "classname::name", or the name alone where the class name adds nothing. Users store its hash.
    # Only a test with a namesake has more: see `namesakes.py`.
    id: str
    outcome: CaseOutcome
    report: Path
    message: str = ""  # one line
    frames: tuple[
        Frame, ...
    ] = ()  # deepest first; a cause's before its wrapper's; failure by failure
    trace: str = ""  # all that a failure says, without colours; past TRACE_LIMIT, its two ends
    name: str = ""  # as the report has it
    group: str = ""  # its class name, else its suite's name
    file: str = ""  # the test's own file, if the report states it


@dataclass(frozen=True)
class Run:
    """A run holds one result for each test in a set of reports."""

    tests: tuple[Result, ...]  # one for each id, sorted by it
    started: datetime | None  # the earliest timestamp, in UTC; one without a zone is taken as UTC
