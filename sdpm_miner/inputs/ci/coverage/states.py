"""This module turns the lines that a coverage report lists into a state for each line.

It also checks that the report's line numbers fit the file, since it may be of another revision.
"""

from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.inputs.ci.coverage.by_test import FileRuns
from sdpm_miner.inputs.ci.coverage.runs import Allowance
from sdpm_miner.source.lexing.languages import extension_of, style_of
from sdpm_miner.source.lexing.scanner import bare_code

States = NDArray[np.int8]  # a LineState for each line; index 0 is line 1

# A report is of another revision if so many of its runs of lines start or end where no code is.
MIN_STRAYS = 3
MIN_STRAY_SHARE = 0.05
_COMMENT_STARTS = ("//", "/*", "*", "#", "--")


class LineState(IntEnum):
    """A state says whether tests ran a line. The order lets shards merge by their maximum."""

    UNKNOWN = 0
    UNTESTED = 1
    COVERED = 2


class Listed:
    """This holds the lines that a report lists for one name. They count from 1, and may repeat."""

    __slots__ = ("blocks", "covered", "runs", "traced", "untested")

    def __init__(self) -> None:
        self.covered = array("i")
        self.untested = array("i")
        self.blocks = array("i")  # in threes: first line, last line, and 1 if it ran
        # From a report that knows only what ran, in place of those three: bit n is line n.
        self.traced: int | None = None
        self.runs: list[FileRuns] = []  # of any width, and a test may have several rows

    def has_lines(self) -> bool:
        return bool(self.covered or self.untested or self.blocks) or self.traced is not None


@dataclass
class CoverageReport:
    """A report holds its lines by its own names, before those are matched to the repository."""

    files: defaultdict[str, Listed] = field(default_factory=lambda: defaultdict(Listed))
    roots: list[str] = field(default_factory=list)  # the folders that names are relative to
    wants_tests: bool = False
    tests: list[str] = field(default_factory=list)  # what `runs` index; "" is no test
    is_by_line: bool = False  # `runs` may have a statement's later lines without its first
    allowance: Allowance = field(default_factory=Allowance)


class OtherRevision(Exception):
    """This is raised for line numbers that cannot be this file's. Its text says why."""


class SourceFile:
    """A source file knows its idle lines: the blanks and comments, which cannot run."""

    def __init__(self, path: str, lines: list[str]) -> None:
        style = style_of(extension_of(path), lines)
        self.is_idle = np.zeros(len(lines), bool)
        # Python runs these, and some reports list them, but coverage.py does not count them.
        self._is_docstring = np.zeros(len(lines), bool)
        above = ":"
        for index, code in enumerate(map(str.rstrip, bare_code(lines, style))):
            if code:
                above = code
            elif _is_idle(lines[index].strip(), style):
                self.is_idle[index] = True
            elif style == "python" and above.endswith(":"):
                self._is_docstring[index] = True

    def states(self, listed: list[Listed]) -> States:
        """Return each line's state, or raise OtherRevision if the listed lines do not fit.

        Idle lines and docstrings stay unknown, although some tools list them.
        """
        covered = np.concatenate([each.covered for each in listed])
        untested = np.concatenate([each.untested for each in listed])
        first, last, ran = np.concatenate([each.blocks for each in listed]).reshape(-1, 3).T
        self._check(np.concatenate((covered, untested, first, last)))
        size = len(self.is_idle) + 2
        states = np.zeros(size, np.int8)
        for state, lines, blocks in (
            (LineState.UNTESTED, untested, ran == 0),
            (LineState.COVERED, covered, ran == 1),
        ):
            states[lines[lines > 0]] = state
            if blocks.any():
                opened = np.bincount(first[blocks], minlength=size + 1)
                closed = np.bincount(last[blocks] + 1, minlength=size + 1)
                states[np.cumsum(opened - closed)[:size] > 0] = state
        return np.where(self.is_idle | self._is_docstring, 0, states[1:-1]).astype(np.int8)

    def _check(self, lines: NDArray[np.intc]) -> None:
        count, highest = len(self.is_idle), int(lines.max(initial=0))
        if highest > max(count, 1):  # Python runs line 1 of an empty module
            raise OtherRevision(f"has {count} lines, but the report lists line {highest}")
        is_listed = np.zeros(count + 2, bool)
        is_listed[lines[lines > 0]] = True
        # V8 and LLVM list every line of a function, comments too, so only a run's ends can tell.
        is_end = is_listed[1:-1] & ~(is_listed[:-2] & is_listed[2:])
        strays = np.flatnonzero(is_end & self.is_idle) + 1
        if len(strays) >= max(MIN_STRAYS, MIN_STRAY_SHARE * int(is_end.sum())):
            raise OtherRevision(
                f"has only blanks or comments on lines that the report lists, such as {strays[0]}"
            )


def _is_idle(text: str, style: str) -> bool:
    """Tell whether a line without code cannot run.

    A docstring's first line runs, and so may a line of a template.
    """
    if style == "python":
        return '"""' not in text and "'''" not in text
    return not text or text.startswith(_COMMENT_STARTS)
