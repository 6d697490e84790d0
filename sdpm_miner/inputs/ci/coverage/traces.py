"""This module turns the lines that coverage.py traced into the states that its reports give."""

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.inputs.ci.coverage.python_statements import statements_of
from sdpm_miner.inputs.ci.coverage.states import LineState, OtherRevision, SourceFile, States
from sdpm_miner.source.lexing.languages import extension_of, style_of


class TracedFile:
    """A traced file knows its statements, if it is Python that can be parsed."""

    def __init__(self, path: str, lines: list[str]) -> None:
        self._path, self._lines = path, lines
        self._is_python = style_of(extension_of(path), lines) == "python"
        statements = statements_of(lines) if self._is_python else None
        self.is_parsed = statements is not None
        self._first, self._last, self._witness = np.array(statements or [], int).reshape(-1, 3).T

    def states(self, traced: int) -> States:
        """Return each line's state, where bit n of `traced` says that line n ran.

        Raises OtherRevision if a line ran that cannot. One is enough, since the lines that did not
        run are worked out from the source, and would fit any revision.
        """
        count, highest = len(self._lines), traced.bit_length() - 1
        if highest > max(count, 1):  # Python runs line 1 of an empty module
            raise OtherRevision(f"has {count} lines, but the report lists line {highest}")
        data = np.frombuffer(traced.to_bytes(count // 8 + 2, "little"), np.uint8)
        ran = np.unpackbits(data, bitorder="little")[: count + 2].astype(bool)
        ran[0] = False
        states = np.zeros(count + 2, np.int8)
        if not self.is_parsed:
            states[ran] = LineState.COVERED
            states[1:-1][SourceFile(self._path, self._lines).is_idle] = LineState.UNKNOWN
            return states[1:-1]
        self._check(ran)
        so_far = np.cumsum(ran)
        is_covered = so_far[self._last] > so_far[self._first - 1]
        states[self._first[~ran[self._witness]]] = LineState.UNTESTED
        states[self._first[is_covered]] = LineState.COVERED
        return states[1:-1]

    def move_to_first_lines(self, bits: NDArray[np.uint8], states: States) -> None:
        """Mark a statement's first line in each row of bits that has any of its lines."""
        is_long = (self._last > self._first) & (states[self._first - 1] == LineState.COVERED)
        columns = np.ascontiguousarray(bits.T)
        spans = zip(self._first[is_long].tolist(), self._last[is_long].tolist(), strict=True)
        for first, last in spans:
            start, stop = first // 8, last // 8 + 1
            mask = ((2 << last - first) - 1 << first % 8).to_bytes(stop - start, "little")
            ran = (columns[start:stop] & np.frombuffer(mask, np.uint8)[:, None]).any(axis=0)
            columns[start] |= ran.view(np.uint8) * np.uint8(1 << first % 8)
        bits[:] = columns.T

    def _check(self, ran: NDArray[np.bool_]) -> None:
        opened = np.bincount(self._first, minlength=len(ran))
        closed = np.bincount(self._last + 1, minlength=len(ran))
        for line in np.flatnonzero(ran & (np.cumsum(opened - closed) == 0)).tolist():
            if line > 1 and self._lines[line - 1].lstrip()[:1] in ("", "#"):
                raise OtherRevision(
                    f"has only blanks or comments on lines that the report lists, such as {line}"
                )

    @property
    def is_unreadable_python(self) -> bool:
        return self._is_python and not self.is_parsed
