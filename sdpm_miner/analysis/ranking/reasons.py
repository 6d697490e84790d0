"""This module lists the facts that can explain a place's figure, and the steps that can follow.

Each is something that a reader can check in `git log` or in the code. `reason_finder.py` chooses
them, and `reports/defects/reasons.py` puts them in words.
"""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple


class Latest(NamedTuple):
    """This is the latest of some commits: its hash and its day."""

    commit: str
    date: str


class TestsFail(NamedTuple):
    """These tests fail, and the place is at fault with some chance, most likely at this line."""

    tests: Sequence[str]
    line: int
    chance: float
    ends_here: bool  # a trace ends on that line


class NotRun(NamedTuple):
    """No test runs so many of its lines of code."""

    lines: int


class Fixed(NamedTuple):
    """Bug fixes changed the place itself or, if it `has_inherited` some, code that it came from."""

    fixes: int
    latest: Latest
    has_inherited: bool = False


class Changed(NamedTuple):
    """Change sets changed it, in the last year or ever."""

    times: int
    in_last_year: bool
    latest: Latest


class Touched(NamedTuple):
    """Its lines were touched by so many change sets, which is all that the paper's model asks."""

    lines: int
    change_sets: int
    latest: Latest


class FromFaultyChange(NamedTuple):
    """It holds lines of a change set to which later fixes were traced."""

    change_set: str
    later_fixes: int


class FileFixed(NamedTuple):
    """Bug fixes changed its file. `path` names the file if the place has several."""

    fixes: int
    path: str | None


class FileChanged(NamedTuple):
    """Its file was changed in the last year. `path` names the file if the place has several."""

    times: int
    path: str | None


class ManyAuthors(NamedTuple):
    """Many people changed its file of late. `path` names the file if the place has several."""

    people: int
    years: int
    path: str | None


class ByNewcomers(NamedTuple):
    """Occasional contributors changed it."""

    changes: int


class Complex(NamedTuple):
    """This is the cyclomatic complexity of its function, or of the worst of several."""

    complexity: int
    is_one_function: bool


class Intricate(NamedTuple):
    """So many of its lines, or more, have a logical or arithmetic operator."""

    lines: int


class Busy(NamedTuple):
    """So many of its lines call a function or test something."""

    lines: int


class LongLines(NamedTuple):
    """Its lines are so many times the repository's usual length."""

    times_usual: float
    is_one_line: bool


class Recorded(NamedTuple):
    """The records of one of its change sets suggest that defects slipped through."""

    change_set: str
    found: float
    estimated: float


class Size(NamedTuple):
    """It has so many lines. `is_all` tells that nothing else explains its figure."""

    lines: int
    is_all: bool
    has_possible_fix: bool = False


class Nearby(Enum):
    """These are the reasons that lie in other code, and have no figure of their own."""

    SHARES_NAMES_WITH_FIXED_CODE = auto()
    BUSY_FOLDER = auto()


Reason = (
    TestsFail
    | NotRun
    | Fixed
    | Changed
    | Touched
    | FromFaultyChange
    | FileFixed
    | FileChanged
    | ManyAuthors
    | ByNewcomers
    | Complex
    | Intricate
    | Busy
    | LongLines
    | Recorded
    | Size
    | Nearby
)


class FixLacksTest(NamedTuple):
    """A recent fix of the place changed no test."""

    commit: str


# The fact on which a reader should act first.
NextStep = TestsFail | NotRun | FixLacksTest
