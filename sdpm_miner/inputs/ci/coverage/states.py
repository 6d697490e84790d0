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
from sdpm_miner.inputs.ci.coverage.runs import BitBudget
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
        self._is_docstring = np.zeros(len(lines), bool)
        self._has_inlined_lines = path.endswith((".kt", ".kts"))
        self._is_php = path.endswith(".php")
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
        self._check(np.concatenate((covered, untested, first, last)), is_strict=len(first) > 0)
        size = len(self.is_idle) + 2
        states = np.zeros(size, np.int8)
        for state, lines, blocks in (
            (LineState.UNTESTED, untested, ran == 0),
            (LineState.COVERED, covered, ran == 1),
        ):
            states[lines[(lines > 0) & (lines < size)]] = state
            if blocks.any():
                opened = np.bincount(first[blocks], minlength=size + 1)
                closed = np.bincount(last[blocks] + 1, minlength=size + 1)
                states[np.cumsum(opened - closed)[:size] > 0] = state
        return np.where(self.is_idle | self._is_docstring, 0, states[1:-1]).astype(np.int8)

    def overshoots(self, listed: list[Listed]) -> bool:
        """Tell whether a line past the end is listed, in a language whose tools do not do so."""
        if self._has_inlined_lines or self._is_php:
            return False
        lines = np.concatenate([part for each in listed for part in (each.covered, each.untested)])
        return int(lines.max(initial=0)) > max(len(self.is_idle), 1)

    def _check(self, lines: NDArray[np.intc], is_strict: bool) -> None:
        count, highest = len(self.is_idle), int(lines.max(initial=0))
        is_listed = np.zeros(count + 2, bool)
        is_listed[lines[(lines > 0) & (lines <= count)]] = True
        # V8 and LLVM list every line of a function, comments too, so only a run's ends can tell.
        is_end = is_listed[1:-1] & ~(is_listed[:-2] & is_listed[2:])
        strays = np.flatnonzero(is_end & self.is_idle) + 1
        if highest > max(count, 1):  # Python runs line 1 of an empty module
            # Some tools list the empty line after the last newline, and Kotlin numbers inlined code
            # on from the file's end. A file that has shrunk would look alike, but for its strays.
            is_usual = highest == count + 1 or self._has_inlined_lines
            if is_strict or len(strays) or not is_usual:
                raise OtherRevision(f"has {count} lines, but the report lists line {highest}")
        if len(strays) >= MIN_STRAYS and len(strays) >= MIN_STRAY_SHARE * int(is_end.sum()):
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
