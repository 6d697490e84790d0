"""This module turns the lines that coverage.py traced into the states that its reports give."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.inputs.ci.coverage.line_sets import flags_of, set_of
from sdpm_miner.inputs.ci.coverage.logical_lines import long_lines
from sdpm_miner.inputs.ci.coverage.python_statements import statements_of
from sdpm_miner.inputs.ci.coverage.runs import union
from sdpm_miner.inputs.ci.coverage.states import KnownLines, OtherRevision, SourceFile
from sdpm_miner.source.lexing.languages import extension_of, style_of

Bits = NDArray[np.uint8]  # as in `FileRuns`
Flags = NDArray[np.bool_]  # index n is line n, up to the line after the last
Spans = NDArray[np.int64]  # two rows: first lines and last lines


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
    def _long_lines(self) -> Spans | None:
        found = long_lines(self._lines)
        return None if found is None else np.array(found, np.int64).reshape(-1, 2).T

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
        ran = self._flags(traced)
        self._check(ran, first, last)
        so_far = np.cumsum(ran)
        covered, untested = np.zeros((2, count + 2), bool)
        covered[first[so_far[last] > so_far[first - 1]]] = True
        untested[first[~ran[witness]]] = True
        return KnownLines(set_of(covered[1:-1]), set_of(untested[1:-1]), count)

    def move_to_first_lines(self, bits: Bits, covered: int) -> None:
        """Mark a covered statement's first line in each row of bits that has any of its lines."""
        if not self._is_python:
            return
        is_covered, ran = self._flags(covered), self._flags(union(bits))
        is_needed = self._is_parse_tried or self._may_move(bits, is_covered, ran)
        if is_needed and self._statements is not None:
            for first, rows in _lacking(bits, self._statements[:2], is_covered, ran):
                bits[rows, first // 8] |= 1 << first % 8

    def _may_move(self, bits: Bits, is_covered: Flags, ran: Flags) -> bool:
        """Tell, without parsing, whether a row may lack a statement's first line. Few rows do."""
        spans = self._long_lines
        if spans is None or _has_later(spans, is_covered).any():  # a statement may start there
            return True
        return any(_lacking(bits, spans, is_covered, ran))

    def _flags(self, lines: int) -> Flags:
        return np.concatenate(([False], flags_of(lines, len(self._lines) + 1)))

    def _check(self, ran: Flags, first: NDArray[np.int64], last: NDArray[np.int64]) -> None:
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


def _has_later(spans: Spans, flags: Flags) -> NDArray[np.bool_]:
    """Tell for each span whether a line after its first is flagged."""
    so_far = np.cumsum(flags)
    return np.asarray(so_far[spans[1]] > so_far[spans[0]])


def _lacking(
    bits: Bits, spans: Spans, is_covered: Flags, ran: Flags
) -> Iterator[tuple[int, NDArray[np.bool_]]]:
    """Yield each span's covered first line with the rows that have only later lines, if any do."""
    for first, last in spans.T[is_covered[spans[0]] & _has_later(spans, ran)].tolist():
        start, found = first // 8, np.zeros(len(bits), np.uint8)
        masks = ((2 << last - first) - 1 << first % 8).to_bytes(last // 8 + 1 - start, "little")
        for column, mask in enumerate(masks, start):
            found |= bits[:, column] & mask
        rows = (found != 0) & (bits[:, start] & 1 << first % 8 == 0)
        if rows.any():
            yield first, rows
