"""What a run of tests found."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple


class CaseOutcome(StrEnum):
    PASSED = "passed"
    FAILED = "failed"  # also an error, such as one in a fixture
    FLAKY = "flaky"  # failed, and passed on another try
    SKIPPED = "skipped"


class Frame(NamedTuple):
    path: str  # as the trace names it; for a JVM class, its package's folders and its file
    line: int
    class_name: str = ""  # only on the JVM


@dataclass(frozen=True, slots=True)
class Result:
    id: str  # "classname::name", or the name alone where the class name adds nothing
    outcome: CaseOutcome
    report: Path
    message: str = ""  # one line
    frames: tuple[Frame, ...] = ()  # deepest first, and a cause's before those of its wrapper


@dataclass(frozen=True)
class Run:
    tests: tuple[Result, ...]  # one for each id, sorted by it
    started: datetime | None  # the earliest timestamp, in UTC; one without a zone is taken as UTC
