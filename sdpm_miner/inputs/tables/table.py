"""This module is the one reader of users' tables: CSV, TSV, xlsx, JSON and JSON Lines.

    table = read_table(path, {"opened": ["created", "created_at"], "closed": ["resolved"]})
    opened = table.column("opened").dates()       # InputError if there is no such column
    if closed := table.find("closed"):            # None if there is none
        raise closed.error(3, "it is closed before it is opened. Correct one of the dates.")

The content tells the format, not the extension. Names match whatever their case, spaces and
punctuation, so `created_at` finds "Created At" and "createdAt". A nested JSON field is a dotted
column (`user.login`); the items of a JSON list share one cell, a line each (`labels.name`).
"""

import difflib
import functools
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.decoding import decode, read_bytes
from sdpm_miner.inputs.tables import grids
from sdpm_miner.inputs.tables.columns import InputColumn, quoted
from sdpm_miner.inputs.tables.grids import NumberedRow, cells_of, name_key
from sdpm_miner.inputs.tables.json_tables import json_rows
from sdpm_miner.inputs.tables.values import DATE_ORDERS, DateOrder, StoredNumber, decimal_marks
from sdpm_miner.inputs.tables.workbooks import sheet_rows

__all__ = ["DATE_ORDERS", "DateOrder", "InputColumn", "InputTable", "quoted", "read_table"]

HEADER_SEARCH_ROWS = 30
_DELIMITERS = ",;\t|"
_JSON_START = re.compile(r'\s*+(?:(?:#|//).*+\s*+)*+(?=\{\s*["}]|\[\s*[\[\]{])')  # after comments
_UNIT = re.compile(r"-*|\(\D*\)|\[\D*\]")  # a row of these under the header holds no data


class InputTable:
    """A table holds the filled rows under the header. `len(table)` counts them, and may be 0.

    `source` is the file's name for messages. `columns` has every column in the file's order,
    repeated names included. JSON without records, `[]`, has no columns.
    """

    def __init__(
        self,
        source: str,
        header: Sequence[str],
        rows: Sequence[NumberedRow],
        aliases: Mapping[str, Sequence[str]],
        *,
        row_word: str = "row",
        delimiter: str = "",
    ) -> None:
        self.source = source
        self._aliases = aliases
        self._row_word = row_word
        self._delimiter = delimiter
        self._row_numbers = [number for number, _ in rows]
        mark = functools.cache(self._decimal_mark)
        self.columns = tuple(
            InputColumn(
                name, [row[at] if at < len(row) else "" for _, row in rows], self.where, mark
            )
            for at, name in enumerate(header)
        )
        self._named: dict[str, list[InputColumn]] = {}
        for column in self.columns:
            self._named.setdefault(name_key(column.name), []).append(column)

    def __len__(self) -> int:
        return len(self._row_numbers)

    def find_all(self, name: str) -> list[InputColumn]:
        """Return every column called `name` or an alias of it, by alias and then from the left."""
        keys = dict.fromkeys(map(name_key, [name, *self._aliases.get(name, ())]))
        return [column for key in keys for column in self._named.get(key, ())]

    def find(self, name: str) -> InputColumn | None:
        """Return the first of `find_all`, or None. `name` need not be known to `read_table`."""
        return next(iter(self.find_all(name)), None)

    def column(self, name: str) -> InputColumn:
        """Return what `find` does, or raise an InputError that lists the columns present."""
        if column := self.find(name):
            return column
        present = [column.name for column in self.columns if column.name]
        others = ", ".join(map(quoted, self._aliases.get(name, ())))
        near = difflib.get_close_matches(name, [text[:100] for text in present], 1, 0.75)
        listed = ", ".join(map(quoted, present[:12])) + (", ..." if len(present) > 12 else "")
        raise InputError(
            f"{self.source}: no column {quoted(name)}{f' (or {others})' if others else ''}. "
            f"It has {listed or 'no columns'}. "
            + (f"Rename {quoted(near[0])} if that is the one." if near else "Add or rename one.")
        )

    def row(self, index: int) -> str:
        """Return a name such as "row 7" (in JSON, "record 7") for the row at 0-based `index`."""
        return f"{self._row_word} {self._row_numbers[index]}"

    def where(self, index: int) -> str:
        """Return a row's position for a message, such as "bugs.csv, row 7"."""
        return f"{self.source}, {self.row(index)}"

    def error(self, index: int, problem: str) -> InputError:
        """Return an error about a whole row. `InputColumn.error` names the column too."""
        return InputError(f"{self.where(index)}: {problem}")

    def refuse_duplicates(self, *columns: InputColumn) -> None:
        """Raise InputError at the first row that repeats an earlier one in all of `columns`."""
        first: dict[tuple[str, ...], int] = {}
        for index, key in enumerate(zip(*(column.cells for column in columns), strict=True)):
            if first.setdefault(key, index) != index:
                raise columns[0].error(
                    index,
                    f"{', '.join(map(quoted, key[:4]))} is a duplicate of {self.row(first[key])}. "
                    "Remove one of the two, or merge them.",
                )

    def _decimal_mark(self) -> str | None:
        """Return the mark of the rest of the file, for a column of only numbers like 1.234."""
        marks = set()
        for column in self.columns:
            cells = [c for c in column.cells[:1000] if c and not isinstance(c, StoredNumber)]
            readings = [decimal_marks(cell) for cell in cells]
            if all(readings):
                marks |= {reading[0] for reading in readings if len(reading) == 1}
        if not marks and self._delimiter == ",":
            return "."
        return marks.pop() if len(marks) == 1 else None


def read_table(
    path: str | os.PathLike[str], known: Mapping[str, Sequence[str]] | Iterable[str] = ()
) -> InputTable:
    """Read a table, or raise InputError.

    `known` lists the names of the columns that the caller can use, or maps each to its aliases, the
    preferred first. None is required: they serve to find the header under a title, the delimiter
    and the sheet. The table's `find` and `column` then look under the aliases too.
    """
    source = os.fspath(path)
    aliases = known if isinstance(known, Mapping) else dict.fromkeys(known, ())
    keys = {name_key(alias) for name in aliases for alias in (name, *aliases[name])} - {""}
    data = read_bytes(path, grids.MAX_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source}: an old (xls) or password-protected workbook. Save it as plain xlsx or CSV."
        )
    if data.startswith(b"PK\x03\x04"):
        sheet, rows = sheet_rows(data, source, functools.partial(_best, keys=keys))
        return _under_header(f"{source}, sheet {quoted(sheet)}", rows, aliases, keys)
    text = decode(data, source)
    if start := _JSON_START.match(text):
        text = "\n" * start[0].count("\n") + text[start.end() :]
        return InputTable(source, *json_rows(text, source, keys), aliases, row_word="record")
    if declared := re.match(r'"?sep=([^\s"]|\t)"?(?=\n)', text):  # Excel's hint
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _best({mark: grids.first_rows(text, mark) for mark in _DELIMITERS}, keys)
    blank = not text.strip(_DELIMITERS + " \n")
    rows = [] if blank else list(grids.delimited_rows(text, delimiter, source))
    return _under_header(source, rows, aliases, keys, delimiter)


class _Header(NamedTuple):
    """A header is the row at `position`, with `width` filled cells and some names that we know."""

    position: int
    known_names: int
    width: int


def _header(rows: Sequence[NumberedRow], keys: set[str]) -> _Header:
    """Return the row that looks most like a header."""
    widths = [sum(map(bool, cells)) for _, cells in rows]
    matches = [len(keys.intersection(map(name_key, cells))) for _, cells in rows]
    # A title is narrow. It loses to a wider row, unless that one has fewer known names.
    wide = [2 * width > max(widths) for width in widths]
    at = max(range(len(rows)), key=lambda at: (matches[at], wide[at], -at))
    return _Header(at, matches[at], widths[at])


def _best(candidates: Mapping[str, Iterator[NumberedRow]], keys: set[str]) -> str:
    """Return the delimiter or sheet with the likeliest header, the first among equals."""

    def likeness(name: str) -> tuple[int, int]:
        rows = list(islice(candidates[name], HEADER_SEARCH_ROWS))
        if not rows:
            return 0, 0
        header = _header(rows, keys)
        return header.known_names, header.width

    return max(candidates, key=likeness)


def _under_header(
    source: str,
    rows: list[NumberedRow],
    aliases: Mapping[str, Sequence[str]],
    keys: set[str],
    delimiter: str = "",
) -> InputTable:
    if not rows:
        raise InputError(f"{source}: it is empty. It needs a header and a row for each record.")
    at = _header(rows[:HEADER_SEARCH_ROWS], keys).position
    header = cells_of(rows[at])
    body = [row for row in rows[at + 1 :] if cells_of(row) != header]  # joined exports repeat it
    if body and all(map(_UNIT.fullmatch, cells_of(body[0]))):
        del body[0]
    for number, cells in body:
        if delimiter and any(cells[len(header) :]):
            raise InputError(
                f"{source}, row {number}: {len(cells)} cells under a header of {len(header)}. "
                f"Name every column, and put quotation marks around a cell with {delimiter!r}."
            )
    return InputTable(source, header, body, aliases, delimiter=delimiter)
