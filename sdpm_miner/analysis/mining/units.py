"""This module divides a snapshot's code into units of inspection.

A unit is a function, or a piece of the code between functions.
"""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sdpm_miner.analysis.mining.snapshot import NO_FUNCTION, Snapshot
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.sharing import SetOnce
from sdpm_miner.source.functions.function import TOP_LEVEL
from sdpm_miner.source.lexing import shape

NO_UNIT = -1
# In lines of code. A piece ends at the first blank line after the one, and at the other anyway.
SHORT_PIECE, LONGEST_PIECE = 30, 60


class Unit(NamedTuple):
    """A unit has a name with its class, and its first and last line, from 1."""

    path: str
    name: str
    first: int
    last: int
    start: int  # the snapshot's index of its first line

    @property
    def lines(self) -> slice:
        """Return its lines in the snapshot, with those of any function inside it."""
        return slice(self.start, self.start + self.last - self.first + 1)


class Units(SetOnce):
    """These are a snapshot's units. Its functions come first, under their own numbers."""

    def __init__(self, snapshot: Snapshot) -> None:
        starts, paths = snapshot.file_starts.tolist(), snapshot.paths
        files = snapshot.function_file.tolist()
        self.all = [
            Unit(
                paths[file],
                each.qualified_name,
                each.first_line,
                each.end_line,
                starts[file] + each.first_line - 1,
            )
            for file, each in zip(files, snapshot.functions, strict=True)
        ]
        of_line = snapshot.line_function.copy()
        for first, last in _pieces(snapshot):
            file = int(snapshot.line_file[first])
            of_line[first : last + 1] = len(self.all)
            numbers = first - starts[file] + 1, last - starts[file] + 1
            self.all.append(Unit(paths[file], TOP_LEVEL, *numbers, first))
        #: For each line, the innermost unit around it, or NO_UNIT.
        self.of_line: Integers = of_line
        self.in_file: dict[str, list[int]] = {}
        for number, unit in enumerate(self.all):
            self.in_file.setdefault(unit.path, []).append(number)

    def __len__(self) -> int:
        return len(self.all)

    def sums(self, line_values: np.ndarray) -> np.ndarray:
        """Return, for each unit, the sum of a value over its own lines."""
        return np.bincount(self.of_line + 1, line_values, len(self) + 1)[1:]


_known: WeakKeyDictionary[Snapshot, Units] = WeakKeyDictionary()


def units_of(snapshot: Snapshot) -> Units:
    if (units := _known.get(snapshot)) is None:
        units = _known.setdefault(snapshot, Units(snapshot))
    return units


def _pieces(snapshot: Snapshot) -> Iterator[tuple[int, int]]:
    """Yield the first and last line of each piece, less those that only open or close a type."""
    is_outside = snapshot.line_function == NO_FUNCTION
    lines = np.flatnonzero(is_outside & snapshot.is_code)
    if not len(lines):
        return
    marks, calls = (snapshot.shapes[name][lines] for name in ("marks", "calls"))
    does_something = marks & (shape.ASSIGNMENT | shape.CONDITION | shape.LIST_ITEM) > 0
    does_something |= (calls > 0) & (marks & shape.OPENS == 0)
    does_something |= ~np.isin(snapshot.line_file[lines], snapshot.function_file)
    runs = np.cumsum(~is_outside)[lines] + snapshot.line_file[lines]
    ends_run = np.append(np.diff(runs) != 0, True).tolist()
    has_gap = np.append(np.diff(lines) > 1, True).tolist()
    doers_above, first = np.append(0, np.cumsum(does_something)), 0
    for last, is_end in enumerate(ends_run):
        size = last - first + 1
        if is_end or size == LONGEST_PIECE or (size >= SHORT_PIECE and has_gap[last]):
            if doers_above[last + 1] > doers_above[first]:
                yield int(lines[first]), int(lines[last])
            first = last + 1
