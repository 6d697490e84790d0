"""This module turns the lines that coverage.py traced into the states that its reports give."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.inputs.ci.coverage.line_sets import flags_of, set_of
from sdpm_miner.inputs.ci.coverage.logical_lines import long_lines
from sdpm_miner.inputs.ci.coverage.python_statements import statements_of
from sdpm_miner.inputs.ci.coverage.states import KnownLines, OtherRevision, SourceFile
from sdpm_miner.source.lexing.languages import extension_of, style_of

Bits = NDArray[np.uint8]  # as in `FileRuns`


class TracedFile:
    """A traced file knows its statements, if it is Python that can be parsed.

    Parsing takes longer than reading a report, so it waits until the statements are needed.
    """

    def __init__(self, path: str, lines: list[str]) -> None:
        self._path, self._lines = path, lines
        self._is_python = style_of(extension_of(path), lines) == "python"
        self._is_parse_tried = False

    @cached_property
    def _statements(self) -> NDArray[np.int64] | None:
        """These are three rows: the statements' first lines, last lines and witnesses."""
        self._is_parse_tried = True
        found = statements_of(self._lines) if self._is_python else None
        if found is None:
            return None
        return np.fromiter(chain.from_iterable(found), np.int64).reshape(-1, 3).T

    @cached_property
    def _may_run(self) -> int:
        return set_of(~SourceFile(self._path, self._lines).is_idle)

    @cached_property
    def _long_lines(self) -> list[tuple[int, int]] | None:
        return long_lines(self._lines)

    def known(self, traced: int) -> KnownLines:
        """Return the lines' states, where bit n of `traced` says that line n ran.

        Raises OtherRevision if a line ran that cannot. One is enough, since the lines that did not
        run are worked out from the source, and would fit any revision.
        """
        count, highest = len(self._lines), traced.bit_length() - 1
        if highest > max(count, 1):  # Python runs line 1 of an empty module
            raise OtherRevision(f"has {count} lines, but the report lists line {highest}")
        if self._statements is None:
            return KnownLines(traced & self._may_run, 0, count)
        first, last, witness = self._statements
        ran = np.concatenate(([False], flags_of(traced, count + 1)))
        self._check(ran, first, last)
        so_far = np.cumsum(ran)
        covered, untested = np.zeros((2, count + 2), bool)
        covered[first[so_far[last] > so_far[first - 1]]] = True
        untested[first[~ran[witness]]] = True
        return KnownLines(set_of(covered[1:-1]), set_of(untested[1:-1]), count)

    def move_to_first_lines(self, bits: Bits, covered: int) -> None:
        """Mark a covered statement's first line in each row of bits that has any of its lines."""
        if not self._is_python or not (self._is_parse_tried or self._may_move(bits, covered)):
            return
        if self._statements is not None:
            firsts, lasts, _ = self._statements
            spans = zip(firsts[lasts > firsts].tolist(), lasts[lasts > firsts].tolist(), strict=True)
            for first, lacks in _lacking(bits, spans, covered):
                bits[lacks, first // 8] |= 1 << first % 8

    def _may_move(self, bits: Bits, covered: int) -> bool:
        """Tell whether a row may lack a first line. A test seldom starts inside a statement."""
        if self._long_lines is None:
            return True
        spans = ((line, last) for first, last in self._long_lines for line in range(first, last))
        return any(_lacking(bits, spans, covered))

    def _check(
        self, ran: NDArray[np.bool_], first: NDArray[np.int64], last: NDArray[np.int64]
    ) -> None:
        opened = np.bincount(first, minlength=len(ran))
        closed = np.bincount(last + 1, minlength=len(ran))
        for line in np.flatnonzero(ran & (np.cumsum(opened - closed) == 0)).tolist():
            if line > 1 and self._lines[line - 1].lstrip()[:1] in ("", "#"):
                raise OtherRevision(
                    f"has only blanks or comments on lines that the report lists, such as {line}"
                )

    @property
    def is_unreadable_python(self) -> bool:
        return self._is_python and self._statements is None


def _lacking(
    bits: Bits, spans: Iterable[tuple[int, int]], covered: int
) -> Iterator[tuple[int, NDArray[np.bool_]]]:
    """Yield each span's covered first line with the rows that have only later lines, if any do."""
    ran = int.from_bytes(np.bitwise_or.reduce(bits).tobytes(), "little")
    for first, last in spans:
        if covered >> first & 1 and (later := ran & (2 << last) - (2 << first)):
            start, found = first // 8, np.zeros(len(bits), np.uint8)
            masks = (later >> 8 * start).to_bytes(last // 8 + 1 - start, "little")
            for column, mask in enumerate(masks, start):
                if mask:
                    found |= bits[:, column] & mask
            lacks = (found != 0) & (bits[:, start] & 1 << first % 8 == 0)
            if lacks.any():
                yield first, lacks
