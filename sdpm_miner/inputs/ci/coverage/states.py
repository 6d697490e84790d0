"""This module turns the lines that a coverage report lists into a state for each line.

It also checks that the report's line numbers fit the file, since it may be of another revision.
"""

from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.inputs.ci.coverage.by_test import FileRuns
from sdpm_miner.inputs.ci.coverage.line_sets import flags_of, lowest, set_and_highest, set_of
from sdpm_miner.inputs.ci.coverage.runs import BitBudget
from sdpm_miner.source.lexing.languages import extension_of, style_of
from sdpm_miner.source.lexing.scanner import bare_code

States = NDArray[np.int8]  # a LineState for each line; index 0 is line 1

# A report is of another revision if so many of its runs of lines start or end where no code is.
MIN_STRAYS = 3
MIN_STRAY_SHARE = 0.05
_COMMENT_STARTS = ("//", "/*", "*", "#", "--")


class LineState(IntEnum):
    """A state says whether tests ran a line."""

    UNKNOWN = 0
    UNTESTED = 1
    COVERED = 2


class KnownLines(NamedTuple):
    """These are the sets of a file's lines whose state is known. A line in both is covered."""

    covered: int
    untested: int
    length: int  # of the file, in lines
    overshoots: bool = False  # the line after the last is listed, which its tools do not do

    def states(self) -> States:
        states = np.zeros(self.length, np.int8)
        states[flags_of(self.untested, self.length)] = LineState.UNTESTED
        states[flags_of(self.covered, self.length)] = LineState.COVERED
        return states


class Listed:
    """This holds the lines that a report lists for one name. They count from 1, and may repeat."""

    __slots__ = ("blocks", "copies", "covered", "runs", "traced", "untested")

    def __init__(self) -> None:
        self.copies = 0  # the entries of this name, which may be those of different files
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
    has_entry_by_test: bool = False
    allowance: BitBudget = field(default_factory=BitBudget)
    bad_rows: int = 0
    fault: str = ""  # what is wrong with the first of them, and the remedy

    def entry(self, name: str) -> Listed:
        """Return where the lines of a new entry go."""
        listed = self.files[name]
        listed.copies += 1
        return listed

    def skip(
        self, cause: str, remedy: str = "Give the report as the tool wrote it", rows: int = 1
    ) -> None:
        """Note rows that cannot be read."""
        self.bad_rows += rows
        self.fault = self.fault or f"{cause}. {remedy}."


class OtherRevision(Exception):
    """This is raised for line numbers that cannot be this file's. Its text says why."""


class SourceFile:
    """A source file knows its idle lines: the blanks and comments, which cannot run."""

    def __init__(self, path: str, lines: list[str]) -> None:
        style = style_of(extension_of(path), lines)
        self.is_idle = np.zeros(len(lines), bool)
        # Python runs these, and some reports list them, but coverage.py does not count them.
        is_docstring = np.zeros(len(lines), bool)
        above = ":"
        for index, code in enumerate(map(str.rstrip, bare_code(lines, style))):
            if code:
                above = code
            elif _is_idle(lines[index].strip(), style):
                self.is_idle[index] = True
            elif style == "python" and above.endswith(":"):
                is_docstring[index] = True
        self._idle, self._counted = set_of(self.is_idle), set_of(~(self.is_idle | is_docstring))
        self._length = len(lines)
        self._has_inlined_lines = path.endswith((".kt", ".kts"))
        self._may_overshoot = self._has_inlined_lines or path.endswith(".php")

    def known(self, listed: list[Listed]) -> KnownLines:
        """Return the lines' states, or raise OtherRevision if the listed lines do not fit.

        Idle lines and docstrings stay unknown, although some tools list them.
        """
        length, blocks = self._length, []
        covered = untested = ends = highest = 0
        for each in listed:
            if each.covered:
                lines, top = set_and_highest(each.covered, length)
                covered, highest = covered | lines, max(highest, top)
            if each.untested:
                lines, top = set_and_highest(each.untested, length)
                untested, highest = untested | lines, max(highest, top)
            if each.blocks:
                lines, top = set_and_highest(each.blocks[::3] + each.blocks[1::3], length)
                ends, highest = ends | lines, max(highest, top)
                blocks.append(each.blocks)
        is_past_end = highest > (length or 1)  # Python runs line 1 of an empty module
        lines = covered | untested | ends
        if is_past_end or lines & self._idle:
            self._check(lines, highest if is_past_end else None, is_strict=bool(blocks))
        if blocks:
            first, last, ran = np.concatenate(blocks).reshape(-1, 3).T
            covered |= self._within(first[ran == 1], last[ran == 1])
            untested |= self._within(first[ran == 0], last[ran == 0])
        overshoots = is_past_end and not self._may_overshoot
        return KnownLines(covered & self._counted, untested & self._counted, length, overshoots)

    def _within(self, first: NDArray[np.intc], last: NDArray[np.intc]) -> int:
        opened = np.bincount(first, minlength=self._length + 3)
        closed = np.bincount(last + 1, minlength=self._length + 3)
        return set_of(np.cumsum(opened - closed)[1 : self._length + 1] > 0)

    def _check(self, lines: int, past_end: int | None, is_strict: bool) -> None:
        # V8 and LLVM list every line of a function, comments too, so only a run's ends can tell.
        ends = lines & ~(lines << 1 & lines >> 1)
        strays = ends & self._idle
        if past_end:
            # Some tools list the empty line after the last newline, and Kotlin numbers inlined code
            # on from the file's end. A file that has shrunk would look alike, but for its strays.
            is_usual = past_end == self._length + 1 or self._has_inlined_lines
            if is_strict or strays or not is_usual:
                raise OtherRevision(
                    f"has {self._length} lines, but the report lists line {past_end}"
                )
        if strays.bit_count() >= max(MIN_STRAYS, MIN_STRAY_SHARE * ends.bit_count()):
            raise OtherRevision(
                "has only blanks or comments on lines that the report lists, "
                f"such as {lowest(strays)}"
            )


def _is_idle(text: str, style: str) -> bool:
    """Tell whether a line without code cannot run.

    A docstring's first line runs, and so may a line of a template.
    """
    if style == "python":
        return '"""' not in text and "'''" not in text
    return not text or text.startswith(_COMMENT_STARTS)
