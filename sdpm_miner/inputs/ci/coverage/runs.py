"""This module gathers which tests ran each line, from reports that name tests or are one test's."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.inputs.ci.coverage.by_test import CoverageByTest, FileRuns
from sdpm_miner.inputs.decoding import MEGABYTE

BITS_LIMIT = 640 * MEGABYTE
LINE_LIMIT = 2**20  # no row of bits is made for a longer file
_SIDE_BY_SIDE = 32
_PHASE = re.compile(r"\|(setup|run|teardown)\Z")


class TooManyRuns(Exception):
    """This is raised before the rows of bits would pass `BITS_LIMIT`."""


class BitBudget:
    """A budget counts the bytes of rows, which a small report could make without end."""

    def __init__(self) -> None:
        self._spent = 0

    def spend(self, size: int) -> None:
        self._spent += size
        if self._spent > BITS_LIMIT:
            raise TooManyRuns


def packed(tests: NDArray[np.int32], lines: NDArray[np.intc], allowance: BitBudget) -> FileRuns:
    """Return the rows in which each of `tests` ran the line at the same index of `lines`."""
    fits = (lines > 0) & (lines < LINE_LIMIT)
    lines = lines[fits]
    distinct, rows = np.unique(tests[fits], return_inverse=True)
    width = int(lines.max(initial=0)) // 8 + 1
    allowance.spend(len(distinct) * width)
    bits = np.zeros(len(distinct) * width, np.uint8)
    np.bitwise_or.at(bits, rows * width + (lines >> 3), (1 << (lines & 7)).astype(np.uint8))
    return FileRuns(distinct, bits.reshape(-1, width))


def union(bits: NDArray[np.uint8]) -> int:
    """Return the set of the lines that any row has."""
    # numpy pays for each row, however short, so many are first laid side by side.
    whole, width = len(bits) - len(bits) % _SIDE_BY_SIDE, bits.shape[1]
    if whole and width:
        folded = np.bitwise_or.reduce(bits[:whole].reshape(-1, _SIDE_BY_SIDE * width))
        bits = np.concatenate((folded.reshape(-1, width), bits[whole:]))
    return int.from_bytes(np.bitwise_or.reduce(bits).tobytes(), "little")


def stacked(pieces: Sequence[FileRuns], width: int) -> FileRuns:
    """Return all the rows, cut or filled to one width. A test may still have several."""
    tests = np.concatenate([piece.tests for piece in pieces])
    bits, start = np.zeros((len(tests), width), np.uint8), 0
    for _, rows in pieces:
        bits[start : start + len(rows), : rows.shape[1]] = rows[:, :width]
        start += len(rows)
    return FileRuns(tests, bits)


def tests_of_contexts(contexts: Sequence[str]) -> list[str]:
    """Return the test that each of coverage.py's contexts means, or "" for none.

    A label of the whole run, which `--context` gives, stands alone and before every other context.
    """
    names = [_PHASE.sub("", context) for context in contexts]
    label = min(filter(None, contexts), key=len, default="")
    is_label = label in names and all(
        context == label or context.startswith(f"{label}|") for context in contexts if context
    )
    is_test = "::" in label or f"{label}|run" in contexts
    if label and is_label and not is_test:
        return [name[len(label) + 1 :] for name in names]
    return names


def tests_of_reports(reports: Sequence[Path]) -> list[str]:
    """Name each report by its stem, or by the nearest folder that differs if all stems are alike.

    Namesakes in different folders are told apart by those folders.
    """
    places = [(*path.absolute().parts[:-1], _stem(path)) for path in reports]
    while len({place[-1] for place in places}) == 1 and min(map(len, places)) > 1:
        places = [place[:-1] for place in places]
    names = dict.fromkeys(places, "")
    unclear, depth = list(names), 1
    while unclear:
        names |= {place: "/".join(place[-depth:]) for place in unclear}
        uses = Counter(names[place] for place in unclear)
        unclear = [place for place in unclear if uses[names[place]] > 1 and depth < len(place)]
        depth += 1
    return [names[place] for place in places]


def _stem(path: Path) -> str:
    is_parallel = path.name.startswith(".coverage.")
    return path.name.removeprefix(".coverage.") if is_parallel else path.stem


class GatheredRuns:
    """This gathers the rows of many reports, under numbers whose names are given at the end."""

    def __init__(self, allowance: BitBudget) -> None:
        self._allowance = allowance
        self._pieces: dict[str, list[FileRuns]] = defaultdict(list)
        # Single rows are laid end to end, since an array for each would outweigh its bits.
        self._singles: dict[str, tuple[array[int], bytearray]] = defaultdict(
            lambda: (array("i"), bytearray())
        )

    def add(self, path: str, runs: FileRuns) -> None:
        self._allowance.spend(runs.bits.size)
        self._pieces[path].append(runs)

    def add_row(self, path: str, test: int, row: bytes) -> None:
        self._allowance.spend(len(row))
        tests, rows = self._singles[path]
        tests.append(test)
        rows += row

    def named(self, names: Sequence[str]) -> CoverageByTest:
        """Hand over the rows, with one for each name. Those of the name "" are dropped."""
        index = {name: number for number, name in enumerate(dict.fromkeys(filter(None, names)))}
        numbers = np.array([index.get(name, -1) for name in names], np.int32)
        while self._singles:
            path, (singles, data) = self._singles.popitem()
            bits = np.frombuffer(data, np.uint8).reshape(len(singles), -1)
            self._pieces[path].append(FileRuns(np.array(singles, np.int32), bits))
        files = {}
        for path in sorted(self._pieces):
            pieces = self._pieces.pop(path)
            tests, bits = stacked(pieces, pieces[0].bits.shape[1]) if pieces[1:] else pieces[0]
            tests = numbers[tests]
            rows = np.flatnonzero((tests >= 0) & bits.any(axis=1))
            if len(rows):
                files[path] = _merged(tests, bits, rows[np.argsort(tests[rows], kind="stable")])
        return CoverageByTest(list(index), files)


def _merged(tests: NDArray[np.int32], bits: NDArray[np.uint8], rows: NDArray[np.intp]) -> FileRuns:
    """Join the rows of each test. `rows` lists those to keep, in the order of their tests."""
    tests, bits = tests[rows], bits.take(rows, axis=0)
    starts = np.flatnonzero(np.diff(tests, prepend=-1))
    if len(starts) < len(tests):
        bits = np.bitwise_or.reduceat(bits, starts)
    return FileRuns(tests[starts], bits)
