"""This module defines a known defect, its suspects, and the facts against each.

Lines are indices into the snapshot.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sdpm_miner.inputs.ci.junit import Result

NOTABLE_CHANCE, LIKELY = 0.1, 0.5


class InTrace(NamedTuple):
    """A trace passes through this line, or ends there."""

    line: int
    is_deepest: bool


class RunBy(NamedTuple):
    """So many `of` the failing tests run this line, and so many passing ones."""

    line: int
    failing: int
    of: int
    passing: int


class NeverRun(NamedTuple):
    """The coverage says that no failing test runs the place."""


class ChangedSince(NamedTuple):
    """These lines were changed after a commit, at which the tests may be known to have passed."""

    lines: Sequence[int]
    commit: str
    passed_then: bool


class SharesWords(NamedTuple):
    """The test and the place have these rare words in common."""

    words: Sequence[str]


Ground = InTrace | RunBy | NeverRun | ChangedSince | SharesWords


class Suspect(NamedTuple):
    """A suspect is a function, or a file's top level, with the chance that the fault lies there.

    `lines` are its likeliest, the first most of all, and `shares` divide the chance among them.
    """

    place: int
    chance: float
    lines: Sequence[int]
    shares: Sequence[float]
    grounds: Sequence[Ground] = ()

    @property
    def is_where_it_fails(self) -> bool:
        """Tell whether a trace ends on its likeliest line."""
        return InTrace(self.lines[0], True) in self.grounds


class KnownDefect(NamedTuple):
    """A known defect is one that makes some tests fail. Its likeliest suspect comes first.

    The rest of the chance may lie anywhere.
    """

    tests: Sequence[Result]
    suspects: Sequence[Suspect]
    has_spectra: bool = False  # it is known which lines its tests ran
    last_line: int | None = None  # where the traces of all its tests end

    @property
    def notable(self) -> list[Suspect]:
        """Return the suspects that any report should name."""
        first, *others = self.suspects
        return [first, *(each for each in others if each.chance >= NOTABLE_CHANCE)]

    @property
    def line_chances(self) -> dict[int, float]:
        return {
            line: suspect.chance * share
            for suspect in self.suspects
            for line, share in zip(suspect.lines, suspect.shares, strict=True)
        }


class Suspicion(NamedTuple):
    """A suspicion is one suspect of one defect."""

    defect: KnownDefect
    suspect: Suspect

    @property
    def line(self) -> int:
        return self.suspect.lines[0]

    @property
    def is_where_all_fail(self) -> bool:
        """Tell whether the trace of every one of the tests ends on its line."""
        return self.line == self.defect.last_line

    @property
    def tests(self) -> list[str]:
        return [test.id for test in self.defect.tests]
